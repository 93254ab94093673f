"""From a traced branch to a `Branch`: its special points, its marks and its ends."""

import numpy as np

from .._continuation.arc import Arc
from .._continuation.detector import Detector, Found
from .._continuation.scan import Scan
from .._continuation.special import Special
from .._continuation.trace import End, Track
from .._core import Array, Floats, Kind, Warnings, same, tol
from .._engines.system import MARGIN
from .._equilibria.isolation import degenerate_end
from .._results.stop import Stop
from .study import Examined, Marks
from .trace import STOPPED, gaps_to_range

FLANK = 2e-3  # of a step: how close to a special point its neighbours are sampled
_ON_MARK = 1e-13  # in z: the rounding of a node that was put on a marked value


def examine(detector: type[Detector], track: Track, marks: Marks) -> Examined:
    arcs, warnings = track.arcs, Warnings()
    first, last = (
        detector.end_point(arc, end) if end.switch is None else detector.collision(arc, end.switch)
        for arc, end in zip((arcs[0].reversed(), arcs[-1]), track.ends, strict=True)
    )
    ends = list(track.ends)
    for side, (special, arc) in enumerate(((first, arcs[0].reversed()), (last, arcs[-1]))):
        # A state may vanish just as the rate that feeds it does, at the end of its range.
        drained = ends[side].limit is not None and gaps_to_range(arc)[-1] < tol.NODE_ACCURACY
        if _degenerate_end(special) if special else drained:
            ends[side] = ends[side]._replace(stop=Stop.RANGE)
    first, last = (None if s is None or _degenerate_end(s) else s for s in (first, last))
    specials, points, columns = [first], [], []
    for k, arc in enumerate(arcs):
        own = (ends[0] if k == 0 else None, ends[1] if k == len(arcs) - 1 else None)
        found, nodes, data = _examine_arc(detector(arc, warnings), own, marks)
        specials += found
        points.append(nodes)
        columns.append(data)
        if k < len(track.switches):
            specials.append(detector.collision(arc, track.switches[k]))
    specials.append(last)

    nodes = np.vstack(points)
    data = {name: np.concatenate([part[name] for part in columns]) for name in columns[0]}
    stops = []
    for side, end, special in ((0, ends[0], first), (-1, ends[1], last)):
        stops.append(Stop.POINT if special else end.stop)
        if special and end.limit is not None:
            nodes, data = _with_limit(nodes, data, side, special.point)
        elif special:
            nodes[side] = special.point

    unique: list[Special] = []
    for special in filter(None, specials):
        if not any(special.same(other) for other in unique):
            unique.append(special)
    return Examined(detector.kind, nodes, data, (stops[0], stops[1]), unique, warnings)


def _degenerate_end(special: Special) -> bool:
    reach = 10 * MARGIN if special.refined else tol.SAME_SOLUTION
    return degenerate_end(special.chart, special.point, reach)


def _with_limit(
    nodes: Floats, data: dict[str, Array], side: int, point: Floats
) -> tuple[Floats, dict[str, Array]]:
    """Add the point on a face that the branch tends to. Coefficients are not defined there."""
    at = 0 if side == 0 else len(nodes)
    undefined = {"stable": False, **dict.fromkeys(Kind.HOPF.data, np.nan)}
    data = {name: np.insert(v, at, undefined.get(name, v[side])) for name, v in data.items()}
    return np.insert(nodes, at, point, axis=0), data


def _examine_arc(
    detector: Detector, ends: tuple[End | None, End | None], marks: Marks
) -> tuple[list[Special], Floats, dict[str, Array]]:
    arc, scan = detector.arc, Scan(detector.arc, detector.tests)
    scan.add(detector.more_positions())
    found = _bifurcations(detector, scan)
    found += detector.review(scan, found)
    found = [item for item in found if not _degenerate_end(item[1])] + _marks(detector, arc, marks)
    found.sort(key=lambda item: item[0])

    keep = _informative(scan, ends, [position for position, _ in found])
    z, tangents = scan.nodes.z[keep], scan.nodes.tangents[keep]
    exact: list[tuple[int, int, float]] = []
    for side, end in zip((0, -1), ends, strict=True):
        if end and end.stop is Stop.RANGE:
            exact += [(side, *edge) for edge in _onto_edge(arc, z[side])]
    at = np.searchsorted(scan.positions[keep], [position for position, _ in found])
    inner = [_coordinates(arc, position, special) for position, special in found]
    z = np.insert(z, at, np.reshape(inner, (-1, z.shape[1])), axis=0)
    nodes = arc.with_nodes(z, np.insert(tangents, at, 0, axis=0))
    points, data = nodes.points, detector.columns(nodes)
    for side, entry, value in exact:
        points[side, entry] = value
    for k, (_, special) in zip(at + np.arange(len(at)), found, strict=True):
        points[k] = special.point
        if "stable" in data and special.kind != Kind.UZ:
            data["stable"][k] = False
    return [special for _, special in found], points, data


