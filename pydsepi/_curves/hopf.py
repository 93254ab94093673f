"""Generalized Hopf, double Hopf, fold-Hopf and Bogdanov-Takens points along a Hopf curve."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._continuation.arc import Arc
from .._continuation.defining import Seed, frequencies, hopf_start, start
from .._continuation.detector import Data
from .._continuation.scan import Zero
from .._continuation.special import Special
from .._continuation.trace import End
from .._core import Array, Kind
from .._normal_forms import coefficients, formulas
from .._normal_forms.formulas import Coefficient
from .._results.stop import Stop
from .._space.local import Block, Local
from .codimension_two import CurveDetector
from .switching import through
from .takens import takens_point


class HopfDetector(CurveDetector):
    kind = Kind.HOPF

    @cached_property
    def blocks(self) -> list[Block]:
        return Local(self.chart, self.arc.points).blocks

    def more_positions(self) -> list[float]:
        """The tests are not defined at a Bogdanov-Takens end, so they are sampled on the way."""
        near, (first, last) = 0.25 ** np.arange(1, 5), self.arc.z[[0, -1], -1]
        return [*(() if first else near), *(() if last else len(self.arc) - 1 - near)]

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
        local, omega = Local(self.chart, zero.node.points), self._omega(zero.node)
        return self.special(Kind.GH, zero, coefficients.generalized_hopf(local, omega))

    def resonant(self, zero: Zero[Arc], block: Block, omega: float) -> Special:
        own = self._omega(zero.node)
        if omega:
            pair = {"omega1": max(own, omega), "omega2": min(own, omega)}
            return self.special(Kind.HH, zero, pair)
        invasion = {} if block == self.chart.own_block else {"invasion": True}
        return self.special(Kind.ZH, zero, {"omega": own, **invasion})

    def columns(self, nodes: Arc) -> dict[str, Array]:
        l1 = self.coefficient(Local(self.chart, nodes.points), nodes).value
        omega = frequencies(self.system, nodes.z)
        return {"omega": omega, "l1": l1, "l1_matcont": l1 * omega}

    def mark(self, node: Arc) -> Data:
        return coefficients.hopf(Local(self.chart, node.points), self._omega(node))

    @classmethod
    def end_point(cls, arc: Arc, end: End) -> Special | None:
        return takens_point(arc.chart, arc.points[-1], cls.kind) if end.stop is Stop.POINT else None

    @classmethod
    def onward(cls, special: Special) -> Iterator[Seed]:
        chart, point = special.chart, special.point
        if special.kind in (Kind.BT, Kind.ZH):
            kind = Kind.TRANSCRITICAL if special.data.get("invasion") else Kind.FOLD
            yield from through(kind, start(kind, chart, point))
        elif special.kind is Kind.HH:
            for kappa in (special.data["omega1"] ** 2, special.data["omega2"] ** 2):
                yield from through(cls.kind, hopf_start(chart, point, kappa, kappa))
        yield from super().onward(special)
