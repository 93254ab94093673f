"""The checks and figures as one web page, which needs no other file."""

import math
import platform
import re
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.metadata import version
from io import BytesIO
from pathlib import Path
from urllib.parse import quote

from matplotlib.figure import Figure

import pydsepi as ep

from . import files, table
from .checks import Check
from .paper import Paper

PAGE = "index.html"
TITLE = "Published results, checked by continuation"
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem;
       color: #1a1a1a; background: #fff }
h2 { margin-top: 3rem; padding-top: 1rem; border-top: 3px solid #1a1a1a }
p, li, figcaption { max-width: 56rem }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top }
th { border-bottom: 2px solid #999 }
td { border-bottom: 1px solid #ddd }
.checks { width: 100% }
.checks td:nth-child(1) { width: 12% }
.checks td:nth-child(3), .checks td:nth-child(4) { width: 14% }
.checks td:nth-child(5) { white-space: nowrap }
.erratum { background: #fff4d6 }
.failed { background: #fdd9d3; font-weight: 600 }
small { color: #555 }
td small.line { display: block; overflow-wrap: anywhere }
.equations img { display: block; margin: .5rem 0 .5rem 2rem }
figure { margin: 2rem 0; break-inside: avoid }
img { max-width: 100%; max-height: 44rem }
"""
CONVERSION = (
    "The papers were read in a conversion from PDF, without their drawings. So a slip of one "
    "symbol may not be in print, and each figure is drawn from its caption and the text."
)
VERDICTS = (
    "Confirmed: the computation agrees with the paper. Erratum: the printed form fails and a "
    "corrected one holds. Failed: neither. A theorem is tested at random parameters in each of its "
    "cases; that, like a simulation, is evidence and not proof."
)


def write(papers: Sequence[Paper], folder: Path) -> Path:
    """Write the page into the folder that holds the papers' figures."""
    path = folder / PAGE
    files.replace(path, ("\n".join(_page(papers, folder)) + "\n").encode())
    return path


def _page(papers: Sequence[Paper], folder: Path) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>{TITLE}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{TITLE}</h1>"
    yield f"<p><strong>{escape(table.conclusion(papers))}</strong></p>"
    yield from _table("summary", table.SUMMARY, _summary(papers))
    for words in (VERDICTS, table.KEY, CONVERSION):
        yield f"<p>{escape(words)}</p>"
    yield f"<p><small>{escape(_provenance(papers[0]))}</small></p>"
    for paper in papers:
        yield from _paper(paper, folder)
    yield "</body>\n</html>"


def _provenance(paper: Paper) -> str:
    packages = ("PyDSTool", "NumPy", "SciPy", "SymPy", "matplotlib")
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    return (
        f"Computed by pydsepi {ep.__version__} with the engine {paper.engine} (cycles by AUTO) and "
        f"the seed {paper.seed}, on Python {platform.python_version()}, {versions}."
    )


def _paper(paper: Paper, folder: Path) -> Iterator[str]:
    name = escape(paper.name)
    yield f'<h2 id="{name}">{name}: {escape(paper.model.name)}</h2>'
    yield f"<p><cite>{escape(paper.model.source)}</cite></p>"
    yield f'<div class="equations">{"".join(map(_equation, paper.model.latex()))}</div>'
    yield from _list(map(escape, paper.findings))
    sections: dict[str, list[str]] = {}
    for title, verdict in (("Failed", "failed"), ("Errata", "erratum"), ("Confirmed", "confirmed")):
        if rows := [_check(check) for check in paper.checks if check.verdict == verdict]:
            sections[f"{title} ({len(rows)})"] = [
                *_table("checks", ("where", *table.HEADINGS), rows)
            ]
    if paper.unchecked:
        items = (
            f"<strong>{escape(where)}</strong>: {escape(why)}" for where, why in paper.unchecked
        )
        sections[f"Not checked ({len(paper.unchecked)})"] = [*_list(items)]
    if paper.figures:
        paths = sorted(paper.figures, key=lambda path: _number(path) or math.inf)
        sections[f"Figures ({len(paths)})"] = [_figure(folder, p, paper.figures[p]) for p in paths]
    links = [f'<a href="#{name}-{k}">{title}</a>' for k, title in enumerate(sections)]
    yield f"<nav>{' · '.join(links)}</nav>"
    for k, (title, markup) in enumerate(sections.items()):
        yield f'<h3 id="{name}-{k}">{title}</h3>'
        yield from markup


def _list(items: Iterable[str]) -> Iterator[str]:
    yield f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>"


def _equation(line: str) -> str:
    """Typeset now, as outlines, so that the page needs no script and no font."""
    figure, drawn = Figure(), BytesIO()
    # mathtext sets a plain fraction small, as within a line of text.
    figure.text(0, 0, "$" + line.replace(r"\frac", r"\dfrac") + "$", size=13, math_fontfamily="cm")
    figure.savefig(
        drawn, format="svg", bbox_inches="tight", pad_inches=0.02, metadata={"Date": None}
    )
    image = b64encode(drawn.getvalue()).decode()
    return f'<img src="data:image/svg+xml;base64,{image}" alt="{escape(line)}">'


def _number(path: str) -> int | None:
    """The paper's own number for a figure, if it has one."""
    found = re.fullmatch(r"figure-(\d+)", Path(path).stem)
    return int(found[1]) if found else None


def _summary(papers: Sequence[Paper]) -> Iterator[str]:
    failed = {paper.name: paper.failed for paper in papers}
    for name, *numbers in table.summary_rows(papers):
        label = f'<a href="#{quote(name)}">{escape(name)}</a>' if name in failed else escape(name)
        yield _row("failed" if failed.get(name) else "confirmed", [label, *map(escape, numbers)])


def _check(check: Check) -> str:
    expected, computed, error, verdict = map(escape, table.cells(check))
    if printed := table.misprint(check):
        expected += f"<br><small>as printed: {escape(printed[0])}</small>"
        error += f"<br><small>{escape(printed[1])}</small>"
    claim = f"{escape(check.claim)} <small>{escape(table.remark(check))}</small>"
    for line in filter(None, (table.cases(check), check.note)):
        claim += f'<small class="line">{escape(line)}</small>'
    return _row(check.verdict, [escape(check.where), claim, expected, computed, error, verdict])


def _figure(folder: Path, path: str, caption: str) -> str:
    image = b64encode((folder / path).read_bytes()).decode()
    label = f"Figure {number}." if (number := _number(path)) else "Not in the paper."
    files = ", ".join(
        f'<a href="{quote(path.removesuffix("png") + kind)}">{kind.upper()}</a>'
        for kind in ("png", "pdf")
    )
    return (
        f'<figure><img src="data:image/png;base64,{image}" alt="{escape(caption)}">\n'
        f"<figcaption><strong>{label}</strong> {escape(caption)} {files}</figcaption></figure>"
    )


def _table(style: str, headings: Iterable[str], rows: Iterable[str]) -> Iterator[str]:
    yield f'<div class="scroll"><table class="{style}">'
    yield "<tr>" + "".join(f"<th>{escape(heading)}</th>" for heading in headings) + "</tr>"
    yield from rows
    yield "</table></div>"


def _row(style: str, markup: Iterable[str]) -> str:
    return f'<tr class="{style}">' + "".join(f"<td>{cell}</td>" for cell in markup) + "</tr>"
