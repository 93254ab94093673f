"""The typed reference values are those that algebra.py and shooting.py compute."""

from decimal import Decimal

import pytest

from references.recompute import CYCLES, LOCAL

pytestmark = pytest.mark.slow


def hold(pairs, allowance):
    pairs = list(pairs)
    assert pairs
    for typed, computed in pairs:
        if isinstance(typed, str | bool):
            assert computed == typed
        else:
            assert float(computed) == pytest.approx(typed, rel=0, abs=allowance(typed))


@pytest.mark.parametrize("case", LOCAL)
def test_local_values_have_twelve_right_digits(case):
    hold(LOCAL[case](), lambda typed: 5e-12 * abs(typed) or 1e-20)


@pytest.mark.parametrize("case", CYCLES)
def test_values_of_cycles_are_right_to_a_unit_of_their_last_digit(case):
    hold(CYCLES[case](), lambda typed: 10.0 ** Decimal(repr(typed)).as_tuple().exponent)
