"""R0 against closed forms from the literature, finite differences and the continuation."""

import json
import math
import pickle
import re
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._engines.timeout import Overrun, within
from pydsepi._model.formula import NAME, number, variables
from pydsepi._r0.number import r0_at

BIRTHS = "S = A - mu*S"
SIR = f"{BIRTHS} - beta*S*I; I = beta*S*I - (gamma + mu)*I"
CLOSED = "S = -beta*S*I; E = beta*S*I - k*E; I = k*E - gamma*I; R = gamma*I"
ALLEE = "S = r*S*(S/a - 1)*(1 - S/K) - beta*S*I; I = beta*S*I - gamma*I"
WATER = f"{BIRTHS} - beta*S*W; I = beta*S*W - gamma*I; W = xi*I + g*W - c*W"
STRAINS = f"{BIRTHS} - a*S*I - b*S*J; I = a*S*I - g*I - n*I*J; J = b*S*J - h*J + n*I*J"
# Equations, infected, closed form. The first five are van den Driessche and Watmough's examples.
CASES = {
    "treatment": (
        "S = A - d*S - b1*S*I/(S+E+I+T); T = -d*T + r1*E + (1-p)*r2*I - b2*T*I/(S+E+I+T);"
        "E = (b1*S + b2*T)*I/(S+E+I+T) - (d + nu + r1)*E + p*r2*I; I = nu*E - (d + r2)*I",
        "E I",
        "b1*nu/((d + nu + r1)*(d + r2) - nu*p*r2)",
    ),
    "two groups": (
        "S = A - mu*S - S*(b11*I + b12*J); T = B - mu*T - T*(b21*I + b22*J);"
        "I = S*(b11*I + b12*J) - g*I; J = T*(b21*I + b22*J) - g*J",
        "I J",
        "(A*b11 + B*b22 + sqrt((A*b11 - B*b22)^2 + 4*A*B*b12*b21))/(2*mu*g)",
    ),
    "stages": (
        f"{BIRTHS} - S*(b1*I + b2*J + b3*K)/(S+I+J+K); J = n1*I - (n2 + d2)*J;"
        "I = S*(b1*I + b2*J + b3*K)/(S+I+J+K) - (n1 + d1)*I; K = n2*J - d3*K",
        "I J K",
        "b1/(n1 + d1) + b2*n1/((n1 + d1)*(n2 + d2)) + b3*n1*n2/((n1 + d1)*(n2 + d2)*d3)",
    ),
    "strains": (STRAINS, "I J", "max(a/g, b/h)*A/mu"),
    "vector": (
        "S = b - b*S + g*I - bs*S*V; I = bs*S*V - (b + g)*I;M = c - c*M - bm*M*I; V = bm*M*I - c*V",
        "I V",
        "sqrt(bs*bm/(c*(b + g)))",
    ),
    "fractions": ("x = a*y*(1 - x) - r*x; y = c*x*(1 - y) - g*y", "x y", "sqrt(a*c/(r*g))"),
    "multiplied out": ("x = a*y - a*x*y - r*x; y = c*x - c*x*y - g*y", "x y", "sqrt(a*c/(r*g))"),
    "latent vector": (
        "x = a*y*(N - x)/N - r*x; e = c*x*(M - e - y)/N - (k + g)*e; y = k*e - g*y",
        "x e y",
        "sqrt(a*c*M*k/(N*r*g*(k + g)))",
    ),
    "factored": ("I = I*(beta*(1 - I) - gamma)", "I", "beta/gamma"),
    "net growth": ("I = (beta - gamma)*I - beta*I^2", "I", "beta/gamma"),
    "branching": (
        f"{BIRTHS} - beta*S*(I + e*J); E = beta*S*(I + e*J) - k*E;"
        "I = p*k*E - g*I; J = (1 - p)*k*E - h*J",
        "E I J",
        "beta*A/mu*(p/g + e*(1 - p)/h)",
    ),
    "fast and slow": (
        f"{BIRTHS} - beta*S*I; E = (1 - p)*beta*S*I - (k + mu)*E; I = p*beta*S*I + k*E - g*I",
        "E I",
        "beta*A/mu*(p + (1 - p)*k/(k + mu))/g",
    ),
    "share leaves": (
        f"{BIRTHS} - beta*S*I + (1 - p)*k*E; E = beta*S*I - (k + mu)*E; I = p*k*E - g*I",
        "E I",
        "beta*A/mu*p*k/((k + mu)*g)",
    ),
    "patches": (
        f"{BIRTHS} - beta*S*I; I = beta*S*I - g*I - m*I + n*J; J = m*I - n*J - h*J",
        "I J",
        "beta*A/mu/(g + m*h/(n + h))",
    ),
    "mutation": (
        f"{BIRTHS} - S*(a*I + b*J); I = a*S*I - (g + m)*I; J = b*S*J + m*I - h*J",
        "I J",
        "max(a/(g + m), b/h)*A/mu",
    ),
    "vertical": (
        "S = mu*(1 - q*I) - beta*S*I - mu*S; I = beta*S*I + q*mu*I - (mu + g)*I",
        "I",
        "(beta + q*mu)/(mu + g)",
    ),
    "born latent": (
        "S = b - beta*S*I - q*b*I - b*S; E = beta*S*I + q*b*I - (k + b)*E; I = k*E - (g + b)*I",
        "E I",
        "(beta + q*b)*k/((k + b)*(g + b))",
    ),
    "water": (WATER, "I W", "beta*A/mu*xi/(gamma*(c - g))"),
    "virus": (
        "T = A - mu*T - beta*T*V; I = beta*T*V - d*I; V = n*d*I - c*V - beta*T*V",
        "I V",
        "n*beta*A/(c*mu + beta*A)",
    ),
    "vaccine": (
        f"{BIRTHS} - lambda*S*I - v*S + w*V; V = v*S - (w + mu)*V - e*lambda*V*I;"
        "I = lambda*(S + e*V)*I - gamma*I",
        "I",
        "lambda*A*(w + mu + e*v)/(gamma*mu*(w + mu + v))",
    ),
    "logistic": ("S = r*S*(1 - S/K) - h*S - b*S*I; I = b*S*I - g*I", "I", "b*K*(1 - h/r)/g"),
    "escape": (f"{BIRTHS} - S*(1 - exp(-b*I)); I = S*(1 - exp(-b*I)) - g*I", "I", "b*A/(mu*g)"),
    "capped": (f"{BIRTHS} - b*S*I; I = b*S*max(I, 0) - g*I - min(k*I, c)", "I", "b*A/mu/(g + k)"),
    "three hosts": (
        "x = a*z*(1 - x) - r*x; y = b*x*(1 - y) - r*y; z = c*y*(1 - z) - r*z",
        "x y z",
        "(a*b*c)^(1/3)/r",
    ),
}


