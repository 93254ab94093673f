"""How a branch of cycles ends must not hang on the last bits."""

from math import inf

import numpy as np
import pytest
from pytest import approx
from support.nudge import given

import pydsepi as ep
from pydsepi._cycles import ends

# The level p of the energy is a cycle, and both saddles lie at the level 1/4.
TWO_SADDLES = ep.Model(
    {"x": "y", "y": "k*(x^3 - x) + (1 + tilt*x)*(p - y^2/2/k - x^2/2 + x^4/4)*y"},
    {"p": 0, "k": 1, "tilt": 0},
    bounds=dict.fromkeys("xy", (-inf, inf)),
)


@pytest.mark.parametrize("seed", range(8))
def test_a_heteroclinic_loop_at_any_range_and_stiffness(seed):
    random = np.random.default_rng(seed)
    model = TWO_SADDLES.with_parameters(k=np.exp(random.normal()), tilt=seed % 2 / 2)
    (branch,) = ep.diagram(model, {"p": (-1 - random.random(), 2)}).curves("cycle")
    assert [point.kind for point in branch.points()] == ["H"] and branch.stop[1] == "period"
    assert branch["p"][-1] == approx(0.25, abs=1e-6)


def test_passing_near_several_saddles_is_no_end_while_the_parameter_moves():
    """May and Leonard's three competitors, with a trickle of immigrants."""
    rates = {x: f"1e-8 + {x}*(1 - {x} - a*{y} - {z}/2)" for x, y, z in ("xyz", "yzx", "zxy")}
    model = ep.Model(rates, {"a": 2}, bounds=dict.fromkeys("xyz", (-inf, inf)))
    (branch,) = ep.diagram(model, {"a": (1.2, 3)}).curves("cycle")
    assert branch.stop[1] == "range" and branch["a"][-1] == 3


@pytest.mark.parametrize("half", [1e-7, 3e-8, 2e-8])
@pytest.mark.parametrize(("paper", "name"), [("cui2017", "mu1"), ("wang_ruan2004", "r")])
def test_tiny_cycles_in_a_narrow_range(paper, name, half):
    model = ep.load(paper)
    hopf = ep.diagram(model, {name: (0.5, 70)}, cycles=False).points("H")[0][name]
    (branch,) = ep.diagram(model, {name: (hopf * (1 - half), hopf * (1 + half))}).curves("cycle")
    assert branch.stop == ("point", "range")


def test_a_cycle_is_not_unbounded_because_other_equilibria_are_tiny():
    rates = {"x": "1e-12 + x*(1 - x/10) - x*y/(1 + x)", "y": "1e-12 + y*(x/(1 + x) - d)"}
    model = ep.Model(rates, {"d": 0.5}, bounds=dict.fromkeys("xy", (-inf, inf)))
    (branch,) = ep.diagram(model, {"d": (0.7, 0.88)}).curves("cycle")
    assert branch.stop[1] == "range" and branch["d"][-1] == given(0.7)


def test_the_error_of_a_loop_is_about_its_distance_from_the_true_one(monkeypatch):
    """The branch is ended early here, so that the distance is far above rounding."""
    monkeypatch.setattr(ends, "DWELL", 3.0)
    rates = {"X": "y", "Y": "x^2 - x + (p - y^2/2 - x^2/2 + x^3/3)*y"}
    model = ep.Model(rates, {"p": 0}, definitions={"x": "X - 2", "y": "Y - 2"})
    (loop,) = ep.diagram(model, {"p": (-2, 2)}).points("HOM")
    assert abs(loop["p"] - 1 / 6) > 1e-9
    assert 0.3 < loop.error / abs(loop["p"] - 1 / 6) < 10
