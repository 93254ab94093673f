"""Adds the branch through a cycle that no walk from a special point has reached.

It may be a branch of its own, the rest of one that was cut off, or the doubled cycles of another.
Walking along it shows which, and nothing is kept that the study has already.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._continuation.study import Examined, Study, stop_warning
from .._core import Kind, Warnings, same_cycle, tol
from .._engines.orbit import Orbit
from .._results.stop import Stop
from .._space.space import Chart
from . import meshing, walk
from .branch import examine_cycles
from .cycles import add_branch, add_doubled, merged_at
from .ends import rounds_alike
from .family import between, point_of
from .limits import limits_of
from .meshing import Solved, Unresolved, along

ALIKE = 5e-3  # of each swing: about the error of a simulated cycle


def beside(study: Study, orbit: Orbit) -> Iterator[tuple[Examined, Orbit, Orbit, float]]:
    """The steps of known branches that pass close to an orbit, and how far along it lies."""
    for branch in study.branches:
        for a, b in pairwise(branch.orbits):
            if between(a, b, orbit, study.space.scaling.typical):
                width = b.scalars[0] - a.scalars[0]
                yield branch, a, b, (orbit.scalars[0] - a.scalars[0]) / (width or 1)


def holder(study: Study, orbit: Orbit) -> Examined | None:
    """The known branch that has this very cycle. One that passes close and fails may."""
    for branch, a, b, share in beside(study, orbit):
        own = meshing.pinned(meshing.interpolated(a, b, share), 0, orbit.scalars[0])
        if not own or same_cycle(own.extent, orbit.extent, ALIKE, study.space.scaling.typical):
            return branch
    return None


def first_round(orbit: Orbit, rounds: int) -> Solved | None:
    """The cycle that an orbit goes round so many times, or nearly."""
    first = orbit.mesh[orbit.mesh < 1 / rounds - tol.ORBIT_ACCURACY]
    z = orbit.on(np.concatenate([first, [1 / rounds, 1]])).z[: len(first) * orbit.degree + 1]
    values = np.append(z, orbit.scalars - [0, math.log(rounds)])
    one = Orbit(orbit.system, np.append(first * rounds, 1), values)
    try:
        return meshing.solve(one, along(one, 0))
    except Unresolved:
        return None


def add_through(study: Study, chart: Chart, start: Solved) -> None:
    """Follow the branch through a cycle both ways, and once each period doubling on it.

    Nothing is added if the branch runs into a known one, other than at a loose end of that.
    """
    where = study.space.describe(point_of(start.orbit, start.orbit.states[0]))
    study.progress(f"following the cycle that a simulation found at {where}")
    walks, limits = [], limits_of(study)
    for direction in (1, -1):
        walks.append(walked := walk.from_cycle(chart, start, direction, limits))
        if walked.end.stop is Stop.CLOSED:
            break
    merging = [walked.family.orbits[-1] for walked in walks if _merges(walked)]
    if merging and not any(holder(study, o) for walked in walks for o in walked.family.orbits):
        _add_from_doubling(study, chart, start.orbit, merging[0])
        return
    halves, continued = [], list[Examined]()
    for walked in walks:
        half = examine_cycles(chart, walked, study.marks, None)
        met = ((k, known) for k, o in enumerate(half.orbits) if (known := holder(study, o)))
        if meeting := next(met, None):
            k, known = meeting
            joined = _led_into(study, half, k, known)
            if joined is None or any(known is other for other in continued):
                return
            half = joined
            continued.append(known)
        halves.append(half)
    if len(halves) == 1:
        branch = halves[0]._replace(stops=(Stop.CLOSED, Stop.CLOSED))
    else:
        branch = _joined(_part(_reversed(halves[1]), -1), halves[0])
    for known in continued:
        study.withdraw(known)
    add_doubled(study, study.record(branch))


def _merges(walked: walk.Walked) -> bool:
    end, last = walked.end, walked.family.orbits[-1]
    shrunk = end.stop is Stop.POINT and not end.saddle and not end.fold
    return shrunk and rounds_alike(last, walk.alternation)


def _add_from_doubling(study: Study, chart: Chart, cycle: Orbit, merging: Orbit) -> None:
    """Doubled cycles are followed from their birth, so that where they were found leaves no trace.

    The branch that they are born on comes first, if the study lacks that too.
    """
    if not merged_at(merging, study.specials):
        parent = first_round(merging, 2)
        if parent and not holder(study, parent.orbit):
            add_through(study, chart, parent)
    doubling = merged_at(merging, study.specials)
    if doubling and not holder(study, cycle):
        # A walk that has set out from there before would only fail again.
        starts = (branch.orbits[0] for branch in study.branches if branch.kind is Kind.CYCLE)
        if not any(merged_at(first, study.specials) is doubling for first in starts):
            add_branch(study, doubling)


def _led_into(study: Study, half: Examined, k: int, known: Examined) -> Examined | None:
    """The cycles before number k and then the known branch, if it has a loose end on that step."""
    for way in (known, _reversed(known)) if k else ():
        before, after = half.orbits[k - 1 : k + 1]
        sizes = study.space.scaling.typical
        if way.stops[0] is not Stop.POINT and between(before, after, way.orbits[0], sizes):
            mended = stop_warning(study.space, way.kind, way.stops[0], way.nodes[0])
            others = Warnings(warning for warning in way.warnings if warning != mended)
            own = [s for s in half.specials if any(s.orbit is o for o in half.orbits[:k])]
            return _joined(_part(half, k)._replace(specials=own), way._replace(warnings=others))
    return None


def _part(branch: Examined, stop: int) -> Examined:
    """The cycles before that index. The special points are left as they are."""
    return branch._replace(
        nodes=branch.nodes[:stop],
        data={key: column[:stop] for key, column in branch.data.items()},
        orbits=branch.orbits[:stop],
    )


def _reversed(branch: Examined) -> Examined:
    return branch._replace(
        nodes=branch.nodes[::-1],
        data={key: column[::-1] for key, column in branch.data.items()},
        stops=(branch.stops[1], branch.stops[0]),
        specials=branch.specials[::-1],
        orbits=branch.orbits[::-1],
    )


def _joined(first: Examined, second: Examined) -> Examined:
    return Examined(
        Kind.CYCLE,
        np.vstack([first.nodes, second.nodes]),
        {key: np.concatenate([first.data[key], own]) for key, own in second.data.items()},
        (first.stops[0], second.stops[1]),
        first.specials + second.specials,
        Warnings(first.warnings + second.warnings),
        [*first.orbits, *second.orbits],
    )
