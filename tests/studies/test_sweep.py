"""What a sweep samples, and what its table, its counts, its plot and its command say."""

import csv
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._studies.sweep import job

CUI = ep.load("cui2017")
MU1 = {"mu1": (20, 70)}
SIS = ep.Model({"I": "beta*I*(1 - I) - gamma*I"}, {"beta": 1, "gamma": 0.5}, infected=["I"])
BETA = {"beta": (0.1, 2)}


def here(model, vary, over, **settings):
    with ThreadPoolExecutor(2) as executor:
        return ep.sweep(model, vary, over, executor=executor, **{"cycles": False} | settings)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("beds")


@pytest.fixture(scope="module")
def beds(folder):
    return here(CUI, MU1, {"b": (0.02, 0.7), "alpha": (0.5, 2)}, samples=16, out=folder)


def test_the_direction_turns_at_the_closed_form(beds):
    p, found = CUI.parameters, beds.points("BP")
    assert found["sample"].tolist() == list(range(16))
    mu1 = p["beta"] * p["A"] / p["d"] - p["d"] - p["epsilon"]
    assert found["mu1"] == pytest.approx(mu1, rel=1e-12)
    m = p["beta"] + found["alpha"] * p["d"]
    backward = found["b"] < p["d"] ** 2 * (mu1 - p["mu0"]) / (p["beta"] * p["A"] * m)
    assert 0 < backward.sum() < 16
    assert found["direction"].tolist() == np.where(backward, "backward", "forward").tolist()
    assert beds.count("BP", direction="backward") == backward.sum()
    assert beds.share("BP", direction="backward") == backward.mean()
    assert beds.summary()[0]["where"]["mu1"]["median"] == pytest.approx(mu1)


def test_the_rows_are_the_diagram_s_points():
    table = here(CUI, MU1, {"b": [0.07]}, cycles=True)
    points = ep.diagram(CUI.with_parameters(b=0.07), MU1).points()
    assert table["kind"].tolist() == [point.kind for point in points] == ["BP", "HOM", "H", "LP"]
    for name in ("mu1", "S", "I"):
        assert table[name].tolist() == [point[name] for point in points]
    assert (table["l1"][2], table["R0"][3]) == (points[2]["l1"], points[3]["R0"])
    assert (table["b"][0], table["data.b"][0]) == (0.07, points[0].data["b"])


def test_numbers_read_back_exactly(beds, folder):
    written = rows(folder / "points.csv")
    assert list(written[0]) == list(beds) and len(written) == len(beds)
    for name in beds:
        if beds[name].dtype != object:
            read = [float(row[name] or "nan") for row in written]
            np.testing.assert_array_equal(read, beds[name])


def test_frame_pickle_and_repr(beds):
    frame = pickle.loads(pickle.dumps(beds)).to_frame()
    assert frame.shape == (len(beds), len(beds.table))
    assert (frame["direction"] == "backward").sum() == beds.count(direction="backward")
    assert "16 ok" in repr(beds)


def test_a_misspelling_is_no_count_of_zero(beds):
    for kind, where in [("bp", {}), ("BP", {"direction": "backwards"}), ("H", {"L1": 0})]:
        with pytest.raises(ep.InputError, match="Did you mean"):
            beds.count(kind, **where)


def test_the_plot_has_every_point(beds):
    ax = Figure().subplots()
    assert beds.plot(ax=ax) is ax
    assert sum(len(line.get_xdata()) for line in ax.lines) == len(beds)
    assert len(beds.plot("b", "alpha", kind="BP", ax=Figure().subplots()).lines) == 2
    with pytest.raises(ep.InputError, match="column of numbers"):
        beds.plot("kind", ax=ax)


def test_a_grid_runs_through_its_last_parameter_first():
    samples = here(CUI, MU1, {"b": (0.01, 1, 3, "log"), "alpha": np.array([2, 1])}).samples
    assert samples["b"].tolist() == [0.01, 0.01, 0.1, 0.1, 1, 1]
    assert samples["alpha"].tolist() == [2, 1] * 3


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_drawn_samples_are_stratified_and_seeded(method):
    first, again, other = (
        here(SIS, BETA, {"gamma": (1, 2)}, samples=4, method=method, seed=seed).samples["gamma"]
        for seed in (1, 1, 2)
    )
    assert sorted((4 * (first - 1)).astype(int)) == [0, 1, 2, 3]
    assert first.tolist() == again.tolist() != other.tolist()


def test_the_model_keeps_its_names():
    model = ep.Model({"status": "status*(kind - sample - status)"}, {"kind": 1, "sample": 1})
    table = here(model, {"kind": (0.1, 2)}, {"sample": (0.5, 1.5, 2)})
    assert table["sample"].tolist() == [0.5, 1.5] == pytest.approx(table["kind"])
    assert table["sweep.sample"].tolist() == [0, 1] and table["status"].tolist() == [0, 0]
    assert table["sweep.kind"].tolist() == ["BP", "BP"] and table.count("BP") == 2


@pytest.mark.exact_inputs
def test_every_sample_has_a_row_that_says_what_became_of_it(monkeypatch, tmp_path):
    def troubled(model, *arguments, **settings):
        gamma = model.parameters["gamma"]
        if gamma == 0.2:
            raise ep.ComputationError('=1+1, "quoted"\nand a second line')
        if gamma == 0.3:
            raise ZeroDivisionError("oops")
        return replace(ep.diagram(model, *arguments, **settings), warnings=("@one", "two"))

    monkeypatch.setattr(job, "diagram", troubled)
    table = here(SIS, BETA, {"gamma": [0.2, 0.3, 0.5, 5]}, out=tmp_path)
    assert table["status"].tolist() == ["failed", "failed", "ok", "empty"]
    assert (table.share("BP"), table.to_dict()["warned"]) == (0.5, 2)
    written = rows(tmp_path / "points.csv")
    assert [row["reason"] for row in written] == [
        '\'=1+1, "quoted"\nand a second line',
        "ZeroDivisionError: oops",
        "",
        "no special point within the ranges",
    ]
    assert written[2]["warnings"] == "'@one | two"


