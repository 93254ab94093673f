"""Special points of equilibria: each must mark a change, and each change must have its point."""

from itertools import pairwise

import numpy as np

from . import scan
from .branches import RESIDUAL, residual, states_of

# Relative to a point's own parameter value. The change must lie between the two sides.
PLACE = 1e-6
# Relative to the range: how near the scan comes to its ends, where the model may degenerate.
NEAR_END = 1e-4
# Relative to the range. A point that is nearer to an end lies on it, and has one side only.
ON_END = 1e-9
# In the slope of `gain` against log I, which is of order 1 away from a fold.
LEVEL = 1e-5
# The irrational offset keeps these shares of the range off the round values where points lie.
SHARES = np.r_[
    np.geomspace(NEAR_END, 1 / 100, 16), (np.arange(64) + np.pi / 4) / 64, 1 - NEAR_END / np.pi
]


def _groups(case, diagram):
    """Stretches with their points. Points that are too close to tell apart share one."""
    groups = []
    for point in sorted(diagram.points(on="equilibrium"), key=lambda p: p.parameters[case.name]):
        value = point.parameters[case.name]
        low, high = value - PLACE * abs(value), value + PLACE * abs(value)
        if groups and low <= groups[-1][1]:
            groups[-1] = groups[-1][0], high, [*groups[-1][2], point]
        else:
            groups.append((low, high, [point]))
    return groups


def _on_end(case, low, high):
    room = ON_END * (case.range[1] - case.range[0])
    return low < case.range[0] + room or high > case.range[1] - room


def probes(case, diagram):
    """Values all over the range, just beside each point, and halfway between two points."""
    start, end = case.range
    groups = _groups(case, diagram)
    spread = [*(start + (end - start) * SHARES), *((a[1] + b[0]) / 2 for a, b in pairwise(groups))]
    clear = [v for v in spread if start < v < end and not any(a <= v <= b for a, b, _ in groups)]
    beside = [v for a, b, _ in groups if not _on_end(case, a, b) for v in (a, b)]
    return sorted(map(float, {*clear, *beside}))


def _signature(found):
    return [(e.unstable, e.past_border) for e in found]


def _change(before, after):
    """The kind of point that lies between two lists of equilibria, if only one does."""
    if _signature(before) == _signature(after):
        return None
    if (before[0].unstable - after[0].unstable) % 2:
        return "BP"
    past = [sum(e.past_border for e in found) for found in (before, after)]
    if (past[0] - past[1]) % 2:
        return "BC"
    return "H" if len(before) == len(after) else "LP"


def _meets_its_condition(case, point):
    """A test of the point alone, which serves even where there are no two sides to compare."""
    system, value = case.system, np.float64(point.parameters[case.name])
    x, (low, high) = states_of(system, point), case.range
    inward = np.clip(value, low + ON_END * (high - low), high - ON_END * (high - low))
    if point.kind == "BP":
        free = abs(x[system.infectives]) <= ON_END * x.max()
        return free and abs(scan.reproduction_number(system, inward) - 1) < PLACE
    if point.kind == "BC":
        return not abs(system.past_border(x, value)) > PLACE or value < ON_END * high
    found = system.eigenvalues(x, value)
    if point.kind == "H":
        return (np.abs(found.real) < PLACE * found.imag).any()
    I = x[system.infectives] * np.array([1 - PLACE, 1, 1 + PLACE])
    gain = system.at(inward)["gain"](I)
    return abs(gain[1] - 1) < PLACE and abs(gain[2] - gain[0]) < 2 * PLACE * LEVEL


def _check_point(case, point, before, after, findings):
    change, system = _change(before, after), case.system
    if change != point.kind:
        text = f"{point!r} lies between {_signature(before)} and {_signature(after)}"
        findings.complain(f"false {point.kind}", text)
        return
    findings.tally[f"{point.kind} confirmed"] += 1
    x = states_of(system, point)
    if residual(system, x, point.parameters[case.name]) > RESIDUAL:
        findings.complain("no equilibrium", repr(point))
    if not _meets_its_condition(case, point):
        findings.complain(f"false {point.kind}", f"{point!r} is on the wrong branch")
    if point.kind == "BP" and abs(len(before) - len(after)) == 1:
        direction = "forward" if max(before, after, key=len)[0].unstable else "backward"
        if point.data.get("degenerate"):
            findings.tally["directions undecided"] += 1
        elif point.data.get("direction") != direction:
            findings.complain("wrong direction", f"{point!r} is {direction}")


def check_points(case, diagram, scanned, findings):
    decided = {v: found for v, found in scanned.items() if all(e.unstable >= 0 for e in found)}
    groups = _groups(case, diagram)
    for low, high, points in groups:
        if len(points) == 1 and low in decided and high in decided:
            _check_point(case, points[0], decided[low], decided[high], findings)
            continue
        where = " at an end" * _on_end(case, low, high)
        for point in points:
            findings.tally["points judged from one side"] += 1
            if not _meets_its_condition(case, point):
                findings.complain(f"false {point.kind}{where}", repr(point))
        for a, b in pairwise(points):
            if a.kind == b.kind and np.allclose(
                *(states_of(case.system, p) for p in (a, b)), PLACE, 0
            ):
                findings.complain(f"repeated {a.kind}", repr(a))
    for a, b in pairwise(decided):
        change = _change(decided[a], decided[b])
        if change and not any(low < b and a < high for low, high, _ in groups):
            text = f"from {case.name} = {a:.10g} to {b:.10g}, {_signature(decided[a])} turns into"
            findings.complain(f"missing {change}", f"{text} {_signature(decided[b])}")
