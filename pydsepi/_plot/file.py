"""Figures that go straight to a file, with no pyplot and so no window or backend."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from .._errors import InputError
from .style import set_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".ps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")


def checked_path(name: str) -> Path:
    """Refuses a path now, so that no computation is lost to it later."""
    path, where = Path(name), f"--plot {name}"
    try:
        if path.is_dir():
            raise InputError(f"{where}: that is a folder. Name a file, such as figure.png.")
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"{where}: the name must end in one of {', '.join(SUFFIXES)}.")
        if not path.parent.is_dir():
            raise InputError(f"{where}: there is no folder {path.parent}.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{where}: no permission to write there.")
    except OSError as error:
        raise InputError(f"{where}: {error.strerror}.") from None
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