def _coordinates(arc: Arc, position: float, special: Special) -> Floats:
    z = (arc.at(position) or arc.at(round(position)) or arc).z[0].copy()
    z[: arc.system.free] = arc.system.coordinates(special.point)
    return z


def _onto_edge(arc: Arc, z: Floats) -> list[tuple[int, float]]:
    """Move an end node from the margin to the exact end of the range, in place."""
    system = arc.system
    for j, axis in enumerate(arc.chart.space.axes, system.states):
        for edge in (axis.low, axis.high):
            near = abs(z[j] - axis.z(edge)) < 3 * MARGIN
            if near and (moved := system.snapped(z, j, axis.z(edge))) is not None:
                z[:] = moved
                return [(axis.entry, edge)]
    return []


def _informative(scan: Scan[Arc], ends: tuple[End | None, End | None], found: list[float]) -> Array:
    """Which nodes to report: not those that only creep up on a face, with few true digits."""
    moving = scan.positions[abs(scan.nodes.drift()).max(axis=1) > STOPPED]
    marks = [*moving[:1], *moving[-1:], *found]
    keep = np.ones(len(scan.positions), dtype=bool)
    for end, sign, last in ((ends[0], -1, min), (ends[1], 1, max)):
        if not marks or not end or end.limit is None:
            continue
        reach = sign * last(marks) + 2
        if end.stop is Stop.RANGE:
            clear = scan.positions[gaps_to_range(scan.nodes) > tol.NODE_ACCURACY]
            reach = sign * last([*clear, *found] or marks)
        keep &= sign * scan.positions <= reach
    return keep


def _bifurcations(detector: Detector, scan: Scan[Arc]) -> list[Found]:
    """Explain every change of sign. Each find is flanked by samples, which may reveal another."""
    found: list[tuple[float, Special, Floats]] = []
    tried = set()
    scan.look_into_dips()
    for _ in range(6):
        before = len(found)
        for bracket in scan.brackets():
            if bracket in tried or any(
                bracket.start - FLANK <= position <= bracket.end + FLANK
                if np.isnan(values[bracket.test])
                else bracket.start <= position <= bracket.end
                and scan.is_zero(values, bracket, tol.NODE_ACCURACY)
                for position, _, values in found
            ):
                continue
            tried.add(bracket)
            if item := detector.identify(scan, bracket):
                sample = None if item[1].crossing else scan.sample(item[0])
                found.append((*item, sample.values if sample else scan.values[0] * np.nan))
        if len(found) == before:
            break
        scan.add(
            p + side * FLANK
            for p, special, _ in found[before:]
            for side in (-1, 1)
            if not special.crossing
        )
    return [(position, special) for position, special, _ in found]


def _marks(detector: Detector, arc: Arc, marks: Marks) -> list[Found]:
    space, system = arc.chart.space, arc.system
    targets = [
        (j, axis, value)
        for j, axis in enumerate(space.axes, system.states)
        for value in marks.get(space.names[axis.entry], ())
    ]
    if not targets:
        return []
    unknowns, levels = [j for j, _, _ in targets], [axis.z(v) for _, axis, v in targets]
    scan = Scan(arc, lambda nodes: (nodes.z[:, unknowns] - levels, np.full((1, 1), _ON_MARK)))
    scan.look_into_dips()
    hits = [(zero.position, zero.node, b.test) for b in scan.brackets() for zero in [scan.zero(b)]]
    for side, position in ((0, 0.0), (-1, len(arc) - 1.0)):
        at_end = (scan.signs[side] == 0) & scan.signs.any(axis=0)
        hits += [(position, arc.at(position) or arc, int(k)) for k in np.flatnonzero(at_end)]
    found = []
    for position, node, test in hits:
        j, axis, value = targets[test]
        z, move = system.pinned(node.z[0], j, levels[test])
        if move <= system.tolerance and same(z, node.z[0], tol.SAME_SOLUTION, 1):
            node = node.with_nodes(z[None], node.tangents)
        point = node.points[0].copy()
        point[axis.entry] = value
        mark = Special(Kind.UZ, detector.kind, arc.chart, point, move, detector.mark(node))
        found.append((position, mark))
    return found
