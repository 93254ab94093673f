"""A diagram in one file. docs/studies.md describes the format.

Reading runs no code from the file: it is JSON and raw numbers, and formulas are only parsed.
"""

import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .._core import InputError
from .._model.model import Model
from .._model.record import from_record, to_record
from .._model.typography import printable
from . import memory
from .branch import Branch
from .consistency import verify
from .diagram import Diagram
from .files import PathLike, atomic
from .point import Point
from .stop import Stop
from .trajectory import Trajectory

FORMAT = 1
CONTENT, NUMBERS = "diagram.json", "arrays.bin"
MAX_BYTES = {CONTENT: 100_000_000, NUMBERS: 2_000_000_000}
_TYPES = {"b": "|b1", "i": "<i8", "f": "<f8", "c": "<c16"}
_OF_DIAGRAM = ("vary", "engine", "settings", "warnings", "_points", "branches")
_DAMAGE = (  # what reading a damaged archive, or content of the wrong shape, can raise
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(LookupError, TypeError, ValueError, AttributeError, ArithmeticError),
)


def versions() -> dict[str, str]:
    import platform
    from importlib.metadata import version

    packages = ("pydsepi", "PyDSTool", "numpy", "scipy")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


def save(diagram: Diagram, path: PathLike) -> None:
    numbers = bytearray()

    def encoded(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            kind, start = value.dtype.kind, len(numbers)
            numbers.extend(value.astype(_TYPES[kind]).tobytes())
            return {"$array": kind, "shape": value.shape, "at": start}
        if isinstance(value, Point | Branch | Trajectory):
            keys = [field.name for field in fields(value) if field.name != "_model"]
            return {key.lstrip("_"): encoded(getattr(value, key)) for key in keys}
        if isinstance(value, Mapping):
            return {key: encoded(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [encoded(item) for item in value]
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, complex):
            return {"$complex": [repr(value.real), repr(value.imag)]}
        if isinstance(value, float) and not math.isfinite(value):
            return {"$float": repr(value)}
        return value

    content = {
        "format": FORMAT,
        "versions": diagram.versions or versions(),
        "model": to_record(diagram.model),
        **{key.lstrip("_"): getattr(diagram, key) for key in _OF_DIAGRAM},
    }
    text = json.dumps(encoded(content), allow_nan=False)
    with atomic(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, member in ((CONTENT, text.encode()), (NUMBERS, bytes(numbers))):
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)


def load_diagram(path: PathLike) -> Diagram:
    """Read a diagram that `Diagram.save` wrote. It needs no compiler, and runs no code from it.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Diagram
        Equal to the one that was saved. Its `versions` are those that computed it.

    Raises
    ------
    InputError
        If the file is damaged or inconsistent, is no saved diagram, has a newer format, or unpacks
        to more than memory.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pydsepi as ep
    >>> diagram = ep.diagram(ep.load("hu2011"), {"A": (0.05, 0.2)})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     diagram.save(pathlib.Path(folder, "loop.zip"))
    ...     ep.load_diagram(pathlib.Path(folder, "loop.zip")) == diagram
    True
    """
    try:
        file = Path(path).expanduser().open("rb")
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            text = _member(archive, CONTENT)
            found = memory.parsed(text)["format"]
            if type(found) is int and found > FORMAT:
                raise InputError(
                    f"it has format {found}, and we read up to {FORMAT}. Upgrade pydsepi."
                )
            if found != FORMAT:
                raise ValueError("it has no known format")
            numbers = _member(archive, NUMBERS)
        diagram = _diagram(_content(text, numbers))
        verify(diagram)
        return diagram
    except MemoryError:
        raise InputError(f"{path}: it is too large: it unpacks to more than memory.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except _DAMAGE as error:
        raise InputError(
            f"{path}: it is damaged, or is no saved diagram ({_cause(error)})."
        ) from None


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {printable(str(error)):.200}"


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    if entry.file_size > MAX_BYTES[name]:
        raise InputError(f"its {name} is too large; the limit is {MAX_BYTES[name]:,} bytes.")
    # zipfile unpacks bzip2 and LZMA without any bound, whatever size the entry declares.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is packed by another method than deflate")
    memory.require(2 * entry.file_size)  # zlib's output is copied once
    with archive.open(name) as member:
        return member.read(entry.file_size + 1)


def _content(text: bytes, numbers: bytes) -> dict[str, Any]:
    """No two arrays may share their numbers, or a small file could stand for any amount."""
    spans = []

    def decoded(table: dict[str, Any]) -> Any:
        value = _decoded(table, numbers)
        if isinstance(value, np.ndarray) and value.size:
            spans.append((table["at"], table["at"] + value.nbytes))
        return value

    content = json.loads(text, object_hook=decoded)
    if any(start < end for (_, end), (start, _) in pairwise(sorted(spans))):
        raise ValueError("two arrays overlap")
    return content


def _decoded(table: dict[str, Any], numbers: bytes) -> Any:
    if "$array" in table:
        shape = table["shape"]
        if min(shape) < 0:
            raise ValueError("an array has a negative length")
        values = np.frombuffer(numbers, _TYPES[table["$array"]], math.prod(shape), table["at"])
        return values.reshape(shape)
    if "$complex" in table:
        return complex(*map(float, table["$complex"]))
    return float(table["$float"]) if "$float" in table else table


def _diagram(content: dict[str, Any]) -> Diagram:
    model = from_record(content["model"])
    return Diagram(
        model,
        {name: (low, high) for name, (low, high) in content["vary"].items()},
        content["engine"],
        tuple(_branch(branch, model) for branch in _items(content["branches"])),
        tuple(_point(point, model) for point in _items(content["points"])),
        _items(content["warnings"]),
        content["settings"],
        content["versions"],
    )


def _items(value: Any) -> tuple[Any, ...]:
    if not isinstance(value, list):
        raise TypeError(f"expected a list, not {value!r:.40}")
    return tuple(value)


def _branch(table: dict[str, Any], model: Model) -> Branch:
    first, last = map(Stop, table["stop"])
    return Branch(
        **{key: table[key] for key in ("kind", "parameters", "fixed", "state", "data")},
        stop=(first, last),
        _points=tuple(_point(point, model) for point in _items(table["points"])),
        _model=model,
        orbits=tuple(map(_orbit, _items(table["orbits"]))),
        warnings=_items(table.get("warnings", [])),  # not in the files of release 0.1.0
    )


def _point(table: dict[str, Any], model: Model) -> Point:
    orbit = None if table["orbit"] is None else _orbit(table["orbit"])
    return replace(Point(**table), orbit=orbit, _model=model)


def _orbit(table: dict[str, Any]) -> Trajectory:
    return Trajectory(table["t"], table["state"], Stop(table["stop"]))
