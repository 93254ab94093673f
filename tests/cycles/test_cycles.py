"""Branches of cycles, against closed forms, plain integration and the papers' reference values."""

from math import exp, inf, pi, sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp, trapezoid

import pydsepi as ep


def planted(growth, turning="2", more=None, bounds=None):
    """r' = growth*r and angle' = turning, where s = r^2."""
    equations = {"x": "g*x - w*y", "y": "g*y + w*x", **(more or {})}
    free = {name: (-inf, inf) for name in equations if name.islower()}
    return ep.Model(
        equations,
        {"p": 0.5},
        definitions={"s": "x^2 + y^2", "g": growth, "w": turning},
        bounds=free | (bounds or {}),
    )


def places(found, kind, name="p"):
    assert all(point.refined for point in found.points(kind))
    return [point.parameters[name] for point in found.points(kind)]


def kinds(branch):
    return [point.kind for point in branch.points() if point.kind != "UZ"]


def marks(diagram):
    return sorted(diagram.points("UZ", on="cycle"), key=lambda point: point["period"])


def sizes(point):
    return np.abs(point["multipliers"])


# Closed forms

BAUTIN = planted("p - 1 + s - s^2")
# A band with half a twist. Across it the exponents are -1 + r and -1 - r, so r = 1 doubles.
BAND = {
    "u": "(x - 1)*u + (y - 1/2)*v - u*(u^2 + v^2)",
    "v": "(y + 1/2)*u - (x + 1)*v - v*(u^2 + v^2)",
}


def test_fold_of_cycles():
    diagram = ep.diagram(BAUTIN, {"p": (0, 1.5)}, mark={"p": 0.84})
    (branch,) = diagram.curves("cycle")
    assert kinds(branch) == ["H", "LPC"] and not diagram.warnings
    assert places(branch, "LPC") == approx([0.75], abs=1e-10)
    s = branch["x_max"] ** 2
    assert branch["p"] == approx(1 - s + s**2, abs=1e-6)
    assert branch["period"] == approx(pi, rel=1e-8)
    clear = abs(s - 0.5) > 1e-3
    assert (branch["stable"] == (s > 0.5))[clear].all()
    for point, s in zip(branch.points("UZ"), (0.2, 0.8), strict=True):
        assert (point["x_min"], point["y_max"]) == approx((-sqrt(s), sqrt(s)), rel=1e-8)
        assert point["multipliers"] == approx([exp(2 * pi * s * (1 - 2 * s))], rel=1e-8)


@pytest.mark.parametrize(
    ("value", "squares"),
    [(1.5, [(1 + sqrt(3)) / 2]), (1, [1]), (0.75, [0.5]), (0.750001, [0.499, 0.501]), (0.7, [])],
    ids=["end of the range", "Hopf point", "fold", "beside the fold", "no cycle"],
)
def test_marks_at_awkward_places(value, squares):
    diagram = ep.diagram(BAUTIN, {"p": (0, 1.5)}, mark={"p": value})
    assert sorted(point["x_max"] ** 2 for point in marks(diagram)) == approx(squares, rel=1e-6)
    assert all(point["p"] == value for point in marks(diagram)) and not diagram.warnings


def test_two_folds_within_a_hundred_thousandth_of_the_range():
    diagram = ep.diagram(planted("p - (s - 1)^3 + (s - 1)/1000"), {"p": (-2, 2)})
    fold = 2 * (1e-3 / 3) ** 1.5
    assert places(diagram, "LPC") == approx([-fold, fold], abs=1e-11)


def test_folds_of_cycles_that_are_small_against_their_equilibrium():
    model = ep.Model(
        {"X": "g*x - 2*y", "Y": "g*y + 2*x"},
        {"p": 0},
        definitions={"x": "X-30", "y": "Y-30", "s": "x^2 + y^2", "g": "p*(1 - p) + s/200 - s^2"},
    )
    (branch,) = ep.diagram(model, {"p": (-1, 2)}).curves("cycle")
    half = sqrt(1 + 1 / 200**2) / 2
    assert kinds(branch) == ["H", "LPC", "LPC", "H"]
    assert places(branch, "LPC") == approx([0.5 - half, 0.5 + half], abs=1e-10)


