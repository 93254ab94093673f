"""Numbers and formulas in other people's notation are read as meant, or refused by their cause."""

import re

import pytest

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._model.record import from_record, to_record

TOML = '[equations]\nI = "beta*I*(1 - I) - gamma*I"\n[parameters]\nbeta = 1\ngamma = 0.2\n'
ODE = "I'=beta*I*(1-I)-gamma*I\npar beta=1\npar gamma=0.2\ninit I=0.1\n"
REFUSED = {
    "1.5 for the number": ["1·5", "1⋅5", "1∙5", "1•5", "1·5×10⁻³", "−1·5", "1· 5", "1/1·5"],
    "0.05 for the number": ["0·05", "0 · 05"],
    "1.10 for the number": ["1·10"],
    "range.*0.4:0.6": [
        *(f"0.4{dash}0.6" for dash in ("–", "—", "‐", "‒", "−", "-", "--", "~", "..", "…")),
        *(f"0.4 {dash} 0.6" for dash in ("–", "−", "-", "to")),
        *("0.4\u2009–\u20090.6", "[0.4–0.6]", "0.5 (0.4–0.6)", "1/(0.4-0.6)"),
    ],
    "range": ["0.6–0.4", "1/7 – 1/14", "1/14-1/7", "1e-3–1e-2", "10⁻³–10⁻²", "2–5×10⁻³", "−1–2"],
    "0.5 without its margin": ["0.5 ± 0.1", "0.5+/-0.1", "0.5+-0.1"],
    "percentage.*0.05": ["5%", "5 %"],
    "space.*10000": [f"10{space}000" for space in " \u00a0\u2009\u202f\u2007"],
    "comma.*10000": ["10,000"],
    "1000000": ["1,000,000", "1 000 000", "1'000'000"],
}
CASES = [(text, words) for words, texts in REFUSED.items() for text in texts]


@pytest.fixture
def load(tmp_path):
    def load(text, name="model.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return ep.load(tmp_path / name)

    return load


@pytest.mark.parametrize(("text", "words"), CASES)
def test_a_value_is_refused_wherever_it_stands(load, text, words):
    with pytest.raises(ep.InputError, match=f"beta.*{words}"):
        load(TOML).with_parameters(beta=text)
    for value in (text, f'"{text}"'):
        with pytest.raises(ep.InputError, match=f"beta.*{words}"):
            load(TOML.replace("beta = 1", f"beta = {value}"))
    for entry in ('[initial]\nI = "{}"', '[definitions]\nk = "{}"', '[bounds]\nI = [0, "{}"]'):
        with pytest.raises(ep.InputError, match=words):
            load(TOML + entry.format(text))
    with pytest.raises(ep.InputError, match="line 2"):
        load(ODE.replace("beta=1", f"beta={text}"), "model.ode")


@pytest.mark.parametrize("text", ["1·5", "0.4–0.6", "0.4 to 0.6", "5%", "10 000", "10,000"])
def test_the_cause_is_named_in_formulas_and_ode_files(load, text):
    words = dict(CASES)[text]
    for content, name in (
        (TOML.replace("beta*", f"({text})*"), "model.toml"),
        (ODE.replace("beta*", f"({text})*"), "model.ode"),
        (ODE.replace("beta=1", f"beta={text}"), "model.ode"),
    ):
        with pytest.raises(ep.InputError, match=words):
            load(content, name)


@pytest.mark.parametrize(
    ("new", "words"),
    [("0.4–0.6*", "range"), ("I^1·5*", "1.5"), ("min(I, 10,000)*", "comma"), ("pow(I)*", "two")],
)
def test_refusals_among_other_terms(load, new, words):
    with pytest.raises(ep.InputError, match=words):
        load(TOML.replace("beta*", new))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, 0.6) for text in ("1 − 0.4", "1-0.4", "1 – 0.4", "1–0.4", "0.7 - 0.1")],
        *[(text, 1e-3) for text in ("1·10^-3", "1·10⁻³", "1·10**-3", "10^–3", "1e–3", "1*^-3")],
        *[(text, 3) for text in ("2 · 1.5", "2·1.5", "1.5·2", "1 · 3", "1e-1·30", "2×1.5")],
        ("1000 – 10", 990),
        ("1/5-1/10", 0.1),
        ("(0.4) - 0.6", -0.2),
        ("2²·3", 12),
        ("min(1,500)", 1),
    ],
)
def test_arithmetic_stays_arithmetic(load, text, value):
    model = load(TOML.replace("beta = 1", f'beta = "{text}"') + f'[initial]\nI = "{text}"')
    assert (model.parameters["beta"], model.initial["I"]) == pytest.approx((value, value))


