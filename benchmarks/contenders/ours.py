"""pydsepi, through its public interface and with its default settings."""

import os
import subprocess
from collections.abc import Iterable

import pydsepi as ep

from .. import problem
from . import Job, Reading

MODEL = ep.load("hu2011").with_parameters(v=problem.V)
RANGE = {"A": problem.A_RANGE}


def _points(points: Iterable[ep.Point]) -> dict[str, list[dict[str, float]]]:
    found: dict[str, list[dict[str, float]]] = {}
    for point in points:
        found.setdefault(point.kind, []).append({name: point[name] for name in ("A", "v")})
    return found


def _read_branch(branch: ep.Branch) -> Reading:
    reading: Reading = {"nodes": len(branch), "points": _points(branch.points())}
    if branch.kind != "cycle":
        reading["curve"] = list(zip(*(branch[n].tolist() for n in ("A", "v", "I")), strict=True))
    return reading


def _read_diagram(diagram: ep.Diagram) -> Reading:
    return {"nodes": sum(map(len, diagram.branches)), "points": _points(diagram.points())}


def _found(kind: str) -> ep.Point:
    return ep.diagram(MODEL, RANGE, cycles=False).points(kind)[0]


def equilibria(engine: str) -> Job:
    model = MODEL.with_parameters(A=0.15)
    start = max(ep.equilibria(model), key=lambda equilibrium: equilibrium.state["I"])
    return lambda: ep.follow(model, start, RANGE, engine=engine), _read_branch


def fold(engine: str) -> Job:
    start = _found("LP")
    return lambda: ep.follow(MODEL, start, problem.BOX, engine=engine), _read_branch


def hopf(engine: str) -> Job:
    start = _found("H")
    return lambda: ep.follow(MODEL, start, problem.BOX, engine=engine), _read_branch


def cycles(engine: str) -> Job:
    start = _found("H")
    return lambda: ep.follow(MODEL, start, RANGE, kind="cycle", engine=engine), _read_branch


def diagram(engine: str) -> Job:
    return lambda: ep.diagram(MODEL, RANGE, engine=engine), _read_diagram


def _resident() -> int:
    """This process's memory in bytes, with that of the C libraries."""
    return 1024 * int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())]))


def growth(engine: str, count: int) -> Job:
    """Each diagram has its own parameters, as in a study, so that a cache of them would show."""

    def run() -> int:
        ep.diagram(MODEL, RANGE, engine=engine)
        before = _resident()
        for i in range(count):
            model = MODEL.with_parameters(v=problem.V * (0.95 + 0.1 * i / count))
            ep.diagram(model, RANGE, engine=engine)
        return _resident() - before

    return run, lambda grown: {"bytes": grown}
