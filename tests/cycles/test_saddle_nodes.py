"""Cycles that end at a fold of equilibria on themselves, and loops that lie just beside one."""

import json
from math import asin, cos, inf, pi, sin, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from support.cycles import kinds
from support.nudge import given

import pydsepi as ep

# The cycle has the radius sqrt(p) and the period 2 pi / sqrt(k^2 - p). The fold is at (0.6, 0.8) k.
CIRCLE = ep.Model(
    {"x": "g*x - w*y", "y": "g*y + w*x"},
    {"p": 0.1, "k": 1},
    definitions={"g": "p - x^2 - y^2", "w": "k - 0.6*x - 0.8*y"},
    bounds=dict.fromkeys("xy", (-5, 5)),
)
RANGE = {"p": (-0.5, 1.5)}
# A damped pendulum under the torque p, whose angle has the sine y. Its fold is at p = 1.
PENDULUM = ep.Model(
    {"x": "g*x - v*y", "y": "g*y + v*x", "v": "p - y - damping*v"},
    {"p": 1.5, "damping": 1},
    definitions={"g": "1 - x^2 - y^2"},
    bounds=dict.fromkeys("xyv", (-5, 5)),
)


@pytest.fixture(scope="module")
def diagram():
    return ep.diagram(CIRCLE, RANGE)


def test_the_branch_ends_at_the_fold(diagram):
    (branch,), (end,) = diagram.curves("cycle"), diagram.points("SNIC")
    assert kinds(branch) == ["H", "SNIC"] and branch.stop[1] == "point" and not diagram.warnings
    assert end.refined and end.on == "cycle" and len(diagram.points("LP")) == 1
    assert (end["p"], end["x"], end["y"]) == approx((1, 0.6, 0.8), abs=1e-10)
    assert (end["x_min"], end["y_max"]) == approx((-1, 1), abs=1e-5)
    assert branch["p"][-1] == end["p"] and branch["period"][-1] == inf
    assert (2 * pi / branch["period"]) ** 2 == approx(1 - branch["p"], abs=1e-7)
    assert 1e-7 < 1 - branch["p"][-2] < 3e-6 * 2 and branch["stable"][1:-1].all()


def test_follow_finds_the_fold_for_itself(diagram):
    branch = ep.follow(CIRCLE, diagram.points("H")[0], RANGE, kind="cycle")
    assert kinds(branch) == ["H", "SNIC"] and branch["p"][-1] == approx(1, abs=1e-10)


def test_a_mark_beside_the_fold_is_still_reached():
    diagram = ep.diagram(CIRCLE, RANGE, mark={"p": [1 - 1e-7, 1]})
    (mark,) = diagram.points("UZ", on="cycle")
    assert mark["period"] == approx(2 * pi / sqrt(1e-7), rel=1e-3) and diagram.points("SNIC")


def test_a_fold_just_past_the_range_is_no_end():
    (branch,) = ep.diagram(CIRCLE, {"p": (-0.5, 1 - 1e-7)}).curves("cycle")
    assert kinds(branch) == ["H"] and branch.stop[1] == "range"
    assert branch["p"][-1] == given(1 - 1e-7)


def test_a_fold_on_the_end_of_the_range_is_one():
    (branch,) = ep.diagram(CIRCLE, {"p": (-0.5, 1)}).curves("cycle")
    assert kinds(branch) == ["H", "SNIC"] and not branch.warnings


def test_it_is_printed_saved_and_checked(diagram, tmp_path):
    assert "SNIC" in str(diagram)
    json.dumps(diagram.to_dict(), allow_nan=False)
    diagram.save(tmp_path / "saved.zip")
    assert ep.load_diagram(tmp_path / "saved.zip").to_dict() == diagram.to_dict()
    assert ep.check(diagram.points("SNIC"), "p = k^2").holds
    assert not ep.check(diagram.points("SNIC"), "p = 2*k").holds


@pytest.mark.slow
@pytest.mark.parametrize("y", ["x", "period"])
def test_it_is_plotted(diagram, y):
    ax = diagram.plot(y=y)
    assert np.isfinite(ax.get_ylim()).all()
    assert y == "period" or any("SNIC" in text.get_text() for text in ax.texts)


@pytest.mark.slow
def test_regions_take_the_cycles_up_to_the_fold():
    plane = ep.diagram(CIRCLE, {"p": (0.2, 1.5), "k": (0.8, 1.1)})
    labels = [region.label for region in ep.regions(plane)]
    assert len(labels) == 2 and "undetermined" not in labels and not plane.warnings


def overshoot(torque, damping):
    """Positive if the pendulum swings from one saddle over the next."""
    saddle = pi - asin(torque)
    growth = sqrt(damping**2 / 4 - cos(saddle)) - damping / 2

    def speed(start, stop, rate):
        first = start + 1e-7 * np.sign(stop - start)
        path = solve_ivp(
            lambda angle, v: (torque - sin(angle)) / v - damping,
            *((first, stop), [rate * (first - start)], "LSODA"),
            rtol=1e-11,
            atol=1e-16,
        )
        return path.y[0, -1]

    return speed(saddle - 2 * pi, 0, growth) - speed(saddle, 0, -damping - growth)


@pytest.mark.slow
@pytest.mark.parametrize("damping", [1.1, 1.19])
def test_a_loop_just_beside_the_fold_is_homoclinic(damping):
    true = brentq(overshoot, 0.9, 1 - 1e-7, (damping,))
    diagram = ep.diagram(PENDULUM.with_parameters(damping=damping), {"p": (0.8, 2)})
    (loop,) = diagram.points("HOM")
    assert loop["p"] == approx(true, abs=1e-8) and not diagram.points("SNIC")


@pytest.mark.slow
@pytest.mark.parametrize("damping", [1.2, 2])
def test_with_more_damping_the_pendulum_stops_at_the_fold(damping):
    assert overshoot(1 - 1e-7, damping) < 0
    diagram = ep.diagram(PENDULUM.with_parameters(damping=damping), {"p": (0.8, 2)})
    (end,) = diagram.points("SNIC")
    assert end["p"] == approx(1, abs=1e-10) and not diagram.points("HOM")