def test_products_and_differences_in_formulas():
    model = ep.Model({"x": "2·x + k1·3 + (1–2·x) + x^2–3 + (1–0.4)·x"}, {"k1": 1})
    assert model.rhs(0, [2]) == pytest.approx(4 + 3 - 3 + 1 + 1.2)


def test_a_stored_model_opens_as_it_was_read():
    record = to_record(ep.Model({"x": "k - x"}, definitions={"k": "1"}))
    record |= {"definitions": {"k": "0.4-0.6"}, "initial": {"x": "0.4-0.6"}}
    assert from_record(record).bounds["x"][0] == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--set beta=1,gamma=2", "--set beta=1 --set gamma=2"),
        ("--set beta=1;gamma=2", "--set beta=1 --set gamma=2"),
        ("--vary beta=0:1,gamma=1:2", "--vary beta=0:1 --vary gamma=1:2"),
        ("--mark beta=1,beta=2", "--mark beta=1 --mark beta=2"),
        ("--mark beta=0.1,0.2", "--mark beta=0.1 --mark beta=0.2"),
        ("--mark beta=0,5", "decimals with a point"),
        ("--set beta=10,000", "10000"),
        ("--set beta=1·5", "1.5"),
        ("--set beta=0.4–0.6", "range"),
        ("--vary beta=1·5:2", "1.5"),
        ("--vary beta=0.4–0.6", "0.4:0.6"),
        ("--vary beta=1e-3-0.6", "1e-3:0.6"),
    ],
)
def test_options(tmp_path, capsys, options, words):
    (path := tmp_path / "model.toml").write_text(TOML)
    vary = [] if "--vary" in options else ["--vary", "beta=0:2"]
    assert main(["diagram", str(path), *vary, *options.split()]) == 2
    assert words in capsys.readouterr().err


def test_pow(load):
    for content, name in ((TOML, "model.toml"), (ODE, "model.ode")):
        model = load(content.replace("beta*I", "beta*pow(2*I, 1 + 1)"), name)
        assert model.rhs(0, [0.5]) == pytest.approx(0.4)
    assert ep.Model({"x": "pow(1 + x, 2)"}).latex() == ep.Model({"x": "(1 + x)^2"}).latex()
    assert ep.Model({"x": "pow*x"}, {"pow": 2}).rhs(0, [3]) == 6


@pytest.mark.parametrize(
    "line",
    [
        '"x\'[t]" = "{}"',
        "x'[t] == {},",
        "x′[t] == {};",
        "D[x[t], t] == {}",
        'x = "x\'[t] == {}"',
    ],
)
def test_mathematica(load, line):
    equation = line.format("n[t]*Exp[-x[t]] - Power[x[t], 2]/Sqrt[4]")
    model = load(f"[equations]\n{equation}\n[definitions]\nn[t] = 3 + x[t]\n[initial]\nx[0] == 0.5")
    assert model.initial == {"x": 0.5}
    assert model.rhs(0, [1]) == pytest.approx(4 / 2.718281828459045 - 0.5)
    with pytest.raises(ep.InputError, match=re.escape("is a delay")):
        load("[equations]\n" + line.format("-x[t - 1]"))
