"""Check published closed forms against continuation, and draw each paper's diagrams.

examples:
  pydsepi reproduce
  pydsepi reproduce cui2017 hu2012 --out results
"""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryFile

from .._core import ComputationError, InputError, unknown
from .._model.arguments import whole_number
from .options import add_engine
from .output import print_json, shown_progress


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("papers", nargs="*", metavar="PAPER", help="names from `pydsepi models`; default: all")
    add_engine(parser, "pycont")
    add("--out", default="results", metavar="DIR", help="for the report; default: %(default)s")
    add("--seed", type=int, default=0, help="of the theorems' random tests; default: %(default)s")


def run(options: Namespace) -> int:
    # Imported here because they bring in matplotlib, which would slow every other command.
    from ..reproductions import command, report, table

    names = list(dict.fromkeys(options.papers or command.PAPERS))
    for name in names:
        if name not in command.PAPERS:
            raise InputError(unknown("paper", name, command.PAPERS))
    seed = whole_number(options.seed, "--seed", 0, 2**63)
    folder = _writable(options.out, report.PAGE, names)
    try:
        with shown_progress() as progress:
            settings = {"engine": options.engine, "folder": folder, "seed": seed}
            papers = command.reproduce_all(names, progress, **settings)
        # Before the tables, so that a reader who stops early (`| head`) still has the page.
        page = report.write(papers, folder)
    except OSError as error:
        raise ComputationError(f"the report in {folder} is incomplete: {error}.") from error
    if options.json:
        print_json({"engine": options.engine, "seed": seed, "papers": command.to_dict(papers)})
    else:
        for paper in papers:
            print(*table.paper_lines(paper), sep="\n")
        print(*table.summary_lines(papers), f"Checks and figures: {page}", sep="\n")
    return int(any(paper.failed for paper in papers))


def _writable(out: str, page: str, names: list[str]) -> Path:
    """The folder, made and tried now so that no computation is lost to it later."""
    if not out:
        raise InputError("--out: the name of the folder is empty.")
    place = folder = Path(out)
    try:
        for place in (folder, *(folder / name for name in names)):
            place.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=place).close()
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"--out {out}: cannot write in {place}: {cause}. Choose another folder."
        ) from None
    path = folder / page
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise InputError(f"--out {out}: cannot overwrite {path}. Choose another folder.")
    return folder
