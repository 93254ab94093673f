"""Folds, period doublings, torus bifurcations and branch points along a branch of cycles."""

import math

import numpy as np

from .._continuation.scan import Bracket, Scan
from .._core import Array, Floats, Kind, Warnings, root, tol
from .._engines.orbit import Orbit
from .._space.space import Chart
from . import meshing
from .family import Family, exponents_within, multipliers
from .meshing import FINE, difference, shifted
from .rows import Row, row_at, special_on

# Exponents, the logarithms of multipliers, are pure numbers. One that is located is below the first
# of these, one below the second may be the mesh's error, and one above the third has jumped.
_LOCATED, _DOUBTFUL, _JUMP = 1e-5, 1e-4, 1e-3
_SAME_EXPONENT = 1e-6  # a thousand times the error of one, for its real part and for its angle
_LOST = 0.3  # radians by which the monodromy matrix misses the flow, past which it means nothing
_FIRST_STEP = 1e-5  # of a step: about how far a finer mesh moves a point
_SAME_POSITION = 1e-4  # of a step: far more than separates the two zeros of a complex pair


def bifurcations(chart: Chart, family: Family, born: Orbit | None, warnings: Warnings) -> list[Row]:
    """Each is a multiplier crossing the unit circle.

    A fold is never told by the parameter turning back, which a vertical branch does at random.
    """

    def tests(nodes: Family) -> tuple[Floats, Floats]:
        values = np.array([orbit.exponents[0].real for orbit in nodes.orbits])
        noise = np.array([[orbit.exponents[1]] for orbit in nodes.orbits])
        # Once the flow's own direction is lost, no multiplier can be trusted. The orbit at which
        # the branch is born has a second multiplier 1.
        noise[~(noise < _LOST) | [[orbit is born] for orbit in nodes.orbits]] = np.inf
        return np.arcsinh(values), noise  # which is nearly linear even where they are huge

    scan, found = Scan(family, tests), list[Row]()
    scan.look_into_dips()
    for bracket in scan.brackets():
        row = _bifurcation(chart, scan, bracket, warnings)
        # Both multipliers of a complex pair cross at a torus bifurcation.
        if row and not any(abs(row.position - other.position) < _SAME_POSITION for other in found):
            found.append(row)
    return found


def _bifurcation(
    chart: Chart, scan: Scan[Family], bracket: Bracket, warnings: Warnings
) -> Row | None:
    nodes = np.searchsorted(scan.positions, bracket[:2])
    ends = [scan.nodes.orbits[k] for k in nodes]
    if _spurious(ends, bracket.test):
        return None
    zero = scan.zero(bracket, tol.NODE_ACCURACY)
    rough = zero.node.orbits[0]
    jumps = abs(zero.values[bracket.test]) > _JUMP
    where = chart.space.describe(row_at(0, rough).point)
    # Past a grazing the exponent moves as the root of the depth, which can look like a jump.
    grazes = len(ends[0].crossings) != len(ends[1].crossings)
    if jumps and not grazes:
        warnings.add(
            f"cycles change their stability near {where}, but the point could not be located"
        )
        return None
    direction = difference(ends[1].on(rough.mesh), ends[0])
    orbit = None if jumps else _refined(rough, direction, bracket.test)
    error = max(zero.error, tol.NODE_ACCURACY) if grazes else math.inf
    error = abs(orbit.scalars[0] - rough.scalars[0]) if orbit else error
    orbit = orbit or rough
    exponent = orbit.exponents[0][bracket.test]
    angle = abs(exponent.imag)
    kind = (
        Kind.PD
        if angle > math.pi - _SAME_EXPONENT
        else Kind.NS
        if angle > _SAME_EXPONENT
        else Kind.LPC
    )
    data: dict[str, object] = {"multipliers": multipliers(orbit)}
    within = exponents_within(chart, orbit) if orbit.system.block else orbit.exponents[0]
    if abs(within.real - exponent.real).min() > _SAME_EXPONENT:
        if kind != Kind.LPC:
            return None  # an absent state would have to change its sign
        kind, data["invasion"] = Kind.BP, True
    elif kind == Kind.LPC and _passes(scan.nodes, nodes, orbit):
        kind, data["invasion"] = Kind.BP, False
    if kind == Kind.BP:
        warnings.add(f"a second branch of cycles starts at {where}, and was not followed")
    if kind == Kind.NS:
        data["angle"] = float(angle)
    return row_at(zero.position, orbit, special_on(chart, kind, Kind.CYCLE, orbit, error, **data))


def _spurious(ends: list[Orbit], test: int) -> bool:
    """Whether an exponent that is all but zero at both ends owes its value to the mesh."""
    end = max(ends, key=lambda orbit: abs(orbit.exponents[0][test].real))
    value = end.exponents[0][test].real
    if abs(value) > _DOUBTFUL:
        return False
    finer = end.on(np.union1d(end.mesh, (end.mesh[1:] + end.mesh[:-1]) / 2))
    found = meshing.fine(finer, difference(ends[1].on(finer.mesh), ends[0]))
    if found is None:  # with nothing to compare, the mesh's own estimate of its error decides
        return bool(abs(value) < end.defects.sum())
    return abs(found.exponents[0][test].real - value) > abs(value) / 2


def _passes(family: Family, nodes: Array, orbit: Orbit) -> bool:
    """Whether the parameter goes on past an orbit between two nodes, as it does not at a fold."""
    shifts, least = family.scalars[:, 0] - orbit.scalars[0], orbit.system.tolerance
    # A node that happens to lie at the point says nothing, so its neighbour speaks for it.
    before, after = (
        shifts[k if abs(shifts[k]) > least else np.clip(k + side, 0, len(shifts) - 1)]
        for k, side in zip(nodes, (-1, 1), strict=True)
    )
    return bool(before * after < 0 and min(abs(before), abs(after)) > least)


def _refined(orbit: Orbit, direction: Orbit, test: int) -> Orbit | None:
    """The same point on a finer mesh. How far it moves measures the error."""
    if (first := meshing.fine(orbit, direction)) is None:
        return None
    tried: dict[float, Orbit | None] = {0: first}

    def exponent(offset: float) -> float:
        if offset not in tried:
            tried[offset] = meshing.fine(shifted(first, direction, offset), direction)
        if (found := tried[offset]) is None:
            return math.nan
        value, noise = float(found.exponents[0][test].real), found.exponents[1]
        return 0 if abs(value) < max(FINE, noise / 100) else value

    offset, near = 0.0, _FIRST_STEP
    if exponent(0):
        offset = root(exponent, 0, exponent(0), near, exponent(near), tol.ACCURACY)[0]
    return tried[offset] if abs(exponent(offset)) < _LOCATED else None