def build(text, infected, seed=0, values=None, **more):
    equations = dict(map(str.strip, line.split("=")) for line in text.split(";"))
    names = sorted({name for f in equations.values() for name in variables(f)} - set(equations))
    drawn = dict(zip(names, np.random.default_rng(seed).uniform(0.1, 0.9, len(names)), strict=True))
    drawn |= {name: drawn[name] + 1 for name in "cr" if name in drawn}  # above what offsets them
    return ep.Model(equations, drawn | (values or {}), infected=infected.split(), **more)


def slope(model, name, step=1e-6):
    up, down = (
        ep.r0(model.with_parameters({name: model.parameters[name] * math.exp(h)})).value
        for h in (step, -step)
    )
    return math.log(up / down) / (2 * step)


@pytest.mark.parametrize("case", CASES)
def test_closed_forms(case):
    text, infected, truth = CASES[case]
    model = build(text, infected)
    result = ep.r0(model)
    assert float(result) == pytest.approx(number(truth, "", model.parameters), rel=1e-12)
    assert {str(symbol) for symbol in result.expression.free_symbols} <= set(model.parameters)
    others = [build(text, infected, seed).parameters for seed in (1, 2, 3)]
    expected = [number(truth, "", values) for values in others]
    assert [number(result.formula, "", values) for values in others] == pytest.approx(expected)
    columns = {name: [values[name] for values in others] for name in model.parameters}
    assert r0_at(model, columns) == pytest.approx(expected, rel=1e-11)
    for name, value in result.elasticities.items():
        assert value == pytest.approx(slope(model, name), abs=1e-7), name


