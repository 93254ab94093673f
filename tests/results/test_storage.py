"""Saved diagrams, tables, notebooks and pickles."""

import csv
import json
import pickle
import sys
import zipfile

import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure
from references.cycle_values import CYCLES, HU2011_FOLDS
from references.local_values import typed
from scipy.integrate import solve_ivp
from support import DATA
from support.nudge import given

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._results import files, memory

# Written by release 0.1.0. It stays as it is for good.
FORMAT_1 = DATA / "format1.zip"


@pytest.fixture(scope="module")
def diagram():
    return ep.diagram(ep.load("wang_ruan2004"), {"r": (0.5, 7)}, mark={"r": 5.1})


def test_a_loaded_diagram_is_equal_and_can_be_followed(diagram, tmp_path):
    diagram.save(tmp_path / "d")
    loaded = ep.load_diagram(tmp_path / "d")
    assert loaded == diagram and loaded.to_dict() == diagram.to_dict()
    assert loaded.settings == {"mark": {"r": [given(5.1)]}, "cycles": True}
    assert loaded.versions["numpy"] == np.__version__
    assert loaded != ep.diagram(diagram.model, {"r": (0.5, 7)}, mark={"r": 5.11})
    assert loaded.curves("cycle")[0].orbits[3] != loaded.curves("cycle")[0].orbits[4]
    for kind in ("H", "HOM"):
        curve = ep.follow(loaded.model, loaded.points(kind)[0], {"r": (1e-4, 9), "A": (0.1, 10)})
        assert curve.points("BT")[0]["A"] == pytest.approx(
            typed("wang_ruan2004 BT", "BT")["A"], rel=1e-9
        )


def test_format_1_opens_whole():
    old = ep.load_diagram(FORMAT_1)
    assert [point.kind for point in old.points()] == [
        "LP",
        "LPC",
        "HOM",
        "UZ",
        "UZ",
        "UZ",
        "UZ",
        "H",
    ]
    assert old.points("LPC")[0]["A"] == pytest.approx(HU2011_FOLDS[0.09], rel=1e-11)
    (cycles,) = old.curves("cycle")
    assert len(cycles.orbits) == len(cycles) and cycles.stop == (ep.Stop.POINT, ep.Stop.POINT)
    (mark,) = old.points("UZ", on="cycle")
    *_, period, multiplier = CYCLES["hu2011"]
    assert mark["multipliers"] == pytest.approx([multiplier])
    assert mark.orbit.t[-1] == pytest.approx(period)
    assert ep.follow(old.model, old.points("LP")[0], {"A": (0.03, 0.2), "v": (0.05, 0.5)}).points(
        "BT"
    )


def test_loading_compiles_nothing(python, tmp_path):
    code = (
        f"import os; os.environ.update(PYDSEPI_CACHE={str(tmp_path / 'cache')!r}, PATH='')\n"
        f"import pydsepi; print(len(pydsepi.load_diagram({str(FORMAT_1)!r}).branches))"
    )
    assert python(code).split() == ["3"]
    assert not (tmp_path / "cache").exists()


def rewritten(tmp_path, change):
    with zipfile.ZipFile(FORMAT_1) as old, zipfile.ZipFile(tmp_path / "new", "w") as new:
        content = json.loads(old.read("diagram.json"))
        change(content)
        new.writestr("diagram.json", json.dumps(content))
        new.writestr("arrays.bin", old.read("arrays.bin"))
    return tmp_path / "new"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda c: c.update(format=2), "Upgrade"),
        (lambda c: c.pop("branches"), "damaged"),
        (lambda c: c["branches"][0]["state"]["I"].update(shape=[10**12]), "damaged"),
        (lambda c: c["branches"][0]["state"]["I"].update(shape=[3]), "damaged"),
        (lambda c: c["branches"][0]["state"]["I"].update({"$array": "O"}), "damaged"),
        (lambda c: c["model"]["equations"].update(I="open('x')"), "unknown function 'open'"),
    ],
)
def test_a_changed_file_is_refused(tmp_path, change, words):
    with pytest.raises(ep.InputError, match=words):
        ep.load_diagram(rewritten(tmp_path, change))


def places(node, path=()):
    """The path of every entry, with a few items of each list."""
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys if len(keys) < 9 or isinstance(node, dict) else [0]:
        yield (*path, key)
        yield from places(node[key], (*path, key))


