"""A constant that a rule or an initial assignment sets can be set and varied."""

import json
import pickle

import pytest
from support.sbml import function, parameter, rate, rule, sbml, start

import pydsepi as ep
from pydsepi._cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore:.*not used by the equations")


@pytest.fixture
def sis(tmp_path):
    def sis(*parts):
        values = parameter("I", 0.1), parameter("beta"), parameter("gamma", 0.2), parameter("R", 3)
        equation = rate("I", "beta*I*(1 - I) - gamma*I")
        half = function("half", "lambda(x, x/2)")
        (path := tmp_path / "sis.xml").write_bytes(sbml(half, *values, equation, *parts))
        return path

    return sis


@pytest.mark.parametrize("assign", [rule, start])
@pytest.mark.parametrize("formula", ["0.6", "6e-1", "3/5", "half(1.2)"])
def test_a_number_makes_a_parameter(sis, assign, formula):
    model = ep.load(sis(assign("beta", formula)))
    assert model.parameters["beta"] == pytest.approx(0.6)


@pytest.mark.parametrize(
    "part",
    [
        rule("beta", "R*gamma"),
        start("beta", "R*gamma"),
        start("beta", "6*I"),
        rule("beta", "0.6*pi/pi"),
    ],
)
def test_a_computed_constant_gives_way(sis, part, capsys):
    path = sis(part)
    model = pickle.loads(pickle.dumps(ep.load(path, infected=["I"])))
    assert ep.r0(model).value == pytest.approx(3)
    assert ep.r0(model.with_parameters(beta=1)).value == pytest.approx(5)
    assert main(["diagram", str(path), "--vary", "beta=0.1:1", "--infected", "I", "--json"]) == 0
    (point,) = json.loads(capsys.readouterr().out)["points"]
    assert point["parameters"]["beta"] == pytest.approx(0.2)
    (point,) = ep.diagram(model, {"beta": (0.1, 1)}).points()
    assert point["beta"] == pytest.approx(0.2)
    assert ep.check(model, "beta = gamma", on="BP", vary={"beta": (0.1, 1)}).holds


def test_what_follows_the_constant_still_does(sis):
    model = ep.load(sis(rule("beta", "R*gamma"), start("I", "beta/10")))
    assert model.with_parameters(R=4).initial["I"] == pytest.approx(0.08)
    assert model.with_parameters(beta=2).initial["I"] == pytest.approx(0.2)


def test_a_rule_in_the_states_is_no_constant(sis):
    with pytest.raises(ep.InputError, match="is a definition"):
        ep.load(sis(rule("beta", "R/(1 + I)"))).with_parameters(beta=1)
