"""Curves of loops and of folds of cycles, in two parameters.

With two parameters free the cycles form a surface. Each step holds the parameters to a line across
the curve, which leaves a branch of cycles like any other, and finds the loop or the fold on that.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from .._core import Floats
from .._engines.orbit import Orbit
from .._results.stop import Stop
from .._space.space import Chart
from . import meshing
from .family import Family
from .meshing import FINE, TRACING, Unresolved, along, difference, inner, shifted, swings
from .saddles import Saddle, nearby_saddle

SMALLEST = {"lpc": 8e-3, "homoclinic": 2e-3}  # below this `size` a curve has reached its end
MAX_NODES = 400


class Node(NamedTuple):
    orbit: Orbit
    across: Orbit  # the direction on the surface in which the condition changes
    slope: float = 0.0  # of a fold's exponent in that direction
    saddle: Saddle | None = None


class Condition(ABC):
    kind: ClassVar[str]

    def __init__(self, chart: Chart) -> None:
        self.chart = chart

    @abstractmethod
    def settle(self, guess: Orbit, plane: Floats, near: Node, tolerance: float) -> Node | None:
        """The member of the curve that lies in the plane through the guess."""

    def aimed(self, guess: Orbit, before: Node, last: Node, ratio: float) -> Orbit:
        """A better guess than the one that lies `ratio` times the last step further on."""
        return guess

    def fades(self, first: Node, last: Node) -> bool:
        """Whether the period is about to diverge."""
        return last.orbit.period > 3e3 * first.orbit.period


class Fold(Condition):
    kind = "lpc"

    def settle(self, guess: Orbit, plane: Floats, near: Node, tolerance: float) -> Node | None:
        """The secant method on the logarithm of the multiplier nearest to 1."""
        across, slope, value, step = near.across, near.slope, 0.0, 0.0
        for _ in range(10):
            found = meshing.solve(guess, across, tolerance, plane)
            if found is None:
                return None
            exponents, noise = found.orbit.exponents
            before, value = value, float(exponents[abs(exponents).argmin()].real)
            if abs(step) > 1e-7 and value != before:
                slope = (value - before) / step
            length = math.sqrt(
                inner(found.tangent, found.tangent, meshing.weights_for(found.orbit))
            )
            across = found.orbit.like(found.tangent.values / length)
            step = -value / slope if slope else 1e-3
            if not noise < 0.1:
                return None
            # Where a cycle grazes a border the slope is steep, and a small step proves nothing.
            arrived = abs(step) < 100 * tolerance and abs(value) < 1e-3
            if slope and (arrived or abs(value) < noise / 100):
                return Node(found.orbit, across, slope)
            step = min(max(step, -0.15), 0.15)
            guess = shifted(found.orbit, across, step)
        return None


class Loop(Condition):
    """A cycle that stays long enough at the saddle. Its period follows the saddle's rates."""

    kind = "homoclinic"

    def settle(self, guess: Orbit, plane: Floats, near: Node, tolerance: float) -> Node | None:
        found = meshing.solve(guess, along(guess, -1), tolerance, plane)
        saddle = found and nearby_saddle(self.chart, found.orbit)
        if not found or not saddle or saddle.stay * saddle.rate < min(10, 0.9 * _dwell(near)):
            return None
        return Node(found.orbit, found.tangent, saddle=saddle)

    def aimed(self, guess: Orbit, before: Node, last: Node, ratio: float) -> Orbit:
        old, new = (math.log(n.saddle.enough(n.orbit)) for n in (before, last) if n.saddle)
        change = new + ratio * (new - old) - guess.scalars[-1]
        change = min(max(change, -0.05 * ratio), 0.15 * min(ratio, 1))
        return shifted(guess, last.across, change / last.across.scalars[-1])

    def fades(self, first: Node, last: Node) -> bool:
        # Towards a Bogdanov-Takens point the period grows too, as the loop shrinks.
        return super().fades(first, last) and swings(last.orbit).max() > 0.1


def _dwell(node: Node) -> float:
    return node.saddle.stay * node.saddle.rate if node.saddle else 0


