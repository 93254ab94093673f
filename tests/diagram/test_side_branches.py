"""Branches of cycles that meet a known one, against closed forms."""

from math import pi

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import pydsepi as ep
from pydsepi._cycles import births, through
from pydsepi._cycles.ends import End, Ends
from pydsepi._results.stop import Stop


def beside_a_circle(rate, low=-0.5, high=1.5):
    """On the cycles, s = p."""
    equations = {"x": "(p - s)*x - y", "y": "(p - s)*y + x", "u": rate}
    bounds = dict.fromkeys(equations, (-5, 5))
    model = ep.Model(equations, {"p": 0.1}, definitions={"s": "x^2 + y^2"}, bounds=bounds)
    return ep.diagram(model, {"p": (low, high)})


@pytest.fixture
def walks(monkeypatch):
    found, from_cycle = [], births.from_cycle

    def recorded(*arguments):
        found.append(from_cycle(*arguments))
        return found[-1]

    monkeypatch.setattr(births, "from_cycle", recorded)
    return found


def test_a_pitchfork_of_cycles(walks):
    diagram = beside_a_circle("(s - 1)*u - u^3")
    (plain, side), (fork,) = diagram.curves("cycle"), diagram.points(on="cycle")
    assert fork.kind == "BP" and fork["p"] == approx(1, abs=1e-8)
    assert side["u_max"] ** 2 == approx(side["p"] - 1, abs=1e-5) and side.stop == ("range", "range")
    assert not diagram.warnings and not plain.warnings and len(walks) == 2


def test_a_side_branch_that_is_not_followed_keeps_its_warning():
    diagram = beside_a_circle("(s - 1/2)*(1.2 - s)*u - (1 - s)*u^3", high=1.3)
    assert [point["p"] for point in diagram.points("BP", on="cycle")] == approx([0.5, 1.2])
    (warning,) = diagram.warnings
    assert warning == "a second branch of cycles starts at p = 1.2, and was not followed"
    for side in diagram.curves("cycle")[1:]:
        p = side["p"]
        assert side["u_max"] ** 2 * (1 - p) == approx((p - 0.5) * (1.2 - p), abs=1e-4)
        assert p.min() == approx(0.5, abs=1e-3)


def test_side_branches_that_leave_just_beside_the_hopf_point(walks):
    diagram = beside_a_circle("(s - 1e-6)*u - u^3")
    _, *sides = diagram.curves("cycle")
    assert sorted(np.sign(side["u_max"][-1]) for side in sides) == [-1, 1] and len(walks) == 4
    for side in sides:
        assert side["u_max"] ** 2 == approx(side["p"] - 1e-6, abs=1e-5)
    assert not diagram.warnings


@pytest.mark.slow
def test_a_cycle_far_larger_than_the_equilibria(walks):
    side = beside_a_circle("(s - 1e-7)*u - u^2", -1, 1).curves("cycle")[-1]
    assert side["u_max"] == approx(side["p"] - 1e-7, abs=1e-5) and side["period"] == approx(2 * pi)
    assert side["p"].min() < 0.05 and side["p"].max() == 1
    assert sum(len(walked.family) for walked in walks) < 100


def test_a_branch_ends_at_the_cycle_that_it_invades(walks):
    equations = {
        "x": "x*(1 - x/K) - x*(y + w)/(1 + x)",
        "y": "y*(x/(1 + x) - 0.3)",
        "w": "w*(0.1*x - 0.12)",
    }
    model = ep.Model(equations, {"K": 1})
    diagram = ep.diagram(model, {"K": (0.2, 5)})
    (fork,), both = diagram.points("BP", on="cycle"), diagram.curves("cycle")[-1]
    assert both.stop == ("point", "range") and both["K"][0] == fork["K"] and not diagram.warnings
    assert both["w_max"][0] == 0 and (both["w_min"][1:] > 0).all()
    assert sum(len(walked.family) for walked in walks) < 100
    start = [x[0] for x in both.orbits[-1].state.values()]
    rates, span = model.with_parameters(K=5).rhs, (0, both["period"][-1])
    assert solve_ivp(rates, span, start, rtol=1e-10, atol=1e-14).y[:, -1] == approx(start, rel=1e-3)


@pytest.mark.slow
def test_a_walk_that_added_nothing_is_not_repeated(monkeypatch, walks):
    monkeypatch.setattr(through, "_merges", lambda walked: True)
    monkeypatch.setattr(through, "_add_from_doubling", lambda *arguments: None)
    model = ep.Model(
        {"x": "(p - x^2 - y^2)*x - y", "y": "(p - x^2 - y^2)*y + x"},
        {"p": 1},
        bounds=dict.fromkeys("xy", (-5, 5)),
    )
    (warning,) = ep.diagram(model, {"p": (1, 2)}).warnings
    assert "the diagram lacks" in warning and len(walks) == 2


@pytest.mark.slow
def test_a_closed_branch_that_was_cut_off_at_both_ends(monkeypatch, walks):
    reached = Ends.reached

    def cut_off(ends, *arguments):
        early = len(walks) < 2 and len(ends.orbits) > 2
        return End(Stop.STALLED) if early else reached(ends, *arguments)

    monkeypatch.setattr(Ends, "reached", cut_off)
    model = ep.Model(
        {"x": "g*x - y", "y": "g*y + x"},
        {"p": 1},
        definitions={"g": "1/2 - (p - 1)^2 - (x^2 + y^2 - 1)^2"},
        bounds=dict.fromkeys("xy", (-5, 5)),
    )
    diagram = ep.diagram(model, {"p": (0, 2)})
    (branch,) = diagram.curves("cycle")
    assert branch.stop == ("closed", "closed") and not diagram.warnings
    assert [point["p"] for point in diagram.points()] == approx([1 - 0.5**0.5, 1 + 0.5**0.5])
    assert len(branch.points()) == 2 and branch["p"][0] == branch["p"][-1]


def test_nothing_continues_from_a_saddle_node_on_a_cycle():
    model = ep.Model(
        {"x": "g*x - (1 - p*x)*y", "y": "g*y + (1 - p*x)*x"},
        {"p": 0.5},
        definitions={"g": "1 - x^2 - y^2"},
        bounds=dict.fromkeys("xy", (-5, 5)),
    )
    (snic,) = ep.diagram(model, {"p": (0.2, 1.5)}).points("SNIC")
    with pytest.raises(ep.InputError, match=r"no branch continues from this SNIC\. The fold"):
        ep.follow(model, snic, {"p": (0.2, 1.5)})