def test_a_sample_that_overruns_is_stopped_and_more_time_tries_it_again(monkeypatch, tmp_path):
    def endless(*_, **__):
        try:
            while True:
                sum(range(100))
        except BaseException:  # as PyCont does
            while True:
                sum(range(100))

    def run(timeout):
        return here(SIS, BETA, {"gamma": [0.5]}, out=tmp_path, timeout=timeout)

    with monkeypatch.context() as patch:
        patch.setattr(job, "diagram", endless)
        assert run(0.05)["reason"].tolist() == ["not finished within 0.05 s"]
    assert run(0.05).statuses["timeout"] == 1 and np.isnan(run(0.01).share("BP"))
    assert run(None)["status"].tolist() == ["ok"]


def test_the_clock_starts_after_the_build(monkeypatch):
    order, build, within = [], job._build, job.within
    monkeypatch.setattr(job, "_build", lambda given: (build(given), order.append("built")))
    monkeypatch.setattr(job, "within", lambda *given: (order.append("clock"), within(*given))[1])
    here(SIS, BETA, {"gamma": [0.5]})
    assert order == ["built", "clock"]


def test_work_in_flight_is_bounded_and_progress_has_the_time_left(monkeypatch):
    monkeypatch.setattr(job, "_outcome", lambda *_: {"status": "empty"})
    lines, futures, waiting = [], [], []

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            waiting.append(sum(not future.done() for future in futures))
            return futures[-1]

    with Counting(2) as executor:
        over = {"gamma": (0.2, 1, 2000)}
        table = ep.sweep(SIS, BETA, over, executor=executor, progress=lines.append)
    assert table["sample"].tolist() == list(range(2000)) and max(waiting) <= 4
    assert any(line.endswith(" left") for line in lines) and "2,000 of 2,000 samples" in lines


@pytest.mark.parametrize(
    ("over", "settings", "message"),
    [
        ({}, {}, "expected ranges"),
        ({"gama": (0, 1, 2)}, {}, "Did you mean"),
        ({"beta": (0, 1, 2)}, {}, "both varied and swept"),
        ({"gamma": (0, 1)}, {}, "needs the low end, the high end and a count"),
        ({"gamma": (0, 1, 2.5)}, {}, "whole number"),
        ({"gamma": (0, 1, 10**12)}, {}, "1,000,000"),
        ({"gamma": (0, 1, 1)}, {}, "count of 1"),
        ({"gamma": [0, 1, 5]}, {}, "a range or three values"),
        ({"gamma": [np.nan]}, {}, "finite"),
        ({"gamma": (0, 1, 3, "log")}, {}, "positive"),
        ({"gamma": (0, 1, 3)}, {"samples": 4}, "no count"),
        ({"gamma": (0, 1, 3)}, {"seed": 4}, "number of samples"),
        ({"gamma": (0, 1)}, {"samples": 4, "method": "halton"}, "unknown method"),
        ({"gamma": [1]}, {"engine": "x"}, "unknown engine"),
        ({"gamma": [1]}, {"timeout": 0}, "positive"),
        ({"gamma": [1]}, {"workers": 0}, "whole number"),
        ({"gamma": [1]}, {"executor": 3}, "concurrent.futures"),
        ({"gamma": [1]}, {"scheduler": "tcp://127.0.0.1:1", "workers": 2}, "its own workers"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(over, settings, message, tmp_path):
    with pytest.raises(ep.InputError, match=message):
        ep.sweep(SIS, BETA, over, out=tmp_path / "study", **settings)
    assert not list(tmp_path.iterdir())


def test_the_command(tmp_path, capsys):
    out = tmp_path / "study"
    command = ["sweep", "cui2017", "--vary", "mu1=20:70", "--no-cycles", "--out", str(out)]
    grid = [*command, "--over", "b=0.05:0.35:4", "--workers", "1"]
    assert main([*grid, "--plot", str(out / "points.png")]) == 0
    assert "BP backward 2 50.0% mu1 38.9" in " ".join(capsys.readouterr().out.split())
    assert (out / "points.png").exists()
    assert main([*grid, "--json", "--set", "b=9"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert (content["samples"], content["summary"][0]["share"]) == (4, 0.5)
    assert main([*grid, "--set", "alpha=2"]) == 2
    assert "model.parameters.alpha is 1.0 there and 2.0 here" in capsys.readouterr().err
    for bad in ("b=0:1", "b", "b=0:1:x", "b=0:1:2:3"):
        assert main([*command, "--over", bad]) == 2
    assert main([*command, "--over", "b=0:1:2000", "--over", "alpha=0:1:2000"]) == 2
    assert "the limit is 1,000,000" in capsys.readouterr().err


def test_a_diagram_imports_nothing_that_only_sweeps_need(beds, python):
    code = (
        "import sys; from pydsepi._cli.main import main\n"
        "main(['diagram', 'cui2017', '--vary', 'mu1=20:70', '--json']); print(*sys.modules)"
    )
    slow = {"scipy", "pandas", "dask", "distributed", "loky", "sympy", "matplotlib"}
    assert not slow & set(python(code).splitlines()[-1].split())
