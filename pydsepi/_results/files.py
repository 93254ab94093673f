"""Writing files so that nothing is lost, and so that text stays text."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._core import InputError

PathLike = str | os.PathLike[str]


def writable(path: PathLike, where: str) -> Path:
    """Refuses a path now, so that no computation is lost to it later."""
    try:
        target = Path(path).expanduser()
        if target.is_dir():
            raise InputError(f"{where}: that is a folder. Name a file.")
        if not target.parent.is_dir():
            raise InputError(f"{where}: there is no folder {target.parent}.")
        places = [target] if target.exists() else []
        if target.is_file() or not target.exists():  # its draft is made beside it
            places.append(target.resolve().parent)
        if not all(os.access(place, os.W_OK) for place in places):
            raise InputError(f"{where}: no permission to write there.")
    except OSError as error:
        raise InputError(f"{where}: {error.strerror}.") from None
    except RuntimeError as error:  # an unknown ~user, or links in a circle
        raise InputError(f"{where}: {str(error).rstrip('.')}.") from None
    return target


@contextmanager
def atomic(path: PathLike, where: str | None = None) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole and on the disk."""
    target = writable(path, where := where or str(path))
    draft = target.resolve().with_name(f".pydsepi-{os.urandom(6).hex()}.part")
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            with target.open("wb") as stream:
                yield stream
            return
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target.resolve())
    except OSError as error:
        raise InputError(f"{where}: cannot be written: {error.strerror or error}.") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def cell(value: Any) -> str:
    """For a CSV file, in a form that a spreadsheet will not run as a formula, as it would -inf."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str):
        return "'" + value if re.match(r"\s*[-=+@]|[\t\r]", value) else value
    if value is None or value != value:
        return ""
    return "-1e999" if value == -np.inf else repr(value)
