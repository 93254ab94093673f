"""Writes reference.md from the docstrings of the public names. `make docs` runs it."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pydsepi as ep

PAGE = Path(__file__).with_suffix(".md")
HEAD = """# Python reference

Every public name of `pydsepi`. `make docs` writes this page from the docstrings, so edit those.
"""


def signature(function: Any) -> str:
    """Without annotations, which name private aliases; the text gives the types."""
    found = inspect.signature(function)
    own = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    return str(inspect.Signature(own))


def entries(body: str) -> Iterator[str]:
    """Each `name : type` with the indented text below it, as an item of a list."""
    for head, text in re.findall(r"^(\S.*)((?:\n .*)*)", body, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        words = " ".join(text.split())
        yield f"- `{name}`" + (f" ({kind})" if kind else "") + (f": {words}" if words else "")


def described(item: Any) -> Iterator[str]:
    """A docstring in NumPy's layout, as paragraphs of Markdown."""
    text = inspect.cleandoc(item.__doc__).replace("``", "`")
    summary, *sections = re.split(r"^(\w+)\n-{3,}\n", text, flags=re.MULTILINE)
    yield summary.strip()
    for title, body in zip(sections[::2], map(str.strip, sections[1::2]), strict=True):
        if title == "Examples":
            yield f"```pycon\n{body}\n```"
        else:
            yield f"**{title}**"
            yield body if title == "References" else "\n".join(entries(body))


def section(name: str, item: Any, level: int) -> Iterator[str]:
    yield f"{'#' * level} {name}"
    if inspect.isfunction(item) or item is ep.Model:
        call = textwrap.fill(name + signature(item), 96, subsequent_indent="    ")
        yield textwrap.indent(call, "    ")
    yield from described(item)
    for key, member in vars(item).items() if inspect.isclass(item) else ():
        if key[0] != "_" and (inspect.isfunction(member) or isinstance(member, property)):
            yield from section(f"{name}.{key}", member, level + 1)


def page() -> str:
    names = sorted((n for n in ep.__all__ if n[0] != "_"), key=lambda n: (n[0].isupper(), n))
    parts = [part for name in names for part in section(name, getattr(ep, name), 2)]
    return "\n\n".join([HEAD.strip(), *parts]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
