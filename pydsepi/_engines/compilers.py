"""Finds the C compilers, and has them build for every processor of the architecture."""

import errno
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import warnings
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

from .._core import ComputationError

Command = list[str]
_INSTALL = "Install gcc or clang, or run: python -m pip install ziglang"
_QUOTED = 400  # characters of a compiler's complaint
# Others load what we put in the cache. So flags of CC are left out if they choose instructions, as
# all -m flags but these do, or if they let the compiler assume that there is no NaN.
_HARMLESS = r"$|32$|64$|no-|sse2?$|tune=|abi=|float-abi=|fpmath=|llvm$|ziglang$|.*version-min="
_UNSHAREABLE = re.compile(
    rf"-m(?!{_HARMLESS})|-xHost$|-Ofast$|-f(fast-math|finite-math-only|unsafe-math-optimizations)$"
)
# Unless it is told otherwise, zig builds for the processor on which it runs, with debugging
# information, and at -O0 with the sanitizer for undefined behaviour.
_ZIG = ["-mcpu=baseline", "-fno-sanitize=undefined", "-g0"]


class _Failure(Exception):
    """Of one compiler, as a phrase."""


def compile_library(arguments: Sequence[str | Path], output: Path, cache: Path) -> None:
    """Try each compiler in turn, in the folder of `output`.

    A `cc` may exist and not work, as on a bare macOS.
    """
    named = os.environ.get("CC", "").strip()
    chosen = _shareable(split(named)) if named else None
    complaints = [f"CC names {named}, which is no program that can be run"] if chosen == [] else []
    for command in [*([chosen] if chosen else []), *_installed(chosen)]:
        try:
            _compile(command, arguments, output, cache)
        except _Failure as failure:
            complaints.append(f"the C compiler {' '.join(command)} {failure}")
            continue
        if named and complaints:
            warnings.warn(f"{complaints[0]}. Built with {' '.join(command)} instead", stacklevel=1)
        return
    if len(complaints) == (chosen == []):
        raise ComputationError(". ".join([*complaints, "found no working C compiler", _INSTALL]))
    other = "" if find_spec("ziglang") else ", or run: python -m pip install ziglang"
    advice = f"Repair it, or name another in CC{other}"
    raise ComputationError(f"{'; and '.join(complaints[:2])}. {advice}")


def split(text: str) -> Command:
    """A program's absolute path and its arguments, or nothing if there is no such program.

    A backslash may escape, as in a shell, or belong to a Windows path. A space in the path need
    not be quoted.
    """
    for words in _readings(text):
        if words and (program := shutil.which(words[0])):
            return [str(Path(program).absolute()), *words[1:]]  # it will run in another folder
    return []


def _readings(text: str) -> Iterator[Command]:
    escapes = ("", "\\") if os.name == "nt" else ("\\", "")
    yield [text]
    for escape in escapes:
        yield _words(text, escape)
    for space in reversed(list(re.finditer(r"\s+", text))):
        yield [text[: space.start()], *_words(text[space.end() :], escapes[0])]


def _words(text: str, escape: str) -> Command:
    reader = shlex.shlex(text, posix=True)
    reader.whitespace_split, reader.commenters, reader.escape = True, "", escape
    try:
        return list(reader)
    except ValueError:  # a quote that is not closed may be part of a name
        return text.split()


def _shareable(command: Command) -> Command:
    if unwanted := [word for word in command[1:] if _UNSHAREABLE.match(word)]:
        reason = "the cache must give the same results on every processor"
        warnings.warn(f"{' '.join(unwanted)} in CC is left out: {reason}", stacklevel=1)
    return [word for word in command if word not in unwanted]


def _installed(tried: Command | None) -> Iterator[Command]:
    """Each once, though `cc` is usually a link to one of the others."""
    seen = {Path(tried[0]).resolve()} if tried and len(tried) == 1 else set()
    for name in ("cc", "gcc", "clang"):
        if (found := shutil.which(name)) and (real := Path(found).resolve()) not in seen:
            if real.stem not in ("ccache", "sccache", "distcc"):  # these go by the link's name
                seen.add(real)
            yield [str(Path(found).absolute())]
    if find_spec("ziglang"):
        yield [sys.executable, "-m", "ziglang", "cc"]


def _baseline() -> list[str]:
    """For gcc and clang, whose default a cluster or a distribution may have raised."""
    machine = platform.machine().lower()
    if machine in ("x86_64", "amd64"):
        return ["-march=x86-64"]
    return ["-march=armv8-a"] if machine == "aarch64" else []


def _compile(command: Command, arguments: Sequence[str | Path], output: Path, cache: Path) -> None:
    def run(*words: str | Path) -> tuple[int, str]:
        try:
            done = subprocess.run(
                [*command, *words],
                cwd=output.parent,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
                env={"ZIG_GLOBAL_CACHE_DIR": str(cache / "zig"), **os.environ},
            )
        except OSError as error:
            raise _Failure(f"cannot be run: {error.strerror}") from None
        return done.returncode, done.stdout

    def attempt(target: list[str]) -> tuple[int, str]:
        output.unlink(missing_ok=True)
        return run(*arguments, *target, "-o", output, "-lm")

    zig = any(Path(word).stem in ("zig", "ziglang") for word in command)
    if not zig and _is_script(command[0]):
        zig = bool(re.search(r"\bzig(lang)?\b", run("--version")[1]))
    status, said = attempt(_ZIG if zig else _baseline())
    if status and not zig and "unknown CPU" in said:  # zig after all, under another name
        status, said = attempt(_ZIG)
    for code in (errno.ENOSPC, errno.EDQUOT):
        if status and os.strerror(code) in said:  # no other compiler would fare better
            raise OSError(code, f"the compiler says: {_gist(said)}")
    if status:
        how = f"was ended by signal {-status}" if status < 0 else f"failed with status {status}"
        raise _Failure(": ".join(filter(None, (how, _gist(said)))))
    if not output.is_file():
        raise _Failure("wrote no library")


def _is_script(program: str) -> bool:
    try:
        with Path(program).open("rb") as file:
            return file.read(2) == b"#!"
    except OSError:
        return False


def _gist(said: str) -> str:
    """In one line. The first error is the cause, and what follows it may run to pages."""
    lines = said.splitlines()
    first = next((k for k, line in enumerate(lines) if "error" in line.lower()), 0)
    # The linker gives its reason before the line that says "error".
    words = " ".join(" ".join(lines[max(first - 2, 0) :]).split())
    words = "".join(filter(str.isprintable, words))
    return words[:_QUOTED].rstrip(".") + (" ..." if words[_QUOTED:] else "")
