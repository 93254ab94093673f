"""Starts a walk along cycles: at a Hopf point, at a period doubling, or in mid-branch."""

import math

import numpy as np

from .._continuation.special import Special
from .._core import tol
from .._engines.orbit import Orbit, degree_for
from .._normal_forms.formulas import hopf_vectors
from .._results.stop import Stop
from .._space.space import Chart
from . import meshing
from .amplitudes import Amplitude, alternation, height, oscillation
from .ends import End
from .events import APART
from .family import Family, orbit_axes, orbit_system
from .limits import Limits
from .meshing import Solved, Unresolved, difference, inner, unit, weights_for
from .stride import Step, Stride, straight, stride
from .walk import TURN, Walk, Walked

BIRTH = 4e-3  # the size of the first cycle, in z
_FIRST_SHIFT = 5e-3  # in z: the most that the parameter and the log of the period move up to it


def from_hopf(hopf: Special, limits: Limits) -> Walked:
    chart, omega = hopf.chart, hopf.data["omega"]
    system = orbit_system(chart, orbit_axes(chart, hopf.point))
    mesh = np.linspace(0, 1, meshing.MIN_INTERVALS + 1)
    centre = system.coordinates(hopf.point)
    nodes = meshing.MIN_INTERVALS * degree_for(system.states) + 1
    scalars = centre[-1], math.log(2 * math.pi / omega)
    still = Orbit(system, mesh, np.append(np.tile(centre[:-1], nodes), scalars))
    local = hopf.local
    q = local.in_states(hopf_vectors(local, np.array([omega]))[0])[0]
    q = system.direction(hopf.point, q)
    direction = still.like(np.zeros(len(still.values)))
    direction.z[:] = np.outer(np.exp(2j * np.pi * still.times), q / q[abs(q).argmax()]).real
    # Out of the plane, these may turn out to be the doubled cycles of another branch.
    amplitude = alternation if system.states > 2 else oscillation
    return _walk(chart, straight(still, direction), amplitude, False, limits)


def from_doubling(chart: Chart, orbit: Orbit, limits: Limits) -> Walked:
    """The doubled cycles begin as two rounds that are disturbed in opposite ways."""
    mesh = np.concatenate([orbit.mesh[:-1], 1 + orbit.mesh]) / 2
    values = np.concatenate([orbit.z[:-1].ravel(), orbit.values])
    values[-1] += math.log(2)
    twice = Orbit(orbit.system, mesh, values)
    probe = orbit.like(np.zeros(len(orbit.values)))
    probe.z[:] = np.random.default_rng(0).normal(size=orbit.z.shape[1])
    if (flip := orbit.flipping(probe, weights_for(orbit))) is None:
        return _unborn(twice)
    push = twice.like(np.concatenate([flip.z[:-1].ravel(), -flip.values]))
    return _walk(chart, stride(twice, unit(push, weights_for(twice))), alternation, True, limits)


def from_cycle(chart: Chart, start: Solved, direction: int, limits: Limits) -> Walked:
    """One way along the branch through a cycle, which may or may not be a doubled one.

    Its two halves come to be alike in either case: as it shrinks, or as its rounds merge.
    """
    tangent = start.orbit.like(direction * start.tangent.values)
    walk = Walk(chart, start.orbit, tangent, alternation, False)
    walk.step, walk.ends.birth = TURN, min(BIRTH, walk.ends.birth)
    return walk.run(limits)


def _first(way: Stride, doubled: bool) -> Solved | None:
    """A cycle so close to its parent that little but its size has changed."""
    best, parent = None, way.start
    largest = BIRTH / way.effort(weights_for(parent)) if doubled else BIRTH
    blur = APART / 3 if doubled else tol.ACCURACY  # a fold within this of the parent may be skipped
    for size in largest * 0.1 ** np.arange(4):
        if (found := meshing.solve(*way.at(size))) is None:
            continue
        change = difference(found.orbit, parent)
        strayed = height(change) > 10 * largest * height(way.tangent)
        if strayed or abs(change.scalars).max() > _FIRST_SHIFT + meshing.jitter(found.orbit):
            continue
        level = parent.system.level(change.scalars[0], 0, blur + meshing.jitter(found.orbit))
        if level or _quadratic(change, found.tangent):
            return found
        best = found
    return best


def _quadratic(change: Orbit, tangent: Orbit) -> bool:
    """Whether the parameter has moved as the size squared. If not, a fold may have been skipped."""
    growth = (change.shares @ (change.z * tangent.z)).sum() / (change.shares @ change.z**2).sum()
    return bool(abs(tangent.scalars[0] / (growth * change.scalars[0]) - 2) < 0.5)


def _unborn(parent: Orbit) -> Walked:
    return Walked(Family([parent], [], lambda k, fraction: None), End(Stop.STALLED))


def _walk(chart: Chart, way: Stride, amplitude: Amplitude, doubled: bool, limits: Limits) -> Walked:
    parent = way.start
    try:
        first = _first(way, doubled)
    except Unresolved:
        first = None
    if first is None:
        return _unborn(parent)
    walk = Walk(chart, first.orbit, first.tangent, amplitude, doubled)
    walk.orbits.insert(0, parent)
    birth, weights = difference(first.orbit, parent), weights_for(first.orbit)
    length = math.sqrt(inner(birth, birth, weights))
    walk.steps = [
        Step(straight(parent.on(birth.mesh), unit(birth, weights)), length, first, weights)
    ]
    return walk.run(limits)
