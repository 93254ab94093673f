"""Compiles C into shared libraries, in a cache that several processes can share."""

import ctypes
import hashlib
import os
import platform
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from .._core import ComputationError

SOURCES = Path(__file__).parent / "c"
_SUFFIX = ".dll" if sys.platform == "win32" else ".so"
# No fused multiply-add: a rate that is exactly zero on a face must stay so on every processor.
_FLAGS = ["-shared", "-fPIC", "-std=gnu99", "-w", "-fno-math-errno", "-ffp-contract=off"]
# Part of every name. Change it with the flags in compilers.py, so that older builds are not loaded.
_TARGET = "any processor of the architecture"

# Writes sources into the given empty folder, and returns the compiler's arguments.
Recipe = Callable[[Path], Sequence[str | Path]]


def cache_folder() -> Path:
    if chosen := os.environ.get("PYDSEPI_CACHE"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("pydsepi")


def fingerprint(parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256(f"{sys.platform} {platform.machine()} {_FLAGS} {_TARGET}".encode())
    for part in parts:
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:24]


def library(name: str, recipe: Recipe) -> ctypes.CDLL:
    """The library of that name, built first if the cache lacks it. The name covers its content."""
    path = cache_folder() / (name + _SUFFIX)
    try:
        if (found := _open(path)) is not None:
            return found
        from filelock import FileLock

        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            if (found := _open(path)) is None:
                _build(path, recipe)
                found = ctypes.CDLL(str(path))
            return found
    except OSError as error:
        raise _unusable(path.parent, error) from None


def duplicate(loaded: ctypes.CDLL) -> ctypes.CDLL:
    """The same library with static variables of its own, which takes a file of another name."""
    import tempfile

    path = Path(loaded._name)
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix="build-") as folder:
            Path(folder, path.name).write_bytes(path.read_bytes())
            return ctypes.CDLL(str(Path(folder, path.name)))
    except OSError as error:
        raise _unusable(path.parent, error) from None


def _unusable(cache: Path, error: OSError) -> ComputationError:
    return ComputationError(
        f"cannot use the build cache {cache}: {error.strerror or error!s:.300}. "
        "Set PYDSEPI_CACHE to a folder with room, in which you may write and run programs."
    )


def _open(path: Path) -> ctypes.CDLL | None:
    """The library, unless it is missing or damaged. Loading a truncated one would crash Python."""
    try:
        if path.with_suffix(".sum").read_bytes() == _checksum(path):
            return ctypes.CDLL(str(path))
    except OSError:
        pass
    return None


def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).hexdigest().encode()


def _build(path: Path, recipe: Recipe) -> None:
    import tempfile

    from .compilers import compile_library

    with tempfile.TemporaryDirectory(dir=path.parent, prefix="build-") as folder:
        built = Path(folder, path.name)
        arguments = [*_FLAGS, "-fvisibility=hidden", f"-I{SOURCES}", *recipe(Path(folder))]
        compile_library(arguments, built, path.parent)
        checksum = _checksum(built)
        built.replace(path)
        path.with_suffix(".sum").write_bytes(checksum)
