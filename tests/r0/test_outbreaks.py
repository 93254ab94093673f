"""R0 of outbreaks, whose disease-free state comes from the initial values."""

import numpy as np
import pytest
from support import sbml

import pydsepi as ep
from pydsepi._model.formula import number
from pydsepi._r0.number import r0_at

pytestmark = pytest.mark.filterwarnings("ignore:model.*:UserWarning")

VALUES = {"b": 0.6, "g": 0.2, "a": 0.05, "k": 0.3, "c": 0.1, "K": 1000}
SIR = "S = -b*S*I/N; I = b*S*I/N - (g + a)*I; R = g*I"
SEIHR = (
    "S = -b*S*(I + c*H)/N; E = b*S*(I + c*H)/N - k*E; I = k*E - (g + c)*I;"
    "H = c*I - (g + a)*H; R = g*(I + H); D = a*H"
)
GROUPS = (
    "S = -b*S*(I + J)/N; I = b*S*(I + J)/N - (g + a)*I; R = g*I;"
    "U = -c*U*(I + J)/N; J = c*U*(I + J)/N - (g + k)*J; Q = g*J"
)
SIRS = "S = k*R - b*S*I/N; I = b*S*I/N - g*I; R = g*I - k*R"
START = {"S": 990, "I": 10}
# Equations, N if it is no state, initial values, and R0 by counting one case's infections.
OUTBREAKS = [
    (SIR, "S + I + R", START, "b/(g + a)"),
    (SIR, "S + I + R", {"S": 890, "I": 10, "R": 100}, "0.9*b/(g + a)"),
    (SIR + "; D = a*I", "S + I + R", START, "b/(g + a)"),
    (SIR + "; D = a*I", "K - D", START, "1000*b/(K*(g + a))"),
    (SIR + "; N = -a*I", None, START | {"N": 1000}, "b/(g + a)"),
    (SEIHR, "S + E + I + H + R", START | {"E": 5, "H": 1}, "b*(1 + c*c/(g + a))/(g + c)"),
    (GROUPS, "S + I + R + U + J + Q", START | {"U": 3000}, "b/(4*(g + a)) + 3*c/(4*(g + k))"),
]


@pytest.fixture(params=["toml", "ode", "xml"])
def load(request, tmp_path):
    def load(text, size, start):
        rates = dict(map(str.strip, line.split("=")) for line in text.split(";"))
        sizes = {"N": size} if size else {}
        values = {"K0" if name == "K" else name: v for name, v in VALUES.items()}
        sizes = {name: formula.replace("K", "K0") for name, formula in sizes.items()}
        path = tmp_path / f"model.{request.param}"
        if request.param == "xml":
            parts = [sbml.parameter(n, (values | start).get(n)) for n in values | rates | sizes]
            parts += [sbml.rule(*item) for item in sizes.items()]
            path.write_bytes(sbml.sbml(*parts, *(sbml.rate(*item) for item in rates.items())))
            return ep.load(path, infected=[s for s in rates if s in "EIHJ"])
        forms = ("{}={}", "{}'={}", "par {}={}", "init {}={}")
        tables = {"definitions": sizes, "equations": rates, "parameters": values, "initial": start}
        lines = []
        for form, (heading, table) in zip(forms, tables.items(), strict=True):
            if request.param == "toml":
                lines, form = [*lines, f"[{heading}]"], '{} = "{}"'
            lines += [form.format(*item) for item in table.items()]
        path.write_text("\n".join(lines))
        return ep.load(path, infected=[s for s in rates if s in "EIHJ"])

    return load


@pytest.mark.parametrize(("text", "size", "start", "truth"), OUTBREAKS)
def test_deaths_and_a_varying_population(load, text, size, start, truth):
    result = ep.r0(load(text, size, start))
    assert result.value == pytest.approx(number(truth, "", VALUES), rel=1e-12)
    others = {name: value * (1.1 + k / 7) for k, (name, value) in enumerate(VALUES.items())}
    others["K0"] = others["K"]
    assert number(result.formula, "", others) == pytest.approx(number(truth, "", others))
    assert np.isfinite(list(result.elasticities.values())).all()


@pytest.mark.parametrize(
    ("text", "size", "start"),
    [
        (SIRS, "K", {}),
        (SIRS, "K", {"I": 1}),
        (SIRS, "K", dict.fromkeys("SIR", 0)),
        (SIR, "K", {}),
        (SIR + "; N = -a*I", None, {}),
        (SIR + "; N = -a*I", None, START),
        (GROUPS, "S + I + R + U + J + Q", START),
    ],
)
def test_missing_initial_values_are_asked_for(load, text, size, start):
    model = load(text, size, start)
    for compute in (ep.r0, lambda model: r0_at(model, {"b": [1, 2]})):
        with pytest.raises(ep.InputError, match="depends on the initial values"):
            compute(model)


@pytest.mark.parametrize(
    ("text", "size", "value"),
    [
        (SIRS, "S + I + R", 3),
        (SIR, "S + I + R", 2.4),
        ("S = c - c*S - b*S*I; I = b*S*I - g*I", None, 3),
    ],
)
def test_no_initial_values_are_needed_where_r0_is_the_same_for_all(load, text, size, value):
    model = load(text, size, {})
    assert ep.r0(model).value == pytest.approx(value)
    assert number(ep.r0(model).formula, "", VALUES) == pytest.approx(value)
    assert r0_at(model, {"b": [0.6, 1.2]}) == pytest.approx([value, 2 * value])


def test_a_population_that_dies_out_has_no_r0_of_zero(load):
    model = load("S = -b*S*I/N - c*S; I = b*S*I/N - g*I", "S + I", START)
    with pytest.raises(ep.InputError, match="no population"):
        ep.r0(model)


@pytest.mark.parametrize("zero", [0.0, "0.0", "0*K", "K - 1000"])
@pytest.mark.parametrize("other", [{}, {"T": "1 - T"}])
def test_an_empty_population_counts_as_no_initial_values(zero, other):
    def sis(size):
        rates = {"S": f"g*I - b*S*I/{size}", "I": f"b*S*I/{size} - g*I"} | other
        start = {"S": zero, "I": zero} | dict.fromkeys(other, 1)
        return ep.Model(rates, VALUES, initial=start, infected=["I"])

    assert ep.r0(sis("(S + I)")).value == pytest.approx(3)
    for compute in (ep.r0, lambda model: r0_at(model, {"b": [1, 2]})):
        with pytest.raises(ep.InputError, match=r"the whole population is 0\. Give S"):
            compute(sis("K"))


def test_a_population_that_a_parameter_empties():
    rates = {"S": "g*I - b*S*I", "I": "b*S*I - g*I"}
    model = ep.Model(rates, VALUES, initial={"S": "K", "I": 0}, infected=["I"])
    assert ep.r0(model).value == pytest.approx(3000)
    with pytest.raises(ep.InputError, match="the whole population is 0"):
        ep.r0(model.with_parameters(K=0))
    assert r0_at(model.with_parameters(K=0), {"K": [1, 2]}) == pytest.approx([3, 6])


def test_an_immune_population_has_r0_of_zero_with_a_note(load):
    result = ep.r0(load(SIR, "S + I + R", {"S": 0, "I": 0, "R": 5}))
    assert result.value == 0 and "nobody to infect: S = 0" in result.notes[-1]
