"""R0 of a population that grows exponentially, against counts of one case's infections."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import pydsepi as ep
from pydsepi._model.formula import number
from pydsepi._r0.number import r0_at

VALUES = {"beta": 0.6, "g": 0.2, "mu": 0.01, "b": 0.03, "k": 0.3, "v": 0.05, "e": 0.4}
INFECTED = "I = beta*S*I/N - (g + mu)*I"
SIR = f"S = b*N - mu*S - beta*S*I/N; {INFECTED}; R = g*I - mu*R"
SVI = (
    "S = b*N - (mu + v)*S - beta*S*I/N + g*I; V = v*S - mu*V - e*beta*V*I/N;"
    "I = beta*(S + e*V)*I/N - (g + mu)*I"
)
SEIR = (
    "R = g*I - (mu + v)*R; S = b*N + v*R - mu*S - beta*S*I/N; E = beta*S*I/N - (k + mu)*E;"
    "I = k*E - (g + mu)*I"
)
AGES = "C = b*S - (k + mu)*C; S = k*C - mu*S - beta*S*I/N + g*I;" + INFECTED
VECTORS = (
    "S = b*N - mu*S - beta*S*J/N + g*I; I = beta*S*J/N - (g + mu)*I;"
    "U = {} - k*U - beta*U*I/{}; J = beta*U*I/{} - k*J"
)


def build(text, size="S + I + R", **more):
    rates = dict(map(str.strip, line.split("=")) for line in text.split(";"))
    sizes = {} if "N" in rates else {"N": size}
    infected = [state for state in rates if state in "EIJ"]
    return ep.Model(rates, VALUES, definitions=sizes, infected=infected, **more)


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (build(SIR), "beta/(g + mu)"),
        (build(SIR.replace("b*N", "k + b*N")), "beta/(g + mu)"),
        (build(SIR.replace("- mu*R", "")), "beta/(g + mu)"),
        (build(SIR + "; N = (b - mu)*N"), "beta/(g + mu)"),
        (build(SVI, "S + V + I"), "beta*(b + e*v)/((b + v)*(g + mu))"),
        (build(SEIR, "S + E + I + R"), "beta*k/((k + mu)*(g + mu))"),
        (build(AGES, "C + S + I"), "beta/(g + mu)/(1 + 2*b/(k + sqrt(k^2 + 4*b*k)))"),
    ],
)
def test_closed_forms(model, truth):
    result = ep.r0(model)
    assert result.value == pytest.approx(number(truth, "", VALUES), rel=1e-13)
    assert "the population grows" in result.notes[0] and not result.warnings
    others = {name: value * (1.1 + k / 7) for k, (name, value) in enumerate(VALUES.items())}
    assert number(result.formula, "", others) == pytest.approx(number(truth, "", others))
    for name, value in VALUES.items():
        up, down = (number(truth, "", VALUES | {name: value * np.exp(h)}) for h in (1e-5, -1e-5))
        assert result.elasticities[name] == pytest.approx(np.log(up / down) / 2e-5, abs=1e-8)
    births = [number(truth, "", VALUES | {"b": b}) for b in (0.02, 2)]
    assert r0_at(model, {"b": [0.02, 2]}) == pytest.approx(births, rel=1e-12)


def test_a_population_that_shrinks_has_no_r0_of_zero():
    values = r0_at(build(SIR), {"b": [0.005, 0.02]})
    assert values == pytest.approx([np.nan, 0.6 / 0.21], nan_ok=True)


def test_the_notes_tell_the_two_thresholds_apart():
    model = build(SIR).with_parameters(beta=0.22)
    result = ep.r0(model)
    assert result.value > 1 and result.state == {"S": 1, "I": 0, "R": 0}
    assert "r = 0.02." in result.notes[0] and result.notes[1].endswith(f"{0.22 / 0.23:.6g}")
    end = solve_ivp(model.rhs, (0, 100), [1e6, 1, 0], rtol=1e-8).y[:, -1]
    assert end[1] > 1 and end[1] / end.sum() < 1e-6


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (build(SIR.replace("/N", "")), "changes with its size"),
        (build(SIR.replace("/N", "/(1e9 + N)")), "changes with its size"),
        (build(SIR.replace("beta", "beta*T") + "; T = 1 - T"), "changes with its size"),
        (build(VECTORS.format(1, "N", "N"), "S + I"), "outgrows U"),
        (build(VECTORS.format("(k + b - mu)*U", "N", "N"), "S + I"), "grow alike"),
        (build(SIR, bounds={"S": (0, 1000)}), "leaves its bounds"),
        (build(SIR.replace("b*N - mu*S", "b")), "deaths can balance"),
    ],
)
def test_refusals_name_the_cause(model, words):
    with pytest.raises(ep.InputError, match=words):
        ep.r0(model)
    assert np.isnan(r0_at(model, {"beta": [1, 2]})).all()


def test_a_counter_is_no_share_of_the_population():
    result = ep.r0(build("D = mu*N;" + SVI, "S + V + I"))
    b, v, mu = (VALUES[name] for name in ("b", "v", "mu"))
    state = [result.state[name] for name in "SVD"]
    assert state == pytest.approx([b / (b + v), v / (b + v), mu / (b - mu)])
