"""SBML files of our own writing, against arithmetic by hand and against libRoadRunner."""

import codecs
import contextlib
import math
import random
import re
import sys

import libsbml
import numpy as np
import pytest

import pydsepi as ep
from pydsepi._formats.sbml import read
from pydsepi._model.evaluate import Evaluator
from pydsepi._model.graph import Graph

MATHML = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'
LISTS = {
    "functionDefinition": "FunctionDefinitions",
    "compartment": "Compartments",
    "species": "Species",
    "parameter": "Parameters",
    "initialAssignment": "InitialAssignments",
    "assignmentRule|rateRule|algebraicRule": "Rules",
    "constraint": "Constraints",
    "reaction": "Reactions",
    "event": "Events",
}


def mathml(formula):
    if formula.startswith("<"):
        return MATHML.format(formula)
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def element(tag, inside="", **attributes):
    written = "".join(f' {k}="{v}"' for k, v in attributes.items() if v is not None)
    return f"<{tag}{written}>{inside}</{tag}>"


def compartment(id="V", size=2, **more):
    return element("compartment", id=id, size=size, **{"constant": "true"} | more)


def species(id, **more):
    flags = dict.fromkeys(("hasOnlySubstanceUnits", "boundaryCondition", "constant"), "false")
    return element("species", id=id, **{"compartment": "V"} | flags | more)


def parameter(id, value=None):
    return element("parameter", id=id, value=value, constant="false")


def function(id, formula, annotation=""):
    return element("functionDefinition", annotation + mathml(formula), id=id)


def start(name, formula):
    return element("initialAssignment", mathml(formula), symbol=name)


def rule(name, formula):
    return element("assignmentRule", mathml(formula), variable=name)


def rate(name, formula):
    return element("rateRule", mathml(formula), variable=name)


def reference(species, stoichiometry=1, id=None):
    return element(
        "speciesReference", species=species, stoichiometry=stoichiometry, id=id, constant="false"
    )


def reaction(id, reactants, products, law, fast="false", **local):
    inside = ""
    for tag, side in ("listOfReactants", reactants), ("listOfProducts", products):
        inside += element(tag, side if "<" in side else "".join(map(reference, side.split())))
    values = "".join(element("localParameter", id=k, value=v) for k, v in local.items())
    if law:
        inside += element("kineticLaw", mathml(law) + element("listOfLocalParameters", values))
    return element("reaction", inside, id=id, reversible="false", fast=fast)


def sbml(*parts, version=1, root="", more="", **attributes):
    lists = "\n".join(
        element(f"listOf{name}", "\n".join(p for p in parts if re.match(rf"<({tags})\b", p)))
        for tags, name in LISTS.items()
    )
    text = (
        f'<sbml xmlns="http://www.sbml.org/sbml/level3/version{version}/core" level="3" '
        f'version="{version}" {root}>{element("model", lists + more, **attributes)}</sbml>'
    )
    text = re.sub(r"<(listOf\w+)></\1>", "", text)
    return (text.replace(' fast="false"', "") if version == 2 else text).encode()


def single(formula, *parts, **more):
    """dx/dt = formula"""
    return sbml(parameter("x", 0.3), rate("x", formula), *parts, **{"version": 2} | more)


def rates(model, *state):
    program = model._program
    with np.errstate(all="ignore"):
        point = np.array([[*state, *model.parameters.values()]])
        return Evaluator(Graph(program.nodes), program.rates)(point)[0]


def package(name, required):
    space = f"http://www.sbml.org/sbml/level3/version1/{name}/version1"
    return f'xmlns:p="{space}" p:required="{required}"'


