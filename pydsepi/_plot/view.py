"""Which part of a diagram an axis shows, and on what scale."""

from typing import Any

import numpy as np

from .._core.arrays import Array, Floats
from .._results.branch import Branch
from .._results.stop import Stop

SQUEEZED = 0.02  # of a linear axis: what lies this near to its low end cannot be read
TAIL = 0.1  # of a branch's extent in the parameters


def bounded_part(branch: Branch) -> Array:
    """The nodes that the view must hold: all but the approach to an asymptote."""
    keep = np.ones(len(branch), dtype=bool)
    for end in (0, -1):
        if branch.stop[end] is Stop.UNBOUNDED:
            far = np.zeros(len(branch), dtype=bool)
            for values in branch.parameters.values():
                far |= abs(values - values[end]) > TAIL * np.ptp(values)
            keep &= far.cumsum() > 0 if end == 0 else far[::-1].cumsum()[::-1] > 0
    return keep


def scale(values: Floats, special: Floats, parameter: bool) -> tuple[str, dict[str, Any]]:
    """Logarithmic where a linear axis would squeeze the special points into one end."""
    values, special = values[np.isfinite(values)], special[special > 0]
    if not len(values) or values.min() < 0 or values.max() == 0:
        return "linear", {}
    low, high = values.min(), values.max()
    if len(special):
        # One small state is the rule near a threshold, and no reason to bend the axis.
        telling = special.min() if parameter else np.sort(special)[len(special) // 2]
        wide = telling < SQUEEZED * high
    else:
        telling = values[values > 0].min()
        wide = low > 0 and high > 1000 * low
    if not wide:
        return "linear", {}
    if low > 1e-6 * telling:
        return "log", {}
    # A logarithmic axis has no place for the disease-free branch. This one is linear near zero.
    smallest = max(special.min(), 1e-3 * telling)
    return "symlog", {"linthresh": 10 ** np.floor(np.log10(smallest)), "linscale": 0.5}
