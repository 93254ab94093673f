"""Files as people type and save them give the clean answer, or a message that names the cause."""

import random
import warnings

import numpy as np
import pytest

import pydsepi as ep
from pydsepi._cli.main import main

CLEAN = """name = "Modèle SIS"
infected = ["I"]
[equations]
I = "beta*I*(1 - I) - gamma*I*exp(-I)"
[parameters]
beta = 0.5
gamma = 0.2
[bounds]
I = [0, inf]
"""


@pytest.fixture
def load(tmp_path):
    def load(content, name="model.toml", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model = ep.load(tmp_path / name, **options)
        load.notices = [str(warning.message) for warning in caught]
        return model

    return load


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings_and_line_ends(load, encoding, end):
    assert load(CLEAN.replace("\n", end).encode(encoding)) == load(CLEAN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('I = "b', "I' = \"b"),
        ('I = "b', 'dI/dt = "b'),
        ('I = "b', '“d I / d t” = "b'),
        ('I = "b', 'I’(t) = "b'),
        ('"beta*I*(1 - I) - gamma*I*exp(-I)"', "“β·I − β×I² – γ⋅I(t)∗EXP(−I)”  # pasted"),
        ('"beta*I*(1 - I) - gamma*I*exp(-I)"', "𝛽*𝐼*[1 - I] - gamma*I/exp{I}"),
        ('"beta*I*(1 - I) - gamma*I*exp(-I)"', '"""beta*I*(1 - I)\n - gamma*I*exp(-I)"""'),
        ("[equations]", "[ EQUATIONS ]\u00a0"),
        ("beta = 0.5", "β\u00a0=\u00a0.5"),
        ("beta = 0.5", "beta = 5×10⁻¹"),
        ("gamma = 0.2", "gamma = 1/5"),
        ("gamma = 0.2", 'gamma = "½*0.4"'),
        ('infected = ["I"]', "Infected = [I]"),
        ('infected = ["I"]', "infected = ‘I’"),
        ("[0, inf]", "[0, ∞]"),
        ("[0, inf]", "[0, Inf]"),
    ],
)
def test_as_typed(load, old, new):
    model = load(CLEAN.replace(old, new))
    assert (model.states, model.infected, model.bounds["I"]) == (("I",), ("I",), (0, np.inf))
    assert model.rhs(0, [0.3]) == pytest.approx(0.105 - 0.06 * np.exp(-0.3), rel=1e-14)
    assert model.with_parameters(beta=1).rhs(0, [0.3]) == pytest.approx(0.21 - 0.06 * np.exp(-0.3))


def test_a_file_in_capitals(load):
    model = load(CLEAN.upper(), "MODEL.TOML")
    assert model.rhs(0, [0.3]) == load(CLEAN).rhs(0, [0.3])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.5", "0,5", "line 6.*comma"),
        ("0.5", '"0,5"', "beta.*comma"),
        ("0.5", "1 000", "beta.*no operator"),
        ("0.5", '"2½"', "no operator"),
        ("beta*I*(", "beta I*(", "equation I: no operator between 'beta' and 'I'"),
        ("gamma = 0.2", "gamma = 0.2\ngamma = 0.3", "line 8.*twice"),
        ("[parameters]", '"dI/dt" = "0"\n[parameters]', "I is given twice"),
        ("gamma = 0.2", "gamma = 0.2\nµ = 1\nμ = 2", "twice"),
        ("[bounds]", "[Parameters]\nx = 1\n[bounds]", "twice"),
        ("[parameters]", "[paramters]", "Did you mean 'parameters'"),
        ("exp(-I)", "I(t - 1)", "delay"),
        ("exp(-I)", "randn(1)", "noise"),
        ("exp(-I)", "heav(I - 1)", "discontinuous"),
        ("exp(-I)", "if(I < 1e6, 1, 1.001)", "equation I.*discontinuous"),
        ("exp(-I)", "if(I, 1, 2)", "left < right"),
        ("exp(-I)", "(" * 200 + "I" + ")" * 200, "nested"),
        ("gamma = 0.2", "g" * 201 + " = 1", "too long"),
        ("gamma = 0.2", "a" + ".a" * 50_000 + " = 1", "dots"),
        ("gamma = 0.2", "gamma = " + "[" * 5000 + "]" * 5000, "nested"),
        ("gamma = 0.2", "#" * 2_000_001, "too large"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(load, old, new, words):
    with pytest.raises(ep.InputError, match=words):
        load(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"PK\x03\x04", "zip"),
        (b"{\\rtf1", "rich text"),
        ("β".encode() + b"\n\xe8", "line 2.*UTF-8"),
    ],
)
def test_files_that_are_not_plain_text(load, content, words):
    with pytest.raises(ep.InputError, match=words):
        load(content)


