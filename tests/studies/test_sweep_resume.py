"""Whatever ends a sweep, the same command finishes it with the same table."""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial

import psutil
import pytest
from support import DATA

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._studies.sweep import job, pools

CUI, MU1, COUNT = ep.load("cui2017"), {"mu1": (20, 70)}, 60
FORMAT_1 = DATA / "sweep-format-1"


def here(out, count=COUNT, model=CUI, **settings):
    with ThreadPoolExecutor(1) as executor:
        settings = {"cycles": False, "executor": executor} | settings
        return ep.sweep(model, MU1, {"b": (0.05, 0.35, count)}, out=out, **settings)


def command(out):
    words = f"sweep cui2017 --vary mu1=20:70 --over b=0.05:0.35:{COUNT} --no-cycles --workers 2"
    return [*words.split(), "--out", str(out)]


def until(condition):
    deadline = time.monotonic() + 300  # only so that a failure ends
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def finished(out):
    journal = out / "journal.txt"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def content(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextmanager
def halfway(out):
    """The command, stopped in mid-sweep until it gets SIGCONT, and its workers."""
    before = finished(out)
    arguments = [sys.executable, "-m", "pydsepi", *command(out)]
    # A shell starts a background job, as the tests may be, with Ctrl-C ignored.
    restore = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"stderr": subprocess.PIPE, "start_new_session": True, "preexec_fn": restore}
    with subprocess.Popen(arguments, **options) as parent:
        try:
            until(lambda: finished(out) > before or parent.poll() is not None)
            parent.send_signal(signal.SIGSTOP)
            assert before < finished(out) < COUNT
            children = psutil.Process(parent.pid).children()
            yield parent, [child for child in children if "--process-name" in child.cmdline()]
            until(lambda: all(map(ended, children)))
        finally:
            with suppress(ProcessLookupError):
                os.killpg(parent.pid, signal.SIGKILL)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    out = tmp_path_factory.mktemp("unbroken")
    here(out)
    return out


@pytest.fixture
def table(unbroken):
    return (unbroken / "points.csv").read_bytes()


@pytest.mark.slow
def test_ctrl_c_then_a_killed_parent_then_a_killed_worker(table, tmp_path, capsys):
    with halfway(tmp_path) as (parent, workers):
        assert main(command(tmp_path)) == 2
        assert "running there now" in capsys.readouterr().err
        os.killpg(parent.pid, signal.SIGINT)
        parent.send_signal(signal.SIGCONT)
        assert b"same command resumes" in parent.communicate()[1]
        assert parent.returncode == 130
    with halfway(tmp_path) as (parent, workers):
        assert len(workers) == 2
        parent.kill()
    assert not (tmp_path / "points.csv").exists()
    with halfway(tmp_path) as (parent, workers):
        workers[0].kill()
        parent.send_signal(signal.SIGCONT)
        parent.communicate()
        assert parent.returncode == 0
    assert (tmp_path / "points.csv").read_bytes() == table
    assert finished(tmp_path) == COUNT  # none was computed twice


def test_torn_and_damaged_lines_are_computed_again(unbroken, table, tmp_path):
    shutil.copy(unbroken / "study.json", tmp_path)
    lines = (unbroken / "journal.txt").read_bytes().splitlines(keepends=True)
    lines[3], lines[5], lines[-1] = lines[3].replace(b"38.", b"39."), b"\0\0\n", lines[-1][:-1]
    (tmp_path / "journal.txt").write_bytes(b"".join(lines))
    for _ in range(2):
        here(tmp_path)
        assert (tmp_path / "points.csv").read_bytes() == table
        assert finished(tmp_path) == COUNT + 2


def test_a_sample_that_always_kills_its_worker_becomes_a_row(unbroken, monkeypatch):
    def fatal(given, batch):
        if any(sample == 1 for sample, _ in batch):
            os._exit(1)
        return job.compute(given, batch)

    monkeypatch.setattr(pools, "compute", fatal)
    result = here(None, 4, executor=None, workers=1)
    assert result.statuses == {"ok": 3, "empty": 0, "failed": 0, "timeout": 0, "crashed": 1}
    assert result["sample"][result["status"] == "crashed"].tolist() == [1]


def test_workers_that_cannot_work_condemn_no_sample(monkeypatch, tmp_path):
    def broken(*_):
        raise BrokenExecutor

    def no_compiler(_):
        raise ep.ComputationError("found no working C compiler.")

    monkeypatch.setattr(job, "_build", no_compiler)
    with pytest.raises(ep.ComputationError, match="no working C compiler"):
        here(tmp_path)
    monkeypatch.setattr(pools, "compute", broken)
    with pytest.raises(ep.ComputationError, match="with a new one"):
        here(tmp_path)
    monkeypatch.setattr(pools.Pool, "recover", lambda _: None)
    with pytest.raises(ep.ComputationError, match="before they get to a sample"):
        here(tmp_path)
    assert finished(tmp_path) == 0


@pytest.mark.parametrize("source", ["stdin", "file"])
def test_a_script_needs_no_main_guard(unbroken, source, tmp_path):
    code = (
        "import pydsepi as ep\n"
        "print(ep.sweep(ep.load('cui2017'), {'mu1': (20, 70)}, {'b': [0.7]}).count('BP'))"
    )
    (script := tmp_path / "script.py").write_text(code)
    arguments = [sys.executable, "-" if source == "stdin" else script]
    done = subprocess.run(arguments, input=code, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1\n", "")


@pytest.mark.parametrize(
    "change",
    [{"count": 5}, {"cycles": True}, {"engine": "pycont"}, {"model": CUI.with_parameters(d=1)}],
)
def test_another_study_is_refused(unbroken, change):
    before = content(unbroken)
    with pytest.raises(ep.InputError, match="holds a different study"):
        here(unbroken, **change)
    assert content(unbroken) == before


@pytest.mark.parametrize("name", ["points.csv", "journal.txt", "study.json", "sweep.lock"])
def test_no_file_of_the_user_s_is_overwritten(name, tmp_path):
    (tmp_path / name).write_text("[1]")
    assert main(command(tmp_path)) == main(command(tmp_path / name)) == 2
    assert content(tmp_path) == {name: b"[1]"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [('"format": 1', '"format": 2', "Upgrade"), ("[0.05,", "[0.06,", "damaged")],
)
def test_a_newer_or_damaged_folder_is_refused(unbroken, old, new, message, tmp_path):
    (tmp_path / "study.json").write_text((unbroken / "study.json").read_text().replace(old, new))
    with pytest.raises(ep.InputError, match=message):
        here(tmp_path)


@pytest.mark.filterwarnings("ignore:.*another version")
def test_a_folder_of_format_1_is_read_and_resumed(tmp_path):
    """The folder is never to be made anew."""
    model = ep.Model({"I": "beta*I*(1 - I) - gamma*I"}, {"beta": 1, "gamma": 0.5}, infected=["I"])
    out = shutil.copytree(FORMAT_1, tmp_path / "study")
    assert finished(out) == 3
    with ThreadPoolExecutor(1) as executor:
        over = {"gamma": (0.2, 2.6)}
        result = ep.sweep(model, {"beta": (0.1, 2)}, over, samples=4, out=out, executor=executor)
    assert finished(out) == 4 and result.statuses["ok"] == 3
    assert result.points("BP")["beta"] == pytest.approx(result.points("BP")["gamma"], rel=1e-12)
