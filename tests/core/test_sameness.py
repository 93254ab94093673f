"""The test of sameness knows no units."""

import numpy as np
import pytest

from pydsepi._core.sameness import same, same_cycle


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_each_entry_is_held_to_its_own_size(unit):
    point = np.array([1, unit, 0])
    others = point * np.array([[1, 1 + 1e-10, 1], [1, 1 + 1e-8, 1], [1, np.nan, 1]])
    assert same(others, point, 1e-9).tolist() == [True, False, False]


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_cycles_that_differ_in_one_state_differ_in_any_unit(unit):
    sizes = np.array([1, unit, 1])
    cycle = np.array([[-1, 1, 0], [1, 2, 0]]) * sizes
    noisy = cycle * (1 + 1e-3) + np.array([0, 0, 1e-17])
    assert same_cycle(cycle, noisy, 0.05, sizes)
    assert not same_cycle(cycle, -cycle[::-1], 0.05, sizes)  # its mirror image
    assert not same_cycle(cycle, cycle * [1, 1.2, 1], 0.05, sizes)
