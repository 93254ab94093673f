"""A folder whose files were edited or have grown, and Ctrl-C while the workers start."""

import json
import os
import signal
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import pydsepi as ep
from pydsepi._results import memory
from pydsepi._studies.sweep import pools

CODE = """
import resource, sys
from concurrent.futures import ThreadPoolExecutor
import pydsepi as ep

def run():
    study = ep.load("cui2017"), {"mu1": (20, 70)}, {"b": (0.05, 0.35, 2)}
    return ep.sweep(*study, cycles=False, out=sys.argv[1], executor=ThreadPoolExecutor(1))

run()
with open(sys.argv[1] + "/" + sys.argv[2], "ab") as file:
    file.truncate(200_000_000)  # a hole, which takes no room on the disk
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 50_000_000,) * 2)
try:
    print(run().share("BP"))
except ep.InputError as error:
    print(error)
"""


def run(out):
    study = ep.load("cui2017"), {"mu1": (20, 70)}, {"b": (0.05, 0.35, 2)}
    with ThreadPoolExecutor(1) as executor:
        ep.sweep(*study, cycles=False, out=out, executor=executor)
    return (out / "points.csv").read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(("name", "words"), [("journal.txt", "1.0"), ("study.json", "memory")])
def test_a_file_that_is_larger_than_memory(python, tmp_path, name, words):
    assert words in python(CODE, tmp_path, name)


def test_a_study_that_would_not_fit_is_not_read(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 30_000_000)
    (tmp_path / "study.json").write_text("[" + "[]," * 10**6 + "0]")
    with pytest.raises(ep.InputError, match="larger than memory"):
        run(tmp_path)


def test_an_edited_line_with_a_right_checksum_counts_for_nothing(tmp_path):
    table, journal = run(tmp_path), tmp_path / "journal.txt"
    first, second = journal.read_bytes().splitlines(keepends=True)
    good = json.loads(first[9:])
    point = good["points"][0]
    points = [{}, point | {"at": {"mu1": "x"}}, point | {"data": {"l1": "x"}}, point | {"kind": 1}]
    edits = [[], {}, good | {"sample": "0"}, good | {"status": "x"}, good | {"warnings": [1]}]
    edits += [good | {"points": [item]} for item in points]
    for text in (b"{", b"[" * 10**5, *(json.dumps(item).encode() for item in edits)):
        journal.write_bytes(b"%08x %s\n" % (zlib.crc32(text), text) + second)
        assert run(tmp_path) == table


@pytest.mark.skipif(os.name != "posix", reason="it reads the mask of signals")
def test_a_local_worker_never_hears_ctrl_c(monkeypatch):
    monkeypatch.setattr(pools, "compute", lambda *_: signal.pthread_sigmask(signal.SIG_BLOCK, []))
    with closing(pools.LocalPool(1, 1)) as pool:
        job = pools.Job(None, {}, False, "auto", None)
        assert signal.SIGINT in pool.submit(job, []).result()
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])
