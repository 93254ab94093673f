"""AUTO runs inside the interpreter, and must never print, write, exit, hang or leak."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from math import inf
from pathlib import Path

import pytest
from references.cycle_values import HU2011_FOLDS

import pydsepi as ep

STUDIES = [("hu2011", {"A": (0.05, 0.2)}), ("gao2017", {"r": (0.2, 0.6)})]


def study(k):
    name, vary = STUDIES[k % 2]
    return ep.diagram(ep.load(name), vary).to_dict()


def test_nothing_is_printed_or_written(tmp_path):
    """In a process of its own, so that C's buffers are flushed. Many steps fail near the NaN."""
    code = """if True:
        import pydsepi as ep
        ep.diagram(ep.load("hu2011"), {"A": (0.05, 0.2)})
        rates = {"X": "1 - (b + 1)*X + X^2*Y + sqrt(2 - X)/99", "Y": "b*X - X^2*Y"}
        model = ep.Model(rates, {"b": 1})
        assert ep.diagram(model, {"b": (1, 5)}).curves("cycle")[0].stop[1] == "stalled"
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("limited", "column"), [("x", "x_max"), ("p", "p")])
def test_nan_is_a_reason_to_stop(limited, column):
    model = ep.Model(
        {"x": "g*x - y", "y": "g*y + x"},
        {"p": 0},
        definitions={"g": f"p - x^2 - y^2 + sqrt(1/2 - {limited})/100"},
        bounds=dict.fromkeys("xy", (-inf, inf)),
    )
    diagram = ep.diagram(model, {"p": (-1, 1)})
    (branch,) = diagram.curves("cycle")
    assert branch.stop[1] == "stalled" and any("cycle" in line for line in diagram.warnings)
    assert branch[column][-1] == pytest.approx(0.5, abs=1e-2)
    assert [point.kind for point in branch.points()] == ["H"]


def test_two_models_and_two_threads():
    alone = [study(0), study(1)]
    assert [study(0), study(1)] == alone
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(study, range(8))) == alone * 4


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs Linux")
@pytest.mark.slow
def test_memory_does_not_grow(python):
    code = """if True:
        import gc, mmap, pydsepi as ep

        def after(count):
            for _ in range(count):
                ep.diagram(ep.load("hu2011"), {"A": (0.05, 0.2)})
            gc.collect()
            return int(open("/proc/self/statm").read().split()[1]) * mmap.PAGESIZE

        print(-after(15) + after(40))
    """
    assert int(python(code)) < 1e6


INTERRUPTED = """if True:
    import signal, pydsepi as ep

    signal.signal(signal.SIGINT, signal.default_int_handler)
    rates = {"S": "1.4*R28 - beta*S*I", "I": "beta*S*I - I", "R1": "I - 1.4*R1"}
    rates |= {f"R{k}": f"1.4*(R{k - 1} - R{k})" for k in range(2, 29)}
    model = ep.Model(rates, {"beta": 2}, initial=dict.fromkeys(rates, "1/30"))
    try:
        while True:
            ep.diagram(model, {"beta": (0.5, 30)}, progress=lambda line: print(line, flush=True))
    except KeyboardInterrupt:
        print("interrupted", flush=True)
    print(ep.diagram(ep.load("hu2011"), {"A": (0.05, 0.2)}).points("LPC")[0]["A"])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_ends_a_long_run_and_the_next_one_is_right():
    with subprocess.Popen(
        [sys.executable, "-c", INTERRUPTED], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            assert any("following cycles" in line for line in child.stdout)
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(0.3)
            child.send_signal(signal.SIGINT)
            lines = child.communicate(timeout=120)[0].splitlines()
        finally:
            child.kill()
    assert lines[-2] == "interrupted"
    assert float(lines[-1]) == pytest.approx(HU2011_FOLDS[0.09], rel=1e-9)