def test_a_branch_between_two_hopf_points_appears_once_and_is_marked_up_to_both():
    values = [1e-6, 0.5, 1 - 1e-6]
    diagram = ep.diagram(planted("p*(1 - p) - s"), {"p": (-1, 2)}, mark={"p": values})
    (branch,) = diagram.curves("cycle")
    assert kinds(branch) == ["H", "H"] and len(diagram.points("H")) == 2
    squares = [point["x_max"] ** 2 for point in branch.points("UZ")]
    assert squares == approx([p * (1 - p) for p in values], rel=1e-6)
    assert not diagram.warnings


def test_a_range_that_ends_just_short_of_the_second_hopf_point():
    diagram = ep.diagram(planted("p*(1 - p) - s"), {"p": (-1, 1 - 1e-6)})
    (branch,) = diagram.curves("cycle")
    assert branch.stop[1] == "range" and branch["p"][-1] == 1 - 1e-6 and not diagram.warnings


def test_period_doubling_and_the_doubled_branch():
    model = planted("p - s", "1", BAND)
    diagram = ep.diagram(model, {"p": (-1, 2)}, mark={"p": 1.44})
    assert places(diagram, "PD") == approx([1], abs=1e-8) and not diagram.warnings
    by_hand = ep.follow(model, diagram.points("PD")[0], {"p": (-1, 2)}, mark={"p": 1.44})
    single, double = marks(diagram)
    assert single["multipliers"] == approx(
        [-exp(0.4 * pi), -exp(-4.4 * pi), exp(-5.76 * pi)], rel=1e-6
    )
    for point in (double, *by_hand.points("UZ")):
        assert (point["period"], point["u_max"]) == approx((4 * pi, sqrt(0.2)), rel=1e-7)
        assert point["stable"] and not single["stable"]
    assert by_hand.stop == ("point", "range")


def test_a_bubble_of_doubled_cycles_appears_once():
    diagram = ep.diagram(planted("1.21*p*(2 - p) - s", "1", BAND), {"p": (-1, 3)}, mark={"p": 1})
    half = sqrt(1 - 1 / 1.21)
    assert places(diagram, "PD") == approx([1 - half, 1 + half], abs=1e-8)
    assert [point["period"] for point in marks(diagram)] == approx([2 * pi, 4 * pi])
    _, doubled = diagram.curves("cycle")
    assert doubled["p"][[0, -1]] == approx([1 - half, 1 + half], abs=1e-4)
    assert doubled.stop == ("point", "point") and not diagram.warnings


def test_torus_bifurcation():
    model = planted("p - s", "1", {"u": "(s - 1)*u - 0.3*v", "v": "(s - 1)*v + 0.3*u"})
    (branch,) = ep.diagram(model, {"p": (-1, 2)}).curves("cycle")
    assert kinds(branch) == ["H", "NS"]
    assert places(branch, "NS") == approx([1], abs=1e-8)
    assert branch.points("NS")[0]["angle"] == approx(0.6 * pi, rel=1e-8)


@pytest.mark.parametrize(
    ("more", "invasion"), [({"J": "J*(x^2 - 1/4 - J)"}, True), ({"u": "(s - 1/2)*u - u^3"}, False)]
)
def test_a_crossing_of_branches_is_no_fold(more, invasion):
    diagram = ep.diagram(planted("p - s", more=more), {"p": (-1, 1)})
    (branch,) = diagram.curves("cycle")
    assert kinds(branch) == ["H", "BP"] and branch.points("BP")[0]["invasion"] is invasion
    assert places(branch, "BP") == approx([0.5], abs=1e-8)
    assert "not followed" in diagram.warnings[0]


