"""The special points of a branch of cycles, and the points in which it ends."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._engines.orbit import Orbit
from .._results.stop import Stop
from . import coefficients, meshing
from .cycle_walk import Walked
from .defining import frequencies, hopf_start, start
from .examine import Examined, Marks
from .family import Family, multipliers, point_of, stability
from .meshing import FINE, Unresolved, along, difference, shifted
from .orbit_branch import Row, crossings, finished, limit_of, marked, special_on
from .saddles import Saddle, nearby_saddle
from .scan import Bracket, Scan
from .space import Chart
from .special import Special, refine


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
    turns = [row.position for row in found]
    for crossing in crossings(space, family, marks, _pin, turns):
        orbit = crossing.orbit
        data = {"stable": stability(orbit), "multipliers": multipliers(orbit)}
        mark = special_on(chart, "UZ", "cycle", orbit, crossing.error, **data)
        found.append(_row(crossing.position, orbit, marked(mark, crossing)))

    if limit := limit_of(space, family, stop, _pin):
        rows = [*(row for row in rows if row.position < limit[0]), _row(*limit)][: len(rows)]
        rows[0] = _row(0, family.orbits[0], parent)
        found = [row for row in found if row.position <= limit[0] + 1e-5]
    elif saddle:
        rows[-1] = _loop(chart, rows[-1], saddle)
    elif stop is Stop.POINT:
        last = _vanishing(parent, rows[-1])
        rows, stop = ([*rows, last], stop) if last else (rows, Stop.STALLED)
        _warn_of_marks(chart, rows[-2:], marks)
    rows = sorted(rows + found, key=lambda row: row.position)

    stable, known = np.zeros(len(rows), dtype=bool), False
    for k, row in enumerate(rows):
        if row.special is None or row.special.kind == "UZ":
            # Too near a loop to tell, a cycle has the stability of those before it.
            stable[k] = known = (
                known if stability(row.orbit) is None else bool(stability(row.orbit))
            )
    data = {"stable": stable, "multipliers": np.array([_trusted(row) for row in rows])}
    return Cycles(finished(space, "cycle", rows, (Stop.POINT, stop), data), rows)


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
    zero = scan.zero(bracket, 1e-8)
    rough = zero.node.orbits[0]
    if abs(zero.values[bracket.test]) > 1e-3:
        chart.space.warn(
            f"cycles change their stability near {chart.space.describe(_row(0, rough).point)}, "
            "but the point could not be located"
        )
        return None
    ends = [scan.nodes.orbits[k] for k in np.searchsorted(scan.positions, bracket[:2])]
    orbit = _sharpened(rough, difference(ends[1].on(rough.mesh), ends[0]), bracket.test)
    error = abs(orbit.scalars[0] - rough.scalars[0]) if orbit else math.inf
    orbit = orbit or rough
    angle = abs(orbit.exponents[0][bracket.test].imag)
    before, after = (end.scalars[0] - orbit.scalars[0] for end in ends)
    passes = before * after < 0 and min(abs(before), abs(after)) > 1e-8
    kind = "PD" if angle > math.pi - 1e-6 else "NS" if angle > 1e-6 else "LPC"
    data: dict[str, object] = {"multipliers": multipliers(orbit)}
    if kind == "LPC" and passes and len(orbit.exponents[0]) > 1:
        kind, data["invasion"] = "BP", False
    if kind == "NS":
        data["angle"] = float(angle)
    return _row(zero.position, orbit, special_on(chart, kind, "cycle", orbit, error, **data))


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
    return found.orbit if abs(value) < 1e-5 else None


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
    kappa = (2 * math.pi / orbit.period) ** 2
    guess = hopf_start(chart, centre, kappa, kappa)
    found, z = refine("H", "equilibrium", guess, reach=0.05)
    omega = float(frequencies(guess.system, z))
    if found.refined and guess.system.inside(z) and abs(omega**2 / kappa - 1) < 0.2:
        found = found.described(coefficients.hopf(found.local, omega))
    else:
        field, n = chart.field, chart.space.n
        points = np.array([point_of(orbit, states) for states in orbit.states])
        sides = field.rates(points, field.as_written)[:, n:]
        crossed = np.flatnonzero(sides.min(axis=0) * sides.max(axis=0) <= 0)
        if not len(crossed):
            return None
        found = refine("BC", "equilibrium", start("border", chart, centre, int(crossed[0])), 0.05)[
            0
        ]
        found = found.described(coefficients.collision(chart, found.point, int(crossed[0])))
        omega = 2 * math.pi / orbit.period
    still = along(orbit, -1)
    place = orbit.system.coordinates(found.point)
    still.z[:], still.scalars[:] = place[:-1], (place[-1], math.log(2 * math.pi / omega))
    return _row(row.position + 1, still, found) if found.refined else None


def _warn_of_marks(chart: Chart, rows: list[Row], marks: Marks) -> None:
    space = chart.space
    low, high = sorted(row.point[space.varied[0]] for row in rows)
    for name, values in marks.items():
        for value in (value for value in values if low < value < high):
            space.warn(f"the cycle at {name} = {value:.12g} is too small to have been marked")
