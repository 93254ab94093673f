"""Differences that cancel near zero keep their digits, against mpmath."""

from math import inf

import mpmath
import numpy as np
import pytest
import sympy
from pytest import approx

import pydsepi as ep

FORMS = [
    "1 - exp(-a*I)",
    "S*a*I - k*S + k*S*exp(-3*I/(S + I))",
    "exp(a*I) - exp(-k*I)",
    "1 - exp(-a*I)*exp(k*I*S)",
    "k*log(1 + a*I/k)",
    "log(k + I) - log(k)",
    "log((k + I)/k)",
    "1 - (1 + a*I/k)^(-k)",
    "1 - (k/(k + a*I))^k",
    "1 - (1 - a)^I",
    "1 - (1 - I)^3",
    "sqrt(4 + I) - 2",
    "1 - 1/(1 + a*I)",
    "2/(1 + exp(-k*I)) - 1",
    "1 - cos(a*I)",
    "cosh(I) - 1",
    "min(1 - exp(-a*I), S)*(exp(k*I) - 1)",
]
VALUES = {"a": 0.3, "k": 2.5}
STATES = ["I", "S", *(f"x{k}" for k in range(len(FORMS)))]
MODEL = ep.Model(
    dict(zip(STATES, ["-I", "-S", *FORMS], strict=True)),
    VALUES,
    bounds=dict.fromkeys(STATES, (-inf, inf)),
)


@pytest.mark.parametrize("row", range(len(FORMS)), ids=FORMS)
def test_rates_and_slopes_at_all_sizes(row):
    I, S = symbols = sympy.symbols("I S", real=True)
    names = {"I": I, "S": S, **{name: sympy.Rational(str(v)) for name, v in VALUES.items()}}
    rate = sympy.sympify(FORMS[row].replace("^", "**"), names).rewrite(sympy.Piecewise)
    exact = sympy.lambdify(symbols, [rate, rate.diff(I), rate.diff(S)], "mpmath")
    for size in (1e-60, 1e-17, -1e-9, 1e-3, 0.039, 0.041, 0.3, 7.0):
        state = [size, 0.7, *[0] * len(FORMS)]
        with mpmath.workdps(200):
            expected = [float(value) for value in exact(*map(mpmath.mpf, state[:2]))]
        found = [MODEL.rhs(0, state)[row + 2], *MODEL.jacobian(0, state)[row + 2, :2]]
        assert found == approx(expected, rel=1e-11, abs=0)


def test_the_domain_and_the_far_values_are_those_of_the_formula():
    rates = {"x": "1 - (1 + x)^n", "y": "exp(-y) - exp(-2*y)", "z": "1 - K/(K + z)"}
    model = ep.Model(rates, {"n": 3, "K": 0}, bounds=dict.fromkeys("xyz", (-inf, inf)))
    assert model.rhs(0, [-3, 80, 1e-20]) == approx([9, np.exp(-80), 1], rel=1e-14, abs=0)
