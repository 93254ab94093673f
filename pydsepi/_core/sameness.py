"""The one test of whether two computed things are the same."""

import numpy as np
from numpy.typing import ArrayLike

from . import tolerances as tol
from .arrays import Array, Floats


def same(a: ArrayLike, b: ArrayLike, tolerance: ArrayLike, sizes: ArrayLike | None = None) -> Array:
    """Whether all entries along the last axis agree, each to `tolerance` times its own size.

    By default an entry's size is the larger of its two values. No change of units alters that.
    """
    sizes = np.maximum(np.abs(a), np.abs(b)) if sizes is None else sizes
    agree = np.abs(np.subtract(a, b)) <= np.multiply(tolerance, sizes)
    return np.asarray(np.atleast_1d(agree).all(axis=-1))


def same_cycle(a: Floats, b: Floats, tolerance: float, sizes: Floats) -> bool:
    """Compares extents, the minima in one row and the maxima in the next, against their swings.

    A state that does not swing need only agree to the accuracy of a cycle, against its size.
    """
    swings = np.ptp(np.vstack([a, b]), axis=0)
    return bool(same(a, b, tolerance, swings + tol.ORBIT_ACCURACY / tolerance * sizes).all())
