"""Whether cycles of long period are closing in on a fold of equilibria that lies on them.

Beside a fold the flow is x' = b (p - p0) + a x^2. Where a b (p - p0) > 0 it has no equilibrium, and
an orbit takes the time pi / sqrt(a b (p - p0)) to pass (Strogatz, Nonlinear Dynamics and Chaos,
section 4.3). One that comes back beyond the fold takes under half of that, and ends in a loop.
"""

from collections.abc import Sequence

import numpy as np

from .._continuation.defining import start
from .._continuation.special import Special, refine
from .._core import Floats, Kind, dot, same_cycle, tol
from .._engines.orbit import Orbit
from .._normal_forms import formulas
from .._space.space import Chart
from .saddles import TOUCHING, slowest

# In z. The law of the period is tested this near to the fold, so that only a loop which is nearer
# still could be mistaken for it. Each further factor of ten costs four steps.
_WITHIN = 1e-5
_NEARER = 4  # the law must have held while the distance fell by this factor, and the time doubled
# Of the time that the law has added to the period. A loop beside the fold misses by over half.
_LAWFUL = 0.01
_TRUSTED = 0.3  # the largest error of an exponent at which its sign can hold up the end


def saddle_node(chart: Chart, orbits: Sequence[Orbit]) -> Special | None:
    """The fold on the last of these cycles, once they have come so near that it is their end."""
    orbit = orbits[-1]
    if (fold := _fold_beside(chart, orbit)) is None:
        return None
    axis = orbit.system.axes[-1]
    distances = abs(np.array([o.scalars[0] for o in orbits]) - axis.z(fold.point[axis.entry]))
    further = np.flatnonzero(distances > _NEARER * distances[-1])
    if not distances[-1] < _WITHIN or not len(further):
        return None
    recent = orbits[further[-1] :]
    passages = _passages(fold, axis.value(np.array([o.scalars[0] for o in recent])))
    rest = np.array([o.period for o in recent]) - passages
    lawful = np.ptp(rest) < _LAWFUL * np.ptp(passages)
    # The shape moves in proportion to the parameter, so what is left is less than this change.
    formed = same_cycle(recent[0].extent, orbit.extent, TOUCHING, chart.space.scaling.typical)
    return fold if lawful and formed and not _crossing_to_come(fold, orbit) else None


def _fold_beside(chart: Chart, orbit: Orbit) -> Special | None:
    """The one that Newton's method reaches from where the orbit is slowest."""
    if (slow := slowest(chart, orbit)) is None:
        return None
    chart, guess = slow
    fold = refine(Kind.SNIC, Kind.CYCLE, start(Kind.FOLD, chart, guess), tol.WIDE_REACH)[0]
    return fold if fold.refined and chart.field.piece(fold.point) == chart.modes else None


def _passages(fold: Special, values: Floats) -> Floats:
    """The time to pass the fold at each value of the parameter, or NaN if it cannot be passed."""
    local, block = fold.local, fold.chart.own_block
    right, left = formulas.critical_vectors(local, block)
    a = formulas.fold(local, block).value
    b = dot(left, local.parameter_slopes()[:, :, 0]) / dot(left, right)
    squares = a * b * (values - fold.point[fold.chart.space.varied[0]])
    return np.pi / np.sqrt(np.where(squares > 0, squares, np.nan))


def _crossing_to_come(fold: Special, orbit: Orbit) -> bool:
    """In the end the exponents have the signs of the fold's other eigenvalues."""
    exponents, noise = orbit.exponents
    values = np.concatenate([fold.local.eigenvalues(block)[0] for block in fold.local.blocks])
    others = np.delete(values, abs(values).argmin())
    return bool(noise < _TRUSTED and (exponents.real > 0).sum() != (others.real > 0).sum())
