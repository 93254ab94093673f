"""Decides what attracts in each face of a diagram, or that it cannot be told."""

from collections import Counter
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ..._core import BRANCHES, Error, Floats, Progress, Warnings
from ..._model.model import with_fixed_bounds
from ..._results.diagram import Diagram
from ..._results.point import Equilibrium
from ..._results.region import UNDETERMINED, Region
from ..._results.trajectory import Trajectory
from ..._space.space import Space
from ..diagram import diagram
from .lines import SAME, Line, Stretch
from .partition import OVERSHOOT, Frame, Partition, deepest, polygons, scattered
from .probe import Fate, Probe
from .words import Census, census, kind_of, label, only

# Lines that can be scanned. None lies at a round value, or on a slice that found the curves.
GRID = np.array([0, *(np.arange(1, 20) + 0.0731) / 20, 1])
FIRST = (2, 10, 18)
SAMPLES = 4
_EDGE = 1e-3  # of a range: lines keep this far from its ends, where a model may be degenerate
ROOMY = 0.01  # in a face with no disc of this radius, orbits settle too slowly to be of use


class Doubt(Exception):
    """Why a face gets no label."""


class Labelled(NamedTuple):
    face: Polygon
    place: Floats
    label: str = UNDETERMINED
    equilibria: tuple[Equilibrium, ...] = ()
    cycles: tuple[Trajectory, ...] = ()
    doubt: str | None = None


