"""Full disks, closed streams and Ctrl-C end in one line, and destroy nothing."""

import json
import os
import pickle
import subprocess
import sys

import pytest
from matplotlib.backends.backend_svg import RendererSVG
from support import slow

import pydsepi as ep
from pydsepi._cli import models
from pydsepi._cli.main import main
from pydsepi._cli.output import print_table

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs a shell and /dev/full")
DIAGRAM = "diagram wang_ruan2004 --vary r=5:7 --no-cycles"
# Sends Ctrl-C when a module is first asked for, as a plain error or within a finalizer.
INTERRUPT = """
import os, runpy, signal, sys
module, how = sys.argv.pop(1), sys.argv.pop(1)

class Finalized:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

class Finder:
    def find_spec(self, name, *_):
        if name == module and how == "finalizer":
            Finalized()
        elif name == module:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as NumPy's extension does")

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
runpy.run_module("pydsepi", run_name="__main__")
"""


def shell(line, before="", **environment):
    done = subprocess.run(
        ["sh", "-c", f'{before} exec "$0" -m pydsepi {line}', sys.executable],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    said = [line for line in done.stderr.splitlines() if not line.startswith("[")]
    return done.returncode, done.stdout, said


@pytest.mark.parametrize("unbuffered", ["", slow("1")])
@pytest.mark.parametrize("line", ["models", "--version", "convert cui2017"])
@pytest.mark.parametrize("where", [">/dev/full", ">&-"])
def test_output_that_cannot_be_written(line, where, unbuffered):
    status, _, (said,) = shell(f"{line} {where}", PYTHONUNBUFFERED=unbuffered)
    assert status == 1 and said.startswith("pydsepi: cannot write to standard output: ")


def test_output_that_is_cut_short(tmp_path):
    line = f"convert cui2017 >>{tmp_path}/out"
    (tmp_path / "out").write_bytes(bytes(500))
    status, _, (said,) = shell(line, "ulimit -f 1;", PYTHONUNBUFFERED="1")
    assert status == 1 and "standard output" in said


def test_a_command_without_output_needs_none(tmp_path):
    assert shell(f"convert cui2017 {tmp_path}/m.toml >&-") == (0, "", [])


@pytest.mark.parametrize("where", ["2>/dev/full", "2>&-"])
def test_errors_that_cannot_be_written_change_neither_status_nor_output(where):
    assert shell(f"convert absent {where}", PYTHONUNBUFFERED="") == (2, "", [])
    status, out, _ = shell(f"models --json {where}")
    assert status == 0 and json.loads(out)


def test_a_full_cache(tmp_path):
    environment = {"PYDSEPI_CACHE": str(tmp_path), "CC": ""}
    status, _, (said,) = shell("equilibria cui2017", "ulimit -f 1;", **environment)
    assert status == 1 and said.startswith("pydsepi: ") and "no working" not in said
    assert not [*tmp_path.glob("build-*"), *tmp_path.glob("*.so")]


@pytest.mark.parametrize("error", [MemoryError(), OSError(24, "Too many open files")])
def test_any_other_shortage(error, monkeypatch, capsys):
    def fail():
        raise error

    monkeypatch.setattr(models, "catalog", fail)
    assert main(["models"]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.parametrize("how", ["error", "finalizer"])
@pytest.mark.parametrize("module", ["numpy", "pydsepi._cli.convert", "tomli_w"])
def test_ctrl_c_within_an_import(module, how):
    command = [sys.executable, "-c", INTERRUPT, module, how, "convert", "cui2017"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "pydsepi: interrupted\n")


@pytest.mark.parametrize(
    ("owner", "name", "error", "status"),
    [
        (RendererSVG, "draw_path", OverflowError("too many\ncells"), 1),
        (RendererSVG, "draw_path", KeyboardInterrupt(), 130),
        (os, "fsync", OSError(28, "No space left on device"), 2),
    ],
)
def test_the_old_figure_outlives_a_failure(owner, name, error, status, tmp_path, capsys):
    def fail(*_, **__):
        raise error

    (path := tmp_path / "figure.svg").write_text("old")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, fail)
        assert main([*DIAGRAM.split(), "--plot", str(path)]) == status
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    assert capsys.readouterr().err.splitlines()[-1].startswith("pydsepi: ")


def test_a_command_loads_only_what_it_needs(python):
    code = "import sys, pydsepi._cli.main as m; {}; print(*sys.modules)"
    assert "numpy" not in python(code.format("pass")).split()
    loaded = python(code.format("m.main(['equilibria', 'cui2017'])")).split()
    assert not {"rich", "pydsepi._cycles", "pydsepi._studies", "pydsepi._plot"} & set(loaded)


def test_wide_letters_keep_a_table_in_line(capsys):
    print_table(["感染", "x"], [("β", 1)])
    assert capsys.readouterr().out.splitlines() == ["感染  x", "----  -", "β     1"]


def test_the_public_names_are_there_before_their_first_use(python):
    code = "import pydsepi; print(*dir(pydsepi)); from pydsepi import *; load, __version__"
    assert {name for name in python(code).split() if name[0] != "_"} == {*ep.__all__} - {
        "__version__"
    }
    assert not hasattr(ep, "absent")


def test_a_model_works_in_a_process_that_only_unpickled_it(python):
    code = "import pickle, sys; print(pickle.loads(bytes.fromhex(sys.argv[1])).rhs(0, [200, 0]))"
    assert python(code, pickle.dumps(ep.load("cui2017")).hex()) == "[0. 0.]\n"