SIS = (
    compartment(),
    species("S", initialAmount=1.8),
    species("I", initialConcentration=0.1),
    parameter("beta", 0.5),
    reaction("infection", "S I", "I I", "beta*S*I"),
    reaction("recovery", "I", "S", "V*gamma*I", gamma=0.2),
)
EVERYTHING = sbml(
    function("hill", "lambda(x, k, x^2/(k^2 + x^2))"),
    function("twice", "lambda(k, x, hill(k, x) + hill(x, 2*k))"),
    compartment(),
    compartment("W", 3, constant="false"),
    species("A", initialAmount=3, conversionFactor="two"),
    species("B", initialConcentration=0.5, hasOnlySubstanceUnits="true"),
    species("C", initialAmount=1.5, compartment="W"),
    species("D", initialConcentration=0.7, boundaryCondition="true"),
    species("food", initialAmount=5, boundaryCondition="true"),
    species("salt", initialConcentration=2, boundaryCondition="true", compartment="W"),
    *(parameter(*pair) for pair in {"two": 2, "scale": 1.5, "k": 0.4, "N": None}.items()),
    parameter("intake"),
    start("N", "A + B + intake + time"),
    start("n", "3*k"),
    rule("intake", "k*A*food + B"),
    rate("W", "B - W"),
    rate("D", "eat - n*D + rateOf(W)"),
    reaction("eat", "food A", reference("B", None, "n"), "k*twice(A, intake)/N", k=7),
    reaction("move", reference("B", 2.5), "C", "piecewise(k*B*salt, B < 1, k*salt)"),
    version=2,
    conversionFactor="scale",
)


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
        ("avogadro*x + plus() + times()", 6.02214179e23 * 0.3),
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


