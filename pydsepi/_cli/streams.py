"""Standard output and standard error, either of which may be closed or on a full disk."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class OutputError(Exception):
    """Standard output cannot be written. It is no OSError, which argparse would swallow."""

    def __init__(self, cause: OSError) -> None:
        super().__init__(f"cannot write to standard output: {cause.strerror or cause}.")
        self.reader_left = isinstance(cause, BrokenPipeError)


class _Guarded:
    """A stream whose failure ends the command if it is `needed`, and is otherwise borne."""

    def __init__(self, stream: Any, needed: bool) -> None:
        self._stream, self._needed = stream, needed

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def buffer(self) -> "_Guarded":
        return _Guarded(self._stream.buffer, self._needed)

    def write(self, content: str | bytes) -> int:
        with self._watched():
            done = self._stream.write(content)
            while isinstance(content, bytes) and done < len(content):  # it may take only a part
                done += self._stream.write(content[done:])
        return len(content)

    def flush(self) -> None:
        with self._watched():
            self._stream.flush()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(OSError):  # else Python would fail on what is left over, as it exits
                _to_nowhere(self._stream.fileno(), os.O_WRONLY)
            if self._needed:
                raise OutputError(error) from None


def _to_nowhere(descriptor: int, mode: int) -> None:
    if (opened := os.open(os.devnull, mode)) != descriptor:
        os.dup2(opened, descriptor)
        os.close(opened)
    os.set_inheritable(descriptor, True)


def _stand_in(descriptor: int, mode: int) -> TextIO:
    """For a closed stream, whose number would otherwise go to the next file that is opened."""
    try:
        os.fstat(descriptor)
    except OSError:
        _to_nowhere(descriptor, mode)
    else:
        descriptor = os.open(os.devnull, mode)
    return os.fdopen(descriptor, "w", encoding="utf-8", closefd=False)


@contextmanager
def guarded() -> Iterator[None]:
    """Within this, a failure of standard output is an `OutputError`, and one of errors is none."""
    # The first is open for reading alone, so that a command fails only if it has output.
    sys.stdout = sys.stdout or _stand_in(1, os.O_RDONLY)
    sys.stderr = sys.stderr or _stand_in(2, os.O_WRONLY)
    streams = sys.stdout, sys.stderr
    for stream in streams:
        if isinstance(stream, io.TextIOWrapper):
            with suppress(OSError):  # it flushes
                stream.reconfigure(errors="backslashreplace")  # Greek names on an ASCII terminal
    sys.stdout, sys.stderr = _Guarded(sys.stdout, True), _Guarded(sys.stderr, False)
    try:
        yield
    finally:
        for stream in streams:
            _Guarded(stream, False).flush()
        sys.stdout, sys.stderr = streams
