"""Starts for the other branches that pass through a special point."""

from collections.abc import Iterator

import numpy as np

from .._continuation.arc import beside
from .._continuation.defining import Seed, Start, hopf_start, start, weighted_jacobian
from .._continuation.special import FAILED, Special
from .._core import Floats, Kind, tol
from .._engines.system import Condition
from .._normal_forms.formulas import critical_vectors

# Times `OFFSET`, in the order in which they are tried. How soon an invading branch bends away from
# its tangent is not known beforehand: a steep incidence can make that arbitrarily soon.
_AMPLITUDES = (1, 1e-2, 1e-4, 1e-6, 1e2, 1e-9, 1e-12)
_SECOND_ORDER = 1e-6  # of the invaders: the guess for a state that they feed only at second order


def through(kind: Kind, guess: Start) -> Iterator[Seed]:
    """A start just beside the point, which may itself lie on the curve's very end."""
    chart, system, z = guess
    arc = beside(chart, system, z, tol.OFFSET)
    if arc is not None and abs(arc.z[1] - z)[: system.free].max() < FAILED:
        inside = [node for node in arc.z[::2] if system.inside(node)]
        yield from ((kind, Start(chart, system, node)) for node in inside[:1])


def hopf_from_takens(special: Special) -> Iterator[Seed]:
    """Kappa, the squared frequency, is zero here. It takes its scale from how fast it grows."""
    chart, point = special.chart, special.point
    scale = abs(special.local.matrix(chart.own_block)).max() ** 2
    guess = hopf_start(chart, point, 0, scale)
    if (tangent := guess.system.tangent(guess.z)) is not None and tangent[-1]:
        scale *= abs(tangent[-1]) / np.linalg.norm(tangent[:-1])
        yield from through(Kind.HOPF, hopf_start(chart, point, 0, scale))


def across(special: Special) -> Iterator[Seed]:
    """Both branches of a crossing within a face, from the planes tangent to a small circle."""
    chart = special.chart
    system = chart.system()
    centre = system.coordinates(special.point)
    plane = np.linalg.svd(weighted_jacobian(chart, special.point)[0])[2][-2:]
    for angle in np.pi * (0.1 + np.arange(8) / 4):
        direction = np.array([np.cos(angle), np.sin(angle)]) @ plane
        z, move = system.correct(centre + tol.OFFSET * direction, direction)
        if move <= system.tolerance and abs(z - centre).max() < tol.WIDE_REACH:
            yield Kind.EQUILIBRIUM, Start(chart, system, z)


def off_face(kind: Kind, special: Special) -> Iterator[Seed]:
    """The branch on which the invading states are small and positive."""
    space, local = special.chart.space, special.local
    direction = local.in_states(critical_vectors(local, special.block)[0])[0]
    sizes = special.chart.units(special.point[None])[0]
    # The states that are already present may move by a small share of their size.
    share = abs(direction / sizes)
    amplitude = tol.OFFSET / (share[special.chart.free].max(initial=0) or share.max())
    for factor in _AMPLITUDES:
        point = _displaced(special, factor * amplitude * direction)
        if not np.isfinite(point).all():
            return
        chart = space.chart(point, special.chart.modes)
        _, system, guess = start(kind, chart, point)
        pinned = chart.free.index(special.block[0])
        z, move = system.pinned(guess, pinned, guess[pinned])
        near = abs(z - guess)[system.states : system.free].max() < 0.1
        if move <= system.tolerance and near and system.inside(z):
            yield kind, Start(chart, system, z)
            return
        if system.condition is Condition.SINGULAR and factor < _AMPLITUDES[1]:
            return  # a fold's condition has no digits left that near the face


def _displaced(special: Special, change: Floats) -> Floats:
    space = special.chart.space
    point = special.point.copy()
    absent = point[: space.n] == 0
    point[: space.n] += np.where(absent & (space.low >= 0), np.maximum(change, 0), change)

    faint = [i for i in space.faces.around(point) if point[i] == 0 and i not in special.chart.free]
    point[faint] = _SECOND_ORDER * point[list(special.block)].min()
    return point
