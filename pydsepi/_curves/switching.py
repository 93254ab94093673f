"""Starts for the other branches that pass through a special point."""

from collections.abc import Iterator

import numpy as np

from .._continuation.arc import beside
from .._continuation.defining import Start, hopf_start, start, weighted_jacobian
from .._continuation.special import Special
from .._core.arrays import Floats
from .._engines.system import Condition
from .._normal_forms.formulas import critical_vectors

Seed = tuple[str, Start]  # the kind of branch, and a solution of its system


def onward(special: Special) -> Iterator[Seed]:
    chart, point = special.chart, special.point
    match special.kind, special.on:
        case "BP", _ if special.block == chart.own_block:
            yield from _across(special)
        case "BP", _ if special.data["invasion"]:
            yield from _off_face("equilibrium", special)
        case "DBP", "transcritical" if special.block != chart.own_block:
            yield from _off_face("fold", special)
        case "DBP", "fold":
            yield from _through("transcritical", start("transcritical", chart, point))
        case "BT", "fold":
            yield from _hopf_from_takens(special)
        case "BT" | "ZH", "hopf":
            kind = "transcritical" if special.data.get("invasion") else "fold"
            yield from _through(kind, start(kind, chart, point))
        case "ZH" | "HH", _:
            for kappa in (v**2 for name, v in special.data.items() if name.startswith("omega")):
                yield from _through("hopf", hopf_start(chart, point, kappa, kappa))
        case "BC", "fold" | "hopf" | "transcritical":
            yield from _through("border", start("border", chart, point, special.switch))
            other = chart.across(special.switch)
            yield from _through(special.on, start(special.on, other, point, block=special.block))


def _through(kind: str, guess: Start) -> Iterator[Seed]:
    """A start just beside the point, which may itself lie on the curve's very end."""
    chart, system, z = guess
    arc = beside(chart, system, z, 1e-3)
    if arc is not None and abs(arc.z[1] - z)[: system.free].max() < 1e-6:
        inside = [node for node in arc.z[::2] if system.inside(node)]
        yield from ((kind, Start(chart, system, node)) for node in inside[:1])


def _hopf_from_takens(special: Special) -> Iterator[Seed]:
    """Kappa has no size of its own at zero, so it takes one from how fast it grows."""
    chart, point = special.chart, special.point
    scale = abs(special.local.matrix(chart.own_block)).max() ** 2
    guess = hopf_start(chart, point, 0, scale)
    if (tangent := guess.system.tangent(guess.z)) is not None and tangent[-1]:
        scale *= abs(tangent[-1]) / np.linalg.norm(tangent[:-1])
        yield from _through("hopf", hopf_start(chart, point, 0, scale))


def _across(special: Special) -> Iterator[Seed]:
    """Both branches of a crossing within a face, from the planes tangent to a small circle."""
    chart = special.chart
    system = chart.system()
    centre = system.coordinates(special.point)
    plane = np.linalg.svd(weighted_jacobian(chart, special.point)[0])[2][-2:]
    for angle in np.pi * (0.1 + np.arange(8) / 4):
        direction = np.array([np.cos(angle), np.sin(angle)]) @ plane
        z, move = system.correct(centre + 1e-3 * direction, direction)
        if move <= system.tolerance and abs(z - centre).max() < 0.05:
            yield "equilibrium", Start(chart, system, z)


def _off_face(kind: str, special: Special) -> Iterator[Seed]:
    """The branch on which the invading states are small and positive."""
    space, local = special.chart.space, special.local
    direction = local.in_states(critical_vectors(local, special.block)[0])[0]
    sizes = special.chart.units(special.point[None])[0]
    # The states that are already present may move by a small share of their size.
    share = abs(direction / sizes)
    amplitude = 1e-3 / (share[special.chart.free].max(initial=0) or share.max())
    for factor in (1, 1e-2, 1e-4, 1e-6, 1e2, 1e-9, 1e-12):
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
        if system.condition is Condition.SINGULAR and factor < 1e-3:
            return


def _displaced(special: Special, change: Floats) -> Floats:
    space = special.chart.space
    point = special.point.copy()
    absent = point[: space.n] == 0
    point[: space.n] += np.where(absent & (space.low >= 0), np.maximum(change, 0), change)
    # A state that the invaders feed only at second order starts tiny, for Newton's method to raise.
    faint = [i for i in space.faces.around(point) if point[i] == 0 and i not in special.chart.free]
    point[faint] = 1e-6 * point[list(special.block)].min()
    return point
