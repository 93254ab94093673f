"""The stability of an equilibrium, and its type in words."""

import numpy as np

from .._core import Array, Floats, tol
from .._results.point import Equilibrium
from .._space.local import Block, Local
from .._space.pieces import borders, differentiable, matters
from .._space.space import Space


def stability(local: Local) -> tuple[Array, Array]:
    """At each point: whether it is stable, and how many eigenvalues are unstable."""
    stable, unstable = np.ones(len(local.points), dtype=bool), np.zeros(len(local.points), int)
    for block in local.blocks:
        values = local.eigenvalues(block)
        noise = local.errors(block, values)
        stable &= (values.real < -noise).all(axis=1)
        unstable += (values.real > noise).sum(axis=1)
    return stable, unstable


def classified(space: Space, point: Floats) -> Equilibrium:
    chart = space.chart(point)
    local = Local(chart, point)
    values = np.hstack([_eigenvalues(local, block) for block in local.blocks])
    stable, unstable = (item[0] for item in stability(local))
    kind = _type(local, values, int(unstable))
    for switch in borders(space, point):
        if matters(chart, point, switch):
            kind = "on a border"
            stable &= stability(Local(chart.across(switch), point))[0][0]
    if not differentiable(local):
        kind, values = "no Jacobian", values[:0]
    return Equilibrium(
        dict(zip(space.model.states, (point[: space.n] + 0.0).tolist(), strict=True)),
        dict(space.model.parameters),
        tuple(sorted(values.tolist(), key=lambda value: (-value.real, -value.imag))),
        bool(stable) and kind != "nonhyperbolic",
        kind,
        space.model,
    )


def _eigenvalues(local: Local, block: Block) -> Array:
    """An imaginary part within its error is zero. A double eigenvalue has only half its digits."""
    values = local.eigenvalues(block)[0]
    if not (abs(values.imag) > 0).any():
        return values
    (values,), (errors,) = local.bounded_eigenvalues(block, np.array([0]))
    return np.where(abs(values.imag) > errors, values, values.real + 0j)


def _type(local: Local, values: Array, unstable: int) -> str:
    spectra = [(block, local.eigenvalues(block)) for block in local.blocks]
    if any((abs(v.real) <= local.errors(b, v)).any() for b, v in spectra) or _at_fold(local):
        return "nonhyperbolic"
    if 0 < unstable < len(values):
        return "saddle"

    return f"{'unstable' if unstable else 'stable'} {'focus' if values.imag.any() else 'node'}"


def _at_fold(local: Local) -> bool:
    """Whether the determinant changes sign within the error of a double root."""
    chart, own = local.chart, local.chart.own_block
    if not own or not np.isfinite(local.jacobian).all():
        return False
    values, vectors = np.linalg.eig(local.matrix(own)[0])
    direction = np.zeros((1, len(chart.kept)))
    direction[0, local.places(own)] = vectors[:, abs(values).argmin()].real
    moved = np.tile(local.points, (2, 1))
    moved[:, : chart.space.n] += tol.SAME_EQUILIBRIUM * local.in_states(direction) * [[2], [-2]]
    signs = np.linalg.slogdet(Local(chart, moved).matrix(own))[0]
    return bool(signs[0] != signs[1])
