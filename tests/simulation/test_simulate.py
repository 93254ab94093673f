"""Simulation, against solutions and invariants that are known in closed form."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import pydsepi as ep

SIR = ep.Model({"S": "-3*S*I", "I": "3*S*I - I", "R": "I"}, initial={"S": 0.99, "I": 0.01, "R": 0})


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
@pytest.mark.parametrize("rate", [1e-6, 1e6])
@pytest.mark.parametrize("direction", [1, -1])
def test_logistic_growth_in_any_units(size, rate, direction):
    model = ep.Model({"I": "r*I*(1 - I/K)"}, {"r": rate, "K": size}, initial={"I": "K/100"})
    times = direction * np.linspace(0, 20, 9) / rate
    run = ep.simulate(model, times[-1], times=times)
    assert run.stop is ep.Stop.RANGE
    assert run["I"] == pytest.approx(size / (1 + 99 * np.exp(-rate * times)), rel=1e-8, abs=0)


def test_sir_keeps_its_invariants():
    run = ep.simulate(SIR, 200)
    assert run.t[0] == 0 and run.t[-1] == 200 and (np.diff(run.t) > 0).all()
    assert run["S"] + run["I"] + run["R"] == pytest.approx(1, abs=1e-8)
    assert run["S"] == pytest.approx(0.99 * np.exp(-3 * run["R"]), rel=1e-8)
    assert 0 < run["I"][-1] < 1e-60
    with pytest.raises(ValueError, match="read-only"):
        run["I"][0] = 1


@pytest.mark.parametrize("depth", [12, 60])
def test_an_infection_returns_from_a_trough(depth):
    # log I = t^2/2 - depth*t, whose least value is -72, or -1800 where no float can follow.
    model = ep.Model({"S": "1", "I": "(S - c)*I"}, {"c": depth})
    assert ep.simulate(model, 2 * depth, {"S": 0, "I": 1})["I"][-1] == pytest.approx(1, rel=1e-5)


def test_states_that_sink_together_keep_their_ratio():
    model = ep.Model({"E": "I - 2*E", "I": "E - 2*I"})
    run = ep.simulate(model, 300, {"E": 0, "I": 2})
    assert [run["E"][-1], run["I"][-1]] == pytest.approx([math.exp(-300)] * 2, rel=1e-6, abs=0)


def test_zero_stays_zero_where_there_is_no_jacobian():
    model = ep.Model({"S": "1 - S - S*sqrt(I)", "I": "S*sqrt(I) - I"})
    run = ep.simulate(model, 1, {"S": 2, "I": 0})
    assert not run["I"].any()
    assert run["S"][-1] == pytest.approx(1 + math.exp(-1), rel=1e-8)
    assert not ep.simulate(SIR, 1, {"S": 0, "I": 0}, times=[0, 0.5])["S"].any()


def test_constant_removal_ends_the_epidemic_in_finite_time():
    def rates(t, u):
        return [8 - 0.1 * u[0] - u[0] * u[1], u[0] * u[1] - 1.1 * u[1] - 5.1]

    truth = solve_ivp(rates, (0, 0.3), [1, 1], events=lambda t, u: u[1], rtol=1e-12, atol=1e-12)
    run = ep.simulate(ep.load("wang_ruan2004"), 100, {"S": 1, "I": 1})
    assert run.stop is ep.Stop.BOUNDS and run["I"][-1] == 0
    assert run.t[-1] == pytest.approx(truth.t_events[0][0], rel=1e-8)


@pytest.mark.parametrize(
    ("equations", "bounds", "stop", "end"),
    [
        ({"x": "x^2"}, {}, "unbounded", 1),
        ({"x": "x^5"}, {}, "unbounded", 0.25),
        ({"x": "x"}, {"x": (0, 2)}, "bounds", math.log(2)),
        ({"x": "1"}, {"x": (0, 1)}, "bounds", 0),
        ({"x": "2 - y", "y": "1"}, {}, "bounds", 1 + math.sqrt(3)),  # x rises at first
        ({"x": "x*(2 - x)"}, {"x": (0, 2)}, "range", 100),  # it only creeps up to the bound
        ({"x": "-sqrt(x)"}, {}, "range", 100),  # it arrives at zero and rests there
        ({"x": "1 + sqrt(2 - y)", "y": "1"}, {}, "stalled", 1),
    ],
)
def test_why_and_when_a_solution_ends(equations, bounds, stop, end):
    run = ep.simulate(ep.Model(equations, bounds=bounds), 100, dict.fromkeys(equations, 1))
    assert run.stop == stop
    assert run.t[-1] == pytest.approx(end, rel=1e-5 if stop == "stalled" else 1e-7)
    assert np.isfinite(run["x"]).all() and (run["x"] >= 0).all()


def test_times_after_an_early_end_are_left_out():
    run = ep.simulate(ep.Model({"x": "-1"}), 3, {"x": 1}, times=[0, 0.25, 2])
    assert run.t.tolist() == [0, 0.25] and run["x"] == pytest.approx([1, 0.75])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"until": 0}, "until"),
        ({"until": math.inf}, "finite"),
        ({"start": {"i": 1}}, "Did you mean 'I'"),
        ({"start": {"I": -1}}, "outside its bounds"),
        ({"start": [1, 2, 3]}, "values by state"),
        ({"times": [0.5, 0.2]}, "in that order"),
        ({"times": [2]}, "between 0 and 1"),
        ({"tolerance": 0}, "tolerance"),
        ({"model": ep.Model({"I": "-I"})}, "no value for I"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ep.InputError, match=message):
        ep.simulate(**{"model": SIR, "until": 1, **arguments})
