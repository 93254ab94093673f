"""Adds the cycles to a study: from each Hopf point, and in two parameters their folds and loops."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .._continuation.arc import beside
from .._continuation.defining import hopf_start
from .._continuation.detector import zeros_of
from .._continuation.special import Special
from .._continuation.study import Study
from .._curves.curve_detectors import HopfDetector, takens_point
from .._curves.examine import Examined
from .._engines.orbit import Orbit
from .._results.stop import Stop
from .._space.space import Chart, Space
from . import meshing, walk
from .bifurcations import examine_cycles, loop_point
from .cycle_curves import Condition, Curve, Fold, Loop, Node, size
from .family import orbit_system, point_of
from .meshing import TRACING, Unresolved
from .rows import Row, crossings, finished, limit_of, marked, marks_at, special_on
from .saddles import nearby_saddle

ENDS_IN = {"lpc": "GH", "homoclinic": "BT"}


def add_cycles(study: Study) -> None:
    """Follow the cycles from each Hopf point, and once from each period doubling on them."""
    reached: list[Special] = []
    for hopf in [special for special in study.specials if special.kind == "H"]:
        if not hopf.refined or not hopf.data.get("feasible", True) or any(map(hopf.same, reached)):
            continue
        specials = [row.special for row in add_branch(study, hopf) if row.special]
        reached += specials
        doublings = [special for special in specials if special.kind == "PD"]
        while doublings:
            last = add_branch(study, doublings.pop(0))[-1]
            if study.branches[-1].stop[1] is Stop.POINT and not last.special and doublings:
                # The doubled branch has come back to this one, at another of its doublings.
                doublings.remove(
                    min(doublings, key=lambda s: abs(s.point - last.point)[study.space.varied[0]])
                )


def add_branch(study: Study, parent: Special) -> list[Row]:
    study.progress(f"following cycles from {study.space.describe(parent.point)}")
    if parent.orbit is None:
        walked = walk.from_hopf(parent)
    else:
        walked = walk.from_doubling(parent.chart, parent.orbit)
    examined, rows = examine_cycles(parent, walked, study.marks)
    study.record(examined)
    return rows


class Curves:
    """The curves of loops and of folds of cycles of a study in two parameters."""

    def __init__(self, study: Study) -> None:
        self.study, self.space = study, study.space
        self.traced: list[Curve] = []
        self.reached: list[Special] = []

    def add_all(self, specials: Sequence[Special]) -> None:
        """Trace the curve of each loop and fold that a slice has found, unless it lies on one."""
        for special in specials:
            if special.kind in ("LPC", "HOM"):
                varied = special.chart.space.varied
                self.add(
                    special, next(j for j, i in enumerate(self.space.varied) if i not in varied)
                )

    def add(self, special: Special, held: int) -> bool:
        """Trace the curve through a point found with one parameter held. Returns success."""
        space, found = self.space, special.orbit
        assert found is not None
        chart = space.chart(point_of(found, found.shares @ found.states))
        condition = Loop(chart) if "saddle_quantity" in special.data else Fold(chart)
        system = orbit_system(chart, found.system.axes[: found.system.states])
        places = system.coordinates(special.point)[-2:]
        orbit = Orbit(
            system, found.mesh, np.concatenate([found.z.ravel(), places, found.scalars[-1:]])
        )
        if any(_passes(curve, condition, orbit, held) for curve in self.traced):
            return True
        where = space.describe(special.point)
        self.study.progress(f"tracing the {condition.kind} curve through {where}")
        # At a fold the branch runs in the direction in which the cycle grows.
        near = Node(orbit, walk.oscillation(orbit))
        try:
            node = condition.settle(orbit, np.eye(3)[held], near, TRACING)
        except Unresolved:
            node = None
        if node is None:
            space.warn(f"the {condition.kind} curve through {where} could not be started")
            return False
        self.traced.append(Curve(condition, node, held))
        self.study.record(self._examined(self.traced[-1]))
        return True

    def _examined(self, curve: Curve) -> Examined:
        kind, stops = curve.condition.kind, []
        halves: list[list[Row]] = []
        for nodes, stop in curve.halves:
            family = curve.family(nodes)
            rows = [_row(curve.condition, k, node.orbit) for k, node in enumerate(nodes)]
            found, marks = [], self.study.marks
            at_start = marks_at(self.space, nodes[0].orbit, marks) if halves else []
            for crossing in at_start + crossings(self.space, family, marks, curve.pin):
                row = _row(curve.condition, crossing.position, crossing.orbit, crossing.error)
                assert row.special
                found.append(row._replace(special=marked(row.special, crossing)))
            if limit := limit_of(self.space, family, stop, curve.pin):
                rows = [*(r for r in rows if r.position < limit[0]), _row(curve.condition, *limit)]
                found = [row for row in found if row.position <= limit[0] + 1e-5]
            elif stop is Stop.POINT or (stop is Stop.STALLED and _dwindling(nodes)):
                end = self._end(kind, rows[-1])
                rows, stop = ([*rows, end], Stop.POINT) if end else (rows, Stop.STALLED)
            halves.append(sorted(rows + found, key=lambda row: row.position))
            stops.append(stop)
        rows = halves[0][::-1] + [row for row in halves[1] if row.position or row.special]
        return finished(self.space, kind, rows, (stops[0], stops[1]), {})

    def _end(self, kind: str, row: Row) -> Row | None:
        """The GH or BT point into which the orbits shrink."""
        orbit, system = row.orbit, row.orbit.system
        here = np.append(orbit.shares @ orbit.z, orbit.scalars[:2])

        def distance(special: Special) -> float:
            return float(abs(system.coordinates(special.point) - here).max())

        ends = [special for special in self.study.specials if special.kind == ENDS_IN[kind]]
        end = min(ends, key=distance, default=None)
        if end is None or not distance(end) < 0.05:
            end = _end_point(kind, self.space, orbit)
        if end is None or not distance(end) < 0.05:
            return None
        self.reached.append(end)
        for name, values in self.study.marks.items():
            low, high = sorted(p[self.space.names.index(name)] for p in (row.point, end.point))
            for value in (value for value in values if low < value < high):
                self.space.warn(
                    f"the {kind} curve is too near its end at {name} = {value:.12g} to be marked"
                )
        place, still = system.coordinates(end.point), meshing.along(orbit, -1)
        period = 2 * np.pi / end.data["omega"] if kind == "lpc" else orbit.period
        still.z[:], still.scalars[:] = place[:-2], (*place[-2:], np.log(period))
        return Row(row.position + 1, still, end.point.copy(), replace(end, on=kind))

    def unreached(self) -> Sequence[Special]:
        """The GH and BT points at which no curve of cycles has arrived."""
        points = [s for s in self.study.specials if s.kind in ENDS_IN.values() and s.refined]
        return [s for s in points if s not in self.reached and not s.data["degenerate"]]


def _dwindling(nodes: list[Node]) -> bool:
    """Whether the orbits have shrunk to where rounding may stall them, just short of their end."""
    sizes = [size(node.orbit) for node in nodes]
    return bool(sizes[-1] < 0.03 and sizes[-1] <= 1.01 * min(sizes[-5:]))


def _end_point(kind: str, space: Space, orbit: Orbit) -> Special | None:
    """The BT or GH point beside a small orbit, where no curve of equilibria has found it."""
    centre = point_of(orbit, orbit.shares @ orbit.states)
    chart = space.chart(centre)
    if kind == "homoclinic":
        found = takens_point(chart, centre, kind)
        return found if found.refined else None
    kappa = (2 * np.pi / orbit.period) ** 2
    _, system, guess = hopf_start(chart, centre, kappa, kappa)
    arc = beside(chart, system, system.correct(guess)[0], 0.02)
    found_on_arc = zeros_of(HopfDetector(arc), arc) if arc else []
    return next((special for special in found_on_arc if special.kind == "GH"), None)


def _row(condition: Condition, position: float, orbit: Orbit, error: float | None = None) -> Row:
    """A node, which is a mark if it has an error. A loop's state is its saddle."""
    chart: Chart = condition.chart
    saddle = nearby_saddle(chart, orbit) if isinstance(condition, Loop) else None
    point = point_of(orbit, saddle.point[: chart.space.n] if saddle else orbit.extent[1])
    if error is None:
        return Row(position, orbit, point)
    if saddle:
        return Row(position, orbit, point, loop_point("UZ", condition.kind, orbit, saddle, error))
    return Row(position, orbit, point, special_on(chart, "UZ", condition.kind, orbit, error))


def _passes(curve: Curve, condition: Condition, orbit: Orbit, held: int) -> bool:
    """Whether a curve of the same kind already runs through this orbit."""
    if curve.condition.kind != condition.kind:
        return False
    level, other = orbit.scalars[held], 1 - held
    for nodes, _ in curve.halves:
        for before, after in pairwise(nodes):
            a, b = before.orbit.scalars, after.orbit.scalars
            if not min(a[held], b[held]) - 1e-9 <= level <= max(a[held], b[held]) + 1e-9:
                continue
            fraction = (level - a[held]) / (b[held] - a[held] or 1)
            chord = meshing.difference(after.orbit, before.orbit)
            guess = meshing.shifted(after.orbit, chord, fraction - 1)
            if abs(guess.scalars[other] - orbit.scalars[other]) > 0.3 * abs(b - a)[:2].max() + 1e-6:
                continue
            found = curve.pin(guess, held, level)
            gap = abs((found or guess).scalars[other] - orbit.scalars[other])
            sizes = np.ptp([*(found or guess).extent, *orbit.extent], axis=0)
            apart = abs((found or guess).extent - orbit.extent).max(axis=0) > 0.05 * sizes
            if (gap < 1e-5 or found is None) and not apart.any():
                return True
    return False