def test_an_invasion_during_a_canard_explosion_is_no_fold():
    equations = {"x": "50*(y - x^3/3 + x)", "y": "p - x", "J": "J*((x - 1)^2 - 1/2 - J)"}
    model = ep.Model(equations, {"p": 0}, bounds=dict.fromkeys("xy", (-inf, inf)))
    (branch,) = ep.diagram(model, {"p": (0.9, 1.1)}).curves("cycle")
    assert kinds(branch) == ["H", "BP"]
    (point,) = branch.points("BP")
    assert point["p"] == approx(1 - 0.02 / 8 - 3 * 0.02**2 / 32, abs=3e-6)  # the canard's series
    mean = trapezoid((point.orbit["x"] - 1) ** 2, point.orbit.t) / point["period"]
    assert mean == approx(0.5, rel=1e-2)


def oscillator(force, damping):
    equations = {"x": "y", "y": f"{force} + ({damping})*y"}
    return ep.Model(equations, {"p": 0}, bounds=dict.fromkeys("xy", (-inf, inf)))


def test_homoclinic_loop():
    """The level p of the energy is a cycle, and the saddle's level is 1/6."""
    model = oscillator("x^2 - x", "p - y^2/2 - x^2/2 + x^3/3")
    (loop,) = ep.diagram(model, {"p": (-1, 1)}).points("HOM")
    assert loop.refined and loop["p"] == approx(1 / 6, abs=1e-9)
    assert (loop["x"], loop["y"], loop["x_min"]) == approx((1, 0, -0.5), abs=1e-7)


@pytest.mark.parametrize(
    ("model", "end"),
    [
        (planted("p - s", "1 - x"), 1),
        (oscillator("x^3 - x", "p - y^2/2 - x^2/2 + x^4/4"), 0.25),
    ],
    ids=["saddle-node on the cycle", "heteroclinic loop"],
)
def test_an_infinite_period_need_not_be_a_homoclinic_loop(model, end):
    diagram = ep.diagram(model, {"p": (-1, 2)})
    (branch,) = diagram.curves("cycle")
    assert kinds(branch) == ["H"] and branch.stop[1] == "period" and diagram.warnings
    assert branch["p"][-1] == approx(end, abs=1e-6)


@pytest.mark.parametrize(
    "model",
    [
        planted("p"),
        oscillator("x^2 - x", "p"),
        ep.Model({"N": "N*(1 - P + p*(N - 1))", "P": "P*(N - 1)"}, {"p": 0}),
        ep.Model({"N": "N*(1 - P^2 + p*(N - 1))", "P": "P*(N^3 - 1)"}, {"p": 0}),
    ],
    ids=["linear", "Hamiltonian", "Lotka-Volterra", "steep Lotka-Volterra"],
)
def test_a_centre_has_no_folds(model):
    (branch,) = ep.diagram(model, {"p": (-0.5, 0.5)}).curves("cycle")
    assert "LPC" not in kinds(branch) and len(branch) > 10
    assert branch["p"] == approx(0, abs=1e-6)


def test_a_canard_has_no_folds():
    equations = {"x": "100*(y - x^3/3 + x)", "y": "p - x"}
    model = ep.Model(equations, {"p": 0}, bounds=dict.fromkeys("xy", (-inf, inf)))
    (branch,) = ep.diagram(model, {"p": (0, 1.5)}).curves("cycle")
    assert kinds(branch) == ["H"] and branch.stop[1] == "range" and branch["stable"][1:].all()


def test_a_cycle_that_reaches_a_bound():
    (branch,) = ep.diagram(planted("p - s", bounds={"x": (-0.5, 2)}), {"p": (-1, 1)}).curves(
        "cycle"
    )
    assert branch.stop[1] == "bounds"
    assert (branch["p"][-1], branch["x_min"][-1]) == approx((0.25, -0.5), abs=1e-6)


def test_following_from_a_hopf_point():
    hopf = ep.diagram(BAUTIN, {"p": (0, 1.5)}, cycles=False).points("H")[0]
    branch = ep.follow(BAUTIN, hopf, {"p": (0, 1.5)}, kind="cycle")
    assert places(branch, "LPC") == approx([0.75], abs=1e-10) and branch.stop == ("point", "range")


