"""Each decision about an equilibrium is held to the error of the quantity that it tests."""

from math import inf

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import pydsepi as ep

REACTOR = ep.Model(
    {"x": "-x + D*(1 - x)*exp(y)", "y": "-3*y + B*D*(1 - x)*exp(y)"}, {"D": 0.1, "B": 14}
)
MEASLES = ep.Model(
    {"S": "mu*N - beta*S*I/N - mu*S", "I": "beta*S*I/N - (gamma + mu)*I", "R": "gamma*I - mu*R"},
    {"N": 1e6, "beta": 1.2, "gamma": 0.1, "mu": "1/(70*365)"},
    infected=["I"],
)


def test_a_steep_exponential_has_three_equilibria():
    def rate(x):
        return -x + 0.1 * (1 - x) * np.exp(14 * x / 3)

    exact = [brentq(rate, *ends) for ends in ((0, 0.3), (0.3, 0.6), (0.6, 1))]
    assert [e.state["x"] for e in ep.equilibria(REACTOR)] == approx(exact, rel=1e-10)


def test_its_folds_meet_in_a_cusp():
    """With y = B x/3, a fold has x (1 - x) = 3/B, and so the cusp has x = 1/2 and B = 12."""
    plane = ep.diagram(REACTOR, {"D": (0.01, 0.3), "B": (8, 20)}, cycles=False)
    (cusp,) = plane.points("CP")
    assert (cusp["B"], cusp["D"]) == approx((12, np.exp(-2)), rel=1e-9) and not plane.warnings


def test_a_rate_that_underflows_has_no_root_there():
    model = ep.Model({"x": "x*(p - x^2)*exp(x)"}, {"p": -1}, bounds={"x": (-inf, inf)})
    assert [e.state["x"] for e in ep.equilibria(model)] == [0]


def test_a_state_that_is_the_rounding_of_zero_makes_no_continuum():
    (only,) = ep.equilibria(ep.Model({"S": "1 - S", "I": "-I - max(S - 1 + I, 0)"}))
    assert only.state == {"S": 1, "I": 0}


@pytest.mark.parametrize("mu", [4e-5, 1e-9, 1e-11])
def test_an_endemic_state_is_a_focus_though_its_slowest_eigenvalue_is_real(mu):
    free, endemic = ep.equilibria(MEASLES.with_parameters(mu=mu))
    assert (free.type, endemic.type) == ("saddle", "stable focus")


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("turn", "kind"), [(0, "stable node"), (1e-6, "stable focus")])
def test_a_multiple_eigenvalue_is_real(seed, turn, kind):
    random = np.random.default_rng(seed)
    block = -np.eye(3) + seed % 2 * (not turn) * np.eye(3, k=1)
    block[0, 1], block[1, 0] = block[0, 1] + turn, -turn
    mix = np.eye(3) + 0.3 * random.normal(size=(3, 3))
    values = {f"a{i}{j}": v for (i, j), v in np.ndenumerate(mix @ block @ np.linalg.inv(mix))}
    rates = {f"x{i}": "+".join(f"a{i}{j}*(x{j} - 1)" for j in range(3)) for i in range(3)}
    (only,) = ep.equilibria(ep.Model(rates, values))
    assert only.type == kind and any(value.imag for value in only.eigenvalues) == bool(turn)


@pytest.mark.parametrize("slow", [1e-6, 1e-9, 1e-11])
def test_rates_many_decades_apart_make_no_continuum(slow):
    equations = {
        "S": "mu - mu*S - v*S + w*V - beta*S*I",
        "V": "v*S - (w + mu)*V",
        "I": "beta*S*I - (gamma + mu)*I",
    }
    model = ep.Model(equations, {"mu": slow, "v": 1, "w": 1, "beta": 1, "gamma": 0.1})
    assert [e.state["S"] for e in ep.equilibria(model)] == approx([0.5, 0.1], rel=1e-4)


def test_an_equilibrium_that_leaves_for_infinity_at_the_end_of_the_range():
    equations = {"S": "A - d*S - beta*S*I", "I": "beta*S*I - (gamma + d)*I", "R": "gamma*I - d*R"}
    model = ep.Model(equations, {"A": 1, "d": 0.1, "beta": 0.1, "gamma": 0.5}, infected=["I"])
    diagram = ep.diagram(model, {"d": (0, 1)})
    (threshold,) = diagram.points()
    assert threshold["d"] == approx((np.sqrt(0.65) - 0.5) / 2, rel=1e-10) and not diagram.warnings
    assert [branch.stop[0] for branch in diagram.branches] == ["unbounded", "unbounded"]