def edit(path, value):
    def change(content):
        for key in path[:-1]:
            content = content[key]
        content.pop(path[-1]) if value is ... else content.__setitem__(path[-1], value)

    return change


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("vary",), {}),
        (("vary",), {"nothing": [0, 1]}),
        (("vary", "A"), ["a", "b"]),
        (("warnings",), "text"),
        (("model", "name"), 1),
        (("branches", 0, "parameters"), {}),
        (("branches", 0, "kind"), "hopf"),
        (("branches", 0, "fixed", "v"), ...),
        (("branches", 0, "state", "I", "shape"), [74, 1]),
        (("branches", 0, "state", "I", "at"), 0),
        (("branches", 2, "data", "multipliers", "shape"), [23]),
        (("branches", 2, "orbits", 0), ...),
        (("branches", 2, "orbits", 0, "t", "shape"), [5]),
        (("points", 0, "on"), "nothing"),
        (("points", 0, "parameters", "A"), ...),
        (("points", 0, "state", "I"), "text"),
        (("points", 0, "data"), []),
        (("points", 2, "data", "I_max"), None),
    ],
)
def test_a_well_formed_file_whose_parts_do_not_fit_is_refused(tmp_path, path, value):
    with pytest.raises(ep.InputError, match="damaged"):
        ep.load_diagram(rewritten(tmp_path, edit(path, value)))


@pytest.mark.slow
def test_whatever_is_edited_is_refused_or_usable(tmp_path, edits=150):
    with zipfile.ZipFile(FORMAT_1) as archive:
        paths = list(places(json.loads(archive.read("diagram.json"))))
    values = [..., None, "text", 0, 1, -1, 10**400, True, [], [1], {}, {"$float": "nan"}]
    random, ax = np.random.default_rng(0), Figure().subplots()
    for _ in range(edits):
        path, value = paths[random.integers(len(paths))], values[random.integers(len(values))]
        try:
            loaded = ep.load_diagram(rewritten(tmp_path, edit(path, value)))
        except ep.InputError:
            continue
        for item in (loaded, *loaded.branches):
            item.to_frame(), repr(item), json.dumps(item.to_dict())
        loaded.plot(ax=ax), loaded.plot(y="period", ax=ax), loaded._repr_html_(), ax.clear()
        repr(loaded.points()), loaded.save(tmp_path / "again")


def packed(path, content, zeros, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method, compresslevel=1) as archive:
        archive.writestr("diagram.json", content)
        with archive.open("arrays.bin", "w") as member:
            for _ in range(zeros // 10**6):
                member.write(bytes(10**6))
    return path


def test_what_would_not_fit_in_memory_is_not_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 30_000_000)
    lists = '{"format": 1, "x": [' + "[]," * 10**6 + "0]}"
    for content, zeros in (('{"format": 1}', 20_000_000), (lists, 0)):
        with pytest.raises(ep.InputError, match="more than memory"):
            ep.load_diagram(packed(tmp_path / "d", content, zeros))
    with pytest.raises(ep.InputError, match="another method than deflate"):
        ep.load_diagram(packed(tmp_path / "d", '{"format": 1}', 0, zipfile.ZIP_BZIP2))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_limit_on_memory_is_an_input_error(tmp_path, python):
    code = (
        "import resource, sys; from pydsepi import InputError, load_diagram\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 30_000_000,) * 2)\n"
        "try: load_diagram(sys.argv[1])\n"
        "except InputError as error: print(error)"
    )
    assert "more than memory" in python(code, packed(tmp_path / "d", '{"format": 1}', 60_000_000))


def test_damage_never_gives_other_numbers(tmp_path):
    whole, original, random = (
        FORMAT_1.read_bytes(),
        ep.load_diagram(FORMAT_1),
        np.random.default_rng(0),
    )
    places = [*random.integers(len(whole), size=20), *range(0, 60, 3), *range(-140, 0, 2)]
    refused = 0
    for k, at in enumerate(places):
        broken = bytearray(whole)
        broken[at] ^= 1 << k % 8
        (tmp_path / "d").write_bytes(broken if k % 9 else whole[:at])
        try:
            assert ep.load_diagram(tmp_path / "d") == original
        except ep.InputError as error:
            assert "damaged" in str(error) or "too large" in str(error)
            refused += 1
    assert refused > len(places) / 2