def test_a_continuous_condition_is_a_border():
    model = ep.Model({"I": "I*(1 - I) - if(I < c, k*I, k*c)"}, {"k": 0.5, "c": 0.1})
    (point,) = ep.diagram(model, {"c": (0.3, 0.7)}).points("BC")
    assert point["c"] == pytest.approx(0.5)
    switched = ep.Model({"I": "I*(if(p > 1, 2, 1) - I)"}, {"p": 0})
    assert ep.equilibria(switched)[1].state["I"] == pytest.approx(1)
    with pytest.raises(ep.InputError, match="discontinuous"):
        ep.diagram(switched, {"p": (0, 2)})


@pytest.mark.parametrize("clipped", ["max(I, 0)", "max(0, I)", "if(I > 0, I, 0)", "abs(-I)"])
def test_a_border_on_the_face_is_seen_from_the_positive_side(clipped):
    model = ep.Model({"I": f"beta*{clipped}*(1 - I) - I"}, {"beta": 2})
    assert [e.type for e in ep.equilibria(model)] == ["unstable node", "stable node"]
    diagram = ep.diagram(model, {"beta": (0, 3)})
    assert [(p.kind, p["beta"]) for p in diagram.points()] == [("BP", pytest.approx(1))]


SIRD = """[equations]
S = "A - beta*S*I - mu*S"
I = "beta*S*I - (gamma + mu)*I"
D = "gamma*I"
cost = "D"
[definitions]
all = "S + I + D"
[parameters]
A = 1
beta = 0.1
mu = 0.1
gamma = 0.4
[initial]
D = 0
"""


def test_accumulators_are_set_aside_with_a_notice(load):
    model = load(SIRD, infected=["I"])
    assert model.states == ("S", "I") and "D, cost only accumulate" in load.notices[0]
    assert [e.state["I"] for e in ep.equilibria(model)] == pytest.approx([0, 1])
    assert ep.r0(model).value == pytest.approx(2)


def test_an_epidemic_without_births_still_has_r0(tmp_path, capsys):
    path = tmp_path / "sir.toml"
    path.write_text(
        "[equations]\nS = '-b*S*I'\nI = 'b*S*I - g*I'\nR = 'g*I'\n"
        "[parameters]\nb = 0.005\ng = 0.2\n[initial]\nS = 99\nI = 1\nR = 0\n"
    )
    with pytest.warns(UserWarning, match="R only accumulates"):
        assert main(["equilibria", str(path), "--infected", "I"]) == 2
    message = capsys.readouterr().err
    assert "not isolated" in message and "R0 = 2.5" in message


def test_a_signed_state_still_has_a_direction():
    rates = {"S": "1 - S - b*S*I", "I": "b*S*I - I - 4*I/(1 + 9*I)"}
    points = [
        ep.diagram(ep.Model(rates, {"b": 1}, infected=["I"], bounds=bounds), {"b": (4, 6)}).points(
            "BP"
        )
        for bounds in ({}, dict.fromkeys(rates, (-np.inf, np.inf)))
    ]
    (positive,), (signed,) = points
    assert signed["direction"] == positive["direction"] == "backward"
    assert signed.data["a"] == pytest.approx(positive.data["a"])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_convert_keeps_everything_and_overwrites_nothing(tmp_path, load):
    title = 'name = "a \\"b\\" \\\\ \\u007f \\u2028 [x]"\n'
    source = load(title + SIRD.replace("beta", "β") + "[bounds]\nS = [-inf, 20]\n", infected=["I"])
    command = [
        "convert",
        str(tmp_path / "model.toml"),
        str(tmp_path / "new.toml"),
        "--infected",
        "I",
    ]
    assert main(command) == 0
    assert ep.load(tmp_path / "new.toml") == source
    assert "cost" in (tmp_path / "new.toml").read_text(encoding="utf-8")
    assert (main(command), main([*command, "--force"])) == (2, 0)


PIECES = [
    *"()[]+-*/^,.='\"#<>\n\r\t ",
    "**",
    "if(",
    "min(",
    "1e308",
    "1e-320",
    "²",
    "½",
    "β",
    "'''",
    "0",
    "t",
]


def mutated(text, generator):
    for _ in range(generator.randint(1, 4)):
        a = generator.randrange(len(text) + 1)
        b = generator.randrange(len(text) + 1)
        insert = generator.choice([generator.choice(PIECES), text[b : b + 12], ""])
        text = text[:a] + insert + text[a + generator.choice([0, 0, 1, 5]) :]
    return text


def test_any_damage_gives_a_model_or_a_clear_error(load):
    generator, loaded = random.Random(0), 0
    for _ in range(1500):
        try:
            model = load(mutated(generator.choice([CLEAN, SIRD]), generator))
        except ep.InputError:
            continue
        loaded += len(model.latex()) > 0
    assert 50 < loaded < 1000


def test_fences_and_a_foreign_code_page(load):
    assert load(f"```toml\n{CLEAN}```\n") == load(CLEAN)
    with pytest.raises(ep.InputError, match="save it as UTF-8"):
        load(CLEAN.replace("Modèle", "表").encode("cp932"))
