"""What a sweep costs over a plain loop, what a second worker gains, and how both scale."""

import json
import subprocess
import sys
from collections.abc import Iterator

from ..bench import OURS, Bench
from ..contenders import Reading
from ..report import Row, Target


def measure(bench: Bench, few: int = 1000) -> Iterator[Row | Target]:
    """Each is run once, since each is itself the sum of a thousand diagrams or more."""

    def run(samples: int, workers: int) -> Reading:
        command = [sys.executable, "-m", "benchmarks.study", str(samples), str(workers)]
        return json.loads(subprocess.check_output(command, env=bench.environment(OURS)))

    run(2, 1)  # fills the cache
    many = 10 * few
    loop, one, two, large = run(few, 0), run(few, 1), run(few, 2), run(many, 2)
    if not loop["points"] == one["points"] == two["points"]:
        raise RuntimeError("the sweeps and the loop found different numbers of points")
    yield Row(f"Sweep of {few:,}, a sample", "a plain loop", loop["seconds"] / few)
    for reading, samples, who in (
        (one, few, "1 worker"),
        (two, few, "2 workers"),
        (large, many, "2 workers"),
    ):
        note = f"parent {reading['bytes'] / 1e6:.0f} MB"
        yield Row(f"Sweep of {samples:,}, a sample", who, reading["seconds"] / samples, note=note)
    scale = f"{many:,} samples over {few:,}"
    targets = (
        ("one worker's time over a plain loop's", one["seconds"] / loop["seconds"], "≤", 1.1),
        ("two workers' throughput over one's", one["seconds"] / two["seconds"], "≥", 1.7),
        (f"time a sample, {scale}", large["seconds"] / two["seconds"] / 10, "≤", 1.1),
        (f"parent's memory less the table, {scale}", large["bytes"] / two["bytes"], "≤", 1.1),
    )
    for what, value, relation, limit in targets:
        yield Target(f"Sweep: {what}", value, relation, limit)
