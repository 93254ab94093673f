"""Tables, JSON and progress on the terminal."""

import json
import sys
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))


def text(value: object, digits: int = 10) -> str:
    if isinstance(value, complex):
        imaginary = f"{value.imag:+.{digits}g}i" if value.imag else ""
        return f"{value.real:.{digits}g}{imaginary}"
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    if isinstance(value, list | tuple):
        return ", ".join(text(item, digits) for item in value)
    return "undefined" if value is None else printable(str(value))


def printable(words: str) -> str:
    """A title from a file must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in words)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = [list(headings), *([text(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in (cells[0], ["-" * min(width, 40) for width in widths], *cells[1:]):
        print(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )


class Progress:
    """Says what is going on, on standard error, once the work has taken a second.

    A thread does the saying, so that a long step such as a build is reported while it runs.
    """

    def __init__(self) -> None:
        self.terminal, self.message = sys.stderr.isatty(), ""
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._report, daemon=True)

    def __call__(self, message: str) -> None:
        self.message = message

    def _report(self) -> None:
        started, pause, shown = time.monotonic(), 1.0, ""
        while not self._done.wait(pause):
            line = f"[{time.monotonic() - started:.0f} s] {self.message}"
            if self.terminal:
                print(f"\r\x1b[K{line[:79]}", end="", file=sys.stderr, flush=True)
            elif self.message != shown:
                print(line, file=sys.stderr, flush=True)
            pause, shown = 0.2 if self.terminal else 3, self.message
        if self.terminal and shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()
