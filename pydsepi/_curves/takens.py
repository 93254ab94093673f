"""Bogdanov-Takens points, and along a curve of them, those where a or b vanishes."""

import numpy as np

from .._continuation.arc import Arc
from .._continuation.defining import start
from .._continuation.detector import Data
from .._continuation.scan import Zero
from .._continuation.special import Special, refine
from .._core import Array, Floats, Kind, tol
from .._normal_forms import coefficients, formulas
from .._normal_forms.formulas import DEGENERATE, Coefficient
from .._space.local import Local
from .._space.space import Chart
from .codimension_two import CurveDetector


def takens_point(chart: Chart, point: Floats, on: Kind) -> Special:
    found = refine(Kind.BT, on, start(Kind.TAKENS, chart, point), tol.WIDE_REACH)[0]
    return found.described(coefficients.takens(found.local))


class TakensDetector(CurveDetector):
    kind = Kind.TAKENS

    def coefficient(self, local: Local, arc: Arc) -> Coefficient:
        # a and b both change sign with the eigenvector; their product does not.
        a, b = formulas.takens(local, self.chart.own_block)
        size = np.maximum(abs(a.value) * b.size, abs(b.value) * a.size)
        return Coefficient(a.value * b.value, size)

    def degenerate(self, zero: Zero[Arc]) -> Special:
        data = self.mark(zero.node) | {"ab_sign": 0, "degenerate": True}
        return self.special(Kind.BT, zero, data)

    def columns(self, nodes: Arc) -> dict[str, Array]:
        product = self.coefficient(Local(self.chart, nodes.points), nodes).relative
        return {"ab_sign": np.where(abs(product) > DEGENERATE, np.sign(product), 0)}

    def mark(self, node: Arc) -> Data:
        return coefficients.takens(Local(self.chart, node.points))
