"""What a section yields, and the Markdown tables made of it."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .contenders import Reading

_RELATIONS = {"≤": operator.le, "<": operator.lt, "≥": operator.ge}


class Row(NamedTuple):
    task: str
    contender: str
    seconds: float
    nodes: int | None = None
    note: str = ""

    def cells(self) -> list[str]:
        time = f"{self.seconds * 1e3:,.1f}"
        return [self.task, self.contender, time, str(self.nodes or ""), self.note]


class Target(NamedTuple):
    """A value of None stands for a comparison with a program that is not installed."""

    what: str
    value: float | None
    relation: str
    limit: float

    def cells(self) -> list[str]:
        wanted = f"{self.relation} {self.limit:g}"
        if self.value is None:
            return [self.what, wanted, "", "skipped"]
        met = _RELATIONS[self.relation](self.value, self.limit)
        return [self.what, wanted, f"{self.value:.3g}", "met" if met else "**missed**"]


def ratio(readings: Mapping[str, Reading], top: str, bottom: str) -> float | None:
    if top not in readings or bottom not in readings:
        return None
    return readings[top]["seconds"] / readings[bottom]["seconds"]


def markdown(results: Sequence[Row | Target]) -> str:
    rows = [result.cells() for result in results if isinstance(result, Row)]
    targets = [result.cells() for result in results if isinstance(result, Target)]
    tables = [
        (["Task", "Contender", "ms", "Nodes", "Errors"], "|---|---|--:|--:|---|", rows),
        (["Target", "Wanted", "Measured", "Verdict"], "|---|---|--:|---|", targets),
    ]
    return "\n\n".join(
        "\n".join([_line(head), rule, *map(_line, body)]) for head, rule, body in tables if body
    )


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
