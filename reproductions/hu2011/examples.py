"""The numbers in the worked examples of Hu, Bi, Ma and Ruan (2011), set against ours."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np
from numpy.polynomial import Chebyshev

import pydsepi as ep

from ..checks import Check, close, erratum, misstated, same
from ..paper import Paper
from . import cases
from . import closed_forms as forms

Values = Mapping[str, float]


def _rounded(where: str, claim: str, printed: str, computed: Sequence[float]) -> Check:
    """Printed numbers, each held to half a unit of its own last digit."""
    numbers = [Decimal(word) for word in printed.split()]
    units = [10.0 ** int(number.as_tuple().exponent) for number in numbers]
    expected, claim = [float(number) for number in numbers], f"{claim}, in units of the last digit"
    return close(where, claim, expected, computed, scale=units, tolerance=0.5)


def _by_size(paper: Paper, values: Values) -> list[ep.Equilibrium]:
    return sorted(paper.equilibria(values), key=lambda equilibrium: equilibrium.state["I"])


def _states(equilibria: Sequence[ep.Equilibrium]) -> list[float]:
    return [equilibrium.state[name] for equilibrium in equilibria for name in "IR"]


def _sigma_star(paper: Paper, values: Values) -> float:
    """sigma at the fold in beta, which moves sigma and leaves K alone."""
    E2 = _by_size(paper, values)[-1]
    (fold,) = paper.follow(E2, {"beta": (values["beta"] / 4, values["beta"] * 2)}).points("LP")
    return float(forms.sigma(forms.at(fold)))


def states(paper: Paper) -> None:
    """The equilibria of Examples 5.1 to 5.4, and their types."""
    exact, found = [], []
    for where, values, printed, types in (
        ("Ex. 5.1", cases.EXAMPLE_1, "6.5265 2.1755", "stable"),
        ("Ex. 5.2", cases.EXAMPLE_2, "0.4154 0.3561", "stable"),
        ("Ex. 5.3(i)", cases.EXAMPLE_3, "0.50065 - 1.5040 1.2892", "saddle, stable"),
        (
            "Ex. 5.3(ii)",
            {**cases.CUBIC, "A": 0.09},
            "0.8647129 3.11297 1.642164 5.91179",
            "saddle, unstable focus",
        ),
        (
            "Ex. 5.3(iii)",
            {**cases.SQUARE, "A": 0.09714},
            "0.5023 - 1.576 -",
            "saddle, stable focus",
        ),
        ("Ex. 5.4(ii)", cases.CUBIC, "0.79354 2.85676 1.83093 6.59135", "saddle, unstable focus"),
    ):
        s, (_, *endemic) = forms.at(values), _by_size(paper, values)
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
        same("Ex. 5.2", "at A = 1, O is alone and stable", True, below == [(0.0, True)]),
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
        _rounded("Ex. 5.3, 5.4", "sigma*", "1.79277 1.93857 1.9355 1.82268 1.58828 1.60906", found),
    )


def hopf_points(paper: Paper) -> None:
    """The Hopf points of Examples 5.3(iii) and 5.4(ii), and how fast the trace changes there."""
    for where, values, printed, criticality in (
        ("Ex. 5.3(iii)", cases.SQUARE, "0.09698 1.57099 -10.3176", "subcritical"),
        ("Ex. 5.4(ii)", {**cases.CUBIC, "A": 0.09665}, "0.09665 1.8499764 -28.21", "supercritical"),
    ):
        (hopf,) = paper.diagram(values, cases.WINDOW).points("H")
        # The paper evaluates I2 and dT/dA at its rounded A.
        s, I2 = forms.at(values), _by_size(paper, values)[-1].state["I"]
        rates = s.A + 1e-3 * np.cos(np.linspace(0, np.pi, 8))
        traces = [sum(_by_size(paper, {**values, "A": A})[-1].eigenvalues).real for A in rates]
        slope = Chebyshev.fit(rates, traces, 7).deriv()(s.A)
        paper.record(
            _rounded(where, "A, I2 and dT/dA at Hopf", printed, [hopf["A"], I2, slope]),
            close("(39)", f"{where}: dT/dA", forms.dT_dA(forms.endemic_I(s)[-1], s), slope),
            same(where, "the Hopf point's type", criticality, hopf["criticality"]),
        )


def misprints(paper: Paper) -> None:
    """The wrong numbers and labels in Examples 5.3 and 5.4, and in Theorem 3.4."""
    square = {**cases.SQUARE, "A": 0.09714}
    for where, values, i, printed in (
        ("Ex. 5.3(i)", cases.EXAMPLE_3, 1, 0.429129),
        ("Ex. 5.3(iii)", square, 1, 1.80828),
        ("Ex. 5.3(iii)", square, 2, 5.6736),
    ):
        s, found = forms.at(values), _by_size(paper, values)[i].state["R"]
        exact = forms.recovered(forms.endemic_I(s)[i - 1], s)
        claim = f"R{i} = {printed} is wrong in its last digit"
        paper.record(erratum(where, claim, printed, exact, found))

    (fold,) = paper.diagram(cases.CUBIC, cases.WINDOW).points("LP")
    A, I = forms.fold_point(forms.at(cases.CUBIC))
    s = forms.at({**cases.CUBIC, "A": A})
    rounded = _by_size(paper, {**cases.CUBIC, "A": 0.0815889})
    safe = {**cases.CUBIC, "p": 1.2}  # below the bound of Theorem 3.4
    labels = ("O", "E1", "E2")
    types = {e.type: label for label, e in zip(labels, _by_size(paper, cases.CUBIC), strict=True)}
    stable = [label for label, e in zip(labels, _by_size(paper, safe), strict=True) if e.stable]
    where = "Ex. 5.4(iv)"
    paper.record(
        close("Theorem 2.1", f"{where}: A at the fold", A, fold["A"]),
        misstated(where, "the last digit of A", "0.0815889", f"{A:.7f}", f"{fold['A']:.7f}"),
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
        misstated("Ex. 5.4(ii)", "which state is the saddle", "E2", "E1", types["saddle"]),
        misstated(
            "Theorem 3.4, proof", "which endemic state is stable", "E1", "E2", " ".join(stable[1:])
        ),
    )
