"""What ten times the states cost."""

import json
import subprocess
import sys
from collections.abc import Iterator

from ..bench import OURS, Bench
from ..report import Row, Target


def measure(bench: Bench) -> Iterator[Row | Target]:
    environment = bench.environment(OURS) | {"PYDSEPI_CACHE": str(bench.folder / "empty cache")}
    readings = {}
    for states in (6, 60):
        command = [sys.executable, "-m", "benchmarks.multigroup", str(states // 3)]
        reading = readings[states] = json.loads(subprocess.check_output(command, env=environment))
        note = f"R0 - 1 at BP {reading['error']:.0e}; peak memory {reading['bytes'] / 1e6:.0f} MB"
        yield Row(f"Build, {states} states", OURS, reading["build"])
        yield Row(f"Diagram, {states} states", OURS, reading["diagram"], reading["nodes"], note)
    small, large = readings[6], readings[60]
    yield Target(
        "Size: diagram time, 60 states over 6", large["diagram"] / small["diagram"], "≤", 1000
    )
    yield Target(
        "Size: build and diagram at 60 states, s", large["build"] + large["diagram"], "<", 60
    )
