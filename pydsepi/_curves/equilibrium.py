"""Folds, Hopf points and branch points along a branch of equilibria."""

import sys
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._continuation.arc import Arc
from .._continuation.defining import (
    CROSSING,
    Seed,
    frequencies,
    hopf_start,
    invading_block,
    regularity,
    start,
    weighted_jacobian,
)
from .._continuation.detector import Data, Detector, Found, crossing_eigenvalue, real_parts
from .._continuation.examine import FLANK
from .._continuation.scan import Bracket, Scan, Zero
from .._continuation.special import REACH, Special, refine
from .._continuation.trace import End, limit_chart
from .._core import Array, Floats, Kind, same, tol
from .._engines.system import MARGIN
from .._equilibria.isolation import degenerate_end
from .._equilibria.stability import stability
from .._normal_forms import coefficients
from .._space.local import Block, Local
from .._space.space import Chart
from .switching import across, off_face

# Of the unit tangent. At a fold the parameter's share is zero; with more, the branch runs on.
_TURNING = 1e-3


class EquilibriumDetector(Detector):
    """The first test is the parameter's rate of change, and the others are real parts."""

    kind = Kind.EQUILIBRIUM

    @cached_property
    def blocks(self) -> list[Block]:
        return Local(self.chart, self.arc.points).blocks

    def _spectra(self, local: Local) -> list[tuple[Block, Array]]:
        return [(block, local.eigenvalues(block)) for block in self.blocks]

    def tests(self, arc: Arc) -> tuple[Floats, Floats]:
        local = Local(self.chart, arc.points)
        values, noise = real_parts(local, self._spectra(local))
        drift, slope = arc.drift(), arc.tangents[:, self.system.states, None]
        # Near a parameter's zero the drift is magnified, and so is its rounding.
        floor = np.fmax(tol.NEGLIGIBLE, tol.ROUNDING * drift / slope)
        values, noise = np.hstack([drift, values]), np.hstack([floor, noise])
        for k in self._suspects(arc):
            # Beside a crossing a node has few true digits, and its tangent fewer.
            if (
                size := max(regularity(self.chart, arc.points[k]), sys.float_info.epsilon)
            ) < CROSSING:
                noise[k, 0] = max(noise[k, 0], 0.1 * tol.ROUNDING / size**2)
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
            if degenerate_end(chart, point, 10 * MARGIN):
                return None
            self.warnings.add(
                f"stability changes near {self.space.describe(point)} with no eigenvalue on the "
                "imaginary axis. The Jacobian may jump or be infinite there"
            )
            return None
        if omega:
            return zero.position, self._hopf(point, omega, block)
        if block != own:
            return zero.position, branch_point(chart, point, block)
        # With symmetry several eigenvalues cross together, and the branch runs straight on.
        if abs(zero.values[0]) > _TURNING:
            return self._crossing(scan, bracket, zero)
        fold = refine(Kind.LP, self.kind, start(Kind.FOLD, chart, point))[0]
        if regularity(chart, fold.point) < CROSSING:
            # The tip of a pitchfork solves the fold's equations as well.
            reach = tol.SAME_SOLUTION if fold.refined else REACH
            crossing = branch_point(chart, fold.point, own, reach)
            if crossing.refined and _branches_cross(chart, crossing.point):
                return zero.position, crossing
        return zero.position, fold.described(coefficients.fold(fold.local))

    def _crossing(self, scan: Scan[Arc], bracket: Bracket, zero: Zero[Arc]) -> Found:
        """A multiple eigenvalue defeats Newton's method, so then interpolate from further off."""
        chart, arc = self.chart, self.arc
        found = branch_point(chart, zero.node.points[0], chart.own_block)
        if not found.refined:
            distances = arc.distance(zero.position) + 3 * tol.OFFSET * np.array([-2, -1, 1, 2])
            positions = np.interp(distances, arc.distances, range(len(arc)))
            samples = [sample for p in positions if (sample := scan.sample(p))]
            values = np.array([sample.values[bracket.test] for sample in samples])
            if len(samples) == 4 and abs(np.sign(np.diff(values)).sum()) == 3:
                powers = np.vander(values / abs(values).max())
                z = np.linalg.solve(powers, [sample.node.z[0] for sample in samples])[-1]
                if abs(z - zero.node.z[0]).max() < 3 * tol.OFFSET:
                    found = branch_point(chart, self.system.point(z), chart.own_block)
        return zero.position, found

    def _hopf(self, point: Floats, omega: float, block: Block) -> Special:
        guess = hopf_start(self.chart, point, omega**2, omega**2, block=block)
        hopf, z = refine(Kind.H, self.kind, guess)
        data = coefficients.hopf(hopf.local, float(frequencies(guess.system, z)))
        # Cycles that swing absent states about zero lie outside the bounds.
        return hopf.described(data if block == self.chart.own_block else data | {"feasible": False})

    def review(self, scan: Scan[Arc], found: list[Found]) -> list[Found]:
        self._audit(scan, found)
        return [item for side in (0, -1) if (item := self._crossing_at_end(scan, side))]

    def _crossing_at_end(self, scan: Scan[Arc], side: int) -> Found | None:
        """Beside a crossing the tests have no sign, so one at the end of the range changes none."""
        own, j, point = self.chart.own_block, self.system.states, scan.nodes.points[side]
        edges = self.system.low[j], self.system.high[j]
        if scan.nodes.z[side, j] not in edges or scan.signs[side, 1 : 1 + len(own)].all():
            return None
        found = branch_point(self.chart, point, own, tol.SAME_SOLUTION)
        at_end = abs(self.system.coordinates(found.point)[j] - scan.nodes.z[side, j]) < 2 * MARGIN
        return (scan.positions[side], found) if found.refined and at_end else None

    def _audit(self, scan: Scan[Arc], found: list[Found]) -> None:
        """Warn where the number of unstable eigenvalues changes at no special point."""
        signs, points, describe = scan.signs[:, 1:], scan.nodes.points, self.space.describe
        clear = np.flatnonzero((signs != 0).all(axis=1))
        counts = (signs[clear] > 0).sum(axis=1)
        for k in np.flatnonzero(np.diff(counts)):
            first, last = scan.positions[clear[k : k + 2]]
            explained = any(first - FLANK <= position <= last + FLANK for position, _ in found)
            at_end = (degenerate_end(self.chart, p, 10 * MARGIN) for p in points[clear[k : k + 2]])
            if not explained and not any(at_end):
                self.warnings.add(
                    f"the number of unstable eigenvalues changes from {counts[k]} to "
                    f"{counts[k + 1]} near {describe(points[clear[k]])}, at no special point"
                )
        if len(clear) < 0.5 * len(signs):
            self.warnings.add(
                f"along the branch through {describe(points[len(signs) // 2])}, an eigenvalue is "
                "undefined or too near the imaginary axis to decide stability"
            )

    def columns(self, nodes: Arc) -> dict[str, Array]:
        stable, unstable = stability(Local(self.chart, nodes.points))
        return {"stable": stable, "unstable_eigenvalues": unstable}

    def mark(self, node: Arc) -> Data:
        return {"stable": bool(self.columns(node)["stable"][0])}

    @classmethod
    def end_point(cls, arc: Arc, end: End) -> Special | None:
        if end.limit is None or (chart := limit_chart(arc, end)) is None:
            return None
        found = branch_point(chart, end.limit, reach=tol.OFFSET)
        return found if found.refined and found.data["invasion"] else None

    @classmethod
    def collision(cls, arc: Arc, switch: int) -> Special | None:
        found = super().collision(arc, switch)
        return found and found.described(coefficients.collision(arc.chart, found.point, switch))

    @classmethod
    def onward(cls, special: Special) -> Iterator[Seed]:
        if special.crossing:
            yield from across(special)
        elif special.kind is Kind.BP and special.data["invasion"]:
            yield from off_face(cls.kind, special)


