"""A real Dask scheduler and two workers on loopback, which share no cache."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._studies.sweep import cluster, feed

STUDY = ep.load("cui2017"), {"mu1": (20, 70)}, {"b": (0.05, 0.35, 40)}
COMMAND = ["sweep", "cui2017", "--vary", "mu1=20:70", "--over", "b=0.05:0.35:40", "--no-cycles"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def until(condition):
    deadline = time.monotonic() + 300  # only so that a failure ends
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def dask(tmp_path):
    """Starts a Dask command in a folder of its own, which is also its cache."""
    with ExitStack() as stack:

        def start(name, *arguments):
            (folder := tmp_path / name).mkdir()
            for path in Path(os.environ["PYDSEPI_CACHE"]).iterdir():
                if path.name.startswith(("kernel-", "auto-")):
                    shutil.copy(path, folder)
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *map(str, arguments), *LOCAL],
                cwd=folder,
                env=os.environ | dict.fromkeys(("PYDSEPI_CACHE", "TMPDIR"), str(folder)),
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


@pytest.mark.slow
def test_a_cluster_gives_the_same_table_though_it_loses_a_worker_and_the_scheduler(dask, tmp_path):
    from distributed import Client

    with ThreadPoolExecutor(1) as executor:
        ep.sweep(*STUDY, cycles=False, out=tmp_path / "local", executor=executor)
    table = (tmp_path / "local" / "points.csv").read_bytes()
    file = tmp_path / "scheduler.json"
    scheduler = dask("scheduler", "scheduler", "--port", 0, "--scheduler-file", file)
    until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    workers = [dask(name, "worker", address, "--nthreads", 1, "--no-nanny") for name in "ab"]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=300)

    assert main([*COMMAND, "--out", str(tmp_path / "whole"), "--scheduler", address]) == 0
    assert (tmp_path / "whole" / "points.csv").read_bytes() == table
    until(lambda: [len(list((tmp_path / name).glob("model-*.so"))) for name in "ab"] == [1, 1])

    def run(out, victim):
        def progress(line):
            if "samples" in line and line[0] in "123456789":
                victim.kill()

        ep.sweep(*STUDY, cycles=False, out=out, scheduler=address, progress=progress)

    run(tmp_path / "one lost", workers[0])
    assert workers[0].wait() and (tmp_path / "one lost" / "points.csv").read_bytes() == table

    with pytest.raises(ep.ComputationError, match="scheduler"):
        run(tmp_path / "all lost", scheduler)
    with ThreadPoolExecutor(1) as executor:
        ep.sweep(*STUDY, cycles=False, out=tmp_path / "all lost", executor=executor)
    assert (tmp_path / "all lost" / "points.csv").read_bytes() == table


@pytest.mark.slow
def test_the_executor_of_a_client_fills_the_whole_cluster(monkeypatch):
    from distributed import Client

    threads, sizes, fill = os.cpu_count() + 3, [], feed.Feed._fill
    monkeypatch.setattr(feed.Feed, "_fill", lambda f, n: (fill(f, n), sizes.append(len(f.running))))
    settings = {"processes": False, "dashboard_address": "127.0.0.1:0", "host": "127.0.0.1"}
    settings |= {"protocol": "tcp://"}
    with Client(n_workers=1, threads_per_worker=threads, **settings) as client:
        over = {"b": (0.05, 0.35, 2 * threads)}
        ep.sweep(*STUDY[:2], over, cycles=False, executor=client.get_executor())
        assert client.status == "running"
    assert max(sizes) == 2 * threads


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
def test_a_scheduler_that_dies_or_falls_silent_is_one_line(dask, tmp_path, fate):
    file, out = tmp_path / "scheduler.json", tmp_path / "out"
    scheduler = dask("scheduler", "scheduler", "--port", 0, "--scheduler-file", file)
    until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    code = (
        "import sys, pydsepi._studies.sweep.cluster as c, pydsepi._cli.main as m\n"
        "c.SILENCE = c.CONNECT = 3; sys.exit(m.main())"
    )
    command = [sys.executable, "-c", code, *COMMAND, "--out", out, "--scheduler", address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("waiting for a worker" in line for line in process.stderr)
            scheduler.send_signal(getattr(signal, fate))
            said = process.communicate(timeout=300)[1]
        finally:
            process.kill()
    lines = [line for line in said.splitlines() if not line.startswith("[")]
    assert len(lines) == 1, said
    assert process.returncode == 1 and f"lost the Dask scheduler at {address}" in lines[0]


def test_a_scheduler_that_does_not_answer_or_a_missing_extra(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(cluster, "CONNECT", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        command = [*COMMAND, "--out", str(tmp_path), "--scheduler", address]
        assert main(command) == 1
        assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err
        assert main([*command[:-1], address.replace("tcp", "nonsense")]) == 2
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main(command) == 2
        assert "pydsepi[dask]" in capsys.readouterr().err
    assert not (tmp_path / "study.json").exists()
