"""The last digits of a fold that lies close to a branch point.

There a small state has the rate I*g, with the slope g + I*dg/dI. At an equilibrium g is 0, but its
rounding is not, and it swamps the small second term, whose zero is the fold. The fold itself is
well determined, so Newton's method recovers it from residuals that are computed in more digits.
"""

import numpy as np

from .._core import Floats, solve, tol
from .._engines.system import System
from .._model.precise import precise_rates
from .._space.local import Local
from .._space.space import Chart

_STEPS = 3  # two square an error of 1e-5 to rounding, and the third measures what is left


def polished_fold(chart: Chart, system: System, z: Floats) -> tuple[Floats, float]:
    """The fold in one parameter next to z, and Newton's last move, which is infinite on failure."""
    space, move = chart.space, np.inf
    for _ in range(_STEPS):
        point = system.point(z)
        local = Local(chart, point)
        own, jacobian = local.places(chart.own_block), local.matrix(chart.own_block)[0]
        if not np.isfinite(jacobian).all():
            return z, np.inf
        rows = np.maximum(abs(jacobian).max(axis=1), tol.TINY)
        lefts, _, rights = np.linalg.svd(jacobian / rows[:, None])
        left, right = lefts[:, -1] / rows, np.zeros((1, len(local.kept)))
        right[0, own] = rights[-1]
        exact = precise_rates(space.model._program, chart.modes, point, local.in_states(right)[0])
        rates, slopes = (part[list(chart.own_block)] / local.units[0, own] for part in exact)
        by_states, by_parameter = (part[0, own] for part in local.bend(right))
        # The equations are f = 0 and w J v = 0. Errors in the null vectors enter only as a product.
        matrix = np.vstack(
            [
                np.hstack([jacobian, local.parameter_slopes()[0, own]]),
                left @ np.hstack([by_states[:, own], by_parameter]),
            ]
        )
        step = solve(matrix[None], np.append(rates, left @ slopes)[None])[0]
        change = np.zeros_like(right)
        change[0, own] = step[:-1]
        point[: space.n] -= local.in_states(change)[0]
        point[space.varied] -= step[-1]
        z, before = system.coordinates(point), z
        if not (move := float(abs(z - before).max())) < tol.SAME_SOLUTION:
            return z, np.inf
    return z, move
