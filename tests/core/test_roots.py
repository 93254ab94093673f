"""The scalar root finder."""

import math

import numpy as np
import pytest
from pytest import approx

from pydsepi._core.roots import root


def solved(function, a, b, goal=1e-13):
    places = []

    def watched(x):
        places.append(x)
        return function(x)

    return *root(watched, a, function(a), b, function(b), goal), places


@pytest.mark.parametrize("seed", range(20))
def test_a_planted_zero_is_found_within_its_bracket(seed):
    random = np.random.default_rng(seed)
    zero, rate, size = (
        random.uniform(0, 1),
        10 ** random.uniform(-1, 1),
        10 ** random.uniform(-200, 200),
    )
    x, error, places = solved(lambda x: size * math.expm1(rate * (x - zero)), 0, 1)
    assert x == approx(zero, abs=1e-12) and error < 1e-13
    assert 0 < len(places) < 20 and all(0 <= place <= 1 for place in places)


def test_with_no_bracket_it_extrapolates():
    assert solved(lambda x: x * x - 2, 1, 1.1)[0] == approx(math.sqrt(2), abs=1e-13)


def test_a_jump_is_closed_in_on():
    assert solved(lambda x: 1 if x > 0.3 else -2, 0, 1, 1e-9)[0] == approx(0.3, abs=1e-8)


def test_no_zero_gives_a_large_error_after_few_steps():
    _, error, places = solved(lambda x: 1 + x * x, 1, 2)
    assert error > 0.1 and len(places) < 10


def test_it_stops_where_the_function_is_undefined():
    assert solved(lambda x: math.nan if 0 < x < 1 else x - 0.2, 0, 1)[:2] == (0, 1)
