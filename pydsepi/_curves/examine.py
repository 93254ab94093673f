"""From a traced branch to a `Branch`: its special points, its marks and its ends."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._continuation.arc import Arc
from .._continuation.detector import Detector, Found
from .._continuation.scan import Bracket, Scan
from .._continuation.special import Special
from .._continuation.trace import End, Track
from .._core.arrays import Array, Floats
from .._engines.system import MARGIN, Condition
from .._results.branch import Branch
from .._results.stop import Stop
from .._space.local import Local
from . import curve_detectors as curves
from .ends import collision, end_point
from .equilibrium import EquilibriumDetector

Marks = Mapping[str, Sequence[float]]
_DETECTORS: dict[str, type[Detector]] = {
    detector.kind: detector
    for detector in (
        *(EquilibriumDetector, curves.FoldDetector, curves.HopfDetector),
        *(curves.TranscriticalDetector, curves.BorderDetector, curves.TakensDetector),
    )
}
_FLANK = 2e-3  # of a step: how close to a special point its neighbours are sampled


class Examined(NamedTuple):
    branch: Branch
    specials: list[Special]


def examine(kind: str, track: Track, marks: Marks) -> Examined:
    # NaN is how a test or a coefficient says that it is not defined at a point.
    with np.errstate(all="ignore"):
        return _examine(kind, track, marks)


def _examine(kind: str, track: Track, marks: Marks) -> Examined:
    arcs, space = track.arcs, track.arcs[0].chart.space
    first = end_point(kind, arcs[0].reversed(), track.ends[0])
    last = end_point(kind, arcs[-1], track.ends[1])
    specials, points, columns = [first], [], []
    for k, arc in enumerate(arcs):
        ends = (track.ends[0] if k == 0 else None, track.ends[1] if k == len(arcs) - 1 else None)
        found, nodes, data = _examine_arc(_DETECTORS[kind](arc), arc, ends, marks)
        specials += found
        points.append(nodes)
        columns.append(data)
        if k < len(track.switches):
            specials.append(collision(kind, arc, track.switches[k]))
    specials.append(last)

    nodes = np.vstack(points)
    data = {name: np.concatenate([part[name] for part in columns]) for name in columns[0]}
    stops = []
    for side, end, special in ((0, track.ends[0], first), (-1, track.ends[1], last)):
        stops.append(Stop.POINT if special else end.stop)
        if special and end.limit is not None:
            nodes, data = _with_limit(nodes, data, side, special.point)
        elif special:
            nodes[side] = special.point
        if not end.stop.complete:
            space.warn(f"the {kind} branch at {space.describe(nodes[side])} {end.stop.message}")
    unique: list[Special] = []
    for special in filter(None, specials):
        if not any(special.same(other) for other in unique):
            unique.append(special)
    publics = tuple(special.public() for special in unique)
    return Examined(space.branch(kind, nodes, data, (stops[0], stops[1]), publics), unique)


def _with_limit(
    nodes: Floats, data: dict[str, Array], side: int, point: Floats
) -> tuple[Floats, dict[str, Array]]:
    """Add the point on a face that the branch tends to. Coefficients are not defined there."""
    at = 0 if side == 0 else len(nodes)
    undefined = {"stable": False, "l1": np.nan, "omega": np.nan}
    data = {name: np.insert(v, at, undefined.get(name, v[side])) for name, v in data.items()}
    return np.insert(nodes, at, point, axis=0), data


def _examine_arc(
    detector: Detector, arc: Arc, ends: tuple[End | None, End | None], marks: Marks
) -> tuple[list[Special], Floats, dict[str, Array]]:
    scan = Scan(arc, detector.tests)
    if arc.system.condition is Condition.HOPF:
        # The tests are not defined at a Bogdanov-Takens end, so they are sampled on the way to it.
        near = 0.25 ** np.arange(1, 5)
        scan.add(
            [
                *(near if arc.z[0, -1] == 0 else ()),
                *(len(arc) - 1 - near if arc.z[-1, -1] == 0 else ()),
            ]
        )
    found = _bifurcations(detector, scan)
    if isinstance(detector, EquilibriumDetector):
        _audit(scan, found)
        found += _hopf_at_zero(detector, scan)
    found += _marks(detector, arc, marks)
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
        if "stable" in data and special.kind != "UZ":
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
            if abs(z[j] - axis.z(edge)) < 3 * MARGIN:
                moved, move = system.pinned(z, j, axis.z(edge))
                if move <= system.tolerance and abs(moved - z).max() < 1e-5:
                    z[:] = moved
                    return [(axis.entry, edge)]
    return []


def _informative(scan: Scan[Arc], ends: tuple[End | None, End | None], found: list[float]) -> Array:
    """Which nodes to report: not those that only creep up on a face, with few true digits."""
    moving = scan.positions[abs(scan.nodes.drift()).max(axis=1) > 1e-4]
    marks = [*moving[:1], *moving[-1:], *found]
    keep = np.ones(len(scan.positions), dtype=bool)
    if marks and ends[0] and ends[0].limit is not None:
        keep &= scan.positions >= min(marks) - 2
    if marks and ends[1] and ends[1].limit is not None:
        keep &= scan.positions <= max(marks) + 2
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
                bracket.start - _FLANK <= position <= bracket.end + _FLANK
                if np.isnan(values[bracket.test])
                else bracket.start <= position <= bracket.end
                and scan.is_zero(values, bracket, 1e-8)
                for position, _, values in found
            ):
                continue
            tried.add(bracket)
            if (item := detector.identify(scan, bracket)) and not _on_zero_edge(item[1]):
                sample = None if _singular(item[1]) else scan.sample(item[0])
                found.append((*item, sample.values if sample else scan.values[0] * np.nan))
        if len(found) == before:
            break
        scan.add(
            p + side * _FLANK
            for p, special, _ in found[before:]
            for side in (-1, 1)
            if not _singular(special)
        )
    return [(position, special) for position, special, _ in found]


def _hopf_at_zero(detector: Detector, scan: Scan[Arc]) -> list[Found]:
    """A branch never passes a range's end at zero, so a Hopf point just there changes no sign."""
    found, signs = [], scan.signs
    for end, inner in ((0, 1), (-1, -2)) if len(signs) > 1 else ():
        critical = np.flatnonzero((signs[end, 1:] == 0) & (signs[inner, 1:] != 0))
        if len(critical) == 2 and not scan.nodes.points[end, detector.space.varied[0]]:
            local = Local(detector.chart, scan.nodes.points[end])
            values = local.eigenvalues(detector.chart.own_block)[0]
            if ((abs(values.real) < 1e-12 * values.imag) & (values.imag > 0)).any():
                first, last = sorted(scan.positions[[end, inner]])
                found.append(detector.identify(scan, Bracket(first, last, int(critical[0]) + 1)))
    return [item for item in found if item and item[1].kind == "H" and item[1].refined]