@pytest.mark.parametrize("case", [case for case in CASES if case != "logistic"])
def test_the_split_adds_up_and_survives_renaming_and_reordering(case):
    model = build(*CASES[case][:2])
    result = ep.r0(model)
    values = {**model.parameters, **{s: 0.1 + k / 7 for k, s in enumerate(model.states)}}
    for state in model.infected:
        terms = " + ".join(result.new_infections[state] + result.transfers[state])
        assert number(terms, "", values) == pytest.approx(
            number(model.equations[state], "", values)
        )
    new = {name: f"β{k}" for k, name in enumerate(reversed(values))}
    other = ep.Model(
        {
            new[state]: NAME.sub(lambda m: new.get(m[0], m[0]), model.equations[state])
            for state in reversed(model.states)
        },
        {new[name]: model.parameters[name] for name in reversed(list(model.parameters))},
        infected=[new[state] for state in reversed(model.infected)],
    )
    assert ep.r0(other).value == pytest.approx(result.value, rel=1e-12)


@pytest.mark.parametrize("people", [1e-9, 1e9])
@pytest.mark.parametrize("clock", [1e-9, 1e9])
def test_units(people, clock):
    model = build(WATER, "I W")
    factors = {"A": people, "beta": 1 / people**2, "xi": people}
    scaled = {name: v * clock * factors.get(name, 1) for name, v in model.parameters.items()}
    before, after = ep.r0(model), ep.r0(model.with_parameters(scaled))
    assert after.value == pytest.approx(before.value, rel=1e-12)
    assert after.elasticities == pytest.approx(before.elasticities, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "values", "truth"),
    [
        ("cui2017", {}, "A*beta/(d*(d + epsilon + mu1))"),
        ("gao2017", {}, "lambda/(beta + d + r)"),
        ("hu2012", {}, "beta*m/(delta*p + gamma + k)"),
        ("hu2011", {}, "0"),
        ("hu2011", {"q": 0.5}, "0"),
        ("hu2011", {"p": 1}, "A*beta/(d*(d + mu))"),
        ("hu2011", {"p": 1, "q": 0.5}, "A*beta/(d*(d + mu))"),
    ],
)
def test_catalog(name, values, truth):
    model = ep.load(name).with_parameters(values)
    result = ep.r0(model)
    assert result.value == pytest.approx(number(truth, "", model.parameters), rel=1e-13)
    assert result.formula == truth


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (ep.load("wang_ruan2004"), "no disease-free state"),
        (ep.load("hu2011").with_parameters(p=0.8), "no finite R0"),
        (build(SIR, ""), r'infected = \["I"\]'),
        (build(SIR, "I", values={"mu": -0.1}), "stable in the absence"),
        (build(SIR, "I", values={"beta": -1}), "F has a negative"),
        (build(SIR + "; C = beta*S*I", "I C"), "do not die out"),
        (build(CLOSED, "E I"), r"Give S under \[initial\]"),
        (build(CLOSED, "I"), "leaves out"),
        (build(SIR, "I", new_infections={"I": "beta*S"}), "do not vanish"),
        (build(WATER, "I W", new_infections={"I": "2*beta*S*W"}), "W removes from I"),
        (build("I = -g*I", "I"), "no term"),
    ],
)
def test_refusals(model, words):
    with pytest.raises(ep.InputError, match=words):
        ep.r0(model)


def test_the_split_can_be_given(tmp_path):
    model = build(WATER, "I W")
    given = build(WATER, "I W", new_infections={"I": "beta*S*W", "W": "xi*I"})
    assert ep.r0(given).value == pytest.approx(math.sqrt(ep.r0(model).value))
    assert ep.r0(given).transfers["W"] == ("g*W", "-c*W")
    assert "xi*I in W" in ep.r0(model).notes[0]
    path = tmp_path / "sis.toml"
    text = 'infected = ["I"]\n[equations]\nI = "3*I*(1 - I) - I"\n[new_infections]\n'
    path.write_text(text + 'I = "4*I"')
    assert ep.r0(ep.load(path)).value == pytest.approx(2)
    for entry, words in (('I = "b*I"', "new infections of I"), ('J = "I"', "unknown state")):
        path.write_text(text + entry)
        with pytest.raises(ep.InputError, match=words):
            ep.load(path)


def test_a_reservoir_that_grows_by_itself():
    result = ep.r0(build(WATER, "I W", values={"g": 3}))
    assert result.value > 1
    assert "usual split" in result.notes[0]


