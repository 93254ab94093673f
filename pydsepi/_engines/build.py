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

# Writes sources into the given empty folder, and returns the compiler's arguments.
Recipe = Callable[[Path], Sequence[str | Path]]


def cache_folder() -> Path:
    if chosen := os.environ.get("PYDSEPI_CACHE"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("pydsepi")


def fingerprint(parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256(f"{sys.platform} {platform.machine()} {_FLAGS}".encode())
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
        raise ComputationError(
            f"cannot use the build cache {path.parent}: {error}. "
            "Set PYDSEPI_CACHE to a folder in which you may write and run programs."
        ) from None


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
    import subprocess
    import tempfile

    with tempfile.TemporaryDirectory(dir=path.parent, prefix="build-") as folder:
        built = Path(folder, path.name)
        arguments = [*_FLAGS, "-fvisibility=hidden", f"-I{SOURCES}", *recipe(Path(folder))]
        complaints = []
        for compiler in _compilers():
            try:
                done = subprocess.run(
                    [*compiler, *arguments, "-o", built, "-lm"],
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    text=True,
                    errors="replace",
                    env={"ZIG_GLOBAL_CACHE_DIR": str(path.parent / "zig"), **os.environ},
                )
            except OSError as error:
                complaints.append(f"{compiler[0]} cannot be run: {error.strerror}.\n")
                continue
            if done.returncode == 0:
                checksum = _checksum(built)
                built.replace(path)
                path.with_suffix(".sum").write_bytes(checksum)
                return
            complaints.append(f"{' '.join(compiler)} failed: {done.stderr.strip()[-600:]}\n")
    raise ComputationError(
        f"{''.join(complaints)}found no working C compiler. "
        "Install gcc or clang, or run: python -m pip install ziglang"
    )


def _compilers() -> list[list[str]]:
    """The commands to try, in order. A `cc` may exist and not work, as on a bare macOS."""
    import shlex
    import shutil
    from importlib.util import find_spec

    commands = [shlex.split(os.environ.get("CC", "")), ["cc"], ["gcc"], ["clang"]]
    found = [[path, *rest[1:]] for rest in commands if rest and (path := shutil.which(rest[0]))]
    return [*found, *([[sys.executable, "-m", "ziglang", "cc"]] if find_spec("ziglang") else [])]
