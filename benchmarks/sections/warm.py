"""Single branches and the whole diagram, in a warm interpreter."""

from collections.abc import Iterator

from ..accuracy import error, rows
from ..bench import AUTO, AUTO_TUNED, OURS, OURS_PYCONT, STOCK, Bench
from ..report import Row, Target, ratio


def equilibria(bench: Bench) -> Iterator[Row]:
    readings = bench.race("equilibria", [OURS, OURS_PYCONT, AUTO, STOCK])
    return rows("Equilibria", readings, ["LP", "H"], "equilibria")


def _curve(bench: Bench, curve: str) -> Iterator[Row | Target]:
    task = f"{curve.capitalize()} curve"
    readings = bench.race(curve, [OURS, OURS_PYCONT, AUTO, STOCK])
    yield from rows(task, readings, ["BT"], curve)
    yield Target(f"{task}: speed over stock PyCont's", ratio(readings, STOCK, OURS), "≥", 50)
    yield Target(f"{task}: time over AUTO-07p's", ratio(readings, OURS, AUTO), "≤", 1)


def fold(bench: Bench) -> Iterator[Row | Target]:
    return _curve(bench, "fold")


def hopf(bench: Bench) -> Iterator[Row | Target]:
    return _curve(bench, "hopf")


def cycles(bench: Bench) -> Iterator[Row]:
    """Cycles are AUTO's under both engines, and stock PyCont cannot build its own."""
    return rows("Cycles", bench.race("cycles", [OURS, AUTO, AUTO_TUNED]), ["LPC", "HOM"])


def diagram(bench: Bench) -> Iterator[Row | Target]:
    readings = bench.race("diagram", [OURS, OURS_PYCONT, AUTO, AUTO_TUNED])
    yield from rows("Diagram", readings, ["LP", "H", "LPC", "HOM"])
    yield Target("Diagram: time over AUTO-07p's", ratio(readings, OURS, AUTO), "≤", 1)
    for kind in ("LPC", "HOM"):
        yield Target(f"Diagram: error of {kind}", error(readings[OURS], kind), "≤", 1e-9)