def test_strains():
    model = build(STRAINS, "I J", values={"A": 1, "mu": 1, "a": 3, "b": 1, "g": 1, "h": 0.5})
    result = ep.r0(model)
    assert [(s.compartments, s.value, s.formula) for s in result.strains] == [
        (("I",), 3, "A*a/(g*mu)"),
        (("J",), 2, "A*b/(h*mu)"),
    ]
    tied = ep.r0(model.with_parameters(a=2)).elasticities
    assert math.isnan(tied["a"])
    assert tied["A"] == pytest.approx(1)


def test_several_disease_free_states():
    model = build(ALLEE, "I", values={"a": 1, "K": 10, "beta": 0.1, "gamma": 0.5})
    result = ep.r0(model)
    assert (result.value, result.state["S"]) == pytest.approx((2, 10))
    assert result.formula == "K*beta/gamma"
    assert "2 disease-free states" in result.notes[0]
    sizes = np.linspace(0.2, 30, 40)
    assert r0_at(model, {"K": sizes}) == pytest.approx(np.maximum(sizes, 1) / 5)


def test_without_births_the_start_decides():
    start = {"S": "N - 7", "E": 2, "I": 3, "R": 2}
    model = build(CLOSED, "E I", values={"N": 102, "beta": 0.01, "gamma": 0.5}, initial=start)
    result = ep.r0(model)
    assert result.state == pytest.approx({"S": 100, "E": 0, "I": 0, "R": 2})
    assert result.formula == "beta*(N - 2)/gamma"
    assert result.elasticities["N"] == pytest.approx(1.02)
    assert "not isolated" in result.notes[0]


def test_conserved_total():
    text = "S = w*R - b*S*I - v*S; I = b*S*I - g*I; R = g*I - w*R + v*S"
    model = build(text, "I", initial={"S": 90, "I": 4, "R": 6})
    assert ep.r0(model).formula == "100*b*w/(g*(v + w))"
    assert ep.r0(model).elasticities["v"] == pytest.approx(slope(model, "v"))


def test_births_that_balance_deaths():
    text = "S = b*(S + I) - mu*S - beta*S*I; I = beta*S*I - (mu + a)*I"
    values = {"b": 0.1, "mu": 0.1, "beta": 0.01, "a": 0.4}
    result = ep.r0(build(text, "I", values=values, initial={"S": 99, "I": 1}))
    assert result.value == pytest.approx(2)
    assert math.isnan(result.elasticities["mu"])


def test_sixty_states():
    count, generator = 20, np.random.default_rng(0)
    contacts, equations = generator.uniform(0, 0.1, (count, count)), {}
    for i in range(count):
        force = " + ".join(f"b{i}_{j}*I{j}/(S{j} + I{j} + R{j})" for j in range(count))
        equations[f"S{i}"] = f"mu - mu*S{i} - S{i}*({force})"
        equations[f"I{i}"] = f"S{i}*({force}) - (mu + g)*I{i}"
        equations[f"R{i}"] = f"g*I{i} - mu*R{i}"
    values = {f"b{i}_{j}": b for (i, j), b in np.ndenumerate(contacts)} | {"mu": 0.1, "g": 0.4}
    result = ep.r0(ep.Model(equations, values, infected=[f"I{i}" for i in range(count)]))
    assert result.value == pytest.approx(abs(np.linalg.eigvals(contacts)).max() / 0.5)
    assert sum(result.elasticities[name] for name in values if name[0] == "b") == pytest.approx(1)
    assert result.expression is result.latex is None


def test_symbolic_work_is_bounded_off_the_main_thread():
    def endless():
        return within(0.2, lambda: sympy.expand(sum(sympy.symbols("x:12")) ** 16))

    with ThreadPoolExecutor(2) as pool:
        result = pickle.loads(pickle.dumps(ep.r0(ep.load("gao2017"))))
        assert pool.submit(lambda: result.latex).result() == r"\frac{\lambda}{\beta + d + r}"
        started = time.monotonic()
        assert isinstance(pool.submit(endless).exception(), Overrun)
        assert time.monotonic() - started < 20


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("case", "name"), [("treatment", "b1"), ("vector", "bs"), ("vaccine", "A"), ("water", "xi")]
)
def test_the_branch_point_lies_at_one(case, name, seed):
    model = build(*CASES[case][:2], seed)
    (point,) = ep.diagram(model, {name: (1e-3, 1e3)}, cycles=False).points("BP")
    assert ep.r0(model.with_parameters(point.parameters)).value == pytest.approx(1, rel=1e-9)


