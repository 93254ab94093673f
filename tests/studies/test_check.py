"""`check` passes true claims, fails false ones, and never passes by default."""

import json
import math
import shlex

import numpy as np
import pytest
import sympy

import pydsepi as ep
from pydsepi._cli.main import main

FOLD = "r = (sqrt(A) - sqrt(d*(d + gamma)/lambda))^2"
BOX = {"r": (1e-4, 9), "A": (0.1, 10)}


@pytest.fixture(scope="module")
def plane():
    return ep.diagram(ep.load("wang_ruan2004"), BOX, cycles=False)


def test_text_sympy_and_functions_agree(plane):
    r, A, d, gamma, lam = sympy.symbols("r A d gamma lambda")
    claims = [
        FOLD,
        sympy.Eq(r, (sympy.sqrt(A) - sympy.sqrt(d * (d + gamma) / lam)) ** 2),
        sympy.sqrt(A) - sympy.sqrt(r) - sympy.sqrt(d * (d + gamma) / lam),
        lambda r, A, d, gamma, lambda_: (r, (A**0.5 - (d * (d + gamma) / lambda_) ** 0.5) ** 2),
        lambda r, A, **v: math.sqrt(A) - math.sqrt(r) - math.sqrt(v["d"] * (v["d"] + v["gamma"])),
    ]
    (fold,), (hopf,) = plane.curves("fold"), plane.curves("hopf")
    for claim in claims:
        assert ep.check(fold, claim).points == len(fold)
        assert ep.check(fold, claim).error < 1e-10
        assert not ep.check(hopf, claim)


@pytest.mark.parametrize("claim", [FOLD + "*(1 + 1e-7)", FOLD.replace("d + gamma", "gamma")])
def test_a_wrong_term_gives_a_counterexample(plane, claim):
    result = ep.check(plane, claim, on="fold")
    at = result.counterexample
    assert not result and result.error > 1e-8
    assert result.left == at["r"] == pytest.approx((at["A"] ** 0.5 - 0.11**0.5) ** 2)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_units_do_not_matter(unit):
    model = ep.load("wang_ruan2004").with_parameters({"A": 8 * unit, "lambda": 1 / unit})
    diagram = ep.diagram(model, {"r": (0.5 * unit, 7 * unit)}, cycles=False)
    trace = "lambda*S - 2*d - gamma - lambda*I = 0"
    assert ep.check(diagram, trace, on="H")
    assert not ep.check(diagram, trace.replace("2*d", "2.00001*d"), on="H")
    assert ep.check(diagram, FOLD + "*1.001", on="LP").error == pytest.approx(1e-3, rel=0.02)


def test_inequalities(plane):
    result = ep.check(plane, "l1 > 0 and 0 <= omega < 2", on="hopf")
    assert result and result.skipped == 1  # l1 does not exist at the BT point
    assert not ep.check(plane, "l1 < 0", on="hopf")
    assert ep.check(plane, "r <= r", on="fold")
    assert "equal" in ep.check(plane, "r < r", on="fold").reason
    assert ep.check(plane, lambda l1: l1 > 0, on="hopf")
    assert not ep.check(plane, lambda A: A > 1, on="hopf")


@pytest.mark.exact_inputs
def test_no_points_and_nan_do_not_pass(plane):
    assert "no such point" in ep.check(plane, "r > 0", on="GH").reason
    assert "hypothesis" in ep.check(plane, "r > 0", on="fold", given="A > 11").reason
    assert not ep.check([], "r > 0")
    for claim in ("sqrt(A - 5) >= 0", "r/(d - 0.1) > 0"):
        result = ep.check(plane, claim, on="fold")
        assert not result and "not a finite" in result.reason
    assert not ep.check(plane, lambda A: math.sqrt(A - 5) >= 0, on="fold")


def test_a_root_formula_holds_through_its_fold():
    diagram = ep.diagram(ep.load("wang_ruan2004"), {"r": (0.5, 7)}, cycles=False)
    half = "(A - r - 0.11)/2.2"
    claim = f"abs(I - {half}) = sqrt(({half})^2 - 0.1*r/1.1)"
    # The fold has I = 0.7528: see "wang_ruan2004 Figure 2" in references/local_values.py.
    assert ep.check(diagram, claim, on="equilibrium", given="abs(I - 0.7528) > 1e-3")
    assert "finite" not in ep.check(diagram, claim, on="LP").reason


def test_random_parameters():
    model, box = ep.load("cui2017"), {"mu1": (20, 70), "b": (0.01, 1)}
    assert ep.check(model, "R0 = beta*A/(d*(d + epsilon + mu1))", on="parameters", over=box)
    stable = ep.check(model, "growth < 0", given="I = 0 and R0 < 1", over=box, samples=30)
    assert stable and 10 < stable.points < 30
    none = ep.check(model, "I = 0", given="R0 < 1", over=box, samples=30)
    assert not none and none.points >= 30 and none.counterexample["I"] > 0
    assert none == ep.check(model, "I = 0", given="R0 < 1", over=box, samples=30)
    folds = ep.check(
        model, "R0 < 1", on="LP", vary={"mu1": (20, 200)}, over={"b": (0.05, 0.2)}, samples=5
    )
    assert folds and folds.points == 5


def test_definitions_and_data_that_a_parameter_hides():
    diagram = ep.diagram(
        ep.load("cui2017").with_parameters(b=0.07), {"mu1": (20, 70)}, cycles=False
    )
    assert ep.check(diagram, "infection = (d + epsilon + mu)*I", on="equilibrium")
    assert ep.check(diagram, "b = 0.07 and data_b = -1 and R0 = 1", on="BP")


def test_arrays():
    assert ep.check({"x": [1, 2], "y": [2, 4]}, "y = 2*x").points == 2
    assert ep.check({"x": [0, 1e-3]}, "x = 0", scale=1e6).error == pytest.approx(1e-9)
    assert not ep.check({"x": [1, np.nan]}, "x > 0")


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("r", "two sides"),
        ("r = gama", "gamma"),
        ("r != 1", "two sides"),
        (True, "Eq"),
        ("r = ", "empty"),
    ],
)
def test_bad_claims(plane, claim, words):
    with pytest.raises(ep.InputError, match=words):
        ep.check(plane, claim, on="fold")


def test_the_command_and_the_one_that_it_suggests(capsys):
    start = ["check", "wang_ruan2004", "--vary", "r=0.1:9", "--vary", "A=1:10", "--json", "--on"]
    assert main([*start, "fold", "--claim", FOLD]) == 0
    assert main([*start, "fould", "--claim", FOLD]) == 2
    assert main([*start, "fold", "--claim", "r = gama"]) == 2
    capsys.readouterr()
    assert main([*start, "fold", "--claim", FOLD.replace("d + gamma", "gamma")]) == 1
    result = json.loads(capsys.readouterr().out)
    assert main([*shlex.split(result["command"])[1:], "--json", "--no-cycles"]) == 0
    marks = [p for p in json.loads(capsys.readouterr().out)["points"] if p["kind"] == "UZ"]
    shown = [(p["parameters"]["r"], p["state"]["I"]) for p in marks]
    assert pytest.approx((result["counterexample"]["r"], result["counterexample"]["I"])) in shown
