"""Figures that go straight to a file, with no pyplot and so no window or backend."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from .._core.errors import InputError
from .._results.files import writable
from .style import set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".ps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")


def checked_path(name: str) -> Path:
    """Refuses a path now, so that no computation is lost to it later."""
    path = writable(name, f"--plot {name}")
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"--plot {name}: the name must end in one of {', '.join(SUFFIXES)}.")
    return path


@contextmanager
def saved_axes(path: Path, title: str) -> Iterator["Axes"]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 5), layout="constrained")
    ax = figure.subplots()
    set_title(ax, title)
    yield ax
    try:
        figure.savefig(path, dpi=150)
    except OSError as error:
        raise InputError(f"--plot {path}: {error.strerror or error}.") from None