class Survey:
    def __init__(self, plane: Diagram, progress: Progress) -> None:
        self.plane, self.model, self.progress = plane, plane.model, progress
        self.frame = Frame(Space(plane.model, plane.vary))
        self.map, self.warnings = Partition(self.frame, plane.branches), Warnings()
        self.lines: dict[tuple[int, float, float | None], Line | None] = {}
        # A diagram that has curves of cycles was not asked to leave them out.
        self.complete = any(BRANCHES[branch.kind].of_orbits for branch in plane.branches)

    def regions(self) -> list[Region]:
        for k, i in product((0, 1), FIRST):
            self._line(k, GRID[[i, i]])
        while (verdicts := self._labelled()) is None:
            self.progress("tracing the curves of cycles that bound the regions")
            whole = diagram(self.model, self.plane.vary, engine=self.plane.engine)
            self.map, self.complete = Partition(self.frame, whole.branches), True
        return self._merged(verdicts)

    def _line(self, k: int, place: Floats, marked: bool = False) -> Line | None:
        """None if the model is degenerate along it. Other lines then have to do."""
        key = (k, float(place[1 - k]), float(place[k]) if marked else None)
        if key not in self.lines:
            self.progress(f"looking for attractors along line {len(self.lines) + 1}")
            try:
                self.lines[key] = Line(self.plane, self.frame, k, place, marked)
            except Error as error:
                self.lines[key], name = None, self.frame.names[1 - k]
                where = f"{name} = {self.frame.parameters(place)[name]:.6g}"
                why = str(error).rstrip(".")
                self.warnings.add(f"the regions were not checked along the line {where}: {why}")
        return self.lines[key]

    def _cores(self, faces: Iterable[Polygon]) -> list[tuple[Polygon, Geometry]]:
        return [(face, core) for face in faces if (core := self.map.core(face)) is not None]

    def _unexplained(self, core: Geometry) -> list[Floats]:
        """Where the attractors change although no curve passes."""
        places = [place for line in self.lines.values() if line for place in line.breaks()]
        return [place for place in places if shapely.contains_xy(core, *place)]

    def _labelled(self) -> list[Labelled] | None:
        """None if curves of cycles are missing that can still be traced."""
        cores = self._cores(self.map.faces)
        for (_, core), k in product(cores, (0, 1)):
            self._line(k, deepest(core)[0], marked=True)
        if not self.complete and any(self._unexplained(core) for _, core in cores):
            return None
        verdicts = []
        for face, core in cores:
            cells = self._crossed_cells(core)
            for part, inner in self._cores(polygons(face & cells)):
                doubt = "they change there, across a curve that the diagram does not have"
                verdicts.append(Labelled(part, deepest(inner)[0], doubt=doubt))
            for part, inner in self._cores(self.map.without(face, cells)):
                try:
                    verdicts.append(self._judge(part, inner))
                except (Doubt, Error) as error:
                    verdicts.append(Labelled(part, deepest(inner)[0], doubt=str(error).rstrip(".")))
        return verdicts

    def _crossed_cells(self, core: Geometry) -> Geometry:
        """The cells through which a missing curve runs, followed from each cell to the next."""
        cells: set[tuple[int, int]] = set()
        while True:
            changes, touched = self._unexplained(core), set[tuple[int, int]]()
            # Lines one way may be blind to the curve, so its points on the others are joined up.
            for pair in product(changes, [*changes, *self.map.loose]):
                low, high = np.sort(pair, axis=0)
                if (high - low).min() < 1.01 * GRID[1] and (high - low).max() < 0.25:
                    first, last = np.searchsorted(
                        GRID[1:-1], [low - OVERSHOOT, high + OVERSHOOT]
                    ).tolist()
                    rows, columns = (range(first[k], last[k] + 1) for k in (0, 1))
                    touched.update(product(rows, columns))
            if touched <= cells:
                boxes = [shapely.box(*GRID[[i, j, i + 1, j + 1]]) for i, j in sorted(cells)]
                return shapely.union_all(boxes)
            for cell, k, side in product(sorted(touched - cells), (0, 1), (0, 1)):
                self._line(k, np.full(2, np.clip(GRID[cell[1 - k] + side], _EDGE, 1 - _EDGE)))
            cells |= touched

    def _judge(self, face: Polygon, core: Geometry) -> Labelled:
        places, depth = scattered(core, SAMPLES), deepest(core)[1]
        through = [line for k in (0, 1) if (line := self._line(k, places[0], marked=True))]
        lines = [line for line in self.lines.values() if line]
        stretches = [stretch for line in lines for stretch in line.stretches(core)]
        if not stretches:
            raise Doubt("no diagram in one parameter could be computed through it")
        if changes := self._unexplained(core.buffer(-SAME / 10)):
            raise Doubt(f"they change at {self.frame.describe(changes[0])}, where no curve passes")
        self.progress(f"checking the region around {self.frame.describe(places[0])}")
        probes = [self._probe(place) for place in places]
        resting = {only(stretch.kinds, cycles=False) for stretch in stretches}
        resting |= {census(kind_of(self.model, False, e.state) for e in p.stable) for p in probes}
        if len(resting) > 1:
            raise Doubt("its stable equilibria are not the same throughout")

        seen = max((only(stretch.kinds, cycles=True) for stretch in stretches), key=len)
        cycles = max((line.marked_cycles() for line in through), key=len, default=[])
        if len(cycles) < len(seen):
            cycles = self._cycles_at(probes[0], self._cycles_elsewhere(stretches, seen), cycles)
        if not seen and (depth > ROOMY or not probes[0].stable):
            cycles = self._simulated_cycles(probes)
        kinds = self._kinds(cycles)
        if Counter(seen) - Counter(kinds):
            raise Doubt("a cycle that attracts in one part of it was not found in another")
        # Where a line is blind to a cycle, an orbit that starts on the cycle has to stay with one.
        blind = [s for s in stretches if only(s.kinds, cycles=True) != kinds]
        for place in [*(s.middle for s in blind), *(places[1:] if blind else ())]:
            if self._kinds(self._cycles_at(self._probe(place), cycles, [])) != kinds:
                where = self.frame.describe(place)
                raise Doubt(f"a cycle that attracts in one part of it was not found at {where}")
        words = label(self.model, census([*resting.pop(), *kinds]))
        return Labelled(face, places[0], words, probes[0].stable, tuple(cycles))

    def _probe(self, place: Floats) -> Probe:
        return Probe(with_fixed_bounds(self.model).with_parameters(self.frame.parameters(place)))

    def _kinds(self, cycles: list[Trajectory]) -> Census:
        peaks = [{name: abs(x).max() for name, x in cycle.state.items()} for cycle in cycles]
        return census(kind_of(self.model, True, peak) for peak in peaks)

    def _cycles_elsewhere(self, stretches: list[Stretch], seen: Census) -> list[Trajectory]:
        """The cycles at another point of the face, on a line that sees them."""
        best = max((s for s in stretches if only(s.kinds, True) == seen), key=lambda s: s.length)
        line = self._line(best.k, best.middle, marked=True)
        return line.marked_cycles() if line else []

    def _cycles_at(
        self, probe: Probe, nearby: list[Trajectory], known: list[Trajectory]
    ) -> list[Trajectory]:
        found = list(known)
        for start in [*probe.returns(nearby), *probe.departures()]:
            if len(found) >= len(nearby):
                break
            fate = probe.fate(start, 20_000)
            if isinstance(fate, Trajectory) and not any(probe.same_cycle(fate, c) for c in found):
                found.append(fate)
        return found

    def _simulated_cycles(self, probes: list[Probe]) -> list[Trajectory]:
        """The cycles at the first probe, if the orbits of any probe find one.

        A cycle may be born outside the box, or at no Hopf point at all.
        """
        for probe in probes:
            for start in probe.departures():
                fate = probe.fate(start, 1500 if probe.stable else 20_000)
                if isinstance(fate, Trajectory):
                    if here := self._cycles_at(probes[0], [fate], []):
                        return here
                    raise Doubt("a cycle that attracts in one part of it was not found in another")
                if fate is Fate.WANDERS or (fate is Fate.DRIFTS and not probe.stable):
                    raise Doubt("orbits stay in bounds there, and reach no equilibrium or cycle")
        return []

    def _merged(self, verdicts: list[Labelled]) -> list[Region]:
        """Neighbours with one label are one region, such as those on two sides of a border."""
        found = []
        for words in dict.fromkeys(verdict.label for verdict in verdicts):
            alike = [verdict for verdict in verdicts if verdict.label == words]
            for whole in polygons(shapely.union_all([verdict.face for verdict in alike])):
                parts = [v for v in alike if shapely.contains_xy(whole, *v.place)]
                if parts:
                    main = max(parts, key=lambda verdict: verdict.face.area)
                    found.append((whole.area, self._region(whole, main)))
        return [region for _, region in sorted(found, key=lambda pair: -pair[0])]

    def _region(self, face: Polygon, main: Labelled) -> Region:
        frame, where = self.frame, self.frame.describe(main.place)
        warning = main.doubt and f"the attractors around {where} are undetermined: {main.doubt}"
        sample, outline = frame.parameters(main.place), frame.outline(face)
        return Region(main.label, sample, main.equilibria, main.cycles, outline, warning)
