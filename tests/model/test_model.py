"""Model files, the `Model` class and conserved totals."""

import copy
import math
import pickle

import numpy as np
import pytest
import sympy

import pydsepi as ep
from pydsepi._model.conserved import conserved_weights

FILE = """\
name = "Modèle SIR"
source = "A textbook"
infected = ["I"]

[equations]
S = "mu*N - infection - mu*S"
I = "infection - (gamma + mu)*I"

[definitions]
infection = "force*S"
force = "lambda*I/N"

[parameters]
lambda = 0.5
gamma = "1/5"
mu = "1/(70*365)"
N = 1000

[initial]
S = "N - 1"
I = 1

[bounds]
I = [-inf, 50]
"""
DECAY = '[equations]\nI = "-k*I"\n'


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "sir.toml"
    path.write_text(FILE, encoding="utf-8")
    return path


def test_every_part_of_a_file_is_read(path):
    model = ep.load(path)
    assert (model.name, model.source) == ("Modèle SIR", "A textbook")
    assert (model.states, model.infected) == (("S", "I"), ("I",))
    assert model.parameters == {"lambda": 0.5, "gamma": 0.2, "mu": 1 / 25550, "N": 1000}
    assert model.definitions == {"infection": "force*S", "force": "lambda*I/N"}
    assert model.initial == {"S": 999, "I": 1}
    assert model.bounds == {"S": (0, math.inf), "I": (-math.inf, 50)}
    endemic = max(ep.equilibria(model), key=lambda found: found.state["I"])
    assert endemic.state["S"] == pytest.approx(1000 * (0.2 + 1 / 25550) / 0.5, rel=1e-12)


def test_a_byte_order_mark_and_windows_line_ends(path):
    model = ep.load(path)
    path.write_bytes(FILE.replace("\n", "\r\n").encode("utf-8-sig"))
    assert ep.load(str(path)) == model


def test_the_catalog():
    assert ep.catalog() == ("cui2017", "gao2017", "hu2011", "hu2012", "wang_ruan2004")
    for model in map(ep.load, ep.catalog()):
        assert model.name and model.source and model.infected == ("I",)


BAD_FILES = {
    "": "[equations]: there are none",
    DECAY + "[parameters]\nk = 0,5": "line 4, 'k = 0,5': a number has a comma",
    DECAY + "[parameters]\nk = 1\nk = 2\n": "k is given twice",
    DECAY + "[parameter]\nk = 1": "Did you mean 'parameters'?",
    DECAY + "[parameters]\nk = nan": "parameter k: nan is not a finite number",
    DECAY + "[parameters]\nk = true": "parameter k: expected a number",
    DECAY + "[parameters]\nk = [1, 2]": "parameter k: expected a number",
    DECAY + '[parameters]\nk = "fast"': "parameter k: 'fast' is not a number",
    DECAY + '[parameters]\nj = 1\nk = "2*j"': "Move k to [definitions]",
    DECAY + "[parameters]\nk = 1\nI = 1": "parameter I: it is also a state",
    DECAY + '[parameters]\n"k 2" = 1': "a name has only letters",
    DECAY + '[definitions]\nk = "j"\nj = "k + 1"': "defined in a circle",
    DECAY + '[definitions]\nk = "1 +"': "definition k: the formula ends",
    DECAY + "[initial]\ni = 1": "[initial]: unknown state 'i'. Did you mean 'I'?",
    DECAY + '[initial]\nI = "N"': "initial I: 'N' is not a number",
    DECAY + "[bounds]\nI = 1": "bounds of I: expected [low, high]",
    DECAY + "[bounds]\nI = [1, 0]": "the low end 1 is not below the high end 0",
    DECAY + 'infected = ["I"]': "above the first heading",
    "infected = 1\n" + DECAY: "expected a list of states",
    'infected = ["E"]\n' + DECAY: "infected: unknown state 'E'",
    "name = 1\n" + DECAY: "name: expected text in quotes",
    "k = 1\n" + DECAY: "k: it stands above the first heading",
    'equations = "-I"': "expected a heading [equations]",
    "[equations]\n" + "".join(f"x{i} = 0\n" for i in range(201)): "201 states; the limit is 200",
    "#" * 2_000_001: "the file is too large",
}


@pytest.mark.parametrize(("text", "message"), BAD_FILES.items(), ids=list(BAD_FILES.values()))
def test_a_bad_file_is_refused_by_name(path, text, message):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(ep.InputError, match=r"^sir\.toml, ") as refusal:
        ep.load(path)
    assert message in str(refusal.value)


def test_a_model_that_cannot_be_found_or_read(tmp_path):
    for model, message in [
        ("cui2016", "Did you mean 'cui2017'"),
        ("absent.toml", "there is no such file"),
        (tmp_path, "cannot be read"),
        (None, "expected a model's name or path"),
    ]:
        with pytest.raises(ep.InputError, match=message):
            ep.load(model)


def test_with_parameters_leaves_the_original_alone(path):
    model = ep.load(path)
    other = model.with_parameters({"lambda": "3/4"}, N=np.int64(10))
    assert other.parameters == {**model.parameters, "lambda": 0.75, "N": 10}
    assert other.initial["S"] == 9
    assert model == ep.load(path) != other


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gama": 1}, "Did you mean 'gamma'"),
        ({"S": 1}, "is a state"),
        ({"force": 1}, "is a definition"),
        ({"N": math.inf}, "not a finite number"),
        ({"N": 10**400}, "too large"),
        ({"N": 1j}, "expected a number"),
        ({"N": np.ones(2)}, "expected one real number"),
    ],
)
def test_with_parameters_refuses(path, values, message):
    with pytest.raises(ep.InputError, match=message):
        ep.load(path).with_parameters(values)


