"""Which compiler builds, with which flags, and what is said when one fails."""

import os
import platform
import shutil
import sys
from importlib.util import find_spec

import pytest
from support import slow

import pydsepi as ep
from pydsepi._engines import build, compilers

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")
# Its answer is the number of things that a library in a shared cache must not have.
PROBE = """
#include "field.h"
#ifndef __has_feature
#define __has_feature(name) 0
#endif
EXPORT int answer(void) {
    return __has_feature(undefined_behavior_sanitizer)
#if defined __SSE3__ || defined __AVX__ || defined __FAST_MATH__
    + 1
#endif
    ;
}
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PYDSEPI_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("CC", raising=False)


def probe():
    def recipe(folder):
        (folder / "a.c").write_text(PROBE)
        return ["-O0", "a.c"]

    return build.library("answer", recipe).answer()


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text if text.startswith("#!") else f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize(
    ("name", "written", "flags"),
    [
        (r"C:\tools\gcc.exe", r"{}/C:\tools\gcc.exe", []),
        (r"C:\tools\gcc.exe", r"{}/C:\tools\gcc.exe -g", ["-g"]),
        (r"C:\Program Files\cc", r"{}/C:\Program Files\cc -g -w", ["-g", "-w"]),
        (r"C:\Program Files\cc", r'"{}/C:\Program Files\cc" -IC:x', ["-IC:x"]),
        ("my cc", r"{}/my\ cc '-Da=b c'", ["-Da=b c"]),
        ("o'cc", "{}/o'cc -g", ["-g"]),
        ("cc", "./cc", []),
    ],
)
def test_cc_is_split_at_the_end_of_the_path(name, written, flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = script(tmp_path / name, "")
    assert compilers.split(written.format(tmp_path)) == [str(program), *flags]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the flags are those of x86-64")
@pytest.mark.skipif(not shutil.which("cc"), reason="it needs the system's compiler")
def test_no_flag_ties_the_cache_to_one_processor(tmp_path, monkeypatch):
    wrapper = script(tmp_path / "wrapper", 'exec cc -march=haswell "$@"')
    monkeypatch.setenv("CC", f"{wrapper} -m64 -march=native -mavx2 -ffast-math")
    with pytest.warns(UserWarning, match="^-march=native -mavx2 -ffast-math in CC is left out"):
        assert probe() == 0


@pytest.mark.skipif(not find_spec("ziglang"), reason="it needs ziglang")
@pytest.mark.parametrize("wrapped", [slow(False), slow(True)])
@pytest.mark.filterwarnings("error")
def test_zig_builds_for_any_processor_and_with_no_sanitizer(wrapped, tmp_path, monkeypatch):
    wrapper = script(tmp_path / "wrapper", f'exec "{sys.executable}" -m ziglang cc "$@"')
    monkeypatch.setenv("CC", str(wrapper) if wrapped else "")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert probe() == 0


def test_zig_is_told_the_baseline(tmp_path, monkeypatch):
    zig = script(tmp_path / "zig", 'echo "error: $*" | grep -o -- "-mcpu.*"; exit 1')
    monkeypatch.setenv("CC", f"{zig} cc")
    with pytest.warns(UserWarning, match="-mcpu=baseline -fno-sanitize=undefined"):
        probe()


def test_libraries_of_the_first_release_are_not_loaded(monkeypatch):
    """They may have been built for one processor."""
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(sys, "platform", "linux")
    assert build.fingerprint([]) != "886c4337259e8dfd065400ec"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("echo no licence; exit 3", "failed with status 3: no licence"),
        ("kill -9 $$", "ended by signal 9"),
        ("exit 0", "wrote no library"),
        ("#!/absent/shell\n", "cannot be run"),
        (None, "no program that can be run"),
    ],
)
def test_a_broken_cc_is_passed_over_with_a_warning(tmp_path, monkeypatch, text, words):
    monkeypatch.setenv("CC", str(script(tmp_path / "broken", text) if text else tmp_path / "none"))
    with pytest.warns(UserWarning, match=f"{words}.* instead"):
        assert probe() == 0


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("error: no math.h", r"cc failed with status 1: error: no math\.h note"),
        ("error: No space left on device", "cannot use the build cache.*No space left"),
    ],
)
def test_a_compiler_that_fails_is_quoted_in_one_line(tmp_path, monkeypatch, said, words):
    script(tmp_path / "cc", f"echo '{said}' >&2; printf 'note%0999d\\n' 0 >&2; exit 1")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(ep.ComputationError, match=words) as caught:
        probe()
    assert "\n" not in str(caught.value) and "no working" not in str(caught.value)
