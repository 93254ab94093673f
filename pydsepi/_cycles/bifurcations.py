"""The special points of a branch of cycles, and the points in which it ends."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._continuation.defining import frequencies, hopf_start, start
from .._continuation.scan import Bracket, Scan
from .._continuation.special import Special, refine
from .._core.arrays import Array, Floats
from .._curves.examine import Examined, Marks
from .._engines.orbit import Orbit
from .._normal_forms import coefficients
from .._results.stop import Stop
from .._space.space import WIDTH, Chart
from . import meshing
from .family import Family, exponents_within, multipliers, point_of, stability
from .meshing import FINE, Unresolved, along, difference, shifted
from .rows import Row, crossings, finished, limit_of, marked, special_on
from .saddles import Saddle, fold_to_come, nearby_saddle
from .walk import Walked, oscillation


class Cycles(NamedTuple):
    examined: Examined
    rows: list[Row]


def _pin(guess: Orbit, scalar: int, value: float) -> Orbit | None:
    try:
        found = meshing.pinned(guess, scalar, value)
    except Unresolved:
        return None
    return found and found.orbit


def _exponents(nodes: Family) -> tuple[Floats, Floats]:
    """Tests that are the logarithms of the multipliers' sizes, squeezed where they are far from 0.

    A fold is told by its multiplier and never by the parameter turning back, which on a vertical
    branch it does at random.
    """
    pairs = [orbit.exponents for orbit in nodes.orbits]
    values = np.array([exponents.real for exponents, _ in pairs])
    # Once the flow's own direction is lost, no multiplier can be trusted.
    noise = np.array([[noise if noise < 0.3 else np.inf] for _, noise in pairs])
    return np.arcsinh(values), noise


def examine_cycles(parent: Special, walked: Walked, marks: Marks) -> Cycles:
    chart, (family, stop, saddle) = parent.chart, walked
    space = chart.space
    rows = [_row(k, orbit) for k, orbit in enumerate(family.orbits)]
    rows[0] = _row(0, family.orbits[0], parent)
    found = _bifurcations(chart, family, parent) if len(family) > 1 else []
    last = _vanishing(parent, rows[-1]) if stop is Stop.POINT and not saddle else None
    whole = _closed(family, last.orbit) if last and last.special else family
    found += _marks(chart, whole, found, marks, whole is not family)

    if limit := limit_of(space, family, stop, _pin):
        rows = [*(row for row in rows if row.position < limit[0]), _row(*limit)][: len(rows)]
        rows[0] = _row(0, family.orbits[0], parent)
        found = [row for row in found if row.position <= limit[0] + 1e-5]
    elif saddle:
        rows[-1] = _loop(chart, rows[-1], saddle)
        if fold_to_come(saddle, rows[-1].orbit):
            space.warn(
                f"a fold of cycles lies too close to the loop at {space.describe(rows[-1].point)} "
                "to be told from it"
            )
    elif stop is Stop.POINT:
        rows, stop = ([*rows, last], stop) if last else (rows, Stop.STALLED)
    rows = sorted(rows + found, key=lambda row: row.position)
    for _ in range(2):
        rows = sorted(rows + _fillers(rows, whole), key=lambda row: row.position)

    stable, known = np.zeros(len(rows), dtype=bool), False
    for k, row in enumerate(rows):
        if row.special is None or row.special.kind == "UZ":
            # Too near a loop to tell, a cycle has the stability of those before it.
            stable[k] = known = (
                known if stability(row.orbit) is None else bool(stability(row.orbit))
            )
    data = {"stable": stable, "multipliers": np.array([_trusted(row) for row in rows])}
    return Cycles(finished(space, "cycle", rows, (Stop.POINT, stop), data), rows)


def _fillers(rows: list[Row], family: Family) -> list[Row]:
    """Cycles midway along the steps that would show as corners in a plot of the extent."""
    if len(rows) < 3:
        return []
    extents = np.array([row.orbit.extent for row in rows]).reshape(len(rows), -1)
    heights = np.diff(extents / (np.ptp(extents, axis=0) + 1e-300), axis=0)
    widths = np.diff([row.orbit.scalars[0] for row in rows])[:, None] / WIDTH
    turns = np.sin(np.diff(np.arctan2(heights, widths), axis=0))
    around = np.pad(abs(turns), ((1, 1), (0, 0)))
    sags = (np.hypot(heights, widths) * (around[1:] + around[:-1]) / 16).max(axis=1)
    middles = [(rows[k].position + rows[k + 1].position) / 2 for k in np.flatnonzero(sags > 6e-4)]
    nodes = {position: family.at(position) for position in middles if position < len(family) - 1}
    return [_row(position, node.orbits[0]) for position, node in nodes.items() if node]


def _closed(family: Family, still: Orbit) -> Family:
    """The family with one more member: the equilibrium into which its last cycle shrinks."""
    small, last = family.orbits[-1], len(family) - 1

    def between(k: int, fraction: float) -> Orbit | None:
        if k < last:
            return family.between(k, fraction)
        change = difference(small, still)
        if not len(small.crossings):
            change.scalars[:] *= 1 - fraction  # at a Hopf point, they move as the size squared
        found = meshing.solve(shifted(still, change, 1 - fraction), oscillation(small))
        return found and found.orbit

    return Family([*family.orbits, still], [*family.gaps, 1.0], between)


def _marks(
    chart: Chart, family: Family, points: list[Row], marks: Marks, closed: bool
) -> list[Row]:
    space, found = chart.space, dict[tuple[float, float], Row]()
    ends = {0: family.orbits[0]} | ({len(family) - 1: family.orbits[-1]} if closed else {})
    for crossing in crossings(space, family, marks, _pin, [row.position for row in points]):
        position, level = crossing.position, space.axes[0].z(crossing.value)
        if any(
            abs(position - k) < 1 and abs(o.scalars[0] - level) < 1e-13 for k, o in ends.items()
        ):
            continue  # there is no cycle yet at the point where they are born
        for row in points if math.isinf(crossing.error) else ():
            # A mark that only touches the branch, at a fold, is that one cycle.
            if abs(row.position - position) < 1e-2 and abs(row.orbit.scalars[0] - level) < 1e-10:
                assert row.special
                crossing = crossing._replace(
                    position=row.position, orbit=row.orbit, error=row.special.error
                )
        orbit = crossing.orbit
        data = {"stable": stability(orbit), "multipliers": multipliers(orbit)}
        mark = marked(special_on(chart, "UZ", "cycle", orbit, crossing.error, **data), crossing)
        found[crossing.position, crossing.value] = _row(crossing.position, orbit, mark)
    return list(found.values())


def _trusted(row: Row) -> list[complex]:
    orbit = row.orbit
    if orbit.exponents[1] < 1e-2 and np.ptp(orbit.z, axis=0).any():
        return multipliers(orbit)
    return [complex(math.nan)] * len(orbit.exponents[0])


def _row(position: float, orbit: Orbit, special: Special | None = None) -> Row:
    point = point_of(orbit, orbit.extent[1])
    if special:
        point[orbit.system.field.states :] = special.point[orbit.system.field.states :]
    return Row(position, orbit, point, special)


def _bifurcations(chart: Chart, family: Family, parent: Special) -> list[Row]:
    born = family.orbits[0]

    def tests(nodes: Family) -> tuple[Floats, Floats]:
        values, noise = _exponents(nodes)
        noise[[orbit is born for orbit in nodes.orbits]] = np.inf  # it has a second multiplier 1
        return values, noise

    scan, found = Scan(family, tests), list[Row]()
    scan.look_into_dips()
    for bracket in scan.brackets():
        row = _bifurcation(chart, scan, bracket)
        # Both multipliers of a complex pair cross at a torus bifurcation.
        if row and not any(abs(row.position - other.position) < 1e-4 for other in found):
            found.append(row)
    return found


def _bifurcation(chart: Chart, scan: Scan[Family], bracket: Bracket) -> Row | None:
    nodes = np.searchsorted(scan.positions, bracket[:2])
    ends = [scan.nodes.orbits[k] for k in nodes]
    if _spurious(ends, bracket.test):
        return None
    zero = scan.zero(bracket, 1e-8)
    rough = zero.node.orbits[0]
    jumps = abs(zero.values[bracket.test]) > 1e-3
    # Past a grazing the exponent moves as the root of the depth, which can look like a jump.
    grazes = len(ends[0].crossings) != len(ends[1].crossings)
    if jumps and not grazes:
        chart.space.warn(
            f"cycles change their stability near {chart.space.describe(_row(0, rough).point)}, "
            "but the point could not be located"
        )
        return None
    direction = difference(ends[1].on(rough.mesh), ends[0])
    orbit = None if jumps else _sharpened(rough, direction, bracket.test)
    error = max(zero.error, 1e-8) if grazes else math.inf
    error = abs(orbit.scalars[0] - rough.scalars[0]) if orbit else error
    orbit = orbit or rough
    exponent = orbit.exponents[0][bracket.test]
    angle = abs(exponent.imag)
    kind = "PD" if angle > math.pi - 1e-6 else "NS" if angle > 1e-6 else "LPC"
    data: dict[str, object] = {"multipliers": multipliers(orbit)}
    if orbit.system.block and abs(exponents_within(chart, orbit).real - exponent.real).min() > 1e-6:
        if kind != "LPC":
            return None  # an absent state would have to change its sign
        kind, data["invasion"] = "BP", True
    elif kind == "LPC" and orbit.system.states > 2 and _passes(scan.nodes, nodes, orbit):
        kind, data["invasion"] = "BP", False
    if kind == "BP":
        where = chart.space.describe(_row(0, orbit).point)
        chart.space.warn(f"a second branch of cycles starts at {where}, and was not followed")
    if kind == "NS":
        data["angle"] = float(angle)
    return _row(zero.position, orbit, special_on(chart, kind, "cycle", orbit, error, **data))


def _spurious(ends: list[Orbit], test: int) -> bool:
    """Whether an exponent that is all but zero at both ends owes its value to the mesh."""
    end = max(ends, key=lambda orbit: abs(orbit.exponents[0][test].real))
    value = end.exponents[0][test].real
    if abs(value) > 1e-4:
        return False
    finer = end.on(np.union1d(end.mesh, (end.mesh[1:] + end.mesh[:-1]) / 2))
    try:
        found = meshing.solve(finer, difference(ends[1].on(finer.mesh), ends[0]), FINE)
    except Unresolved:
        return False
    return found is not None and abs(found.orbit.exponents[0][test].real - value) > abs(value) / 2


def _passes(family: Family, nodes: Array, orbit: Orbit) -> bool:
    """Whether the parameter goes on past an orbit between two nodes, as it does not at a fold."""
    shifts = family.scalars[:, 0] - orbit.scalars[0]
    # A node that happens to lie at the point says nothing, so its neighbour speaks for it.
    before, after = (
        shifts[k if abs(shifts[k]) > 1e-8 else np.clip(k + side, 0, len(shifts) - 1)]
        for k, side in zip(nodes, (-1, 1), strict=True)
    )
    return bool(before * after < 0 and min(abs(before), abs(after)) > 1e-8)


def _sharpened(orbit: Orbit, direction: Orbit, test: int) -> Orbit | None:
    """The same point on a finer mesh, by the secant method. The shift measures the error."""
    tried: list[tuple[float, float]] = []
    offset = 0.0
    for _ in range(8):
        try:
            found = meshing.solve(shifted(orbit, direction, offset), direction, FINE)
        except Unresolved:
            return None
        if found is None:
            return None
        exponents, noise = found.orbit.exponents
        value = float(exponents[test].real)
        if abs(value) < max(1e-9, noise / 100):
            return found.orbit
        if not tried:
            orbit = found.orbit
        tried.append((offset, value))
        (a, fa), (b, fb) = tried[-2:] if len(tried) > 1 else (tried[0], tried[0])
        if len(tried) > 1 and (fa == fb or abs(b - a) < 1e-10):
            return found.orbit
        offset = b - fb * (b - a) / (fb - fa) if len(tried) > 1 else 1e-5
    return found.orbit if found and abs(value) < 1e-5 else None


def _loop(chart: Chart, row: Row, saddle: Saddle) -> Row:
    """The loop as a longer cycle on a finer mesh. The shift of the parameter bounds the error."""
    orbit, error = _pin(row.orbit, -1, row.orbit.scalars[-1]) or row.orbit, math.inf
    for stretch in (0.05, 0.01):
        if longer := _pin(orbit, -1, orbit.scalars[-1] + stretch):
            # The parameter nears its limit exponentially, so this is only a share of what is left.
            share = -math.expm1(-saddle.rate * (longer.period - orbit.period))
            error = abs(longer.scalars[0] - orbit.scalars[0]) / max(share, 0.1)
            orbit, saddle = longer, nearby_saddle(chart, longer) or saddle
            break
    return _row(row.position, orbit, loop_point("HOM", "cycle", orbit, saddle, error))


def loop_point(kind: str, on: str, orbit: Orbit, saddle: Saddle, error: float) -> Special:
    found = special_on(saddle.chart, kind, on, orbit, error, saddle_quantity=saddle.quantity)
    data = {key: value for key, value in found.data.items() if key != "period"}
    point = point_of(orbit, saddle.point[: saddle.chart.space.n])
    return replace(found, point=point, data=data)


def _vanishing(parent: Special, row: Row) -> Row | None:
    """The point into which the last cycle shrinks: a Hopf point, a border, or a period doubling."""
    orbit = row.orbit
    if parent.kind == "PD":
        return Row(row.position + 1, orbit, row.point)
    centre = point_of(orbit, orbit.shares @ orbit.states)
    chart = parent.chart.space.chart(centre)
    points = np.array([point_of(orbit, states) for states in orbit.states])
    sides = chart.field.rates(points, chart.field.as_written)[:, chart.space.n :]
    crossed = np.flatnonzero(sides.min(axis=0) * sides.max(axis=0) <= 0)
    omega = 2 * math.pi / orbit.period
    if len(crossed):
        switch = int(crossed[0])
        found = refine("BC", "equilibrium", start("border", chart, centre, switch), 0.05)[0]
        found = found.described(coefficients.collision(chart, found.point, switch))
    else:
        guess = hopf_start(chart, centre, omega**2, omega**2)
        found, z = refine("H", "equilibrium", guess, reach=0.05)
        own, omega = omega, float(frequencies(guess.system, z))
        if not (found.refined and guess.system.inside(z) and abs((omega / own) ** 2 - 1) < 0.2):
            return None
        found = found.described(coefficients.hopf(found.local, omega))
    still = along(orbit, -1)
    place = orbit.system.coordinates(found.point)
    still.z[:], still.scalars[:] = place[:-1], (place[-1], math.log(2 * math.pi / omega))
    return _row(row.position + 1, still, found) if found.refined else None
