"""Which states may be negative, where a file does not say."""

import math

import pytest
from support import sbml

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._formats import toml

REAL, POSITIVE = (-math.inf, math.inf), (0, math.inf)
FITZHUGH = {"v": "v - v^3/3 - w", "w": "0.08*(v + 0.7 - 0.8*w)"}


@pytest.mark.parametrize("start", [{"v": -1.2, "w": -0.6}, {"v": -1, "w": 1}, {"w": "-1/2"}])
def test_a_negative_start_frees_the_states_that_can_follow(start):
    (found,) = ep.equilibria(ep.Model(FITZHUGH, initial=start))
    # The real root of v^3/3 + v/4 + 7/8.
    assert found.state == pytest.approx({"v": -1.199408035244, "w": -0.624260044055})


def test_states_that_cannot_cross_zero_keep_their_bound():
    rates = {"S": "1 - S - S*I", "E": "(1 + x)*S*I - E", "I": "E - I", "x": "I - x - 1"}
    model = ep.Model(rates, initial={"x": -1}, infected=["E", "I"])
    assert list(model.bounds.values()) == [POSITIVE, POSITIVE, POSITIVE, REAL]


def test_rounding_is_no_negative_start():
    model = ep.Model({"x": "-x"}, {"a": 0.9, "b": 0.1}, initial={"x": "1 - a - b"})
    assert model.initial["x"] < 0 and model.bounds["x"] == POSITIVE


def test_given_bounds_hold_against_an_initial_value(tmp_path):
    model = ep.Model(FITZHUGH, initial={"v": -1}, bounds={"v": POSITIVE})
    (path := tmp_path / "model.toml").write_text(toml.write(model))
    with pytest.warns(UserWarning, match="v starts at -1, outside its bounds"):
        assert ep.load(path) == model
    assert set(model.bounds.values()) == {POSITIVE}


@pytest.mark.parametrize(("old", "new"), [(1, -1), (-1, 1)])
@pytest.mark.parametrize("infected", [None, []])
def test_a_start_that_is_set_counts_as_typed(tmp_path, old, new, infected):
    def load(value):
        rates = "".join(f"{s} = {text}\n" for s, text in (FITZHUGH | {"total": "v"}).items())
        path = tmp_path / "model.toml"
        path.write_text(f"[equations]\n{rates}[parameters]\nv0 = {value}\n[initial]\nv = v0")
        with pytest.warns(UserWarning, match="total only accumulates"):
            return ep.load(path, infected=infected)

    model = load(old)
    assert model.with_parameters(v0=new) == load(new) and model == load(old)
    assert set(load(new).bounds.values()) == {REAL if new < 0 else POSITIVE}


def test_a_start_that_is_set_below_zero_finds_the_equilibrium(tmp_path, capsys):
    model = ep.Model({"x": "a - x"}, {"a": 1}, initial={"x": "a"})
    (path := tmp_path / "model.toml").write_text(toml.write(model))
    assert main(["equilibria", str(path), "--set", "a=-1.25"]) == 0
    assert "-1.25" in capsys.readouterr().out
    (found,) = ep.equilibria(model.with_parameters(a=-1.25))
    assert found.state == pytest.approx({"x": -1.25})


def test_one_diagram_keeps_its_bounds():
    model = ep.Model({"x": "b - (x + 1)^2 + 0*a"}, {"a": -1, "b": 1}, initial={"x": "a"})
    diagram = ep.diagram(model, {"b": (-1, 2), "a": (1, 2)}, cycles=False)
    (folds,) = [branch for branch in diagram.branches if branch.kind == "fold"]
    assert folds["x"] == pytest.approx(-1) and folds["b"] == pytest.approx(0, abs=1e-12)


def test_a_start_that_is_set_below_given_bounds_is_noticed(tmp_path):
    model = ep.Model({"x": "a - x"}, {"a": 1}, initial={"x": "a"}, bounds={"x": POSITIVE})
    (path := tmp_path / "model.toml").write_text(toml.write(model))
    with pytest.warns(UserWarning, match="x starts at -1, outside its bounds"):
        assert main(["equilibria", str(path), "--set", "a=-1"]) == 0


@pytest.mark.parametrize("suffix", ["ode", "xml"])
@pytest.mark.parametrize(("treated", "direction"), [(0, "forward"), (4, "backward")])
def test_named_infectives_are_not_negative(tmp_path, suffix, treated, direction):
    rates = {"S": "1 - S - b*S*I", "I": f"b*S*I - {5 - treated}*I - {treated}*I/(1 + 9*I)"}
    path = tmp_path / f"model.{suffix}"
    if suffix == "ode":
        path.write_text("".join(f"{s}'={f}\n" for s, f in rates.items()) + "par b=1\ninit S=1,I=0")
    else:
        values = (sbml.parameter(name, 1) for name in "SIb")
        path.write_bytes(sbml.sbml(*values, *(sbml.rate(*item) for item in rates.items())))
    assert ep.load(path).bounds["I"] == REAL
    model = ep.load(path, infected=["I"])
    assert [e.state for e in ep.equilibria(model)] == [pytest.approx({"S": 1, "I": 0})]
    diagram = ep.diagram(model, {"b": (4, 6)}, cycles=False)
    (point,) = diagram.points("BP")
    assert (point["b"], point["direction"]) == (pytest.approx(5), direction)
    assert all(branch["I"].min() >= 0 for branch in diagram.branches)