TREATED = ep.Model(
    {"I": "beta*I*(1 - I) - gamma*I - c*I/(1 + k*I)"},
    {"beta": 1, "gamma": 0.5, "c": 2, "k": 10},
    infected=["I"],
)


def test_backward_bifurcation():
    diagram = ep.diagram(TREATED, {"beta": (0.5, 4)})
    (fold,), (threshold,) = diagram.points("LP"), diagram.points("BP")
    # At the fold, beta (1 + 1/k) - gamma = 2 sqrt(beta c/k).
    beta = ((math.sqrt(0.2) + math.sqrt(0.2 + 1.1 * 0.5)) / 1.1) ** 2
    assert fold.data["R0"] == pytest.approx(beta / 2.5, rel=1e-9)
    assert threshold.data["critical_R0"] == pytest.approx(beta / 2.5, rel=1e-9)
    # The second derivative in I is 2 (c k - beta), and the mixed one with beta is 1.
    assert (threshold.data["a"], threshold.data["b"]) == pytest.approx((2 * (20 - 2.5), 1))
    for branch in pickle.loads(pickle.dumps(diagram)).branches:
        assert branch["R0"] == pytest.approx(branch["beta"] / 2.5)
        for point in branch.points():
            assert point.data == pytest.approx(diagram.points(point.kind)[0].data)
    assert ep.diagram(TREATED, {"beta": (2, 4)}).points("BP")[0].data["critical_R0"] is None

    ax = diagram.plot(x="R0", ax=Figure().subplots())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$R_{0}$", "$I$")
    assert sorted(label.xy[0] for label in ax.texts) == pytest.approx([beta / 2.5, 1])
    assert any(list(line.get_xdata()) == [1, 1] for line in ax.lines)


def test_b_follows_the_disease_free_state():
    values = {"beta": 2, "mu": 0.5, "gamma": 1.5}
    (point,) = ep.diagram(build(SIR, "I", values=values), {"A": (0.1, 2)}).points("BP")
    # The null vector is (-(gamma + mu)/mu, 1) over its length; the left one picks out I.
    # So a = 2 beta w_S, and b = beta dS/dA.
    assert point.data["a"] == pytest.approx(2 * 2 * -4 / math.sqrt(17))
    assert point.data["b"] == pytest.approx(2 / 0.5)
    assert "critical_R0" not in point.data


def test_a_diagram_without_r0():
    diagram = ep.diagram(ep.load("wang_ruan2004"), {"r": (0.5, 7)}, cycles=False)
    assert "R0" not in diagram.points("LP")[0].data
    with pytest.raises(ep.InputError, match="no disease-free state"):
        diagram.plot(x="R0", ax=Figure().subplots())


def test_a_model_keeps_its_own_r0():
    model = ep.Model(TREATED.equations, TREATED.parameters, definitions={"R0": "beta/gamma"})
    branch = ep.diagram(model, {"beta": (0.5, 4)}).branches[0]
    assert branch["R0"] == pytest.approx(2 * branch["beta"])


def test_commands(capsys, tmp_path):
    assert main(["r0", "gao2017", "--set", "lambda=3.04", "--json"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert (content["r0"], content["expression"]) == (pytest.approx(2), "lambda/(beta + d + r)")
    assert main(["r0", "hu2012"]) == 0
    assert "k*min(" in capsys.readouterr().out
    assert main(["r0", "wang_ruan2004"]) == 2
    arguments = "diagram cui2017 --set b=0.07 --vary mu1=20:70 --no-cycles --x R0 --plot"
    assert main([*arguments.split(), str(tmp_path / "f.png")]) == 0
    assert "critical_R0 = 0." in capsys.readouterr().out


def test_the_number_imports_nothing_slow(python):
    code = (
        "import sys, pydsepi as ep; m = ep.load('cui2017').with_parameters(b=0.07); ep.r0(m);"
        "ep.diagram(m, {'mu1': (20, 70)}, cycles=False).branches[0]['R0']; print(*sys.modules)"
    )
    python(code)  # fills the cache
    assert not {"sympy", "scipy", "matplotlib"} & set(python(code).split())


def test_the_manual_runs():
    text = (Path(__file__).parents[1] / "docs" / "r0.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})
