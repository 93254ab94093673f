"""A conserved total costs no state its digits, whichever of them an outbreak empties."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import pydsepi as ep

pytestmark = pytest.mark.slow

EQUATIONS = {
    "S": "3*omega*R3 + theta*V - force*S - phi*S",
    "V": "phi*S - force*rho*V - theta*V",
    "I": "force*(S + rho*V + epsilon*R3) - gamma*I - r*I/(1 + h*I)",
    "R1": "gamma*I + r*I/(1 + h*I) - 3*omega*R1",
    "R2": "3*omega*R1 - 3*omega*R2",
    "R3": "3*omega*R2 - force*epsilon*R3 - 3*omega*R3",
}
VALUES = {
    **{"beta": 14, "gamma": 0.34, "omega": 0.075, "a": 4.2e-4, "r": 1.1, "h": 5.9e-5},
    **{"phi": 0.22, "theta": 0.025, "rho": 0.1, "epsilon": 0.83},
}
RANGE, MARK = {"omega": (0.001, 0.17)}, {"omega": 0.002}


def outbreaks(order=tuple(EQUATIONS)):
    return ep.Model(
        {name: EQUATIONS[name] for name in order},
        VALUES,
        definitions={"force": "beta*I*(1 + a*I)/(S + V + I + R1 + R2 + R3)"},
        initial=dict.fromkeys(EQUATIONS, 0) | {"S": 999_000, "I": 1000},
        infected=["I"],
    )


@pytest.fixture(scope="module")
def diagram():
    return ep.diagram(outbreaks(), RANGE, mark=MARK)


def one_round(model, point):
    """All states in logarithms, with no total: the orbit, and its monodromy matrix."""
    rates = model.with_parameters(point.parameters).rhs
    start = np.log([point.orbit[name][0] for name in model.states])

    def flow(z, dense=False):
        return solve_ivp(
            lambda t, z: rates(t, np.exp(z)) / np.exp(z),
            *((0, point["period"]), z, "LSODA"),
            **{"rtol": 1e-12, "atol": 1e-12, "dense_output": dense},
        )

    pushes = 1e-4 * np.eye(len(start))
    columns = [(flow(start + h).y[:, -1] - flow(start - h).y[:, -1]) / 2e-4 for h in pushes]
    return flow(start, True), np.transpose(columns)


def test_the_branch_goes_on_while_outbreaks_leave_almost_no_one_susceptible(diagram):
    (branch,) = diagram.curves("cycle")
    assert "bounds" not in branch.stop and not diagram.warnings
    assert 0 < branch["S_min"].min() < 1e-8 * 1e6
    for orbit in branch.orbits:
        assert sum(orbit.state.values()) == approx(1e6, rel=1e-13)


def test_a_cycle_and_its_multipliers_against_integration(diagram):
    model = outbreaks()
    mark = next(point for point in diagram.points("UZ", on="cycle") if point["stable"])
    solution, monodromy = one_round(model, mark)
    own = np.log([mark.orbit[name] for name in model.states])
    assert solution.sol(mark.orbit.t) == approx(own, abs=1e-4)
    for name, logs in zip(model.states, solution.y, strict=True):
        assert np.log([mark[f"{name}_min"], mark[f"{name}_max"]]) == approx(
            [logs.min(), logs.max()], abs=2e-3
        )
    # The flow and the total each have a multiplier of 1.
    largest = np.sort(abs(np.linalg.eigvals(monodromy)))[-3]
    assert abs(mark["multipliers"][0]) == approx(largest, abs=1e-3)


def test_another_order_of_states_gives_the_same_points(diagram):
    other = ep.diagram(outbreaks(("R3", "I", "V", "R1", "S", "R2")), RANGE, mark=MARK)
    assert [b.stop for b in other.curves("cycle")] == [b.stop for b in diagram.curves("cycle")]
    for kind in ("LPC", "UZ"):
        ours, theirs = (
            sorted((p["period"], p["omega"], p["S_min"]) for p in d.points(kind, on="cycle"))
            for d in (diagram, other)
        )
        assert ours and np.array(theirs) == approx(np.array(ours), rel=1e-4)


def test_following_from_its_points(diagram):
    model, (hopf, *_), (fold, *_) = outbreaks(), diagram.points("H"), diagram.points("LPC")
    branch = ep.follow(model, hopf, RANGE, kind="cycle")
    assert branch.stop == diagram.curves("cycle")[0].stop
    ranges = {"omega": (0.9 * fold["omega"], 1.1 * fold["omega"]), "beta": (13.9, 14.1)}
    assert ep.follow(model, fold, ranges).stop == ("range", "range")


def test_shares_that_each_vanish_in_turn():
    """Rock, paper and scissors with mutation. Each share's trough is about the rate of mutation."""
    names = "xyz"
    equations = {
        own: f"{own}*({beaten} - 2*{beater} - mean) + m*({beaten} + {beater} - 2*{own})"
        for own, beaten, beater in (names[k:] + names[:k] for k in range(3))
    }
    definitions = {"mean": "-(x*y + y*z + z*x)/(x + y + z)"}
    initial = {"x": 0.5, "y": 0.3, "z": 0.2}
    bounds = dict.fromkeys(names, (0, 1))
    model = ep.Model(
        equations, {"m": 0.01}, definitions=definitions, initial=initial, bounds=bounds
    )
    diagram = ep.diagram(model, {"m": (1e-20, 0.1)}, mark={"m": 1e-19})
    (mark,) = diagram.points("UZ", on="cycle")
    troughs = np.array([mark[f"{name}_min"] for name in names])
    assert troughs / troughs[0] == approx(1, rel=1e-5) and 1e-20 < troughs[0] < 1e-18