class Curve:
    """Nodes in order, traced both ways from a start that a slice has found."""

    def __init__(self, condition: Condition, start: Node, held: int) -> None:
        self.condition, self.space = condition, condition.chart.space
        ahead, last = self._one_way(start, held, 1)
        behind, first = ([start], last) if last is Stop.CLOSED else self._one_way(start, held, -1)
        self.halves = ((behind, first), (ahead, last))

    def family(self, nodes: list[Node]) -> Family:
        def between(k: int, fraction: float) -> Orbit | None:
            chord = difference(nodes[k + 1].orbit, nodes[k].orbit)
            guess = shifted(nodes[k + 1].orbit, chord, fraction - 1)
            found = self.condition.settle(guess, _plane(chord), nodes[k + 1], TRACING)
            return found and found.orbit

        orbits = [node.orbit for node in nodes]
        gaps = np.linalg.norm(np.diff([orbit.scalars[:2] for orbit in orbits], axis=0), axis=1)
        return Family(orbits, gaps.tolist(), between)

    def pin(self, guess: Orbit, scalar: int, value: float) -> Orbit | None:
        nodes = [node for half, _ in self.halves for node in half]
        near = min(nodes, key=lambda node: abs(node.orbit.scalars - guess.scalars).sum())
        moved = guess.like(guess.values.copy())
        moved.scalars[scalar] = value
        try:
            found = self.condition.settle(moved, np.eye(3)[scalar], near, FINE)
        except Unresolved:
            return None
        return found and found.orbit

    def _one_way(self, start: Node, held: int, sign: int) -> tuple[list[Node], Stop]:
        nodes, ratio = [start], 2.0
        try:
            for offset in (2e-3, 1e-4, 5e-6, 2e-7):
                guess = shifted(start.orbit, along(start.orbit, held), sign * offset)
                second = self.condition.settle(guess, np.eye(3)[held], start, TRACING)
                if second and _length(difference(second.orbit, start.orbit), second.orbit) < 0.1:
                    break
            else:
                return nodes, Stop.STALLED
            nodes.append(second)
            while (stop := self._end(nodes)) is None:
                node, ratio = self._advance(nodes[-2], nodes[-1], ratio)
                if node is None:
                    return nodes, Stop.STALLED
                nodes.append(node)
        except Unresolved:
            return nodes, Stop.UNRESOLVED
        return nodes, stop

    def _advance(self, before: Node, last: Node, ratio: float) -> tuple[Node | None, float]:
        orbit = last.orbit.on(meshing.fitted_mesh(last.orbit, TRACING))
        chord = difference(orbit, before.orbit)
        length, sizes = _length(chord, orbit), [swings(node.orbit).max() for node in (before, last)]
        ratio = min(
            ratio,
            0.1 / abs(chord.scalars[:2]).max(),
            0.3 / length,
            0.3 * sizes[1] / max(sizes[0] - sizes[1], 1e-30),
        )
        for _ in range(8):
            guess = self.condition.aimed(shifted(orbit, chord, ratio), before, last, ratio)
            node = self.condition.settle(guess, _plane(chord), last, TRACING)
            if node is not None:
                miss = difference(guess, node.orbit)
                # A chord points a little aside however short the next step, so a small miss passes.
                stride = ratio * np.linalg.norm(chord.scalars[:2])
                turn = np.linalg.norm(miss.scalars[:2]) / (stride + 1e-3)
                bend = max(turn / 0.1, math.sqrt(_length(miss, orbit) / 0.05))
                if bend < 3 and ratio * length > 1e-6:
                    return node, min(2.0, max(0.6, 1 / (bend + 1e-9)))
            ratio /= 3
        return None, ratio

    def _end(self, nodes: list[Node]) -> Stop | None:
        orbit, space = nodes[-1].orbit, self.space
        system, place = orbit.system, orbit.scalars[:2]
        if (place < system.low[-2:]).any() or (place > system.high[-2:]).any():
            return Stop.RANGE
        if (orbit.states < space.low).any() or (orbit.states > space.high).any():
            return Stop.BOUNDS
        if size(orbit) < min(SMALLEST[self.condition.kind], size(nodes[-2].orbit)):
            return Stop.POINT
        if self.condition.fades(nodes[0], nodes[-1]):
            return Stop.PERIOD
        if len(nodes) > 12:
            previous, start = nodes[-2].orbit.scalars[:2], nodes[0].orbit.scalars[:2]
            detour = np.linalg.norm(start - previous) + np.linalg.norm(place - start)
            alike = _length(difference(orbit, nodes[0].orbit), orbit) < 0.5
            if detour < 1.02 * np.linalg.norm(place - previous) and alike:
                nodes[-1] = nodes[0]
                return Stop.CLOSED
        return Stop.TOO_LONG if len(nodes) == MAX_NODES else None


def size(orbit: Orbit) -> float:
    """The largest swing: in z, or against the state itself, which may have shrunk along a curve."""
    low, high = orbit.extent
    relative = (high - low)[low > 0] / (high + low)[low > 0]
    return float(max(swings(orbit).max(), relative.max(initial=0)))


def _plane(chord: Orbit) -> Floats:
    return np.append(chord.scalars[:2] / np.linalg.norm(chord.scalars[:2]), 0)


def _length(change: Orbit, orbit: Orbit) -> float:
    return math.sqrt(inner(change, change, meshing.weights_for(orbit)))
