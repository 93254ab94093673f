"""The folder of a sweep, from which it resumes.

study.json     what is swept, and the values of every sample; written once
journal.txt    one line a finished sample, in any order: a CRC-32, a space, and JSON
points.csv     the table, written when every sample has its line
sweep.lock     held while a sweep runs, and released by the system if that is killed
"""

import json
import math
import os
import time
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..._core import VERSION, Array, ComputationError, Floats, InputError
from ..._model.record import from_record, to_record
from ..._results import memory
from ..._results.files import atomic
from .design import draw
from .job import Outcome, is_outcome

FORMAT = 1
STUDY, JOURNAL, TABLE, LOCK = "study.json", "journal.txt", "points.csv", "sweep.lock"
_SIGNATURE = "pydsepi sweep"
_ELSEWHERE = "Choose another folder"
LONGEST_LINE = 4_000_000  # bytes: room for thousands of special points in one sample


class Folder(ExitStack):
    """Entering it takes the lock and reads what is there. Nothing is written before `begin`."""

    def __init__(self, path: Path, study: dict[str, Any], timeout: float | None) -> None:
        super().__init__()
        self.path, self.study, self.timeout = path, json.loads(json.dumps(study)), timeout
        self.places = np.full(study["samples"], -1)  # where each sample's line starts
        self._end, self._synced = 0, 0.0
        self._journal: IO[bytes] | None = None

    def __enter__(self) -> "Folder":
        try:
            self._stored()  # first, so that a folder that is refused is left as it was
            self._lock()
            self._found = self._stored()
            self.samples = self._values(self._found) if self._found else draw(self.study)
            self._read_journal()
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise InputError(f"{self.path}: {error.strerror or error}. {_ELSEWHERE}.") from None
            raise
        return self

    def _lock(self) -> None:
        from filelock import FileLock, Timeout

        self.path.mkdir(parents=True, exist_ok=True)
        try:
            self.enter_context(FileLock(self.path / LOCK, timeout=0))
        except Timeout:
            raise InputError(
                f"{self.path}: a sweep is running there now. Wait for it to end, or stop it."
            ) from None

    def _stored(self) -> dict[str, Any] | None:
        """What study.json holds, if it is this study; None if the folder is free for it."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path}: that is a file. Name a folder.")
        if not os.path.lexists(self.path / STUDY):
            for path in (self.path / name for name in (JOURNAL, TABLE, LOCK)):
                if os.path.lexists(path) and (path.name != LOCK or path.lstat().st_size):
                    raise InputError(
                        f"{path} belongs to no sweep and would be overwritten. {_ELSEWHERE}."
                    )
            return None
        with self._reading(), (self.path / STUDY).open("rb") as file:
            memory.require(3 * (size := os.fstat(file.fileno()).st_size))
            found = memory.parsed(file.read(size))
            version = found["format"] if found["is"] == _SIGNATURE else None
        if isinstance(version, int) and version > FORMAT:
            raise InputError(
                f"{self.path} has format {version}, and this pydsepi reads up to {FORMAT}. "
                "Upgrade pydsepi."
            )
        with self._reading():
            if version != FORMAT:
                raise ValueError
            theirs = _identity(found["study"])
        if difference := _difference(theirs, _identity(self.study)):
            raise InputError(
                f"{self.path} holds a different study: {difference}. {_ELSEWHERE}, or delete it."
            )
        return found

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise InputError(f"{self.path / STUDY} is larger than memory. {_ELSEWHERE}.") from None
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            damage = f"{self.path / STUDY} is damaged, or belongs to no sweep"
            raise InputError(f"{damage}. {_ELSEWHERE}.") from None

    def _values(self, found: dict[str, Any]) -> dict[str, Floats]:
        """The stored ones, since another SciPy may draw others from the same seed."""
        with self._reading():
            stored = found.pop("values")
            values = {name: np.array(stored[name], dtype=float) for name in self.study["over"]}
            shapes = {column.shape for column in values.values()}
            if shapes != {self.places.shape} or found["checksum"] != _checksum(values):
                raise ValueError
        return values

    def _read_journal(self) -> None:
        """A line that is torn or damaged counts for nothing, so its sample is computed again."""
        if not (self.path / JOURNAL).exists():
            return
        if not (self.path / JOURNAL).is_file():  # a device may never end
            raise InputError(f"{self.path / JOURNAL} is not a plain file. {_ELSEWHERE}.")
        with (self.path / JOURNAL).open("rb") as file:
            length = 0  # of the line so far, which is read in parts if it is too long
            while part := file.readline(LONGEST_LINE):
                length += len(part)
                if not part.endswith(b"\n"):
                    continue
                outcome = _decoded(part) if length == len(part) else None
                if is_outcome(outcome) and 0 <= outcome["sample"] < len(self.places):
                    more_time = outcome.get("timeout", math.inf) < (self.timeout or math.inf)
                    self.places[outcome["sample"]] = -1 if more_time else self._end
                self._end, length = self._end + length, 0

    def missing(self) -> Array:
        return np.flatnonzero(self.places < 0)

    def begin(self) -> None:
        if self._found and self._found.get("pydsepi") != VERSION:
            message = f"{self.path} was begun by another version of pydsepi; its results are kept"
            warnings.warn(message, stacklevel=3)
        with self._writing():
            if not self._found:
                head = {"is": _SIGNATURE, "format": FORMAT, "pydsepi": VERSION, "study": self.study}
                values = {name: column.tolist() for name, column in self.samples.items()}
                content = head | {"checksum": _checksum(self.samples), "values": values}
                with atomic(self.path / STUDY) as file:
                    file.write(json.dumps(content).encode() + b"\n")
            self._journal = self.enter_context((self.path / JOURNAL).open("ab", buffering=0))
            self._journal.truncate(self._end)

    def keep(self, outcomes: list[Outcome]) -> None:
        """Safe from a kill at once, and from a power cut within a second or with the next batch."""
        assert self._journal is not None
        with self._writing():
            for outcome in outcomes:
                if self.places[outcome["sample"]] >= 0:  # Ctrl-C came as its batch was being kept
                    continue
                self.places[outcome["sample"]] = self._journal.seek(0, os.SEEK_END)
                line = _encoded(outcome)
                while line:
                    line = line[self._journal.write(line) :]
            if time.monotonic() - self._synced > 1:
                os.fsync(self._journal.fileno())
                self._synced = time.monotonic()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ComputationError(
                f"cannot write to {self.path}: {error.strerror or error}."
            ) from None

    def outcomes(self) -> Iterator[Outcome]:
        """In the order of the samples."""
        with (self.path / JOURNAL).open("rb") as file:
            for place in self.places:
                file.seek(place)
                if (outcome := _decoded(file.readline())) is None:
                    raise ComputationError(f"{file.name} was changed meanwhile. Run again.")
                yield outcome


def _checksum(values: dict[str, Floats]) -> int:
    return zlib.crc32(b"".join(column.astype("<f8").tobytes() for column in values.values()))


def _encoded(outcome: Outcome) -> bytes:
    text = json.dumps(outcome, separators=(",", ":")).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _decoded(line: bytes) -> Outcome | None:
    text = line[9:].rstrip(b"\r\n")
    try:
        return json.loads(text) if line[:9] == b"%08x " % zlib.crc32(text) else None
    except (ValueError, RecursionError):
        return None


def _identity(study: dict[str, Any]) -> dict[str, Any]:
    """Without what changes no result: the title, and values that every sample replaces."""
    model = to_record(from_record(study["model"]))  # records may gain entries in later versions
    model["parameters"] |= dict.fromkeys(study["over"], "swept")
    for state in model["infected"]:  # earlier versions let some infected states be negative
        model["bounds"][state][0] = max(float(model["bounds"][state][0]), 0.0)
    return study | {"model": model | {"name": "", "source": ""}}


def _difference(theirs: Any, ours: Any, where: str = "") -> str:
    """The first one, in words. Order counts, since it is that of the samples and the columns."""
    if isinstance(theirs, dict) and isinstance(ours, dict):
        if list(theirs) == list(ours):
            found = (_difference(theirs[key], ours[key], f"{where}.{key}") for key in ours)
            return next(filter(None, found), "")
        theirs, ours = list(theirs), list(ours)
    if theirs == ours:
        return ""
    return f"{where[1:] or 'its content'} is {theirs!r:.60} there and {ours!r:.60} here"
