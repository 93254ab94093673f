"""What the curves of folds, Hopf points, branch points and Bogdanov-Takens points share."""

from collections.abc import Iterator

import numpy as np

from .._continuation.arc import Arc
from .._continuation.defining import Seed, start
from .._continuation.detector import Data, Detector, Found, crossing_eigenvalue, real_parts
from .._continuation.scan import Bracket, Scan, Zero
from .._continuation.special import Special
from .._core import Array, Floats, Kind, dot, null_vectors
from .._normal_forms import formulas
from .._normal_forms.formulas import DEGENERATE, Coefficient
from .._space.local import Block, Local
from .switching import through


class CurveDetector(Detector):
    """The first test is a normal-form coefficient; the others are the remaining real parts."""

    def coefficient(self, local: Local, arc: Arc) -> Coefficient:
        raise NotImplementedError

    def spectra(self, local: Local, arc: Arc) -> list[tuple[Block, Array]]:
        """The eigenvalues other than those that define the curve."""
        return [((), np.zeros((len(arc), 0), dtype=complex))]

    def degenerate(self, zero: Zero[Arc]) -> Special:
        """The point at which the coefficient vanishes."""
        raise NotImplementedError

    def resonant(self, zero: Zero[Arc], block: Block, omega: float) -> Special:
        """The point at which a further eigenvalue is on the imaginary axis."""
        raise NotImplementedError

    def tests(self, arc: Arc) -> tuple[Floats, Floats]:
        local = Local(self.chart, arc.points)
        values, noise = real_parts(local, self.spectra(local, arc))
        first, size = self.coefficient(local, arc)
        return np.column_stack([first, values]), np.column_stack([DEGENERATE * size, 100 * noise])

    def identify(self, scan: Scan[Arc], bracket: Bracket) -> Found | None:
        zero = scan.zero(bracket)
        if not scan.is_zero(zero.values, bracket):
            return None  # a coefficient has a pole where a further eigenvalue is critical
        if not bracket.test:
            return zero.position, self.degenerate(zero)
        spectra = self.spectra(Local(self.chart, zero.node.points), zero.node)
        return zero.position, self.resonant(zero, *crossing_eigenvalue(spectra, bracket.test - 1))

    def special(self, kind: Kind, zero: Zero[Arc], data: Data) -> Special:
        point, block = zero.node.points[0], self.system.block
        return Special(kind, self.kind, self.chart, point, zero.error, data, block)

    @classmethod
    def onward(cls, special: Special) -> Iterator[Seed]:
        chart, point = special.chart, special.point
        if special.kind is Kind.BC and cls.kind.codimension == 1:
            yield from through(Kind.BORDER, start(Kind.BORDER, chart, point, special.switch))
            other = chart.across(special.switch)
            yield from through(cls.kind, start(cls.kind, other, point, block=special.block))


class QuadraticAlong:
    """The quadratic coefficient along an arc on which the face's own block is singular.

    The left null vector has no sign of its own. It is carried along the arc, since scaling it by
    the right one would put a pole, and so a false cusp, at every Bogdanov-Takens point.
    """

    def __init__(self, arc: Arc) -> None:
        left = _null_vectors(Local(arc.chart, arc.points))[1]
        turns = np.where(dot(left[1:], left[:-1]) < 0, -1, 1)
        self.z, self.left = arc.z, left * np.cumprod([1, *turns])[:, None]

    def __call__(self, local: Local, arc: Arc) -> Coefficient:
        right, left = _null_vectors(local)
        if arc.z is not self.z:
            nearest = [abs(self.z - z).max(axis=1).argmin() for z in arc.z]
            left = left * np.sign(dot(left, self.left[nearest]))[:, None]
        return formulas.quadratic(local, self.left if arc.z is self.z else left, right, right)


def _null_vectors(local: Local) -> tuple[Floats, Floats]:
    right, left = np.zeros((2, *local.units.shape))
    own = local.chart.own_block
    right[:, local.places(own)], left[:, local.places(own)] = null_vectors(local.matrix(own))
    return right, left