# Plain integration


def check_by_integration(point, rates, names, logarithmic=(), tolerance=1e-7):
    """Integrate the states, some by their logarithms, with the variational equation."""
    n, orbit = len(names), point.orbit
    logs = np.isin(names, logarithmic)

    def flow(z):
        x = np.where(logs, np.exp(z * logs), z)
        return np.array(rates(*x)) / np.where(logs, x, 1)

    def both(_, y):
        columns = y[n:].reshape(n, n)  # by complex steps, which are exact
        return np.append(flow(y[:n]), [flow(y[:n] + 1e-30j * c).imag * 1e30 for c in columns])

    nodes = np.array([np.log(orbit[k]) if k in logarithmic else orbit[k] for k in names])
    start = np.append(nodes[:, 0], np.eye(n))
    span = (0, point["period"])
    done = solve_ivp(both, span, start, "DOP853", dense_output=True, rtol=1e-11, atol=1e-12)
    assert abs(done.sol(orbit.t)[:n] - nodes).max() < tolerance * max(1, abs(nodes).max())
    fine = np.interp(np.arange(0, len(orbit) - 1, 0.005), range(len(orbit)), orbit.t)
    for name, log, values in zip(names, logs, done.sol(fine), strict=False):
        extent = [point[f"{name}_min"], point[f"{name}_max"]]
        assert (np.log(extent) if log else extent) == approx(
            [values.min(), values.max()], rel=1e-6, abs=1e-6
        )
    expected = np.linalg.eigvals(done.y[n:, -1].reshape(n, n))
    found = [1, *point["multipliers"]]
    assert np.poly(found) == approx(np.poly(expected), abs=10 * tolerance)
    if point.kind == "UZ":
        assert point["stable"] == (max(sizes(point)) < 1)


def test_planar_cycles():
    def rates(S, I):
        infection = 0.2 * S * I / (1 + I)
        return 20 - infection - 0.1 * S, infection - (11.1 + 20.88 * 0.25 / (I + 0.25)) * I

    model = ep.load("cui2017").with_parameters(b=0.25)
    inner, outer = marks(ep.diagram(model, {"mu1": (20, 35)}, mark={"mu1": 30.88}))
    assert (inner["period"], outer["period"]) == approx((8.0986739935, 18.7290293079), rel=1e-8)
    assert [*sizes(inner), *sizes(outer)] == approx([1.17821766626, 3.776734131e-6], rel=1e-7)
    for point in (inner, outer):
        check_by_integration(point, rates, ["S", "I"], ["S", "I"])


def test_a_cycle_across_the_border():
    def rates(S, I):
        infection = 0.2 * S * I / (1 + 0.8 * I)
        treatment = 0.04 * (I if I.real < 0.101225 else 0.101225)
        return -infection - 0.01 * S + 0.009 * (
            1 - I
        ) + 0.006 * I, infection - 0.016 * I - treatment

    point = marks(ep.diagram(ep.load("hu2012"), {"I0": (0.02, 0.13)}, mark={"I0": 0.101225}))[0]
    assert point["I_min"] < 0.101225 < point["I_max"]
    assert (point["period"], *sizes(point)) == approx((700.58831, 0.20197983), rel=1e-7)
    check_by_integration(point, rates, ["S", "I"])


@pytest.mark.parametrize(
    ("seed", "name", "ends", "expected"),
    [
        ([0, 4, 59], "I0", (0.005, 0.4), ["H", "LPC", "LPC", "HOM"]),
        ([0, 4, 54], "I0", (0.005, 0.4), ["H", "LPC", "BC"]),
        ([1, 5, 67], "beta", (0.03, 0.6), ["H", "LPC", "BC"]),
    ],
    ids=[
        "hairpin at the grazing",
        "ends on the border beside its Hopf point",
        "fold at the grazing",
    ],
)
def test_cycles_that_graze_the_border(seed, name, ends, expected):
    base, random = ep.load("hu2012"), np.random.default_rng(seed)
    values = {key: value * np.exp(0.3 * random.normal()) for key, value in base.parameters.items()}
    diagram = ep.diagram(base.with_parameters(values | {"m": min(values["m"], 1)}), {name: ends})
    (branch,) = diagram.curves("cycle")
    assert kinds(branch) == expected and not diagram.warnings
    steps = np.diff(branch[name])
    assert np.count_nonzero(np.diff(np.sign(steps[abs(steps) > 1e-9]))) == expected.count("LPC")


