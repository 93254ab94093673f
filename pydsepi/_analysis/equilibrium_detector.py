"""Folds, Hopf points and branch points along a branch of equilibria."""

import numpy as np

from .._arrays import Array, Floats
from . import coefficients
from .arc import Arc
from .coefficients import Data
from .defining import frequencies, hopf_start, start
from .detector import Detector, Found, crossing_eigenvalue, real_parts
from .local import Block, Local
from .scan import Bracket, Scan
from .space import Chart
from .special import REACH, Special, refine


class EquilibriumDetector(Detector):
    """The first test is the parameter's rate of change, and the others are real parts."""

    kind = "equilibrium"

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self.blocks = Local(arc.chart, arc.points).blocks

    def _spectra(self, local: Local) -> list[tuple[Block, Array]]:
        return [(block, local.eigenvalues(block)) for block in self.blocks]

    def tests(self, arc: Arc) -> tuple[Floats, Floats]:
        local = Local(self.chart, arc.points)
        values, noise = real_parts(local, self._spectra(local))
        return np.hstack([arc.drift(), values]), np.hstack([np.full((len(arc), 1), 1e-12), noise])

    def _crosses_branch(self, scan: Scan[Arc], bracket: Bracket) -> bool:
        sides = []
        for k in np.searchsorted(scan.positions, bracket[:2]):
            natural = self.system.tangent(scan.nodes.z[k])
            sides.append(0 if natural is None else natural @ scan.nodes.tangents[k])
        return sides[0] * sides[1] < 0

    def identify(self, scan: Scan[Arc], bracket: Bracket) -> Found | None:
        chart, own = self.chart, self.chart.own_block
        zero = scan.zero(bracket)
        point = zero.node.points[0]
        block, omega = own, 0.0
        if bracket.test:
            block, omega = crossing_eigenvalue(self._spectra(Local(chart, point)), bracket.test - 1)
        if block == own and not omega and self._crosses_branch(scan, bracket):
            return zero.position, branch_point(chart, point, own)
        if not scan.is_zero(zero.values, bracket):
            self.space.warn(
                f"stability changes near {self.space.describe(point)} with no eigenvalue on the "
                "imaginary axis. The Jacobian may jump or be infinite there"
            )
            return None
        if omega:
            return zero.position, self._hopf(point, omega, block)
        # With symmetry several eigenvalues cross together, and the branch runs straight on.
        if block != own or abs(zero.values[0]) > 1e-3:
            return zero.position, branch_point(chart, point, block)
        fold = refine("LP", self.kind, start("fold", chart, point))[0]
        return zero.position, fold.described(coefficients.fold(fold.local))

    def _hopf(self, point: Floats, omega: float, block: Block) -> Special:
        guess = hopf_start(self.chart, point, omega**2, omega**2, block=block)
        hopf, z = refine("H", self.kind, guess)
        data = coefficients.hopf(hopf.local, float(frequencies(guess.system, z)))
        # Cycles that swing absent states about zero lie outside the bounds.
        return hopf.described(data if block == self.chart.own_block else data | {"feasible": False})

    def columns(self, nodes: Arc) -> dict[str, Array]:
        stable, unstable = coefficients.stability(Local(self.chart, nodes.points))
        return {"stable": stable, "unstable_eigenvalues": unstable}

    def mark(self, node: Arc) -> Data:
        return {"stable": bool(self.columns(node)["stable"][0])}


def branch_point(chart: Chart, point: Floats, block: Block = (), reach: float = REACH) -> Special:
    found = refine("BP", "equilibrium", start("transcritical", chart, point, block=block), reach)[0]
    return found.described(coefficients.branch_point(found.local, found.block))
