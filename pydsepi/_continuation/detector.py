"""What each kind of branch must say about itself, so that one loop can examine them all."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from .._core import Array, Floats, Kind, Warnings
from .._engines.system import Condition
from .._space.local import Block, Local
from .._space.pieces import matters
from .arc import Arc, beside
from .defining import Seed, Start
from .scan import Bracket, Scan
from .special import Special, refine
from .trace import End

Found = tuple[float, Special]  # a position on the arc, and the point there
Data = dict[str, Any]


class Detector(ABC):
    """The test functions of one arc, and the special points that their zeros stand for."""

    kind: ClassVar[Kind]

    def __init__(self, arc: Arc, warnings: Warnings) -> None:
        self.arc, self.warnings = arc, warnings
        self.chart, self.system, self.space = arc.chart, arc.system, arc.chart.space

    def tests(self, arc: Arc) -> tuple[Floats, Floats]:
        """For each node and test, its value and the size below which that has no sign."""
        return np.zeros((len(arc), 0)), np.zeros((len(arc), 0))

    def more_positions(self) -> list[float]:
        """Where the tests must be sampled, besides the nodes."""
        return []

    def identify(self, scan: Scan[Arc], bracket: Bracket) -> Found | None:
        """The point at which a test changes sign, or None if that is no bifurcation."""
        return None

    def review(self, scan: Scan[Arc], found: list[Found]) -> list[Found]:
        """A last look, once all changes of sign are explained. Returns any further points."""
        return []

    def columns(self, nodes: Arc) -> dict[str, Array]:
        """The `data` of the branch."""
        return {}

    @abstractmethod
    def mark(self, node: Arc) -> Data:
        """The `data` of a mark."""

    @classmethod
    def end_point(cls, arc: Arc, end: End) -> Special | None:
        """The special point at the last node of an arc or at its limit, away from any border."""
        return None

    @classmethod
    def collision(cls, arc: Arc, switch: int) -> Special | None:
        """The point where the arc's last node meets a border."""
        chart, system, point = arc.chart, arc.system, arc.points[-1]
        if not matters(chart, point, switch):
            return None
        if system.border >= 0 or system.condition is Condition.CROSSING:
            # No square system has this point, but the search along the curve has located it.
            error = system.correct(arc.z[-1])[1]
            return Special(Kind.BC, cls.kind, chart, point, error, switch=switch)
        square = chart.system(system.condition, system.block, system.axes[system.free :], switch)
        return refine(Kind.BC, cls.kind, Start(chart, square, arc.z[-1]))[0]

    @classmethod
    def onward(cls, special: Special) -> Iterator[Seed]:
        """Starts for the other branches through a special point of this kind of branch."""
        yield from ()

    @classmethod
    def near(cls, guess: Start, distance: float) -> list[Special]:
        """The special points within a short distance of a guess, where no two are close."""
        if not np.isfinite(guess.z).all() or (arc := beside(*guess, distance)) is None:
            return []
        detector = cls(arc, Warnings())
        scan = Scan(arc, detector.tests)
        return [found[1] for b in scan.brackets() if (found := detector.identify(scan, b))]


def by_real_part(values: Array) -> Array:
    return np.take_along_axis(values, np.argsort(-values.real, axis=1), axis=1)


def real_parts(local: Local, spectra: Sequence[tuple[Block, Array]]) -> tuple[Floats, Floats]:
    """Tests that are the sorted real parts of each block's eigenvalues.

    Unlike a determinant or a bialternate product, they vanish only where stability changes: a
    neutral saddle is no zero, and two crossings in one step do not cancel.
    """
    ordered = [(block, by_real_part(spectrum)) for block, spectrum in spectra]
    values = [spectrum.real for _, spectrum in ordered]
    noise = [local.errors(block, spectrum) for block, spectrum in ordered]
    return np.hstack(values), np.hstack(noise)


def crossing_eigenvalue(spectra: Sequence[tuple[Block, Array]], test: int) -> tuple[Block, float]:
    """The block and the frequency, 0 if it is real, behind one test of `real_parts`."""
    for block, spectrum in spectra:
        if test < spectrum.shape[1]:
            value = by_real_part(spectrum)[0, test]
            return block, abs(value.imag) if abs(value.imag) > 100 * abs(value.real) else 0.0
        test -= spectrum.shape[1]
    raise IndexError(test)
