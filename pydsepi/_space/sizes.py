"""Sizes for states that are zero at every equilibrium, from the model's nonlinear terms.

A state's size is the distance at which the Jacobian J has changed by as much as it matters. The
measure of a change D is the spectral radius of |R| |D|, with the resolvent R = (s - J)^-1 at the
pace s of the equilibrium's own motion. No change in the units of states or of time alters that.
"""

from collections.abc import Sequence

import numpy as np

from .._core import Floats, tol
from .._engines.field import Field

_POINTS = 3  # equilibria at which the sizes are taken; the median counts
# Absolute. The distances that are tried, a decade apart: wider than any choice of units.
_DISTANCES = np.logspace(-24, 24, 49)
# Relative to the largest eigenvalue. A double zero eigenvalue gets only half the digits.
_AT_REST = 1e-7
# The direction of s in the complex plane: off both axes, where the eigenvalues of bifurcations lie.
_ASIDE = np.exp(1j)


def sizes_about_zero(field: Field, points: Floats, known: Floats, states: Sequence[int]) -> Floats:
    """A size for each of `states`, or infinity. `known` has the others' sizes, or 0."""
    if not len(points):
        return np.full(len(states), np.inf)
    chosen = points[np.unique(np.linspace(0, len(points) - 1, _POINTS).astype(int))]
    with np.errstate(all="ignore"):
        found = np.sort([_sizes(field, point, known, states) for point in chosen], axis=0)
        middle = found[np.isfinite(found).sum(axis=0) // 2, np.arange(len(states))]
        # More digits than the power of ten would only reflect which equilibria were sampled.
        return 10 ** np.log10(middle).round()


def _sizes(field: Field, point: Floats, known: Floats, states: Sequence[int]) -> Floats:
    jacobian = field.jacobians(point, field.as_written)[: field.states]
    if not np.isfinite(jacobian).all() or not (pace := _pace(jacobian)):
        return np.full(len(states), np.inf)
    response: Floats = abs(np.linalg.inv(pace * _ASIDE * np.eye(field.states) - jacobian))
    sizes = np.where(known > 0, known, np.inf)
    sizes[states] = [_nonlinear_from(field, point, jacobian, response, j) for j in states]
    # Where state j is driven by 1, state i follows by gain[i, j].
    gain = response / response.diagonal()
    # No state is larger than what moves another by that one's size.
    limited = (sizes[:, None] / gain).min(axis=0)
    # A state that enters only linearly is as large as the others make it.
    driven = (gain * np.where(np.isfinite(sizes), limited, 0)).max(axis=1)
    return np.where(np.isinf(sizes) & (driven > 0), driven, limited)[states]


def _pace(jacobian: Floats) -> float:
    """The middle size of the eigenvalues: of those that oscillate, if any do."""
    values = np.linalg.eigvals(jacobian)
    values = values[abs(values) > _AT_REST * abs(values).max()]
    sizes = np.sort(abs(values[values.imag != 0] if values.imag.any() else values))
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 0.0


def _nonlinear_from(
    field: Field, point: Floats, jacobian: Floats, response: Floats, state: int
) -> float:
    """How far one state goes before the Jacobian's change is 1, or half the most that it gets."""
    moved = np.tile(point, (2, len(_DISTANCES), 1))
    moved[..., state] = _DISTANCES, -_DISTANCES
    change = abs(field.jacobians(moved, field.as_written)[..., : field.states, :] - jacobian)
    change[change <= tol.NEGLIGIBLE * abs(jacobian)] = 0
    change = change.max(axis=0)
    if not (used := np.flatnonzero((change != 0).any(axis=(0, 1)))).size:
        return np.inf
    loops = response[used] @ change[:, :, used]
    defined = np.isfinite(loops).all(axis=(1, 2))
    effect = np.ones(len(_DISTANCES))  # where a rate overflows or is undefined
    effect[defined] = abs(np.linalg.eigvals(loops[defined])).max(axis=1)
    level = min(1, effect.max() / 2)
    # A corner at 0 changes the Jacobian at once, and has no size.
    if not (k := int((effect >= level).argmax())):
        return np.inf
    if not effect[k - 1]:
        return float(_DISTANCES[k])
    near = slice(k - 1, k + 1)
    return float(np.exp(np.interp(np.log(level), np.log(effect[near]), np.log(_DISTANCES[near]))))
