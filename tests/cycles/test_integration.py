"""Cycles and their multipliers, against plain integration with SciPy."""

import numpy as np
import pytest
from pytest import approx
from references.cycle_values import ACROSS_THE_BORDER, CUI_INNER, CUI_OUTER, ROSSLER_DOUBLING
from scipy.integrate import solve_ivp
from support.cycles import kinds, marks, places

import pydsepi as ep


def sizes(point):
    return np.abs(point["multipliers"])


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
    periods, multipliers = zip(CUI_INNER, CUI_OUTER, strict=True)
    assert (inner["period"], outer["period"]) == approx(periods, rel=1e-8)
    assert [*sizes(inner), *sizes(outer)] == approx(multipliers, rel=1e-7)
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
    assert (point["period"], *sizes(point)) == approx(ACROSS_THE_BORDER, rel=1e-7)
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
    assert places(diagram, "PD", "a") == approx([ROSSLER_DOUBLING], abs=1e-9)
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
    face, invaded = (branch.points("UZ") for branch in diagram.curves("cycle"))
    assert [point["stable"] for point in (*face, *invaded)] == [True, False, True]
    assert invaded[0]["J_min"] > 0
    (invasion,) = diagram.points("BP", on="cycle")
    for point in (*face, invasion):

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