NOISE = '<annotation><distribution xmlns="http://sbml.org/annotations/distribution"/></annotation>'
DRAW = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/distrib/normal">n</csymbol>'
DOUBLING = [function("f0", "lambda(a, a*a + 1)")] + [
    function(f"f{i + 1}", f"lambda(a, f{i}(f{i}(a)))") for i in range(40)
]
REFUSED = {
    "event cut .*an event": single(
        "x", element("event", id="cut", useValuesFromTriggerTime="true")
    ),
    "a delay": single("delay(x, 1)"),
    r"parameter b \(line \d+\): it depends on time": single("b", parameter("b"), rule("b", "time")),
    "x .*depends on time": single("f(x)", function("f", "lambda(a, a*time)")),
    "algebraic rule": single("x", element("algebraicRule", mathml("x - 1"))),
    "fast reaction": sbml(*SIS, reaction("r", "S", "I", "S", fast="true")),
    r"f\(...\) is noise": single("f(x)", function("f", "lambda(a, a)", NOISE)),
    "distribution is noise": single(f"<apply>{DRAW}<cn>0</cn><cn>1</cn></apply>"),
    "package comp": single("x", root=package("comp", "true"), more="<p:listOfSubmodels/>"),
    "parameter k .*value is missing": single("k", parameter("k")),
    "value is infinite": single("k", parameter("k", "INF")),
    "size is missing": sbml(compartment(size=None), *SIS[1:]),
    "kinetic law is missing": sbml(*SIS, reaction("r", "S", "I", None)),
    "stoichiometry of S is missing": sbml(*SIS, reaction("r", reference("S", None), "", "S")),
    "discontinuous: the rate jumps": single("piecewise(1, x < 1, 2)"),
    "floor/> is discontinuous": single("floor(x)"),
    "Did you mean 'beta'": single("bta", parameter("beta", 1)),
    "gamma is local": sbml(*SIS, reaction("r", "S", "I", "gamma")),
    "id x is given twice": single("x", parameter("x", 2)),
    "already has a rule": single("x", rule("x", "1")),
    "constant or has a rule": sbml(*SIS, rate("S", "1")),
    "in a circle": single("a", parameter("a"), parameter("b"), rule("a", "b"), rule("b", "a")),
    "calls itself": single("f(x)", function("f", "lambda(a, f(a))")),
    "not among its arguments": single("f(x)", function("f", "lambda(a, x)")),
    "takes 1 arguments, not 2": single("f(x, x)", function("f", "lambda(a, a)")),
    "no differential equations": sbml(parameter("k", 1)),
    "'1,5' is not a decimal number": single("<cn>1,5</cn>"),
    "not valid SBML": single("k", parameter("k", "1,5")),
    "beyond the limits": single("<cn>1e999</cn>"),
    "stands loose": single("<apply><plus/>2<ci>x</ci></apply>"),
    "more than one formula": single("<ci>x</ci><ci>x</ci>"),
    "not well-formed": sbml(*SIS)[:-3],
    "XML but not SBML": b"<COPASI/>",
    "a web page": b"\n<!doctype html><html>",
    "namespace is longer": single("x", root=f'xmlns:a="{"u" * 999}"'),
    "levels 2 and 3": b'<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"/>',
    "cannot be read as rot13": b'<?xml version="1.0" encoding="rot13"?>' + sbml(*SIS),
    "200 deep": single("<apply><minus/>" * 9999 + "<ci>x</ci>" + "</apply>" * 9999),
    "terms in a row": single("<apply><plus/>" + "<ci>x</ci>" * 9999 + "</apply>"),
    "operations in all": single("f40(x)", *DOUBLING),
    "201 states": sbml(*(p for i in range(201) for p in (parameter(f"x{i}"), rate(f"x{i}", "1")))),
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_name_the_cause(words):
    with pytest.raises(ep.InputError, match=words):
        read(REFUSED[words])


def test_packages_that_change_no_equation_are_passed_over():
    assert read(single("x", root=package("comp", "true")))[1] == []
    assert read(single("x", root=package("layout", "false"), more="<p:listOfLayouts/>"))[1] == []
    assert "fbc" in read(single("x", root=package("fbc", "false"), more="<p:list/>"))[1][0]


def test_long_and_deep_formulas_within_the_limits_are_read():
    long = "<apply><plus/>" + "<ci>x</ci>" * 1500 + "</apply>"
    deep = "<apply><minus/><cn>1</cn>" * 150 + "<ci>x</ci>" + "</apply>" * 150
    assert [rates(read(single(f))[0], 2)[0] for f in (long, deep)] == [3000, 2]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_no_entity_is_read(tmp_path, monkeypatch, encoding):
    (path := tmp_path / "value").write_text("1")
    monkeypatch.delattr(libsbml, "readSBMLFromString")
    doctype = f'<!DOCTYPE sbml [<!ENTITY e SYSTEM "{path.as_uri()}">]>'
    with pytest.raises(ep.InputError, match="document type"):
        read((doctype + single("<cn>&e;</cn>").decode()).encode(encoding))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("declared", "encoding", "mark", "title"),
    [
        ("UTF-8", "utf-8", codecs.BOM_UTF8, "β é"),
        ("UTF-16", "utf-16-le", codecs.BOM_UTF16_LE, "β é"),
        ("UTF-16BE", "utf-16-be", b"", "β é"),
        ("UTF-8", "utf-16-be", codecs.BOM_UTF16_BE, "β é"),
        ("UTF-16", "utf-8", b"", "β é"),
        ("UTF-32", "utf-32", b"", "β é"),
        ("ISO-8859-1", "latin-1", b"", "é"),
        ("windows-1251", "cp1251", b"", "грипп"),
        ("Shift_JIS", "shift_jis", b"", "感染"),
        ("UTF-8", "cp1252", b"", "é"),
    ],
)
def test_encodings_and_line_ends_change_nothing(declared, encoding, mark, title, end):
    clean = sbml(*SIS, name=title)
    text = f'<?xml version="1.0" encoding="{declared}"?>\n{clean.decode()}'.replace("\n", end)
    assert read(mark + text.encode(encoding))[0] == read(clean)[0]


def test_a_line_number_is_the_line_in_the_file():
    notes = "<notes>\n\n<p>\n</p></notes>\n"
    text = single("k", parameter("k")).decode().replace("<model>", f"<!--\n--><model>{notes}")
    line = 1 + text[: text.index('id="k"')].count("\n")
    with pytest.raises(ep.InputError, match=rf"\(line {line}\)"):
        read(text.encode())


def test_without_libsbml_the_extra_is_named(monkeypatch):
    content = sbml(*SIS)
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(ep.InputError, match="`sbml` extra"):
        read(content)


def test_a_damaged_file_is_read_or_refused():
    draw, pieces = random.Random(0), re.findall(r"<[^>]*>|[^<\s]+", EVERYTHING.decode())
    for _ in range(400):
        damaged, i = list(pieces), draw.randrange(len(pieces))
        damaged[i] = draw.choice(
            ["", draw.choice(pieces), re.sub(r' \w+="\w*"', "", pieces[i], count=1)]
        )
        with contextlib.suppress(ep.InputError):
            read("".join(damaged).encode())
