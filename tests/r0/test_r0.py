"""R0 against closed forms from the literature and finite differences."""

import json
import math
import pickle
import re
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy
from matplotlib import pyplot
from references.local_values import typed
from support import ROOT
from support.epidemics import ALLEE, CASES, CLOSED, SIR, STRAINS, WATER, build

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._engines.timeout import Overrun, within
from pydsepi._model.formula import NAME, number
from pydsepi._r0.number import r0_at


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
    assert result.elasticities.keys() == model.parameters.keys()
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
        (build(SIR, "I", values={"mu": -0.1}), "grows at the rate 0.1"),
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


def test_the_example_of_the_manual():
    text, names = (ROOT / "docs" / "r0.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    pyplot.close("all")
    # R0 = A beta/(d (d + epsilon + mu1)), which is (5) of Cui et al. (2017).
    result, (threshold,) = names["result"], names["diagram"].points("BP")
    assert (result.value, result.elasticities["beta"]) == pytest.approx((40 / 37.1, 1))
    assert str(result.expression) == "A*beta/(d*(d + epsilon + mu1))"
    fold = typed("cui2017 Figure 4c", "LP")["mu1"]
    assert threshold.data["critical_R0"] == pytest.approx(40 / (1.1 + fold))
