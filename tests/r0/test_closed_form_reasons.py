"""Where R0 has no closed form the result says why, and a fault is never passed off as that."""

import json
import pickle

import pytest
import sympy

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._r0 import expression


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def ring(size):
    """Hosts that each infect the next."""
    rates = {f"I{k}": f"b{k}*I{(k + 1) % size}*(1 - I{k}) - I{k}" for k in range(size)}
    return ep.Model(rates, {f"b{k}": 2 + k for k in range(size)}, infected=list(rates))


def test_a_closed_form_comes_with_no_reason_and_no_warning():
    result = ep.r0(ep.load("cui2017"))
    assert result.latex == r"\frac{A\,\beta}{d\,\left(d + \epsilon + \mu_{1}\right)}"
    assert (result.reason, result.warnings) == ("", ())
    assert pickle.loads(pickle.dumps(result)).formula == result.formula


def test_a_root_is_typeset_as_one():
    assert ep.r0(ring(3)).latex == r"\sqrt[3]{b_{0}\,b_{1}\,b_{2}}"


@pytest.mark.parametrize(
    ("owner", "name", "value", "reason"),
    [
        (expression, "MAX_OPERATIONS", 0, "too large"),
        (expression, "MAX_ENTRIES", 0, "more than 0 compartments"),
        (sympy, "solve", raising(NotImplementedError()), "SymPy has no method"),
        (sympy, "solve", lambda *_, **__: [], "disease-free state"),
    ],
)
def test_a_limit_is_named_and_is_no_warning(monkeypatch, owner, name, value, reason):
    monkeypatch.setattr(owner, name, value)
    result = ep.r0(ep.load("cui2017"))
    assert result.formula is None and reason in result.reason and not result.warnings


def test_running_out_of_time_is_named(monkeypatch):
    monkeypatch.setattr(expression, "SECONDS", 0.05)
    monkeypatch.setattr(sympy, "solve", lambda *_, **__: all(1 for _ in range(10**9)))
    result = ep.r0(ep.load("cui2017"))
    assert (result.reason, result.warnings) == ("none was found in 0.05 seconds", ())


def test_an_error_reaches_the_user(monkeypatch, capsys):
    monkeypatch.setattr(sympy, "solve", raising(TypeError("planted")))
    assert main(["r0", "cui2017", "--json"]) == 0
    out, err = capsys.readouterr()
    content, message = json.loads(out), "the closed form of R0 failed: TypeError: planted"
    assert content["r0"] == pytest.approx(ep.r0(ep.load("cui2017")).value)
    assert (content["expression"], content["warnings"]) == (None, [message])
    assert err == f"pydsepi: warning: {message}.\n"


def test_a_formula_that_disagrees_is_a_warning_for_each_strain(monkeypatch):
    monkeypatch.setattr(expression._Derivation, "radii", lambda *_: [sympy.Integer(7)])
    rates = {"I": "2*I*(1 - I) - I", "J": "3*J*(1 - J) - J"}
    result = ep.r0(ep.Model(rates, infected=["I", "J"]))
    assert result.formula is None
    assert [w.partition("7 gives ")[2] for w in result.warnings] == [
        "7, but R0 is 2",
        "7, but R0 is 3",
    ]


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_an_empty_compartment_has_its_closed_form_in_any_unit(unit):
    rates = {"S": "K - S - b*S*I", "V": "K*(p - q) - V", "I": "b*(S + V)*I - 2*I"}
    model = ep.Model(rates, {"K": unit, "b": 3 / unit, "p": 0.3, "q": 0.3}, infected=["I"])
    result = ep.r0(model)
    assert result.value == pytest.approx(1.5) and result.formula
