"""Runs the reproduction of a paper, and gathers what it recorded."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import pydsepi as ep

from .paper import Paper

PAPERS = ("gao2017", "wang_ruan2004", "hu2012", "hu2011", "cui2017")
VERDICTS = ("confirmed", "erratum", "failed")


def reproduce(
    name: str,
    *,
    model: ep.Model | None = None,
    engine: str = "pycont",
    folder: Path | None = None,
    progress: Callable[[str], None] = lambda message: None,
) -> Paper:
    """Check one of `PAPERS` against `model`, which by default is the paper's own."""
    paper = Paper(name, model or ep.load(name), engine, folder, progress)
    import_module(f".{name}", __package__).reproduce(paper)
    return paper


def counts(papers: Iterable[Paper]) -> dict[str, int]:
    """The number of checks with each verdict."""
    found = Counter[str](check.verdict for paper in papers for check in paper.checks)
    return {verdict: found[verdict] for verdict in VERDICTS}


def to_dict(papers: Iterable[Paper]) -> dict[str, Any]:
    """The papers as they stand in the JSON output."""
    return {
        paper.name: {
            "source": paper.model.source,
            "counts": counts([paper]),
            "checks": [check.to_dict() for check in paper.checks],
            "figures": list(paper.figures),
            "captions": dict(paper.figures),
        }
        for paper in papers
    }


def main(arguments: Sequence[str]) -> int:
    """Run `pydsepi reproduce` with these arguments, and return its exit status."""
    # The installed command itself, so that a script cannot differ from it in any option.
    command = distribution("pydsepi").entry_points["pydsepi"].load()
    return int(command(["reproduce", *arguments]))
