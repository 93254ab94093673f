"""A traced piece of a curve, which can be evaluated exactly between its nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._core import Array, Floats, tol
from .._engines.system import System
from .._space.space import Chart

_ON_NODE = 1e-9  # of a step: a cut this near a node replaces it, so that no step has length zero


@dataclass(frozen=True, eq=False)
class Arc:
    """Nodes z with unit tangents. A position counts nodes: 2.5 is halfway from node 2 to node 3."""

    chart: Chart
    system: System
    z: Floats
    tangents: Floats

    def __len__(self) -> int:
        return len(self.z)

    def with_nodes(self, z: Floats, tangents: Floats) -> "Arc":
        return Arc(self.chart, self.system, np.ascontiguousarray(z), np.ascontiguousarray(tangents))

    def joined(self, others: Sequence["Arc"], order: Sequence[int]) -> "Arc":
        z = np.concatenate([arc.z for arc in (self, *others)])
        tangents = np.concatenate([arc.tangents for arc in (self, *others)])
        return self.with_nodes(z[list(order)], tangents[list(order)])

    def reversed(self) -> "Arc":
        return self.with_nodes(self.z[::-1], -self.tangents[::-1])

    @cached_property
    def points(self) -> Floats:
        return self.system.point(self.z)

    @cached_property
    def distances(self) -> Floats:
        """The length of the arc up to each node."""
        return np.concatenate([[0], np.linalg.norm(np.diff(self.z, axis=0), axis=1).cumsum()])

    def distance(self, positions: Floats | float) -> Floats:
        return np.asarray(np.interp(positions, np.arange(len(self)), self.distances))

    def at(self, position: float) -> "Arc | None":
        """The one node at a position, or None if the corrector fails there."""
        k = int(position)
        if k == position:
            return self.with_nodes(self.z[k : k + 1], self.tangents[k : k + 1])
        found = self.system.between(self.z[k : k + 2], self.tangents[k : k + 2], position - k)
        return None if found is None else self.with_nodes(*found)

    def until(self, position: float, last: "Arc") -> "Arc":
        """The arc up to a position, with `last` as its node there."""
        count = int(np.ceil(position - _ON_NODE))
        return self.with_nodes(
            np.vstack([self.z[:count], last.z]), np.vstack([self.tangents[:count], last.tangents])
        )

    def holds(self, points: Floats) -> Array:
        """Which of the points lie on the arc."""

        absent = [i for i in range(self.chart.space.n) if i not in self.chart.free]
        found: Array = (points[:, absent] != 0).sum(axis=1) == 0
        found[found] = self.system.contains(self.z, self.tangents, points[found])
        return found

    def drift(self) -> Floats:
        """How fast each parameter changes along the arc: by its range, or its value if less."""
        system = self.system
        points, slopes = system.expand(self.z)
        size = abs(points[:, self.chart.space.varied] / slopes[:, system.states :])
        return self.tangents[:, system.states : system.free] / np.clip(size, tol.SMALLEST_SCALE, 1)


def beside(chart: Chart, system: System, z: Floats, distance: float) -> Arc | None:
    """The three nodes at z and that far to either side of it, if the curve is regular there."""
    middle = system.tangent(z)
    if middle is None:
        return None
    nodes, tangents = [], []
    for side in (-1, 0, 1):
        node, move = system.correct(z + side * distance * middle, middle)
        tangent = system.tangent(node)
        if move > system.tolerance or tangent is None or abs(tangent @ middle) < 0.9:
            return None
        nodes.append(node)
        tangents.append(tangent * np.sign(tangent @ middle))
    return Arc(chart, system, np.array(nodes), np.array(tangents))