def test_rossler():
    model = ep.Model(
        {"x": "-y - z", "y": "x + a*y", "z": "2 + z*(x - 4)"},
        {"a": 0.1},
        bounds=dict.fromkeys("xyz", (-100, 100)),
    )
    diagram = ep.diagram(model, {"a": (0.05, 0.36)}, mark={"a": 0.35})
    assert places(diagram, "PD", "a") == approx([0.33485662257], abs=1e-9)
    assert [point["stable"] for point in marks(diagram)] == [False, True]
    for point in marks(diagram):
        check_by_integration(
            point, lambda x, y, z: (-y - z, x + 0.35 * y, 2 + z * (x - 4)), [*"xyz"]
        )


def test_a_conserved_total():
    stages = [f"R{k}" for k in range(1, 9)]
    equations = {"S": "0.4*R8 - beta*S*I", "I": "beta*S*I - I", "R1": "I - 0.4*R1"}
    equations |= {f"R{k}": f"0.4*(R{k - 1} - R{k})" for k in range(2, 9)}
    model = ep.Model(equations, {"beta": 2}, initial=dict.fromkeys(equations, 0.1))

    def rates(I, *R):
        S = 1 - I - sum(R)
        return 1.9 * S * I - I, I - 0.4 * R[0], *(-0.4 * np.diff(R))

    (point,) = marks(ep.diagram(model, {"beta": (0.5, 30)}, mark={"beta": 1.9}))
    assert sum(point.orbit.state.values()) == approx(1, abs=1e-12)
    check_by_integration(point, rates, ["I", *stages], ["I"])


PREY = ep.Model(
    {"N": "N*(1 - N/K) - N*P/(1 + N)", "P": "P*(N/(1 + N) - 1/2)", "J": "J*(N/10 - c - J)"},
    {"K": 3, "c": 0.14},
)


def prey(K):
    return lambda N, P: (N * (1 - N / K) - N * P / (1 + N), P * (N / (1 + N) - 0.5))


def test_a_cycle_on_a_face_is_invaded():
    diagram = ep.diagram(PREY, {"K": (2, 8)}, mark={"K": [3.5, 4]})
    assert [point["stable"] for point in marks(diagram)] == [True, False]
    (invasion,) = diagram.points("BP", on="cycle")
    for point in (*marks(diagram), invasion):

        def rates(N, P, J, K=point["K"]):
            return *prey(K)(N, P), J * (N / 10 - 0.14 - J)

        assert point["J_max"] == 0
        check_by_integration(point, rates, [*"NPJ"], [*"NP"])
    assert sizes(invasion)[0] == approx(1, abs=1e-7)


def test_a_deep_trough():
    model = ep.Model({"N": "N*(1 - N/K) - N*P/(1 + N)", "P": "P*(N/(1 + N) - 1/2)"}, {"K": 3})
    (point,) = marks(ep.diagram(model, {"K": (2, 80)}, mark={"K": 60}))
    assert 0 < point["N_min"] < 1e-30
    check_by_integration(point, prey(60), [*"NP"], [*"NP"])


# The papers

