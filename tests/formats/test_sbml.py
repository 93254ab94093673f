"""What an SBML file means, against arithmetic by hand and against libRoadRunner."""

import math
import random

import numpy as np
import pytest
from support.sbml import (
    EVERYTHING,
    SIS,
    element,
    function,
    mathml,
    parameter,
    rate,
    rates,
    reaction,
    rule,
    sbml,
    single,
    species,
    start,
)

import pydsepi as ep
from pydsepi._formats.sbml import read


@pytest.mark.exact_inputs
def test_a_concentration_changes_by_the_rate_over_the_size():
    model, notices = read(sbml(*SIS, name="A  title"))
    assert model.equations["S"] == "(-infection + recovery)/V"
    assert model.parameters == {"V": 2, "beta": 0.5, "gamma": 0.2}
    assert model.initial == {"S": 0.9, "I": 0.1}
    assert rates(model, 3, 1) == pytest.approx([-0.55, 0.55])
    assert (model.name, notices) == ("A title", [])


def test_a_file_loads_and_has_its_equilibria(tmp_path):
    (path := tmp_path / "sis.xml").write_bytes(sbml(*SIS))
    found = ep.equilibria(ep.load(path, infected=["I"]))
    assert sorted(point.state["I"] for point in found) == pytest.approx([0, 0.2])


def test_every_feature_at_once_agrees_with_libroadrunner():
    runner = pytest.importorskip("roadrunner").RoadRunner(EVERYTHING.decode())
    model, _ = read(EVERYTHING)
    keys = {"W": "W", "A": "[A]", "B": "B", "C": "[C]", "D": "[D]"}
    assert model.initial == pytest.approx({state: runner[key] for state, key in keys.items()})
    for state in np.random.default_rng(0).uniform(0.2, 2, (20, 5)):
        for key, value in zip(keys.values(), state, strict=True):
            runner[key] = value
        table = runner.getRatesOfChangeNamedArray()
        W, A, B, C, D = (np.array(table)[0, table.colnames.index(f"{s}'")] for s in keys)
        expected = [W, A / 2, B, (C - state[3] * W) / state[0], D / 2]  # it gives amounts
        assert rates(model, *state) == pytest.approx(expected, rel=1e-12)


def test_what_an_initial_assignment_sets_follows_the_parameters():
    parts = parameter("N"), parameter("half"), parameter("M", 10), parameter("k")
    starts = start("N", "2*M"), start("half", "N/2 - 1"), start("x", "half^2"), start("k", "1/4")
    model, _ = read(single("N + k*x", *parts, *starts))
    assert model.parameters == {"M": 10, "k": 0.25}
    other = model.with_parameters(M=4)
    assert (other.initial["x"], rates(other, 4)) == (9, [9])


def test_an_initial_assignment_keeps_the_state_at_the_start():
    model, _ = read(single("N - x", parameter("N"), start("N", "10*x + time")))
    assert rates(model, 1) == pytest.approx([2])


def test_local_parameters_hide_others_and_collide_with_none():
    model, notices = read(
        sbml(
            *SIS[:3], parameter("k", 2), parameter("a_k", 3),
            reaction("a", "S", "", "k*a_k", k=5), reaction("b", "I", "", "k*b_k", k=7, b_k=11),
            reaction("c", "", "I", "k"),
        )
    )  # fmt: skip
    assert model.parameters == {"V": 2, "k": 2, "a_k": 3, "a_k_2": 5, "b_k": 11, "b_k_2": 7}
    assert list(rates(model, 1, 1)) == [-7.5, -37.5]
    assert "a_k_2, b_k_2" in notices[0]


def test_species_that_never_change_are_parameters():
    fixed = species("B", initialAmount=8, boundaryCondition="true"), species("E", initialAmount=2)
    model, _ = read(sbml(*SIS[:2], *fixed, reaction("r", "B E", "S E", "B*E")))
    assert (model.states, model.parameters) == (("S",), {"V": 2, "B": 4, "E": 1})


def test_a_size_that_follows_the_states_makes_them_amounts():
    model, notices = read(sbml(*SIS, parameter("x", 1), rate("x", "-x"), rule("V", "1 + x")))
    assert model.initial == {"S_amount": 1.8, "I_amount": 0.2, "x": 1}
    assert rates(model, 8, 4, 3) == pytest.approx([-0.2, 0.2, -3])
    assert "amounts: S_amount, I_amount" in notices[0]


