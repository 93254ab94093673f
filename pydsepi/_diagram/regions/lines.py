"""What attracts along one line through the box, read from a diagram in one parameter."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString

from ..._core import Floats, Kind
from ..._model.model import with_fixed_bounds
from ..._results.branch import Branch
from ..._results.diagram import Diagram
from ..._results.stop import Stop
from ..._results.trajectory import Trajectory
from ..diagram import diagram
from .partition import Frame
from .words import Attractor, Census, census, kind_of

SAME = 1e-5  # of the range: changes this near each other are one


class Stretch(NamedTuple):
    """A part of a line within one face, along which nothing changes."""

    k: int  # the parameter that varies
    middle: Floats
    length: float
    kinds: Census


class Line:
    """Parameter `k` varies, and the other is held at its value at `place`.

    Cycles are followed from the line's own Hopf points, so a line can be blind to some of them.
    """

    def __init__(self, plane: Diagram, frame: Frame, k: int, place: Floats, marked: bool) -> None:
        self.frame, self.k, self.place = frame, k, place
        values, name, held = frame.parameters(place), frame.names[k], frame.names[1 - k]
        self.diagram = diagram(
            with_fixed_bounds(plane.model).with_parameters({held: values[held]}),
            {name: plane.vary[name]},
            mark={name: values[name]} if marked else None,
            engine=plane.engine,
        )
        spans = [span for branch in self.diagram.branches for span in self._spans(branch)]
        cuts = np.unique([0, 1, *(end for span in spans for end in span[:2])])
        self.parts: list[tuple[float, float, Census]] = []
        for i in np.flatnonzero(np.diff(cuts) > SAME):
            start, end = cuts[i : i + 2]
            kinds = census(kind for low, high, kind in spans if low <= start and end <= high)
            if self.parts and self.parts[-1][2] == kinds:
                start = self.parts.pop()[0]
            self.parts.append((start, end, kinds))

    def _positions(self, branch: Branch) -> Floats:
        name = self.frame.names[self.k]
        values = branch[name].copy()
        for side in (0, -1):
            if branch.stop[side] is Stop.THRESHOLD:  # the cycles go on up to that point
                ends = [p[name] for p in self.diagram.points() if p.kind in (Kind.BP, Kind.BC)]
                values[side] = ends[int(abs(values[side] - np.array(ends)).argmin())]
        return self.frame.unit(self.k, values)

    def _spans(self, branch: Branch) -> Iterator[tuple[float, float, Attractor]]:
        # A special point is never stable itself, but the segment that leads to it may be.
        stable, positions = branch["stable"] == 1, self._positions(branch)
        model = self.diagram.model
        for i in np.flatnonzero(stable[:-1] | stable[1:]):
            state = {name: abs(branch.state[name][i : i + 2]).max() for name in model.infected}
            low, high = sorted(positions[i : i + 2])
            yield low, high, kind_of(model, branch.kind == Kind.CYCLE, state)

    def _at(self, position: float) -> Floats:
        return np.where(np.arange(2) == self.k, position, self.place)

    def breaks(self) -> list[Floats]:
        """Where the attractors change, or a branch was given up and so they may."""
        positions = [start for start, _, _ in self.parts[1:]]
        for branch in self.diagram.branches:
            for side in (0, -1):
                if not branch.stop[side].complete and branch.stop[side] is not Stop.PERIOD:
                    positions.append(self._positions(branch)[side])
        return [self._at(position) for position in positions]

    def stretches(self, core: Geometry) -> Iterator[Stretch]:
        for start, end, kinds in self.parts:
            for part in shapely.get_parts(LineString([self._at(start), self._at(end)]) & core):
                if part.length > 10 * SAME:
                    middle = self._at(shapely.get_coordinates(part.centroid)[0, self.k])
                    yield Stretch(self.k, middle, part.length, kinds)

    def marked_cycles(self) -> list[Trajectory]:
        marks = self.diagram.points(Kind.UZ, on=Kind.CYCLE)
        return [mark.orbit for mark in marks if mark.data["stable"] and mark.orbit is not None]
