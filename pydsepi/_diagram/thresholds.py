"""R0 on a finished diagram: along its branches, at its folds, and where they end the disease."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._core.arrays import Floats
from .._core.errors import Error
from .._r0.number import r0_at
from .._results.branch import Branch
from .._results.diagram import Diagram
from .._results.point import Point


def with_r0(diagram: Diagram) -> Diagram:
    try:
        added = _additions(diagram) if len(diagram.vary) == 1 and diagram.model.infected else []
    except Error:
        added = []

    def extended(point: Point) -> Point:
        for other, data in added:
            if _same(point, other):
                return replace(point, data={**point.data, **data})
        return point

    branches = tuple(
        replace(branch, _points=tuple(map(extended, branch._points))) for branch in diagram.branches
    )
    return replace(diagram, branches=branches, _points=tuple(map(extended, diagram._points)))


def _additions(diagram: Diagram) -> list[tuple[Point, dict[str, Any]]]:
    model, (name,) = diagram.model, diagram.vary
    folds = diagram.points("LP")
    backward = [
        point
        for point in diagram.points("BP")
        if point.data.get("direction") == "backward"
        and not any(point.state[state] for state in model.infected)
    ]
    if not folds and not backward:
        return []
    endemic = [
        branch
        for branch in diagram.curves("equilibrium")
        if any(branch.state[state].any() for state in model.infected)
        and any(_same(point, other) for point in backward for other in branch._points)
    ]
    parts = [[p.parameters[name] for p in folds], [p.parameters[name] for p in backward]]
    nodes = [branch.parameters[name] for branch in endemic]
    values = r0_at(model, {name: np.concatenate([*parts, *nodes])})
    ends = np.cumsum([len(folds), len(backward), *map(len, nodes)])
    at_folds, at_thresholds, *on_branches = np.split(values, ends[:-1])
    added: list[tuple[Point, dict[str, Any]]] = [
        (point, {"R0": value})
        for point, value in zip(folds, at_folds.tolist(), strict=True)
        if not np.isnan(value)
    ]
    for point, value in zip(backward, at_thresholds, strict=True):
        if abs(value - 1) < 1e-6:  # otherwise a strain invades that does not set R0
            lowest = [
                _lowest(branch, name, own)
                for branch, own in zip(endemic, on_branches, strict=True)
                if any(_same(point, other) for other in branch._points)
            ]
            known = [item for item in lowest if item is not None]
            added.append((point, {"critical_R0": min(known) if known == lowest != [] else None}))
    return added


def _lowest(branch: Branch, name: str, values: Floats) -> float | None:
    """The least R0 on a whole branch, if it is taken where the branch turns back."""
    if np.isnan(values).all() or not all(stop.complete for stop in branch.stop):
        return None
    for point in branch._points:
        if point.refined and (point.kind == "LP" or point.data.get("type") == "nonsmooth-fold"):
            value = values[abs(branch.parameters[name] - point.parameters[name]).argmin()]
            if value <= np.nanmin(values) * (1 + 1e-12):
                return float(value)
    return None


def _same(a: Point, b: Point) -> bool:
    """Two branches that meet have each refined the point for themselves."""
    if a.kind != b.kind or a.on != b.on:
        return False
    slack = 1e-7 if a.kind == "BP" else 1e-11
    return all(
        abs(value - theirs[name]) <= slack * abs(value)
        for mine, theirs in ((a.parameters, b.parameters), (a.state, b.state))
        for name, value in mine.items()
    )
