"""How far a comparison is from holding, in a measure that no change of units alters."""

from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Array, Floats
from ..._core.errors import InputError
from .claims import Comparison, Values

# Computed points have about eleven true digits. What a change of that size in each of them does to
# the two sides is noise, and counts as an error of 1e-8.
NOISE = 1e-11
NOISE_COUNTS_AS = 1e-8


class Judged(NamedTuple):
    left: Floats
    right: Floats
    error: Floats  # NaN where a side is not a finite real number
    holds: Array


def _sides(comparison: Comparison, values: Values, count: int) -> Floats:
    try:
        sides = np.array([np.broadcast_to(side, count) for side in comparison.sides(values)])
        real = np.where(sides.imag == 0, sides.real, np.nan).astype(float)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"claim: each side must be one number at each point ({error}).") from None
    return np.where(np.isfinite(real), real, np.nan)


def judge(
    comparison: Comparison, values: Values, count: int, tolerance: float, scale: Any
) -> Judged:
    """The error is |left - right| over the larger side, or over `scale` if one is given.

    Where terms cancel, as in `trace = 0`, the noise of the inputs takes the place of that size.
    """
    sides = _sides(comparison, values, count)
    truth = np.asarray(comparison.sides(values)[0]).dtype.kind == "b"
    moved = [
        _sides(comparison, {**values, name: column * (1 + sign * NOISE)}, count)
        for name, column in values.items()
        if column.dtype.kind == "f" and not truth
        for sign in (1, -1)
    ]
    for up, down in zip(moved[::2], moved[1::2], strict=True):
        # At a fold a discriminant is zero, and rounding alone may make its root NaN. Such a point
        # is on the edge of the formula's domain, which a pole or a 0/0 is not.
        edge = np.isnan(sides).any(axis=0) & (
            np.isnan(up).any(axis=0) != np.isnan(down).any(axis=0)
        )
        sides = np.where(edge, np.where(np.isnan(up).any(axis=0), down, up), sides)
    left, right = sides
    gap = left - right
    shifts = np.array([abs(a - b - gap) for a, b in moved]).reshape(-1, 2, count)
    # The smaller of the two ways, so that a jump or a pole on one side is not taken for noise.
    noise = np.nan_to_num(np.fmin(shifts[:, 0], shifts[:, 1])).sum(axis=0)
    size = abs(sides).max(axis=0) + noise / NOISE_COUNTS_AS if scale is None else abs(scale)
    excess = {"=": abs(gap), "<": gap, ">": -gap}[comparison.relation[0]]
    error = np.where(excess <= 0, 0, excess / size)
    if comparison.relation in ("<", ">"):
        return Judged(left, right, error, excess < -1e-2 * noise)
    return Judged(left, right, error, error <= tolerance)
