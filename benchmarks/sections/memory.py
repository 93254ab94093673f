"""How much one process grows over many diagrams."""

from collections.abc import Iterator

from ..bench import OURS, Bench
from ..report import Target

DIAGRAMS = 1000


def measure(bench: Bench) -> Iterator[Target]:
    bench.ask(OURS, "diagram")  # fills the cache
    # A new process, whose heap a build has not left with room to spare.
    with Bench(bench.folder, 1) as fresh:
        growth = fresh.ask(OURS, "growth", count=DIAGRAMS)["bytes"]
    yield Target(f"Memory: growth over {DIAGRAMS:,} diagrams, MB", growth / 1e6, "<", 10)
