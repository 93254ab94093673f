"""`python -m benchmarks.study SAMPLES WORKERS` times one sweep; with no workers, a plain loop."""

import json
import sys
import tempfile
import time

import numpy as np

import pydsepi as ep

from . import problem
from .contenders.ours import _resident

VARY, LOW, HIGH = {"A": problem.A_RANGE}, 0.05, 0.3


def loop(model: ep.Model, samples: int) -> dict[str, float]:
    found = [
        ep.diagram(model.with_parameters(v=v), VARY, cycles=False).points()
        for v in np.linspace(LOW, HIGH, samples)
    ]
    return {"points": sum(map(len, found))}


def sweep(model: ep.Model, samples: int, workers: int) -> dict[str, float]:
    resident = 0

    def progress(line: str) -> None:
        nonlocal resident
        if line == "making the table":
            resident = _resident()

    with tempfile.TemporaryDirectory() as out:
        over = {"v": (LOW, HIGH, samples)}
        result = ep.sweep(
            model, VARY, over, out=out, cycles=False, workers=workers, progress=progress
        )
    table = sum(column.nbytes for column in result.table.values())
    return {
        "points": int((result["kind"] != "").sum()),
        "bytes": max(resident, _resident() - table),
    }


def main() -> None:
    samples, workers = map(int, sys.argv[1:])
    model, started = ep.load("hu2011"), time.perf_counter()
    reading = sweep(model, samples, workers) if workers else loop(model, samples)
    print(json.dumps(reading | {"seconds": time.perf_counter() - started}))


if __name__ == "__main__":
    main()
