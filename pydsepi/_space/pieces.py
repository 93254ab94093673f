"""Where a model is not smooth: on the borders between its pieces, and on some faces."""

import numpy as np

from .._core import Array, Floats, generic, same, tol
from .local import Local
from .space import Chart, Space

# Absolute, and both far below any population. A finite derivative is the same at the two.
_APPROACH = [[1e-40], [1e-80]]
# Relative. Two pieces that meet smoothly have the same derivatives, up to the error of the point.
_SMOOTH = 1e-9


def borders(space: Space, point: Floats) -> list[int]:
    """The switches on whose borders a point lies. A bound, as for max(I, 0), is no border."""
    sides = space.field.sides(point, space.low == 0)
    slopes = abs(space.field.jacobians(point, space.field.as_written)[space.n :])
    near = abs(sides) <= tol.NEGLIGIBLE * (slopes @ abs(point[: space.n]))
    return np.flatnonzero(near & slopes.any(axis=1)).tolist()  # a test of parameters has no slope


def matters(chart: Chart, point: Floats, switch: int) -> bool:
    """Whether the two pieces differ at a border, which may lie in a part that is not in use."""
    field, n = chart.field, chart.space.n
    direction = chart.units(point[None])[0] * generic(n)
    here, there = (
        np.append(
            field.jacobians(point, side.modes, chart.space.varied)[:n],
            field.seconds(point, side.modes, direction),
        )
        for side in (chart, chart.across(switch))
    )
    return not same(here, there, _SMOOTH)


def persists(chart: Chart, points: Floats, switch: int) -> Array:
    """Whether an equilibrium passes through the border: its determinant keeps its sign."""
    here, there = (
        np.linalg.slogdet(Local(side, points).matrix(chart.own_block))[0]
        for side in (chart, chart.across(switch))
    )
    return here * there > 0


def differentiable(local: Local, twice: bool = False) -> bool:
    """False where a derivative is infinite on the face, as that of I^0.5 is at I = 0."""
    n, field = local.chart.space.n, local.field
    points = np.tile(local.points[0], (2, 1))
    points[:, :n] = np.where(points[:, :n] == 0, _APPROACH, points[:, :n])
    if twice:
        near, nearer = abs(field.seconds(points, local.modes, np.ones((2, n))))
    else:
        near, nearer = abs(field.jacobians(points, local.modes))
    return bool((nearer <= 2 * near + tol.NEGLIGIBLE * near.max()).all())