def _audit(scan: Scan[Arc], found: list[Found]) -> None:
    """Warn where the number of unstable eigenvalues changes with no special point to explain it."""
    signs, space = scan.signs[:, 1:], scan.arc.chart.space
    clear = np.flatnonzero((signs != 0).all(axis=1))
    counts = (signs[clear] > 0).sum(axis=1)
    for k in np.flatnonzero(np.diff(counts)):
        start, end = scan.positions[clear[k : k + 2]]
        if not any(start - _FLANK <= position <= end + _FLANK for position, _ in found):
            space.warn(
                f"the number of unstable eigenvalues changes from {counts[k]} to {counts[k + 1]} "
                f"near {space.describe(scan.nodes.points[clear[k]])}, at no special point"
            )
    if len(clear) < 0.5 * len(signs):
        space.warn(
            f"along the branch through {space.describe(scan.nodes.points[len(signs) // 2])}, an "
            "eigenvalue is undefined or too near the imaginary axis to decide stability"
        )


def _singular(special: Special) -> bool:
    """Whether the curve itself is singular there, so that it cannot be sampled close by."""
    return special.kind == "BP" and special.block == special.chart.own_block


def _on_zero_edge(special: Special) -> bool:
    """A rate of zero makes most models singular, which is no bifurcation of interest."""
    return special.kind == "BP" and any(
        0 in (axis.low, axis.high) and abs(axis.z(special.point[axis.entry])) < 1e-14
        for axis in special.chart.space.axes
    )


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
    scan = Scan(arc, lambda nodes: (nodes.z[:, unknowns] - levels, np.full((1, 1), 1e-13)))
    scan.look_into_dips()
    hits = [(zero.position, zero.node, b.test) for b in scan.brackets() for zero in [scan.zero(b)]]
    for side, position in ((0, 0.0), (-1, len(arc) - 1.0)):
        at_end = (scan.signs[side] == 0) & scan.signs.any(axis=0)
        hits += [(position, arc.at(position) or arc, int(k)) for k in np.flatnonzero(at_end)]
    found = []
    for position, node, test in hits:
        j, axis, value = targets[test]
        z, move = system.pinned(node.z[0], j, levels[test])
        if move <= system.tolerance and abs(z - node.z[0]).max() < 1e-5:
            node = node.with_nodes(z[None], node.tangents)
        point = node.points[0].copy()
        point[axis.entry] = value
        mark = Special("UZ", detector.kind, arc.chart, point, move, detector.mark(node))
        found.append((position, mark))
    return found
