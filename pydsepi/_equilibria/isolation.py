"""Whether equilibria are isolated. A line of them has no stability and no diagram to report."""

import numpy as np

from .._core import Floats, InputError
from .._space.local import Local
from .._space.space import Space

_FURTHER = [[1], [1e5], [1e12]]  # times the point: sizes at which a face is tried again


class NotIsolated(InputError):
    """The model has a continuum of equilibria."""


def singular(space: Space, point: Floats) -> bool:
    chart = space.chart(point)
    local = Local(chart, point)
    with np.errstate(all="ignore"):
        values = local.eigenvalues(chart.own_block)
        return bool((abs(values) <= 100 * local.noise(chart.own_block, values)).any())


def require_isolated(space: Space, points: Floats) -> None:
    """Refuse a model that has equilibria on a face where its Jacobian is singular throughout."""
    supports = points[:, : space.n] != 0
    for k in np.unique(supports, axis=0, return_index=True)[1]:
        if not singular(space, points[k]):
            continue
        others = np.tile(points[k], (3, 1))
        others[:, : space.n] *= np.random.default_rng(0).uniform(1, 3, (3, space.n))
        others[:, : space.n] *= _FURTHER
        if all(singular(space, other) for other in others):
            raise not_isolated(space, points[k])


def not_isolated(space: Space, point: Floats) -> InputError:
    face = space.faces.around(point)
    zero = [name for i, name in enumerate(space.model.states) if i not in face]
    where = f" with {' = '.join(zero)} = 0" if zero else ""
    return NotIsolated(
        f"the equilibria are not isolated: there is a whole continuum of them{where}, as in an "
        "epidemic without births, and which one is reached depends on the start. Add births and "
        "deaths or a loss of immunity to study endemic states."
    )
