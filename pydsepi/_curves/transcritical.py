"""Degenerate branch points along a curve of branch points."""

from collections.abc import Iterator

from .._continuation.arc import Arc
from .._continuation.defining import Seed
from .._continuation.detector import Data
from .._continuation.scan import Zero
from .._continuation.special import Special
from .._core import Array, Kind, Warnings
from .._normal_forms import coefficients, formulas
from .._normal_forms.formulas import DEGENERATE, Coefficient
from .._space.local import Local
from .codimension_two import CurveDetector, QuadraticAlong
from .switching import off_face


class TranscriticalDetector(CurveDetector):
    """Its coefficient is the quadratic one, or the cubic one along a curve of pitchforks."""

    kind = Kind.TRANSCRITICAL

    def __init__(self, arc: Arc, warnings: Warnings) -> None:
        super().__init__(arc, warnings)
        self.within = arc.system.block == arc.chart.own_block  # both branches lie on one face
        self._quadratic = QuadraticAlong(arc) if self.within else self._of_invasion
        quadratic = self._quadratic(Local(arc.chart, arc.points), arc)
        self.pitchfork = bool((abs(quadratic.relative) <= DEGENERATE).all())

    def _of_invasion(self, local: Local, arc: Arc) -> Coefficient:
        return coefficients.invasion_coefficients(local, self.system.block)[0]

    def coefficient(self, local: Local, arc: Arc) -> Coefficient:
        if self.pitchfork:
            return formulas.cubic(local, self.system.block)
        return self._quadratic(local, arc)

    def degenerate(self, zero: Zero[Arc]) -> Special:
        local = Local(self.chart, zero.node.points)
        return self.special(Kind.DBP, zero, coefficients.cusp(local, self.system.block))

    def columns(self, nodes: Arc) -> dict[str, Array]:
        if self.within:
            return {}
        a = self.coefficient(Local(self.chart, nodes.points), nodes)
        return {"backward": a.relative > DEGENERATE}

    def mark(self, node: Arc) -> Data:
        return coefficients.branch_point(Local(self.chart, node.points), self.system.block)

    @classmethod
    def onward(cls, special: Special) -> Iterator[Seed]:
        if special.kind is Kind.DBP and special.block != special.chart.own_block:
            yield from off_face(Kind.FOLD, special)
        yield from super().onward(special)
