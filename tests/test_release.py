"""Every name, signature, flag, JSON key and stored file of release 0.1.0 still works.

Additions are allowed. support/release.py wrote the files, when run with that release.
"""

import csv
import inspect
import json
import re
import shutil
from contextlib import nullcontext

import pytest
from pytest import approx
from support import DATA, release, slow

import pydsepi as ep

FOLDER = DATA / "release-0.1.0"
NO_DEFAULT = repr(inspect.Parameter.empty)


def recorded(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="ascii"))


def notices_if(is_ode):
    """An .ode file cannot hold all of a model, and pydsepi says so."""
    return pytest.warns(UserWarning) if is_ode else nullcontext()


def positional(signature):
    return [name for name, (kind, _) in signature.items() if kind.startswith("POSITIONAL")]


def test_names_and_signatures():
    before, now = recorded("interface"), release.interface()
    assert before and not before.keys() - now.keys()
    for name, old in before.items():
        new = now[name]
        if not isinstance(old, dict):
            assert new == old, name
            continue
        assert positional(new)[: len(positional(old))] == positional(old), name
        for key, (kind, default) in old.items():
            assert key in new and new[key][0] == kind, (name, key)
            assert default in (NO_DEFAULT, new[key][1]), (name, key)
        for kind, default in (new[key] for key in new.keys() - old.keys()):
            assert default != NO_DEFAULT or kind.startswith("VAR"), name


@pytest.mark.parametrize("name", recorded("flags"))
def test_flags(name):
    old = set(recorded("flags")[name])
    assert "--help" in old and not old - set(release.flags(name))


@pytest.mark.parametrize(
    "line",
    [slow(line) if re.search("reproduce|--regions", line) else line for line in recorded("json")],
)
def test_json_keys(line, tmp_path):
    old, paths = set(recorded("json")[line]), release.json_keys(line, tmp_path)
    # A list that was empty may have entries now, and a null may have become a table.
    stems = {path[: match.start()] for path in paths for match in re.finditer(r"/|\[|$", path)}
    assert "/format" in old and not old - stems


@pytest.mark.exact_inputs
@pytest.mark.parametrize("name", release.DIAGRAMS)
def test_a_saved_diagram_opens_whole_and_is_saved_again(name, tmp_path):
    old, diagram = recorded("diagrams")[name], ep.load_diagram(FOLDER / name)
    now = release.checksums(diagram)
    assert old and {path: now.get(path) for path in old} == old
    diagram.save(tmp_path / name)
    assert ep.load_diagram(tmp_path / name) == diagram


def test_the_points_of_a_saved_diagram_can_be_followed():
    line = ep.load_diagram(FOLDER / "one-parameter.zip")
    assert {point.kind for point in line.points()} == {"HOM", "UZ", "H", "LP"}
    assert line.points("UZ", on="cycle")
    for kind, curve in {"HOM": "homoclinic", "H": "hopf", "LP": "fold"}.items():
        found = ep.follow(line.model, line.points(kind)[0], {"r": (4, 7), "A": (7.9, 8.1)})
        assert (found.kind, found.stop) == (curve, ("range", "range"))
    plane = ep.load_diagram(FOLDER / "two-parameters.zip")
    (takens,) = plane.points("BT")
    assert ep.follow(plane.model, takens, {**plane.vary, "mu": (0.35, 0.37)}).kind == "bt"


@pytest.mark.exact_inputs
@pytest.mark.parametrize("name", recorded("models"))
def test_a_converted_model_reads_as_it_did(name):
    with notices_if(name.endswith(".ode")):
        model = ep.load(FOLDER / name)
    assert release.described(model) == recorded("models")[name]
    original = ep.load(name.partition(".")[0])
    assert model.rhs(0, [0.3, 0.2]) == approx(original.rhs(0, [0.3, 0.2]), rel=1e-14)


def table(folder):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    rows = csv.DictReader((folder / "points.csv").read_text(encoding="utf-8").splitlines())
    return [{name: value(cell) for name, cell in row.items()} for row in rows]


@pytest.mark.exact_inputs
@pytest.mark.filterwarnings("ignore:.*another version")
@pytest.mark.parametrize(("name", "done"), [("finished-sweep", 4), ("half-finished-sweep", 2)])
def test_a_sweep_resumes_and_computes_only_what_is_missing(name, done, tmp_path):
    out = shutil.copytree(FOLDER / name, tmp_path / name)
    kept = (out / "journal.txt").read_bytes().splitlines()[:done]
    assert json.loads(release.command(release.SWEEP, "--out", out, "--json"))
    journal = (out / "journal.txt").read_bytes().splitlines()
    assert journal[:done] == kept and len(journal) == 4
    old = table(FOLDER / "finished-sweep")
    assert {row["sample"] for row in old} == {0, 1, 2, 3}
    for before, now in zip(old, table(out), strict=True):
        assert before.keys() <= now.keys()
        del before["error"]  # an estimate of rounding, which differs between processors
        for key, value in before.items():
            assert now[key] == (approx(value, rel=1e-7) if isinstance(value, float) else value), key