def test_a_failed_write_leaves_the_old_file(diagram, tmp_path, monkeypatch):
    (tmp_path / "d").write_text("old")

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files.os, "fsync", full)
    with pytest.raises(ep.InputError, match="No space"):
        diagram.save(tmp_path / "d")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("d", "old")]


@pytest.mark.exact_inputs
def test_the_command_saves_and_refuses_a_bad_path(diagram, tmp_path):
    command = ["diagram", "wang_ruan2004", "--vary", "r=0.5:7", "--mark", "r=5.1", "--save"]
    assert main([*command, str(tmp_path / "d.zip")]) == 0
    assert ep.load_diagram(tmp_path / "d.zip") == diagram
    assert main([*command, str(tmp_path / "no" / "d.zip")]) == 2


def test_tables(diagram, tmp_path):
    (cycles,) = diagram.curves("cycle")
    cycles.to_csv(tmp_path / "c.csv")
    rows = list(csv.DictReader((tmp_path / "c.csv").read_text().splitlines()))
    assert [float(row["period"]) for row in rows] == cycles["period"].tolist()
    frame = cycles.to_frame()
    assert list(frame.columns) == list(rows[0]) and frame["r"].tolist() == cycles["r"].tolist()
    assert frame["multiplier1_re"][2] == cycles["multipliers"][2, 0].real
    points = ep.diagram(ep.load("cui2017"), {"mu1": (20, 70)}, cycles=False).to_frame()
    # The model's own b, and the coefficient b: the derivative of I'/I in mu1 at I = 0.
    assert points.set_index("kind").loc["BP", ["b", "data_b"]].tolist() == pytest.approx(
        [0.615, -1]
    )


def test_text_in_a_cell_stays_text():
    assert [files.cell(text) for text in ("=1+1", " @x", "H")] == ["'=1+1", "' @x", "H"]


def test_everything_pickles(diagram):
    model = ep.load("cui2017")
    trajectory = ep.simulate(model, 1, {"S": 100, "I": 1})
    checked = ep.check(diagram, "l1 > 0", on="H")
    for item in (model, diagram, diagram.points()[0], ep.equilibria(model), trajectory, checked):
        assert pickle.loads(pickle.dumps(item)) == item
    assert pickle.loads(pickle.dumps(ep.r0(model))).expression == ep.r0(model).expression
    assert pickle.loads(pickle.dumps(model.rhs))(0, [0, 0]).tolist() == [20, 0]


def test_reprs(diagram):
    # The digits are those of "wang_ruan2004 Figure 2" in references/local_values.py.
    assert repr(diagram.points("LP")[0]).startswith("<LP on equilibrium: r=6.233833696, S=9.38")
    assert r"\omega = 1.49044" in diagram.points("H")[0]._repr_latex_()
    assert r"\frac{dS}{dt} &= A - d\,S" in diagram.model._repr_latex_()
    model = ep.Model({"x": "p - x"}, {"p": 1}, name="<script>")
    assert "&lt;script&gt;" in ep.diagram(model, {"p": (1, 2)})._repr_html_()
    assert "5.202312912" in diagram._repr_html_()


def test_a_model_from_sympy_runs_in_solve_ivp():
    t, beta, pi = sympy.symbols("t beta pi")
    I = sympy.Function("I")(t)
    rate = beta * I * (1 - I) - sympy.Min(I, pi) * 0.1234567890123456789 * sympy.pi / sympy.E
    model = ep.Model({I: rate}, {beta: sympy.Rational(1, 2), pi: 2}, infected=[I])
    growth = 0.5 - 0.1234567890123456789 * np.pi / np.e
    assert model.jacobian(0, [0.1]) == pytest.approx(np.array([[growth - 0.1]]), rel=1e-15)
    solution = solve_ivp(
        model.rhs, (0, 5), [0.01], "Radau", jac=model.jacobian, rtol=1e-10, atol=0, vectorized=True
    )
    limit = growth / 0.5
    assert solution.y[0, -1] == pytest.approx(
        limit / (1 + (limit / 0.01 - 1) * np.exp(-5 * growth))
    )
    with pytest.raises(ep.InputError, match="equation I"):
        ep.Model({I: -sympy.Function("I")(t - 1)})
