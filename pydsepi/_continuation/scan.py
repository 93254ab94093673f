"""Finds where test functions vanish along a curve, including pairs of zeros within one step."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from .._core import Floats, root, tol

_GOAL = 1e-13  # in z: the default error of a zero, which is what rounding leaves of a coefficient
# Of a test's size at the ends of its bracket. A zero leaves far less; a jump or a pole far more.
_SMALL = 1e-4


class Nodes(Protocol):
    """Nodes along a curve. A position counts them: 2.5 is halfway from node 2 to node 3."""

    def __len__(self) -> int: ...

    def distance(self, positions: Floats | float) -> Floats: ...

    def at(self, position: float) -> Self | None: ...

    def joined(self, others: Sequence[Self], order: Sequence[int]) -> Self:
        """These nodes and the others', picked in that order."""


Along = TypeVar("Along", bound=Nodes)


class Sample(NamedTuple, Generic[Along]):
    node: Along
    values: Floats
    noise: Floats


class Bracket(NamedTuple):
    start: float
    end: float
    test: int


class Zero(NamedTuple, Generic[Along]):
    position: float
    node: Along
    values: Floats  # of all the tests
    error: float  # a distance along the curve


class Scan(Generic[Along]):
    """The values of tests at the nodes of a curve, and at any positions added between them.

    For each node and test, `tests` gives the value and the size below which that has no sign.
    """

    def __init__(self, arc: Along, tests: Callable[[Along], tuple[Floats, Floats]]) -> None:
        self.arc, self.tests = arc, tests
        self.positions = np.arange(float(len(arc)))
        self.nodes = arc
        self.values, self.noise = self._tested(arc)

    def _tested(self, nodes: Along) -> tuple[Floats, Floats]:
        values, noise = self.tests(nodes)
        return values, noise if noise.shape == values.shape else noise + np.zeros(values.shape)

    def sample(self, position: float) -> Sample[Along] | None:
        node = self.arc.at(position)
        if node is None:
            return None
        values, noise = self._tested(node)
        return Sample(node, values[0], noise[0])

    def add(self, positions: Iterable[float]) -> None:
        wanted = sorted({p for p in positions if 0 < p < len(self.arc) - 1} - set(self.positions))
        nodes = {p: node for p in wanted if (node := self.arc.at(p)) is not None}
        if not nodes:
            return
        first, *rest = nodes.values()
        new = first.joined(rest, range(len(nodes)))
        values, noise = self._tested(new)
        unsorted = np.append(self.positions, list(nodes))
        order = unsorted.argsort()
        self.positions = unsorted[order]
        self.values = np.vstack([self.values, values])[order]
        self.noise = np.vstack([self.noise, noise])[order]
        self.nodes = self.nodes.joined([new], order.tolist())

    @property
    def signs(self) -> Floats:
        return np.where(abs(self.values) > self.noise, np.sign(self.values), 0)

    def brackets(self) -> list[Bracket]:
        """Each change of sign, test by test."""
        found, signs = [], self.signs
        for test in np.flatnonzero((signs > 0).any(axis=0) & (signs < 0).any(axis=0)):
            known = np.flatnonzero(signs[:, test])
            for k in np.flatnonzero(np.diff(signs[known, test])):
                start, end = self.positions[known[k : k + 2]]
                found.append(Bracket(float(start), float(end), int(test)))
        return found

    def look_into_dips(self) -> None:
        """Where a test turns back close to zero, follow it down to see whether it crosses."""
        if len(self.positions) == 2:
            self.add([0.5])
        if len(self.positions) < 3 or not self.values.size:
            return
        s, signs = self.arc.distance(self.positions)[:, None], self.signs
        heights = abs(self.values)
        with np.errstate(all="ignore"):
            where, depth = _vertex(s[:-2], s[1:-1], s[2:], heights[:-2], heights[1:-1], heights[2:])
        lowest = np.minimum(np.minimum(heights[:-2], heights[2:]), heights[1:-1])
        alike = (signs[:-2] == signs[2:]) & (signs[2:] != 0) & (signs[1:-1] != -signs[2:])
        turning = (s[:-2] < where) & (where < s[2:])
        # The parabola is only a guide: a rise of the test's own size around a minimum is enough.
        rise = np.maximum(heights[:-2], heights[2:]) - heights[1:-1]
        suspect = (depth < 0.5 * lowest) | ((heights[1:-1] == lowest) & (rise > 2 * lowest))
        # Samples crowd towards an end, where a test may have a pole. Its flank is no dip.
        at, last = self.positions[:, None], len(self.arc) - 1
        crowded = ((at[2:] <= 1) | (at[:-2] >= last - 1)) & (last > 1)
        suspect &= ~(crowded & (heights[1:-1] > lowest))
        crossings, done = [], set()
        for k, test in np.argwhere(alike & turning & suspect):
            if (k - 1, test) in done and heights[k + 1, test] != lowest[k, test]:
                continue
            done.add((k, test))
            sign = signs[k, test]
            known = dict(
                zip(self.positions[k : k + 3], sign * self.values[k : k + 3, test], strict=True)
            )
            if (crossing := self._descend(known, test, sign)) is not None:
                crossings.append(crossing)
        self.add(crossings)

    def _descend(self, known: dict[float, float], test: int, sign: float) -> float | None:
        """Minimize by parabolas, with golden sections as the fallback, until the sign changes."""
        for turn in range(60):
            order = sorted(known)
            best = min(range(len(order)), key=lambda k: known[order[k]])
            a, b, c = order[min(max(best, 1), len(order) - 2) - 1 :][:3]
            s = self.arc.distance(np.array([a, b, c]))
            with np.errstate(all="ignore"):
                where, depth = _vertex(s[0], s[1], s[2], known[a], known[b], known[c])
            position, lowest = float(np.interp(where, s, (a, b, c))), known[order[best]]
            if s[2] - s[0] < tol.ACCURACY or (
                turn and max(known[a], known[c]) < 2 * lowest < 4 * depth
            ):
                return None
            if turn % 3 == 2 or not a < position < c or position in known:
                near, far = (b, a if b - a > c - b else c) if order[best] == b else (order[best], b)
                position = near + 0.38 * (far - near)
            sample = self.sample(position)
            if sample is None or not np.isfinite(sample.values[test]):
                return None
            known[position] = sign * sample.values[test]
            if known[position] < -sample.noise[test]:
                return position
        return None

    def zero(self, bracket: Bracket, goal: float = _GOAL) -> Zero[Along]:
        """The zero in a bracket, to within the distance `goal` along the curve."""
        a, b, test = bracket
        ends = np.searchsorted(self.positions, (a, b))
        samples: dict[float, Sample[Along] | None] = {}

        def value(position: float) -> float:
            sample = samples[position] = self.sample(position)
            return sample.values[test] if sample else np.nan

        length = float(np.diff(self.arc.distance(np.array([a, b])))[0]) / (b - a)  # of one step
        fa, fb = self.values[ends, test]
        position, error = root(value, a, fa, b, fb, goal / (length + tol.TINY))
        if sample := samples.get(position):
            return Zero(position, sample.node, sample.values, error * length)
        k = ends[int(position == b)]
        return Zero(position, self.nodes.joined([], [k]), self.values[k], error * length)

    def is_zero(self, values: Floats, bracket: Bracket, share: float = _SMALL) -> bool:
        """Whether the bracket's test is small here. At a pole or a jump it is not."""
        ends = np.searchsorted(self.positions, bracket[:2])
        size = abs(self.values[ends, bracket.test]).max()
        return bool(abs(values[bracket.test]) <= max(share * size, *self.noise[ends, bracket.test]))


def _vertex(
    a: Floats, b: Floats, c: Floats, fa: Floats | float, fb: Floats | float, fc: Floats | float
) -> tuple[Floats, Floats]:
    """The place and value of the minimum of the parabola through three points; NaN if none."""
    left, right = (fb - fa) / (b - a), (fc - fb) / (c - b)
    curvature = (right - left) / (c - a)
    curvature = np.where(curvature > 0, curvature, np.nan)
    where = (a + b) / 2 - left / (2 * curvature)
    return where, fb - curvature * (b - where) ** 2
