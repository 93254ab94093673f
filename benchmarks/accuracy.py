"""Holds each contender's reading to the exact answers."""

import math
from collections.abc import Iterator, Mapping

from . import problem
from .contenders import Reading
from .report import Row

RESOLUTION = 1e-13  # of the reference values; that of BT's v is ten times coarser


def error(reading: Reading, kind: str) -> float:
    """The absolute error in the parameters of the nearest point of this kind."""
    exact = problem.REFERENCE[kind]
    found = reading["points"].get(kind, [])
    return min((max(abs(p[name] - exact[name]) for name in exact) for p in found), default=math.inf)


def rows(
    task: str, readings: Mapping[str, Reading], kinds: list[str], curve: str | None = None
) -> Iterator[Row]:
    """One row a contender, with its errors at the points and, given a curve, at the nodes."""
    for contender, reading in readings.items():
        notes = []
        for kind in kinds:
            extra = len(reading["points"].get(kind, [])) - 1
            size = _size(error(reading, kind), RESOLUTION * (10 if kind == "BT" else 1))
            notes.append(f"{kind} {size}" + f" (+{extra} false)" * (extra > 0))
        if curve:
            worst = max(problem.node_error(curve, *node) for node in reading["curve"])
            notes.append(f"nodes {_size(worst, RESOLUTION)}")
            # A faster time over a shorter stretch would mean nothing.
            left = min(problem.remaining(curve, v, I) for _, v, I in reading["curve"])
            if left > 0.01:
                raise RuntimeError(f"{contender} left out {left:.0%} of the {curve} curve.")
        yield Row(task, contender, reading["seconds"], reading["nodes"], ", ".join(notes))


def _size(error: float, floor: float) -> str:
    if error == math.inf:
        return "not found"
    return f"<{floor:.0e}" if error < floor else f"{error:.0e}"
