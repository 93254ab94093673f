"""Cycles that make ever more turns round a saddle cycle, and others that only have many turns."""

from math import inf

import numpy as np
import pytest
from pytest import approx

import pydsepi as ep

pytestmark = pytest.mark.slow


def driven(growth, feedback=0):
    """Cycles of x and y end in a loop at p = 1/6, at a saddle with x = 1. They drive u and v."""
    rates = {
        "x": "y",
        "y": "x^2 - x + (p - y^2/2 - x^2/2 + x^3/3)*y + feedback*u",
        "u": "g*u - 3*v + (1 - x)",
        "v": "g*v + 3*u",
    }
    definitions = {"g": f"{growth} - 4*(u^2 + v^2)"}
    free = dict.fromkeys(rates, (-inf, inf))
    model = ep.Model(rates, {"p": 0, "feedback": feedback}, definitions=definitions, bounds=free)
    (hopf,) = [
        point
        for point in ep.diagram(model, {"p": (-0.1, 0.3)}, cycles=False).points("H")
        if abs(point["x"]) < 0.5
    ]
    return lambda: ep.follow(model, hopf, {"p": (-0.1, 0.3)}, kind="cycle")


def test_the_branch_ends_once_its_parameter_is_at_rest():
    """At the saddle, u and v have a cycle of radius sqrt(1/2)."""
    branch = driven("6*x - 4")()
    assert branch.stop[1] == "winding" and not branch.warnings and not branch.points("HOM")
    assert branch["p"][-1] == approx(1 / 6, abs=1e-8)
    last = branch.orbits[-1]
    at_saddle = last["x"].argmax()
    assert np.hypot(last["u"], last["v"])[at_saddle] == approx(0.5**0.5, rel=1e-3)


def test_a_parameter_that_runs_to_and_fro_has_a_warning():
    with pytest.warns(UserWarning, match="infinitely many folds"):
        branch = driven("6*x - 4", feedback=1e-3)()
    assert branch.stop[1] == "winding" and branch["p"][-1] == approx(1 / 6, abs=1e-2)
    late = branch["p"][branch["period"] > 0.7 * branch["period"][-1]]
    assert np.count_nonzero(np.diff(np.sign(np.diff(late)))) >= 4


def test_turns_that_die_away_end_in_a_loop_to_a_saddle_focus():
    (loop,) = driven("2*x - 2.2")().points("HOM")
    assert loop.refined and loop["p"] == approx(1 / 6, abs=1e-9)
