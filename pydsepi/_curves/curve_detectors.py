"""Points of codimension two along curves of folds, Hopf points and branch points."""

from dataclasses import replace

import numpy as np

from .._continuation.arc import Arc, beside
from .._continuation.defining import CROSSING, Start, frequencies, regularity, start
from .._continuation.detector import Detector, Found, crossing_eigenvalue, real_parts, zeros_of
from .._continuation.scan import Bracket, Scan, Zero
from .._continuation.special import Special, refine
from .._core.arrays import Array, Floats
from .._normal_forms import coefficients, formulas
from .._normal_forms.coefficients import Data
from .._normal_forms.formulas import DEGENERATE, Coefficient
from .._space.local import Block, Local, dot
from .._space.space import Chart


def takens_point(chart: Chart, point: Floats, on: str) -> Special:
    found = refine("BT", on, start("bt", chart, point), reach=0.05)[0]
    return found.described(coefficients.takens(found.local))


class _CoefficientDetector(Detector):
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
        first = self.coefficient(local, arc).relative
        floor = np.full(len(arc), DEGENERATE)
        return np.column_stack([first, values]), np.column_stack([floor, 100 * noise])

    def identify(self, scan: Scan[Arc], bracket: Bracket) -> Found | None:
        zero = scan.zero(bracket)
        if not scan.is_zero(zero.values, bracket):
            return None  # a coefficient has a pole where a further eigenvalue is critical
        if not bracket.test:
            return zero.position, self.degenerate(zero)
        spectra = self.spectra(Local(self.chart, zero.node.points), zero.node)
        return zero.position, self.resonant(zero, *crossing_eigenvalue(spectra, bracket.test - 1))

    def special(self, kind: str, zero: Zero[Arc], data: Data) -> Special:
        point, block = zero.node.points[0], self.system.block
        return Special(kind, self.kind, self.chart, point, zero.error, data, block)


class _SingularDetector(_CoefficientDetector):
    """Along a curve on which the face's own block is singular, the quadratic coefficient."""

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        # The left null vector has no sign of its own. It is carried along the arc, since scaling it
        # by the right one would put a pole, and so a false cusp, at every Bogdanov-Takens point.
        with np.errstate(all="ignore"):
            left = self._vectors(Local(arc.chart, arc.points))[1]
        turns = np.where(dot(left[1:], left[:-1]) < 0, -1, 1)
        self.z, self.left = arc.z, left * np.cumprod([1, *turns])[:, None]

    def _vectors(self, local: Local) -> tuple[Floats, Floats]:
        right, left = np.zeros((2, *local.units.shape))
        places = local.places(self.chart.own_block)
        right[:, places], left[:, places] = formulas.null_vectors(
            local.matrix(self.chart.own_block)
        )
        return right, left

    def coefficient(self, local: Local, arc: Arc) -> Coefficient:
        right, left = self._vectors(local)
        if arc.z is self.z:
            return formulas.quadratic(local, self.left, right, right)
        nearest = [abs(self.z - z).max(axis=1).argmin() for z in arc.z]
        left = left * np.sign(dot(left, self.left[nearest]))[:, None]
        return formulas.quadratic(local, left, right, right)


class FoldDetector(_SingularDetector):
    kind = "fold"

    def identify(self, scan: Scan[Arc], bracket: Bracket) -> Found | None:
        if not bracket.test:
            # The coefficient also vanishes where the fold passes through a branch point.
            zero = scan.zero(bracket)
            if regularity(self.chart, zero.node.points[0]) < CROSSING:
                point = zero.node.points[0]
                guess = start("transcritical", self.chart, point, block=self.chart.own_block)
                if found := degenerate_branch_point(guess):
                    return zero.position, found
        return super().identify(scan, bracket)

    def spectra(self, local: Local, arc: Arc) -> list[tuple[Block, Array]]:
        values = local.eigenvalues(self.chart.own_block)
        values = np.take_along_axis(values, np.argsort(abs(values), axis=1), axis=1)
        # Near a double zero each eigenvalue has half its digits, but their sum has them all.
        values[:, 1:2] += values[:, :1]
        return [(self.chart.own_block, values[:, 1:])]

    def degenerate(self, zero: Zero[Arc]) -> Special:
        local = Local(self.chart, zero.node.points)
        return self.special("CP", zero, coefficients.cusp(local, self.chart.own_block))

    def resonant(self, zero: Zero[Arc], block: Block, omega: float) -> Special:
        if omega:
            return self.special("ZH", zero, {"omega": omega})
        return takens_point(self.chart, zero.node.points[0], self.kind)

    def columns(self, nodes: Arc) -> dict[str, Array]:
        return {}

    def mark(self, node: Arc) -> Data:
        return coefficients.fold(Local(self.chart, node.points))


