"""Folds, Hopf points and branch points along a branch of equilibria."""

import numpy as np

from .._continuation.arc import Arc
from .._continuation.defining import (
    CROSSING,
    frequencies,
    hopf_start,
    invading_block,
    regularity,
    start,
)
from .._continuation.detector import Detector, Found, crossing_eigenvalue, real_parts
from .._continuation.scan import Bracket, Scan, Zero
from .._continuation.special import REACH, Special, refine
from .._core.arrays import Array, Floats
from .._model.record import from_record, to_record
from .._normal_forms import coefficients
from .._normal_forms.coefficients import Data
from .._space.local import ROUNDING, Block, Local
from .._space.space import Chart, Space


class EquilibriumDetector(Detector):
    """The first test is the parameter's rate of change, and the others are real parts."""

    kind = "equilibrium"

    def __init__(self, arc: Arc) -> None:
        super().__init__(arc)
        self.blocks = Local(arc.chart, arc.points).blocks
        self.arc = arc

    def _spectra(self, local: Local) -> list[tuple[Block, Array]]:
        return [(block, local.eigenvalues(block)) for block in self.blocks]

    def tests(self, arc: Arc) -> tuple[Floats, Floats]:
        local = Local(self.chart, arc.points)
        values, noise = real_parts(local, self._spectra(local))
        drift, slope = arc.drift(), arc.tangents[:, self.system.states, None]
        # Near a parameter's zero the drift is magnified, and so is its rounding.
        floor = np.fmax(1e-12, ROUNDING * drift / slope)
        values, noise = np.hstack([drift, values]), np.hstack([floor, noise])
        for k in self._suspects(arc):
            # Beside a crossing a node has few true digits, and its tangent fewer.
            if (size := max(regularity(self.chart, arc.points[k]), 1e-16)) < CROSSING:
                noise[k, 0] = max(noise[k, 0], 0.1 * ROUNDING / size**2)
                noise[k, 1 : 1 + len(self.chart.own_block)] /= size
        return values, noise

    def _suspects(self, arc: Arc) -> Array:
        """The nodes that may lie beside a crossing: the stepper crept there, or the curve turns."""
        if arc is not self.arc:
            return np.flatnonzero(abs(arc.tangents[:, self.system.states]) < 10 * CROSSING)
        short = np.diff(arc.distances) < 10 * CROSSING
        return np.flatnonzero(np.append(short, False) | np.append(False, short))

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
            return self._crossing(scan, bracket, zero)
        if not scan.is_zero(zero.values, bracket):
            if block == own and not omega and regularity(chart, point) < CROSSING:
                return self._crossing(scan, bracket, zero)  # too singular to sample
            self.space.warn(
                f"stability changes near {self.space.describe(point)} with no eigenvalue on the "
                "imaginary axis. The Jacobian may jump or be infinite there"
            )
            return None
        if omega:
            return zero.position, self._hopf(point, omega, block)
        if block != own:
            return zero.position, branch_point(chart, point, block)
        # With symmetry several eigenvalues cross together, and the branch runs straight on.
        if abs(zero.values[0]) > 1e-3:
            return self._crossing(scan, bracket, zero)
        fold = refine("LP", self.kind, start("fold", chart, point))[0]
        if regularity(chart, fold.point) < CROSSING:
            # The tip of a pitchfork solves the fold's equations as well.
            crossing = branch_point(chart, fold.point, own, 1e-5 if fold.refined else REACH)
            if crossing.refined:
                return zero.position, crossing
        return zero.position, fold.described(coefficients.fold(fold.local))

    def _crossing(self, scan: Scan[Arc], bracket: Bracket, zero: Zero[Arc]) -> Found:
        """A multiple eigenvalue defeats Newton's method, so then interpolate from further off."""
        chart, arc = self.chart, self.arc
        found = branch_point(chart, zero.node.points[0], chart.own_block)
        if not found.refined:
            distances = arc.distance(zero.position) + 3e-3 * np.array([-2, -1, 1, 2])
            positions = np.interp(distances, arc.distances, range(len(arc)))
            samples = [sample for p in positions if (sample := scan.sample(p))]
            values = np.array([sample.values[bracket.test] for sample in samples])
            if len(samples) == 4 and abs(np.sign(np.diff(values)).sum()) == 3:
                powers = np.vander(values / abs(values).max())
                z = np.linalg.solve(powers, [sample.node.z[0] for sample in samples])[-1]
                if abs(z - zero.node.z[0]).max() < 3e-3:
                    found = branch_point(chart, self.system.point(z), chart.own_block)
        return zero.position, found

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
    data = coefficients.branch_point(found.local, found.block)
    if found.block == chart.own_block and found.refined:
        data |= _signed_invasion(found)
    return found.described(data)


def _signed_invasion(found: Special) -> Data:
    """The direction of a disease's branch point where states may be negative, as in XPPAUT."""
    space, point = found.chart.space, found.point.copy()
    model, infected = space.model, [space.names.index(name) for name in space.model.infected]
    if not infected or (abs(point[infected]) > 1e-9 * space.typical[infected]).any():
        return {}
    bounds = {**model.bounds, **dict.fromkeys(model.infected, (0, np.inf))}
    twin = Space(from_record(to_record(model) | {"bounds": bounds}), space.ranges)
    twin.typical, point[infected] = space.typical, 0
    if set(infected) & twin.faces.around(point) or twin.laws(twin.faces.around(point)) is None:
        return {}
    chart = twin.chart(point, found.chart.modes)
    return coefficients.branch_point(Local(chart, point), invading_block(chart, point))
