"""What each kind of branch must say about itself, so that one loop can examine them all."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from .._core.arrays import Array, Floats
from .._normal_forms.coefficients import Data
from .._space.local import Block, Local
from .arc import Arc
from .scan import Bracket, Scan
from .special import Special

Found = tuple[float, Special]  # a position on the arc, and the point there


class Detector(ABC):
    """The test functions of one arc, and the special points that their zeros stand for."""

    kind: ClassVar[str]

    def __init__(self, arc: Arc) -> None:
        self.chart, self.system = arc.chart, arc.system
        self.space = arc.chart.space

    def tests(self, arc: Arc) -> tuple[Floats, Floats]:
        return np.zeros((len(arc), 0)), np.zeros((len(arc), 0))

    def identify(self, scan: Scan[Arc], bracket: Bracket) -> Found | None:
        """The point at which a test changes sign, or None if that is no bifurcation."""
        return None

    @abstractmethod
    def columns(self, nodes: Arc) -> dict[str, Array]:
        """The `data` of the branch."""

    @abstractmethod
    def mark(self, node: Arc) -> Data:
        """The `data` of a mark."""


def zeros_of(detector: Detector, arc: Arc) -> list[Special]:
    """The special points on a short arc, where no two are close."""
    scan = Scan(arc, detector.tests)
    return [found[1] for b in scan.brackets() if (found := detector.identify(scan, b))]


def by_real_part(values: Array) -> Array:
    return np.take_along_axis(values, np.argsort(-values.real, axis=1), axis=1)


def real_parts(local: Local, spectra: Sequence[tuple[Block, Array]]) -> tuple[Floats, Floats]:
    """Tests that are the sorted real parts of each block's eigenvalues.

    Unlike a determinant or a bialternate product, they vanish only where stability changes: a
    neutral saddle is no zero, and two crossings in one step do not cancel.
    """
    values = [by_real_part(spectrum).real for _, spectrum in spectra]
    noise = [
        np.repeat(local.noise(block, spectrum)[:, None], spectrum.shape[1], axis=1)
        for block, spectrum in spectra
    ]
    return np.hstack(values), np.hstack(noise)


def crossing_eigenvalue(spectra: Sequence[tuple[Block, Array]], test: int) -> tuple[Block, float]:
    """The block and the frequency, 0 if it is real, behind one test of `real_parts`."""
    for block, spectrum in spectra:
        if test < spectrum.shape[1]:
            value = by_real_part(spectrum)[0, test]
            return block, abs(value.imag) if abs(value.imag) > 100 * abs(value.real) else 0.0
        test -= spectrum.shape[1]
    raise IndexError(test)
