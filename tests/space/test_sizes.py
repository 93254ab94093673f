"""Cycles round an equilibrium at which states are zero do not depend on those states' units."""

import math
from dataclasses import replace

import numpy as np
import pytest

import pydsepi as ep
from pydsepi._core import Warnings
from pydsepi._equilibria.search import Search
from pydsepi._space.space import Space

UNITS = [(1e-6, 1e-6), (1e6, 1e6), (1e-6, 1e6)]
BAUTIN = ("X*(p + q*r - r^2) - Y", "Y*(p + q*r - r^2) + X")


def planar(rates, a, b):
    """X and Y are the states in the units in which the rates are written."""
    return ep.Model(
        {"x": f"a*({rates[0]})", "y": f"b*({rates[1]})"},
        {"p": 0.1, "q": 1, "a": a, "b": b},
        definitions={"X": "x/a", "Y": "y/b", "r": "X^2 + Y^2"},
        bounds=dict.fromkeys("xy", (-math.inf, math.inf)),
    )


@pytest.mark.parametrize(("a", "b"), UNITS)
def test_the_fold_of_cycles_of_the_bautin_normal_form(a, b):
    diagram = ep.diagram(planar(BAUTIN, a, b), {"p": (-1, 1)})
    assert not diagram.warnings
    fold, hopf = diagram.points()
    assert (fold.kind, hopf.kind) == ("LPC", "H")
    assert (fold["p"], hopf["p"]) == pytest.approx((-1 / 4, 0), abs=1e-7)
    assert np.hypot(fold.orbit["x"] / a, fold.orbit["y"] / b) == pytest.approx(0.5**0.5, rel=1e-5)


@pytest.mark.parametrize(
    "rates",
    [
        ("p*X - X^3 - Y", "(X - Y)/100"),  # Y enters linearly, and is slow
        ("p*tanh(X)/10 - X - 2*Y", "2*X - Y"),  # the only nonlinear term is weak and saturates
        ("Y", "(p - (X - 2)^2)*Y - (X - 2)"),  # only Y is zero
    ],
)
def test_sizes_follow_the_units(rates):
    def sizes(*units):
        space = Space(planar(rates, *units), {"p": (0.1, 0.11)})
        Search(space, Warnings()).survey()
        return space.scaling.typical / units

    plain = sizes(1, 1)
    assert ((plain >= 0.001) & (plain <= 10)).all()
    for units in UNITS:
        assert abs(np.log10(sizes(*units) / plain)).max() < 1.01  # they are powers of ten


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_following_from_a_point_whose_zeros_are_rounded(unit):
    model = planar(("X*(p - r) - Y", "Y*(p - r) + X"), unit, unit)
    (hopf,) = ep.diagram(model, {"p": (-1, 1)}, cycles=False).points()
    hopf = replace(hopf, parameters={**hopf.parameters, "p": -1e-32}, state={"x": 0, "y": 0})
    branch = ep.follow(model, hopf, {"p": (-1, 1)}, kind="cycle")
    assert branch.stop == ("point", "range")
    assert (branch["x_max"] / unit) ** 2 == pytest.approx(branch["p"], abs=1e-6)


@pytest.mark.parametrize("rates", [("p*X - Y", "X + p*Y"), ("p*X - Y", "X - abs(Y)/2")])
def test_a_model_with_no_size_of_its_own(rates):
    (origin,) = ep.equilibria(planar(rates, 1, 1))
    assert origin.state == {"x": 0, "y": 0}