def test_a_total_with_a_state_that_can_cross_zero():
    """Removal at a constant rate keeps I out of the ratios. The other form has no total."""
    equations = {"S": "omega*R - cases", "I": "cases - I - c", "R": "I + c - omega*R"}
    given = {"parameters": {"omega": 0.1, "beta": 4, "c": 0.01}}
    definitions, ranges = {"cases": "beta*S*I*(1 + 10*I)"}, {"c": (0.001, 0.1)}
    initial = {"S": 0.9, "I": 0.1, "R": 0}
    whole = ep.Model(equations, **given, definitions=definitions, initial=initial)
    del equations["R"]
    reduced = ep.Model(equations, **given, definitions=definitions | {"R": "1 - S - I"})
    ours, theirs = (ep.diagram(model, ranges) for model in (whole, reduced))
    assert ours.curves("cycle") and not ours.warnings
    assert [p.kind for p in ours.points()] == [p.kind for p in theirs.points()]
    assert [p["c"] for p in ours.points()] == approx([p["c"] for p in theirs.points()], rel=1e-7)


def test_two_totals():
    """Hosts and vectors. The other form has no total."""
    hosts = {"S": "omega*R - cases", "I": "cases - I", "R": "I - omega*R"}
    vectors = {"X": "5*Y - 5*X*I", "Y": "5*X*I - 5*Y"}
    values, definitions = {"omega": 0.05, "beta": 1.5}, {"cases": "beta*S*Y*(1 + 40*Y)"}
    initial = {"S": 0.9, "I": 0.1, "R": 0, "X": 2, "Y": 0}
    whole = ep.Model(hosts | vectors, values, definitions=definitions, initial=initial)
    kept = {name: (hosts | vectors)[name] for name in "SIY"}
    reduced = ep.Model(kept, values, definitions=definitions | {"R": "1 - S - I", "X": "2 - Y"})
    ours, theirs = (
        ep.diagram(model, {"omega": (0.01, 0.3)}, mark={"omega": np.arange(2, 30, 2) / 100}).points(
            "UZ", on="cycle"
        )
        for model in (whole, reduced)
    )
    assert ours and len(ours) == len(theirs)
    for a, b in zip(ours, theirs, strict=True):
        assert (a["period"], a["Y_max"]) == approx((b["period"], b["Y_max"]), rel=1e-6)
        assert a["multipliers"] == approx(b["multipliers"], rel=1e-4, abs=1e-6)
