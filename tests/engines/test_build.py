"""The build cache."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import pydsepi as ep
from pydsepi._engines import build

# Prints the library's answer. The recipe runs only once all the processes have asked for it.
BUILD = """
import pathlib, sys, time
from pydsepi._engines import build

notes, name, processes = pathlib.Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])

def recipe(folder):
    (notes / f"built-{name}").touch()
    for _ in range(6000):
        if len(list(notes.glob("asked-*"))) >= processes:
            break
        time.sleep(0.01)
    (folder / "a.c").write_text('#include "field.h"\\nEXPORT int answer(void) { return 42; }')
    return ["a.c"]

(notes / f"asked-{name}").touch()
print(build.library("answer", recipe).answer())
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    folder = tmp_path / "a cache"
    monkeypatch.setenv("PYDSEPI_CACHE", str(folder))
    return folder


def recipe(folder):
    (folder / "a.c").write_text('#include "field.h"\nEXPORT int answer(void) { return 42; }')
    return ["a.c"]


def test_two_processes_at_once_build_once(cache, tmp_path, python):
    with ThreadPoolExecutor() as pool:
        answers = list(pool.map(lambda name: python(BUILD, tmp_path, name, 2), "ab"))
    assert answers == ["42\n", "42\n"]
    assert len(list(tmp_path.glob("built-*"))) == 1
    assert not list(cache.glob("build-*"))


@pytest.mark.parametrize("damage", ["none", "truncated", "one bit", "no checksum"])
def test_only_a_damaged_library_is_built_again(cache, tmp_path, python, damage):
    python(BUILD, tmp_path, "first", 1)
    path = cache / f"answer{build._SUFFIX}"
    content = path.read_bytes()
    if damage == "truncated":
        path.write_bytes(content[:2000])
    elif damage == "one bit":
        path.write_bytes(content[:-1] + bytes([content[-1] ^ 1]))
    elif damage == "no checksum":
        path.with_suffix(".sum").unlink()
    assert python(BUILD, tmp_path, "second", 1) == "42\n"
    assert (tmp_path / "built-second").exists() == (damage != "none")


def test_without_a_compiler_the_message_says_what_to_install(cache, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(tmp_path))
        patch.delenv("CC", raising=False)
        patch.setitem(sys.modules, "ziglang", None)
        with pytest.raises(ep.ComputationError, match=r"C compiler.*pip install ziglang"):
            build.library("answer", recipe)
    assert build.library("answer", recipe).answer() == 42


def test_a_failed_build_quotes_the_compiler_and_leaves_no_library(cache):
    with pytest.raises(ep.ComputationError, match=r"absent\.c"):
        build.library("answer", lambda _: ["absent.c"])
    assert not [*cache.glob(f"*{build._SUFFIX}"), *cache.glob("build-*")]


def test_an_unusable_cache_names_the_variable_to_set(cache):
    cache.write_text("a file, not a folder")
    with pytest.raises(ep.ComputationError, match="Set PYDSEPI_CACHE"):
        build.library("answer", recipe)


def test_only_a_new_formula_is_built(tmp_path, python):
    ep.equilibria(ep.Model({"I": "k*I - I^2"}, {"k": 1}))
    cache = tmp_path / "cache"
    cache.mkdir()
    for path in build.cache_folder().glob("kernel-*"):  # saves building it again
        shutil.copy(path, cache)
    code = (
        "import sys, pydsepi as ep\n"
        "state, rate, name, value = sys.argv[1:]\n"
        "found = ep.equilibria(ep.Model({state: rate}, {name: 1}).with_parameters({name: value}))\n"
        "print(round(max(e.state[state] for e in found), 9), 'PyDSTool' in sys.modules,\n"
        "      'sympy' in sys.modules)"
    )

    def run(*model):
        words = python(code, *model, PYDSEPI_CACHE=cache).split()
        return *words, len(list(cache.glob(f"model-*{build._SUFFIX}")))

    assert run("I", "k*I - I^2", "k", 1) == ("1.0", "True", "False", 1)
    assert run("I", "k*I - I^2", "k", 3) == ("3.0", "False", "False", 1)
    assert run("x", "r*x - x**2", "r", 4) == ("4.0", "False", "False", 1)
    assert run("I", "k*I - I^3", "k", 4) == ("2.0", "True", "False", 2)
