"""Cusps, Bogdanov-Takens and fold-Hopf points along a curve of folds."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._continuation.arc import Arc
from .._continuation.defining import CROSSING, Seed, Start, hopf_start, regularity, start
from .._continuation.detector import Data, Found
from .._continuation.scan import Bracket, Scan, Zero
from .._continuation.special import Special
from .._continuation.trace import End, limit_chart
from .._core import Array, Kind, tol
from .._engines.system import Condition
from .._normal_forms import coefficients
from .._normal_forms.formulas import Coefficient
from .._space.local import Block, Local
from .codimension_two import CurveDetector, QuadraticAlong
from .switching import hopf_from_takens, through
from .takens import takens_point
from .transcritical import TranscriticalDetector


class FoldDetector(CurveDetector):
    kind = Kind.FOLD

    @cached_property
    def _quadratic(self) -> QuadraticAlong:
        return QuadraticAlong(self.arc)

    def coefficient(self, local: Local, arc: Arc) -> Coefficient:
        return self._quadratic(local, arc)

    def identify(self, scan: Scan[Arc], bracket: Bracket) -> Found | None:
        if not bracket.test:
            # The coefficient also vanishes where the fold passes through a branch point.
            zero = scan.zero(bracket)
            if regularity(self.chart, point := zero.node.points[0]) < CROSSING:
                guess = start(Kind.TRANSCRITICAL, self.chart, point, block=self.chart.own_block)
                if found := _degenerate_branch_point(guess):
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
        return self.special(Kind.CP, zero, coefficients.cusp(local, self.chart.own_block))

    def resonant(self, zero: Zero[Arc], block: Block, omega: float) -> Special:
        if omega:
            return self.special(Kind.ZH, zero, {"omega": omega})
        return takens_point(self.chart, zero.node.points[0], self.kind)

    def mark(self, node: Arc) -> Data:
        return coefficients.fold(Local(self.chart, node.points))

    @classmethod
    def end_point(cls, arc: Arc, end: End) -> Special | None:
        if end.limit is None or (chart := limit_chart(arc, end)) is None:
            return None
        guess = start(Kind.TRANSCRITICAL, chart, end.limit)
        within = guess.system.condition is Condition.CROSSING
        return None if within else _degenerate_branch_point(guess)

    @classmethod
    def onward(cls, special: Special) -> Iterator[Seed]:
        chart, point = special.chart, special.point
        if special.kind is Kind.DBP:
            yield from through(Kind.TRANSCRITICAL, start(Kind.TRANSCRITICAL, chart, point))
        elif special.kind is Kind.BT:
            yield from hopf_from_takens(special)
        elif special.kind is Kind.ZH:
            kappa = special.data["omega"] ** 2
            yield from through(Kind.HOPF, hopf_start(chart, point, kappa, kappa))
        yield from super().onward(special)


def _degenerate_branch_point(guess: Start) -> Special | None:
    """The point at which a fold curve meets the curve of branch points, close to the guess."""
    found = TranscriticalDetector.near(guess, 3 * tol.OFFSET)
    return replace(found[0], on=Kind.FOLD) if found else None
