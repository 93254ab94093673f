"""The whole diagram from the shell, with the model already compiled."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial

from .. import problem
from ..accuracy import rows
from ..bench import AUTO, OURS, OURS_PYCONT, Bench
from ..contenders import Reading
from ..report import Row, Target, ratio

HEAVY = {"sympy", "PyDSTool", "matplotlib"}
DIAGRAM = ["-m", "pydsepi", "diagram", "hu2011", "--set", f"v={problem.V}", "--json"]
DIAGRAM += ["--vary", "A={}:{}".format(*problem.A_RANGE)]


def _python(bench: Bench, contender: str, arguments: list[str]) -> tuple[float, str, str]:
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=bench.folder,
        env=bench.environment(contender),
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"{contender} failed from the shell:\n{done.stderr[-3000:]}")
    return time.perf_counter() - start, done.stdout, done.stderr


def _ours(bench: Bench, engine: str) -> Reading:
    seconds, output, _ = _python(bench, OURS, [*DIAGRAM, "--engine", engine])
    diagram = json.loads(output)
    points: dict[str, list[dict[str, float]]] = {}
    for point in diagram["points"]:
        points.setdefault(point["kind"], []).append(point["parameters"])
    nodes = sum(len(branch["parameters"]["A"]) for branch in diagram["branches"])
    return {"seconds": seconds, "nodes": nodes, "points": points}


def _auto(bench: Bench, reading: Reading) -> Reading:
    """The script leaves its results in files. Those of the same runs, made warm, stand for them."""
    return {**reading, "seconds": _python(bench, AUTO, ["-m", "benchmarks.contenders.auto07p"])[0]}


def measure(bench: Bench) -> Iterator[Row | Target]:
    runs = {OURS: partial(_ours, bench, "auto"), OURS_PYCONT: partial(_ours, bench, "pycont")}
    if bench.available(AUTO):
        runs[AUTO] = partial(_auto, bench, bench.ask(AUTO, "diagram"))
    readings = bench.best(runs)
    yield from rows("Shell", readings, ["LP", "H", "LPC", "HOM"])
    yield Target("Shell: time over AUTO-07p's script", ratio(readings, OURS, AUTO), "≤", 4)

    log = _python(bench, OURS, ["-X", "importtime", *DIAGRAM])[2]
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "numpy" in packages, "the log of imports was not understood"
    assert not HEAVY & packages, f"a cached run imports {', '.join(HEAVY & packages)}"
    yield Target("Shell: imports of SymPy, PyDSTool, matplotlib", len(HEAVY & packages), "≤", 0)