class HopfDetector(_CoefficientDetector):
    kind = "hopf"

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self.blocks = Local(arc.chart, arc.points).blocks

    def coefficient(self, local: Local, arc: Arc) -> Coefficient:
        omega = frequencies(self.system, arc.z)
        value, size = formulas.lyapunov(local, np.where(omega > 0, omega, 1))
        return Coefficient(np.where(omega > 0, value, np.nan), size)

    def spectra(self, local: Local, arc: Arc) -> list[tuple[Block, Array]]:
        own = self.chart.own_block
        values = local.eigenvalues(own) if len(own) > 2 else np.zeros((len(arc), 2), dtype=complex)
        distance = abs(values**2 + frequencies(self.system, arc.z)[:, None] ** 2)
        rest = np.take_along_axis(values, np.argsort(distance, axis=1), axis=1)[:, 2:]
        return [(own, rest), *((block, local.eigenvalues(block)) for block in self.blocks[1:])]

    def _omega(self, node: Arc) -> float:
        return float(frequencies(self.system, node.z[0]))

    def degenerate(self, zero: Zero[Arc]) -> Special:
        local = Local(self.chart, zero.node.points)
        return self.special(
            "GH", zero, coefficients.generalized_hopf(local, self._omega(zero.node))
        )

    def resonant(self, zero: Zero[Arc], block: Block, omega: float) -> Special:
        own = self._omega(zero.node)
        if omega:
            return self.special("HH", zero, {"omega1": max(own, omega), "omega2": min(own, omega)})
        invasion = {} if block == self.chart.own_block else {"invasion": True}
        return self.special("ZH", zero, {"omega": own, **invasion})

    def columns(self, nodes: Arc) -> dict[str, Array]:
        l1 = self.coefficient(Local(self.chart, nodes.points), nodes).value
        return {"omega": frequencies(self.system, nodes.z), "l1": l1}

    def mark(self, node: Arc) -> Data:
        return coefficients.hopf(Local(self.chart, node.points), self._omega(node))


class TranscriticalDetector(_SingularDetector):
    """Its coefficient is the quadratic one, or the cubic one along a curve of pitchforks."""

    kind = "transcritical"

    def __init__(self, arc: Arc) -> None:
        if arc.system.block == arc.chart.own_block:
            super().__init__(arc)
        else:
            Detector.__init__(self, arc)
        quadratic = self._quadratic(Local(arc.chart, arc.points), arc)
        self.pitchfork = bool((abs(quadratic.relative) <= DEGENERATE).all())

    def _quadratic(self, local: Local, arc: Arc) -> Coefficient:
        if self.system.block == self.chart.own_block:
            return super().coefficient(local, arc)
        return coefficients.invasion_coefficients(local, self.system.block)[0]

    def coefficient(self, local: Local, arc: Arc) -> Coefficient:
        if self.pitchfork:
            return formulas.cubic(local, self.system.block)
        return self._quadratic(local, arc)

    def degenerate(self, zero: Zero[Arc]) -> Special:
        local = Local(self.chart, zero.node.points)
        return self.special("DBP", zero, coefficients.cusp(local, self.system.block))

    def columns(self, nodes: Arc) -> dict[str, Array]:
        if self.system.block == self.chart.own_block:
            return {}
        a = self.coefficient(Local(self.chart, nodes.points), nodes)
        return {"backward": a.relative > DEGENERATE}

    def mark(self, node: Arc) -> Data:
        return coefficients.branch_point(Local(self.chart, node.points), self.system.block)


def degenerate_branch_point(guess: Start) -> Special | None:
    """The point at which a fold curve meets the curve of branch points, close to the guess."""
    arc = beside(*guess, 3e-3) if np.isfinite(guess.z).all() else None
    found = zeros_of(TranscriticalDetector(arc), arc) if arc else []
    return replace(found[0], on="fold") if found else None


class TakensDetector(_CoefficientDetector):
    """Along a curve of Bogdanov-Takens points, finds those where a or b vanishes."""

    kind = "bt"

    def coefficient(self, local: Local, arc: Arc) -> Coefficient:
        # a and b both change sign with the eigenvector; their product does not.
        a, b = formulas.takens(local, self.chart.own_block)
        smaller = np.minimum(abs(a.relative), abs(b.relative))
        return Coefficient(np.sign(a.value * b.value) * smaller, np.ones(len(arc)))

    def degenerate(self, zero: Zero[Arc]) -> Special:
        return self.special("BT", zero, self.mark(zero.node) | {"ab_sign": 0, "degenerate": True})

    def columns(self, nodes: Arc) -> dict[str, Array]:
        product = self.coefficient(Local(self.chart, nodes.points), nodes).value
        return {"ab_sign": np.where(abs(product) > DEGENERATE, np.sign(product), 0)}

    def mark(self, node: Arc) -> Data:
        return coefficients.takens(Local(self.chart, node.points))


class BorderDetector(Detector):
    kind = "border"

    def columns(self, nodes: Arc) -> dict[str, Array]:
        return {"persistence": coefficients.persists(self.chart, nodes.points, self.system.border)}

    def mark(self, node: Arc) -> Data:
        return coefficients.collision(self.chart, node.points[0], self.system.border)