def branch_point(chart: Chart, point: Floats, block: Block = (), reach: float = REACH) -> Special:
    found = refine(
        Kind.BP, Kind.EQUILIBRIUM, start(Kind.TRANSCRITICAL, chart, point, block=block), reach
    )[0]
    data = coefficients.branch_point(found.local, found.block)
    if found.crossing and found.refined:
        data |= _signed_invasion(found)
    return found.described(data)


def _branches_cross(chart: Chart, point: Floats) -> bool:
    """False at the centre of a tiny closed branch, which solves the same equations.

    There the rate curves the same way in every direction of the plane that holds the branches.
    """
    matrix, weights = weighted_jacobian(chart, point)
    left, _, right = np.linalg.svd(matrix)
    system, plane = chart.system(), right[-2:]
    z = system.coordinates(point)
    changes = [
        system.unscaled(z + tol.OFFSET * v)[1] - system.unscaled(z - tol.OFFSET * v)[1]
        for v in plane
    ]
    curvature = (left[:, -1] * weights) @ np.array(changes) @ plane.T
    # A determinant within the error of these differences leaves it open, as at a tangency.
    return not np.linalg.det(curvature) > tol.OFFSET**2 * abs(curvature).max() ** 2


def _signed_invasion(found: Special) -> Data:
    """The direction of a disease's branch point where states may be negative, as in XPPAUT."""
    space, point = found.chart.space, found.point.copy()
    infected = [space.names.index(name) for name in space.model.infected]
    sizes = space.scaling.typical[infected]
    if not infected or not same(point[infected], 0, 10 * tol.ACCURACY, sizes):
        return {}
    point[infected] = 0
    face = space.faces.around(point, absent=infected)
    if face.intersection(infected) or space.faces.laws(face) is None:
        return {}
    chart = space.chart(point, found.chart.modes, face)
    return coefficients.branch_point(Local(chart, point), invading_block(chart, point))
