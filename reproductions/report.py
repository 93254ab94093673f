"""The checks and figures as one web page, which needs no other file."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

import pydsepi as ep

from . import table
from .checks import Check
from .paper import Paper

PAGE = "index.html"
TITLE = "Published results, checked by continuation"
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem;
       color: #1a1a1a; background: #fff }
h2 { margin-top: 2.5rem }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top }
th { border-bottom: 2px solid #999 }
td { border-bottom: 1px solid #ddd }
.checks td:nth-child(5) { white-space: nowrap }
.erratum { background: #fff4d6 }
.failed { background: #fdd9d3; font-weight: 600 }
small { color: #555 }
figure { margin: 1.5rem 0 }
img { max-width: 100%; max-height: 36rem }
"""


def write(papers: Sequence[Paper], folder: Path) -> Path:
    """Write the page into the folder that holds the papers' figures."""
    path = folder / PAGE
    path.write_text("\n".join(_page(papers, folder)) + "\n", encoding="utf-8")
    return path


def _page(papers: Sequence[Paper], folder: Path) -> Iterator[str]:
    yield '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>{TITLE}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{TITLE}</h1>"
    engines = ", ".join(dict.fromkeys(paper.engine for paper in papers))
    yield f"<p><strong>{escape(table.conclusion(papers))}</strong>"
    yield f"Computed by pydsepi {escape(ep.__version__)} with the engine {escape(engines)}.</p>"
    yield from _table("summary", table.SUMMARY, _summary(papers))
    yield f"<p>{escape(table.KEY)}</p>"
    for paper in papers:
        yield f'<h2 id="{escape(paper.name)}">{escape(paper.name)}: {escape(paper.model.name)}</h2>'
        yield f"<p>{escape(paper.model.source)}</p>"
        yield from _table("checks", ("where", *table.HEADINGS), map(_check, paper.checks))
        for path, caption in paper.figures.items():
            yield _figure(folder, path, caption)
    yield "</body>\n</html>"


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
    return _row(check.verdict, [escape(check.where), claim, expected, computed, error, verdict])


def _figure(folder: Path, path: str, caption: str) -> str:
    image = b64encode((folder / path).read_bytes()).decode()
    return (
        f'<figure><img src="data:image/png;base64,{image}" alt="{escape(caption)}">\n'
        f'<figcaption>{escape(caption)} <a href="{quote(path)}">{escape(path)}</a></figcaption>'
        "</figure>"
    )


def _table(style: str, headings: Iterable[str], rows: Iterable[str]) -> Iterator[str]:
    yield f'<div class="scroll"><table class="{style}">'
    yield "<tr>" + "".join(f"<th>{escape(heading)}</th>" for heading in headings) + "</tr>"
    yield from rows
    yield "</table></div>"


def _row(style: str, markup: Iterable[str]) -> str:
    return f'<tr class="{style}">' + "".join(f"<td>{cell}</td>" for cell in markup) + "</tr>"