def test_level_2_has_stoichiometry_as_mathematics_and_by_default():
    twice = element("stoichiometryMath", mathml("2*k"))
    inside = (
        element("listOfReactants", element("speciesReference", species="S"))
        + element("listOfProducts", element("speciesReference", twice, species="I"))
        + element("kineticLaw", mathml("S"))
    )
    text = sbml(*SIS[:3], parameter("k", 3), element("reaction", inside, id="r")).decode()
    text = text.replace('level3/version1/core" level="3"', 'level2" level="2"')
    assert list(rates(read(text.encode())[0], 4, 1)) == [-2, 12]


def test_a_function_marked_as_a_derivative_is_the_rate_of_a_state():
    space, meaning = (
        "http://sbml.org/annotations/symbols",
        "http://en.wikipedia.org/wiki/Derivative",
    )
    mark = element("annotation", element("symbols", xmlns=space, definition=meaning))
    parts = parameter("x", 0), rate("x", "3*slope(I)"), function("slope", "lambda(a, NaN)", mark)
    assert rates(read(sbml(*SIS, *parts))[0], 3, 1, 0) == pytest.approx([-0.55, 0.55, 1.65])


def test_bounds_follow_the_kind_of_state():
    parts = parameter("x", 1), rate("x", "-x"), species("v", initialAmount=-1), rate("v", "-v")
    model, notices = read(sbml(*SIS, *parts))
    assert [low for low, _ in model.bounds.values()] == [0, 0, -math.inf, -math.inf]
    assert "below zero" in notices[0]


def test_what_is_unused_or_assumed_has_a_notice():
    parts = parameter("clock"), rule("clock", "time"), element("constraint", mathml("x > 0"))
    content = single("piecewise(y, x < y, x, x >= y)", *parts, parameter("y"), rate("y", "-y"))
    notices = "\n".join(read(content)[1])
    for words in (
        "left out: clock",
        "constraints",
        "no <otherwise>",
        "initial value is given for: y",
    ):
        assert words in notices


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("x - (1 - x) - -x", -0.1),
        ("1/(x*2)/(3/x)", 1 / 6),
        ("(x^2)^3 + 2^(x^2) + (-x)^2", 0.3**6 + 2**0.09 + 0.09),
        ("log(2, x) + log10(x) + ln(x)", math.log2(0.3) + math.log10(0.3) + math.log(0.3)),
        ("root(3, x) + sqrt(x)", 0.3 ** (1 / 3) + 0.3**0.5),
        ("sec(x) + coth(x)", 1 / math.cos(0.3) + 1 / math.tanh(0.3)),
        ("arccot(x) + arcsech(x)", math.atan(1 / 0.3) + math.acosh(1 / 0.3)),
        ("avogadro*x + plus() + times()", 6.02214179e23 * 0.3),  # as SBML Level 3 defines it
        ("exponentiale^x + max(x, 2, 1) + min(x)", math.exp(0.3) + 2.3),
        ("<apply><power/><cn>-2</cn><cn>2</cn></apply>", 4),
        ("<apply><log/><cn>100</cn></apply>", 2),
        ("<apply><root/><cn>9</cn></apply>", 3),
        ('<cn type="e-notation"> 1.5 <sep/> -2 </cn>', 0.015),
        ('<cn type="rational">1<sep/>4</cn>', 0.25),
        ('<cn type="integer">8000000000</cn>', 8e9),
        ("<semantics><ci>x</ci><annotation>2*x</annotation></semantics>", 0.3),
    ],
)
def test_mathematics(formula, value):
    assert rates(read(single(formula))[0], 0.3) == pytest.approx([value], rel=1e-13)


def test_an_id_does_not_hide_a_constant_or_a_function():
    formula = "<apply><plus/><pi/><ci>pi</ci><ci>t</ci><apply><exp/><ci>exp</ci></apply></apply>"
    model, _ = read(single(formula, parameter("pi", 1), parameter("t", 2), parameter("exp", 0)))
    assert rates(model, 0) == pytest.approx([math.pi + 4])


def test_random_conditions_mean_what_they_do_in_python():
    draw = random.Random(0)
    relations = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}

    def condition(depth):
        if not depth:
            name, a, b = draw.choice(list(relations)), draw.randrange(3), draw.randrange(3)
            return f"{name}({a}, {b})", eval(f"{a} {relations[name]} {b}")
        name = draw.choice(["and", "or", "xor", "not", "implies"])
        count = {"not": 1, "implies": 2}.get(name, draw.randrange(4))
        parts = [condition(draw.randrange(depth)) for _ in range(count)]
        true = [value for _, value in parts]
        values = {"and": all(true), "or": any(true), "xor": sum(true) % 2, "not": not any(true)}
        value = true[0] <= true[1] if name == "implies" else values[name]
        return f"{name}({', '.join(text for text, _ in parts)})", value

    for text, value in (condition(3) for _ in range(100)):
        assert rates(read(single(f"piecewise(x, {text}, -x)"))[0], 1) == [1 if value else -1], text