REFERENCES = [
    ("cui2017", {}, "mu1", (20, 70), [], []),
    ("cui2017", {"b": 0.07}, "mu1", (20, 70), [], [54.7987402334]),
    ("cui2017", {"b": 0.25}, "mu1", (20, 70), [30.8337340227], []),
    ("cui2017", {"b": 0.15}, "mu1", (20, 38), [36.2477410607], []),
    ("cui2017", {"mu1": 41}, "b", (0.07, 0.7), [], [0.115088597465]),
    ("gao2017", {}, "r", (0.2, 0.6), [], [0.431758331146]),
    ("gao2017", {"nu": 0.03}, "r", (0.2, 0.6), [0.292247762217], [0.403642541994, 0.406884703198]),
    ("hu2011", {}, "A", (0.05, 0.2), [0.0958069765852], [0.0958069951501]),
    ("hu2011", {"v": 0.12}, "A", (0.05, 0.2), [0.080345839126], [0.0803783662703]),
    ("hu2011", {"v": 0.345}, "A", (0.03, 0.2), [], [0.0473580314534]),
    ("hu2012", {}, "I0", (0.02, 0.13), [0.100646637197, 0.101275771232], []),
    ("hu2012", {"I0": 0.09}, "beta", (0.03, 0.2), [], [0.1614830669]),
    ("wang_ruan2004", {}, "r", (0.5, 7), [], [5.08592180289]),
    ("wang_ruan2004", {"A": 4, "d": 0.3, "lambda": 0.3, "gamma": 0.8}, "r", (0.1, 1), [],
     [0.800321312408]),
]  # fmt: skip


@pytest.mark.parametrize(("paper", "values", "name", "ends", "folds", "loops"), REFERENCES)
def test_folds_and_loops_of_the_papers(paper, values, name, ends, folds, loops):
    diagram = ep.diagram(ep.load(paper).with_parameters(values), {name: ends})
    assert places(diagram, "LPC", name) == approx(folds, rel=1e-9)
    assert places(diagram, "HOM", name) == approx(loops, rel=1e-8)
    assert len(diagram.curves("cycle")) == max(1, len(loops)) and not diagram.warnings


@pytest.mark.parametrize(
    ("paper", "name", "ends", "value", "period", "multiplier"),
    [
        ("cui2017", "mu1", (20, 70), 36, 12.7510626402, 0.781830159637),
        ("gao2017", "r", (0.2, 0.6), 0.42, 57.4413274002, 0.611677152576),
        ("hu2011", "A", (0.05, 0.2), 0.096, 17.5638261, 0.626605045),
        ("wang_ruan2004", "r", (0.5, 7), 5.1, 5.78456957093, 93.6056386),
    ],
)
def test_cycles_of_the_papers(paper, name, ends, value, period, multiplier):
    (point,) = marks(ep.diagram(ep.load(paper), {name: ends}, mark={name: value}))
    assert (point["period"], *point["multipliers"]) == approx((period, multiplier), rel=1e-7)
    assert point["stable"] == (multiplier < 1)


@pytest.mark.parametrize(("people", "time"), [(1e9, 1), (1e-9, 1), (1, 1e9), (1, 1e-9)])
def test_units_change_nothing(people, time):
    rates = {"d": 0.01 * time, "mu": 0.36 * time, "v": 0.09 * time}
    model = ep.load("hu2011").with_parameters(
        rates | {"beta": 0.1 * time / people**3, "alpha": 0.02 / people**2}
    )
    unit = people * time
    diagram = ep.diagram(model, {"A": (0.05 * unit, 0.2 * unit)})
    (branch,) = diagram.curves("cycle")
    assert kinds(branch) == ["H", "LPC", "HOM"] and not diagram.warnings
    _, fold, loop = branch.points()
    assert (fold["A"] / unit, loop["A"] / unit) == approx((0.0958069765852, 0.0958069951501), 1e-9)
    assert fold["period"] * time == approx(34.762045, rel=1e-6)
    assert loop["I"] / people == approx(0.795444805188, rel=1e-7)


def test_a_range_that_is_a_hundred_thousandth_of_its_parameter():
    model = ep.load("hu2012").with_parameters(beta=0.10849089982128629)
    wide = ep.diagram(model, {"I0": (0.06, 0.08)})
    narrow = ep.diagram(model, {"I0": (0.06939745, 0.06939831)})
    assert not narrow.warnings
    assert narrow.points("HOM")[0]["I0"] == pytest.approx(wide.points("HOM")[0]["I0"], rel=1e-11)