def test_a_model_cannot_be_changed(path):
    model = ep.load(path)
    for name in ("equations", "definitions", "parameters", "initial", "bounds"):
        with pytest.raises(TypeError):
            getattr(model, name)["I"] = 1
        with pytest.raises(AttributeError):
            setattr(model, name, {})


def test_a_model_keeps_no_hold_on_its_arguments():
    equations, parameters, initial = {"I": "-k*I"}, {"k": 1}, {"I": 1}
    model = ep.Model(equations, parameters, initial=initial)
    equations["I"], parameters["k"], initial["I"] = "0", 2, 2
    assert model == ep.Model({"I": "-k*I"}, {"k": 1}, initial={"I": 1})


def test_the_order_of_the_states_tells_models_apart():
    assert ep.Model({"x": "y", "y": "x"}) != ep.Model({"y": "x", "x": "y"})


def test_a_used_model_can_be_pickled_copied_and_hashed(path, tmp_path, python):
    model = ep.load(path).with_parameters(gamma=0.25)
    states = [dict(found.state) for found in ep.equilibria(model)]
    assert len({model, copy.deepcopy(model), pickle.loads(pickle.dumps(model))}) == 1
    (tmp_path / "model.pickle").write_bytes(pickle.dumps(model))
    code = (
        "import pickle, sys, pydsepi as ep\n"
        "print([dict(e.state) for e in ep.equilibria(pickle.load(open(sys.argv[1], 'rb')))])"
    )
    assert python(code, tmp_path / "model.pickle").strip() == str(states)


SIR = {"S": "-k*S*I", "I": "k*S*I - g*I", "R": "g*I"}
TOTALS = {
    "closed": (SIR, [[1, 1, 1]]),
    "open": (SIR | {"S": "1 - k*S*I"}, []),
    "a death rate of 1e-17": (SIR | {"R": "g*I - 1e-17*R"}, []),
    "births that replace deaths": (SIR | {"S": "R/3 - k*S*I", "R": "g*I - (1/3)*R"}, [[1, 1, 1]]),
    "shares of one flow": (SIR | {"R": "0.1*g*I", "D": "0.9*g*I"}, [[1, 1, 1, 1], [0, 0, 9, -1]]),
    "weights": ({"A": "2*g*B - 2*k*A^2", "B": "k*A*A - g*B"}, [[1, 2]]),
    "two hosts": (
        {"S": "-k*S*V", "I": "k*S*V", "U": "-U*I", "V": "U*I"},
        [[1, 1, 0, 0], [0, 0, 1, 1]],
    ),
    "functions": ({"S": "min(I, g) - S*exp(I)^0.5", "I": "sqrt(exp(I))*S - min(g, I)"}, [[1, 1]]),
    "unequal functions": ({"S": "-exp(I)", "I": "exp(S)"}, []),
    "on one piece only": ({"S": "min(I, g)", "I": "-I"}, []),
    "a constant state": ({"S": "0", "I": "S - I"}, [[1, 0]]),
}


@pytest.mark.parametrize(("equations", "expected"), TOTALS.values(), ids=list(TOTALS))
def test_conserved_totals(equations, expected):
    weights = conserved_weights(ep.Model(equations, {"k": 1, "g": 1})._program, (0.7, 0.3))
    assert len(weights) == len(expected)
    both = sympy.Matrix([*weights, *expected]).applyfunc(sympy.nsimplify)
    assert both.rank() == len(expected)


def test_a_total_may_hold_at_some_parameter_values_only():
    program = ep.Model({"S": "I/3 - S", "I": "S - g*I"}, {"g": 1})._program
    assert conserved_weights(program, (1 / 3,)) == ((1, 1),)
    assert conserved_weights(program, (0.333,)) == ()
    assert conserved_weights(program, (None,)) == ()


def test_initial_values_fix_a_total():
    equations, parameters = {"S": "g*I - k*S*I", "I": "k*S*I - g*I"}, {"k": 0.5, "g": 2}
    found = ep.equilibria(ep.Model(equations, parameters, initial={"S": 9, "I": 1}))
    states = sorted(tuple(item.state.values()) for item in found)
    np.testing.assert_allclose(states, [(4, 6), (10, 0)], rtol=1e-12)
    with pytest.raises(ep.InputError, match=r"conserved.*initial"):
        ep.equilibria(ep.Model(equations, parameters))


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        ("a - (b - x)", r"a - \left(b - x\right)"),
        ("-x^2", "-x^{2}"),
        ("(-x)^2", r"\left(-x\right)^{2}"),
        ("a*-x", r"a\,\left(-x\right)"),
        ("(a/b)^x", r"\left(\frac{a}{b}\right)^{x}"),
        ("(x^a)^b", r"\left(x^{a}\right)^{b}"),
        ("a*x/(1 + x)*2", r"\frac{a\,x}{1 + x} \cdot 2"),
        ("mu_1*min(x, 1e-3)", r"\mu_{1}\,\mathrm{min}\left(x, 1 \cdot 10^{-3}\right)"),
    ],
)
def test_latex_keeps_the_meaning(text, typeset):
    model = ep.Model({"x": text}, {"a": 1, "b": 2, "mu_1": 3})
    assert model.latex() == [r"\frac{dx}{dt} = " + typeset]
