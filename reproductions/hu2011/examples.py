"""The numbers in the worked examples of Hu, Bi, Ma and Ruan (2011), set against ours."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
from numpy.polynomial import Chebyshev

import pydsepi as ep

from ..checks import Check, close, erratum, misstated, same
from ..paper import Paper
from . import cases
from . import closed_forms as forms
from . import normal_forms as normal
from .computed import Values, by_size, kappa

SLIP = "One symbol, which may not be in print."


def _rounded(where: str, claim: str, printed: str, computed: Sequence[float]) -> Check:
    """Printed numbers, each held to half a unit of its own last digit."""
    numbers = [Decimal(word) for word in printed.split()]
    units = [10.0 ** int(number.as_tuple().exponent) for number in numbers]
    expected, claim = [float(number) for number in numbers], f"{claim}, in units of the last digit"
    return close(where, claim, expected, computed, scale=units, tolerance=0.5)


def _states(equilibria: Sequence[ep.Equilibrium]) -> list[float]:
    return [equilibrium.state[name] for equilibrium in equilibria for name in "IR"]


def _sigma_star(paper: Paper, values: Values) -> float:
    """sigma at the fold in beta, which moves sigma and leaves K alone."""
    E2 = by_size(paper, values)[-1]
    (fold,) = paper.follow(E2, {"beta": (values["beta"] / 4, values["beta"] * 2)}).points("LP")
    return float(forms.sigma(forms.at(fold)))


def states(paper: Paper) -> None:
    """The equilibria of Examples 5.1 to 5.4, and their types."""
    exact, found = [], []
    for where, values, printed, types in (
        ("Example 5.1", cases.EXAMPLE_1, "6.5265 2.1755", "stable"),
        ("Example 5.2", cases.EXAMPLE_2, "0.4154 0.3561", "stable"),
        ("Example 5.3(i)", cases.EXAMPLE_3, "0.50065 - 1.5040 1.2892", "saddle, stable"),
        (
            "Example 5.3(ii)",
            cases.SPIRAL,
            "0.8647129 3.11297 1.642164 5.91179",
            "saddle, unstable focus",
        ),
        (
            "Example 5.3(iii)",
            cases.REPELLING,
            "0.5023 - 1.576 -",
            "saddle, stable focus",
        ),
        (
            "Example 5.4(ii)",
            cases.CUBIC,
            "0.79354 2.85676 1.83093 6.59135",
            "saddle, unstable focus",
        ),
    ):
        s, (_, *endemic) = forms.at(values), by_size(paper, values)
        exact += [x for I in forms.endemic_I(s) for x in (I, forms.recovered(I, s))]
        found += _states(endemic)
        # A dash stands for a misprinted number, which `misprints` takes up.
        kept = [x for x, word in zip(_states(endemic), printed.split(), strict=True) if word != "-"]
        kinds = [e.type if "focus" in types else e.type.split()[0] for e in endemic]
        paper.record(
            _rounded(where, f"I and R at A = {s.A:g}", printed.replace("-", ""), kept),
            same(where, f"the endemic states' types at A = {s.A:g}", types, ", ".join(kinds)),
        )
    below = [(e.state["I"], e.stable) for e in paper.equilibria({**cases.EXAMPLE_2, "A": 1.0})]
    paper.record(
        close("(5), (6)", "I and R of every endemic state in these examples", exact, found),
        same("Example 5.2", "at A = 1, O is alone and stable", True, below == [(0.0, True)]),
    )


def thresholds(paper: Paper) -> None:
    """The values of sigma* in Examples 5.3 and 5.4."""
    sets = [
        cases.EXAMPLE_3,
        *({**cases.SQUARE, "A": A} for A in (0.09698, 0.09714)),
        *({**cases.CUBIC, "A": A} for A in (0.09, 0.09665, 0.096)),
    ]
    found = [_sigma_star(paper, values) for values in sets]
    exact = [forms.sigma_star(forms.at(values)) for values in sets]
    paper.record(
        close("(16)", "sigma* in Examples 5.3 and 5.4", exact, found),
        _rounded(
            "Examples 5.3, 5.4", "sigma*", "1.79277 1.93857 1.9355 1.82268 1.58828 1.60906", found
        ),
    )


def reproduction_numbers(paper: Paper) -> None:
    """The values of sigma in the examples, which is R0 once p is set to 1."""
    sets = [
        *({**cases.EXAMPLE_2, "A": A} for A in (1.0, 3.0)),
        *(cases.EXAMPLE_3, cases.SPIRAL, cases.SQUARE, cases.REPELLING),
        *({**cases.CUBIC, "A": 0.09665}, cases.CUBIC, cases.FOLD),
    ]
    found = [ep.r0(paper.model.with_parameters({**values, "p": 1})).value for values in sets]
    printed = "0.47 1.41667 2.36111 2.43243 2.62108 2.6254 2.61216 2.59459 2.2051"
    paper.record(_rounded("Examples 5.2-5.4", "sigma, as R0 with p = 1", printed, found))


def hopf_points(paper: Paper) -> None:
    """The Hopf points of Examples 5.3(iii) and 5.4(ii), and how fast the trace changes there."""
    stated = {
        "subcritical": ("7.98482e-7", "0.0001463"),
        "supercritical": ("0.00001585", "-0.00498636"),
    }
    for where, values, printed, criticality in (
        ("Example 5.3(iii)", cases.SQUARE, "0.09698 1.57099 -10.3176", "subcritical"),
        (
            "Example 5.4(ii)",
            {**cases.CUBIC, "A": 0.09665},
            "0.09665 1.8499764 -28.21",
            "supercritical",
        ),
    ):
        (hopf,) = paper.diagram(values, cases.WINDOW).points("H")
        # The paper evaluates I2 and dT/dA at its rounded A.
        s, I2 = forms.at(values), by_size(paper, values)[-1].state["I"]
        rates = s.A + 1e-3 * np.cos(np.linspace(0, np.pi, 8))
        traces = [sum(by_size(paper, {**values, "A": A})[-1].eigenvalues).real for A in rates]
        slope = Chebyshev.fit(rates, traces, 7).deriv()(s.A)
        trace = sum(by_size(paper, values)[-1].eigenvalues).real
        shift = normal.kappa(I2, s) - normal.kappa(hopf["I"], forms.at(hopf))
        paper.record(
            _rounded(where, "the trace at the rounded A", stated[criticality][0], [trace]),
            replace(
                _rounded(where, "kappa, from l1", stated[criticality][1], [kappa(hopf) + shift]),
                note=f"l1 gives {kappa(hopf):.6g} at the Hopf point itself. The paper evaluates "
                f"(45) at its rounded A, which adds {shift:.2g}.",
            ),
            _rounded(where, "A, I2 and dT/dA at Hopf", printed, [hopf["A"], I2, slope]),
            close("(39)", f"{where}: dT/dA", forms.dT_dA(forms.endemic_I(s)[-1], s), slope),
            same(where, "the Hopf point's type", criticality, hopf["criticality"]),
        )


def misprints(paper: Paper) -> None:
    """The wrong numbers and labels in Examples 5.3 and 5.4, and in Theorem 3.4."""
    for where, values, i, printed in (
        ("Example 5.3(i)", cases.EXAMPLE_3, 1, 0.429129),
        ("Example 5.3(iii)", cases.REPELLING, 1, 1.80828),
        ("Example 5.3(iii)", cases.REPELLING, 2, 5.6736),
    ):
        s, found = forms.at(values), by_size(paper, values)[i].state["R"]
        exact = forms.recovered(forms.endemic_I(s)[i - 1], s)
        claim = f"R{i} = {printed} is wrong in its last digit"
        paper.record(erratum(where, claim, printed, exact, found, note=SLIP))

    (fold,) = paper.diagram(cases.CUBIC, cases.WINDOW).points("LP")
    A, I = forms.fold_point(forms.at(cases.CUBIC))
    s = forms.at({**cases.CUBIC, "A": A})
    rounded = by_size(paper, cases.FOLD)
    safe = {**cases.CUBIC, "p": 1.2}  # below the bound of Theorem 3.4
    labels = ("O", "E1", "E2")
    types = {e.type: label for label, e in zip(labels, by_size(paper, cases.CUBIC), strict=True)}
    stable = [label for label, e in zip(labels, by_size(paper, safe), strict=True) if e.stable]
    where = "Example 5.4(iv)"
    paper.record(
        close("Theorem 2.1", f"{where}: A at the fold", A, fold["A"]),
        misstated(
            where, "the last digit of A", "0.0815889", f"{A:.7f}", f"{fold['A']:.7f}", note=SLIP
        ),
        erratum(
            where,
            "sigma* is 2.2051; 1.58828 belongs to part (ii)",
            1.58828,
            forms.sigma_star(s),
            forms.sigma(forms.at(fold)),
        ),
        erratum(
            where,
            "E* at the fold is (1.17172, 4.21820), not (1.17284, 4.22223)",
            [1.17284, 4.22223],
            [I, forms.recovered(I, s)],
            [fold["I"], fold["R"]],
        ),
        _rounded(where, "the printed E* is E2 at that A", "1.17284 4.22223", _states(rounded[2:])),
        misstated(
            "Example 5.4(ii)", "which state is the saddle", "E2", "E1", types["saddle"], note=SLIP
        ),
        misstated(
            "Theorem 3.4, proof",
            "which endemic state is stable",
            "E1",
            "E2",
            " ".join(stable[1:]),
            note=SLIP,
        ),
    )
