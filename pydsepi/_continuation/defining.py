"""The defining system of each kind of curve, set up from a point on or near it."""

from typing import NamedTuple

import numpy as np

from .._core import Floats, Kind, generic, tol
from .._engines.system import Axis, Condition, Map, System
from .._space.local import Block, Local
from .._space.space import Chart

# Of `regularity`, which is about the distance in z to a crossing. Nearer than this, a tangent
# has lost half its digits.
CROSSING = 1e-4
_AROUND = 0.05  # in z: about half a step, over which a row that vanishes at a point shows its size


class Start(NamedTuple):
    """A system, and a guess at a solution."""

    chart: Chart
    system: System
    z: Floats


Seed = tuple[Kind, Start]  # the kind of a branch, and a solution of its system


def start(kind: Kind, chart: Chart, point: Floats, border: int = -1, block: Block = ()) -> Start:
    """The system of that kind of branch, with `border` as one more equation if it is given.

    In one parameter fewer than the curve needs, the same system defines a single point.
    """
    if kind in (Kind.EQUILIBRIUM, Kind.BORDER):
        system = chart.system(border=border)
    elif kind == Kind.HOPF:
        return _hopf(chart, point, border, block)
    elif kind == Kind.TRANSCRITICAL:
        block = block or invading_block(chart, point)
        if not block or block == chart.own_block:
            return _crossing(chart, point)
        system = chart.system(Condition.SINGULAR, block, border=border)
    else:
        condition = Condition.TAKENS if kind == Kind.TAKENS else Condition.SINGULAR
        system = chart.system(condition, block or chart.own_block, border=border)
    return Start(chart, system, system.coordinates(point))


def invading_block(chart: Chart, point: Floats) -> Block:
    """The block whose eigenvalue is nearest to zero, measured by that block's own rates."""
    local = Local(chart, point)

    def nearness(block: Block) -> float:
        values = local.eigenvalues(block)
        return float(abs(values).min() / (local.noise(block, values)[0] + tol.TINY))

    return min((block for block in local.blocks if block), key=nearness, default=())


def _hopf(chart: Chart, point: Floats, border: int, block: Block) -> Start:
    block = block or chart.own_block
    local = Local(chart, point)
    values = local.eigenvalues(block)[0]
    pairs = values[values.imag > 0]
    kappa = min(pairs, key=lambda v: abs(v.real) / abs(v)).imag ** 2 if len(pairs) else 0.0
    return hopf_start(
        chart, point, kappa, kappa or abs(local.matrix(block)).max() ** 2, border, block
    )


def hopf_start(
    chart: Chart, point: Floats, kappa: float, scale: float, border: int = -1, block: Block = ()
) -> Start:
    """The Hopf system ends at kappa = 0: beyond it lie neutral saddles."""
    axis = Axis(-1, Map.HYPERBOLIC, 1, scale, low=0)
    system = chart.system(Condition.HOPF, block or chart.own_block, [axis], border)
    return Start(chart, system, np.append(system.coordinates(point), axis.z(kappa)))


def frequencies(system: System, z: Floats) -> Floats:
    """Omega at each node of a Hopf system."""
    return np.sqrt(np.maximum(system.axes[-1].value(z[..., -1]), 0))


def weighted_jacobian(chart: Chart, point: Floats) -> tuple[Floats, Floats]:
    """The equilibrium system's Jacobian and its row weights, where a whole row may vanish."""
    plain = chart.system()
    z = plain.coordinates(point)
    shift = _AROUND * generic(len(z))
    near = np.hstack([plain.unscaled(z + side * shift)[1] for side in (-1, 0, 1)])
    weights = 1 / np.maximum(np.nan_to_num(abs(near)).max(axis=1), tol.TINY)
    return weights[:, None] * plain.unscaled(z)[1], weights


def regularity(chart: Chart, point: Floats) -> float:
    """About 1 where the equilibria form one smooth sheet, and 0 where two sheets cross."""
    matrix = np.nan_to_num(weighted_jacobian(chart, point)[0])
    return float(np.linalg.svd(matrix, compute_uv=False).min(initial=1))


def _crossing(chart: Chart, point: Floats) -> Start:
    """The guess is out of range if a second parameter pulls the branches apart: no curve exists."""
    matrix, weights = weighted_jacobian(chart, point)
    left = np.linalg.svd(np.nan_to_num(matrix[:, : len(weights) + 1]))[0][:, -1]
    added = [Axis(-1)] * (len(weights) + 1)
    system = chart.system(Condition.CROSSING, chart.own_block, added, row_weights=weights)
    z = np.concatenate([system.coordinates(point), [0], left])
    if len(chart.space.axes) > 1 and regularity(chart, point) > CROSSING:
        z[system.states] = np.inf
    return Start(chart, system, z)
