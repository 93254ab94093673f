"""The numbers of the worked examples, and statements that a single example refutes."""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

import pydsepi as ep

from ..checks import Check, close, erratum, misstated, same
from ..paper import Paper
from .cases import BACKWARD, BISTABLE, CYCLE, EXAMPLES, PERSISTENCE
from .claims import CONVERSION
from .closed_forms import Forms

Values = Mapping[str, float]

PRINTED = {
    "Example 2.4": {"R0": 2.53731, "R0_star": 2.12826, "u0": 0.0101133, "u2": 0.00996346},
    "Example 2.5": {"R0": 0.497512, "u0": 0.000590643, "u1": 0.00266885},
    "Example 2.6": {
        **{"R0": 1.69154, "R0_star": 2.27405},
        **{"u0": 0.00582652, "u1": 0.00719025, "u2": 0.00548396},
    },
    "Example 4.4": {
        **{"R0": 3.21429, "R0_star": 3.22723},
        **{"u0": 0.00404965, "u1": 0.00405539, "u2": 0.00404964},
    },
}
POINTS = {  # along I0; the paper names no Hopf point, but in Example 4.4 E2 must lose stability
    "Example 2.4": "persistence",
    "Example 2.5": "LP",
    "Example 2.6": "nonsmooth-fold, LP",
    "Example 4.4": "H, nonsmooth-fold, LP",
}


def six_digits(where: str, claim: str, printed: ArrayLike, computed: ArrayLike) -> Check:
    """The paper rounds to six significant digits: allow half a unit in the last."""
    scale = 10 ** np.floor(np.log10(np.asarray(printed)))
    return close(where, claim, printed, computed, scale=scale, tolerance=5e-6)


def _endemic(paper: Paper, values: Values) -> list[ep.Equilibrium]:
    """In the order E*, E1, E2, of those that exist."""
    found = (e for e in paper.equilibria(values) if e.state["I"] > 1e-9)
    return sorted(found, key=lambda e: e.state["I"])


def _roots(paper: Paper, values: Values, u: float) -> list[float]:
    """I1 and I2, even if virtual: (1.6) knows only u = k I0, so k = 1 moves the border away."""
    first, second = _endemic(paper, {**values, "k": 1, "I0": u})
    return [first.state["I"], second.state["I"]]


def _measured(paper: Paper, values: Values, diagram: ep.Diagram) -> dict[str, float]:
    """An example's thresholds, from the next-generation matrix, equilibria and bifurcations."""
    (fold,) = paper.diagram({**values, "k": 1}, {"I0": (1e-4, 0.02)}).points("LP")
    found = {"R0": ep.r0(paper.model.with_parameters(values)).value, "u0": fold["I0"]}
    # The mean of the two roots is linear in u and their squared distance quadratic, so a few
    # pairs determine both beyond the fold.
    u = fold["I0"] * np.array([0.1, 0.5, 0.9])
    I1, I2 = np.transpose([_roots(paper, values, value) for value in u])
    (found["u1"],) = Polynomial.fit(u, (I1 + I2) / 2 - u / values["k"], 1).roots().real
    found["u_far"] = Polynomial.fit(u, (I2 - I1) ** 2, 2).roots().real.max()
    for point in diagram.points("BC"):
        found["u2"] = point["k"] * point["I0"]
        # At u2 one root of (2.7) is I*, and the other is I* (R0* - 1)/(R0 - 1).
        other = sum(_roots(paper, values, found["u2"])) - point["I"]
        found["R0_star"] = 1 + (found["R0"] - 1) * other / point["I"]
    return found


def thresholds(paper: Paper) -> None:
    """The thresholds of each example, against their formulas and as printed."""
    rows = []
    for where, (values, vary) in EXAMPLES.items():
        diagram = paper.diagram(values, vary)
        found, printed = _measured(paper, values, diagram), PRINTED[where]
        rows.append((Forms.at(values), found))
        points = ", ".join(point.data.get("type", point.kind) for point in diagram.points())
        names = ", ".join(printed).replace("_star", "*")
        paper.record(
            same(where, "the bifurcations as u grows", POINTS[where], points),
            six_digits(where, names, list(printed.values()), [found[name] for name in printed]),
        )
    for where, name, label in (
        ("(2.4)", "R0", "R0"),
        ("(2.5)", "u2", "u2"),
        ("(2.10)", "u_far", "the larger zero of Delta"),
        ("(2.11)", "u0", "u0, with the corrected eta,"),
        ("(2.14)", "u1", "u1"),
        ("(2.15)", "R0_star", "R0*"),
    ):
        pairs = [(getattr(forms, name), found[name]) for forms, found in rows if name in found]
        paper.record(close(where, f"{label} in the examples", *zip(*pairs, strict=True)))
    paper.record(
        erratum(
            "(2.10), before",
            "the discriminant of Delta in u, over (alpha b + beta)^4, lacks 4 b^2",
            [forms.identity_printed / forms.w**4 for forms, _ in rows],
            [forms.identity / forms.w**4 for forms, _ in rows],
            [(found["u_far"] - found["u0"]) ** 2 for _, found in rows],
            note=f"Its first brace also lacks a square. Only the sign is used. {CONVERSION}",
        )
    )


def _states(equilibria: list[ep.Equilibrium]) -> list[tuple[float, float]]:
    return [(e.state["S"], e.state["I"]) for e in equilibria]


def _stability(equilibria: list[ep.Equilibrium]) -> str:
    return ", ".join(e.type.split()[0] for e in equilibria)


def equilibria(paper: Paper) -> None:
    """The equilibria that Section 4 prints, and their stability."""
    bistable = [(0.126881, 0.182799), (0.123039, 0.195843), (0.0917512, 0.320995)]
    for where, names, values, states, types in (
        ("Example 4.1", "E*", {**PERSISTENCE, "I0": 0.4}, [(0.133942, 0.332115)], "stable"),
        ("Example 4.1", "E2", PERSISTENCE, [(0.0754805, 0.55577)], "stable"),
        ("Example 4.3", "E*, E1, E2", BISTABLE, bistable, "stable, saddle, stable"),
        ("Example 4.4", "E2", CYCLE, [(0.29783, 0.103826)], "unstable"),
    ):
        found, u = _endemic(paper, values), values["k"] * values["I0"]
        paper.record(
            six_digits(where, f"{names} at u = {u:g}", states, _states(found)),
            same(where, f"the stability of {names}", types, _stability(found)),
        )

    every = sorted(paper.equilibria(BACKWARD), key=lambda e: e.state["I"])
    _, (S1, I1), (S2, I2) = _states(every)
    forms = Forms.at(BACKWARD)
    paper.record(
        six_digits("Example 4.2", "S1, I1, I2", [0.0929588, 0.036941, 0.238294], [S1, I1, I2]),
        erratum("Example 4.2", "S2", 0.060531, forms.S(forms.I(2)), S2),
        same(
            "Corollary 2.3", "E0, E1, E2 with R0 < 1", "stable, saddle, stable", _stability(every)
        ),
    )

    # At E2, (1 + alpha I)(det + b trace) = (beta (b m + gamma) - b (beta + b alpha)) I - b^2.
    second, b = _endemic(paper, BISTABLE)[-1], BISTABLE["b"]
    I, roots = second.state["I"], np.array(second.eigenvalues)
    g = ((1 + BISTABLE["alpha"] * I) * (roots.prod() + b * roots.sum()).real + b**2) / I
    paper.record(close("Example 4.3", "b (beta + b alpha) - beta (b m + gamma)", 0.067, -g))

    rounded = {**BISTABLE, "I0": 0.1867}
    _, (_, I1), _ = _states(_endemic(paper, rounded))
    claim = "I1 at the stated I0 = 0.1867; the printed one is for I0 = 14/75"
    paper.record(erratum("Example 4.3", claim, 0.195843, Forms.at(rounded).I(1), I1))

    (focus,) = _endemic(paper, CYCLE)
    trace = sum(focus.eigenvalues).real
    paper.record(
        erratum("Example 4.4", "the trace at E2", 0.00407523, Forms.at(CYCLE).trace_2, trace)
    )


def jacobians(paper: Paper) -> None:
    """Traces and determinants against eigenvalues, where all four equilibria exist."""
    cases = [{**BISTABLE, "I0": I0} for I0 in np.linspace(0.184, 0.194, 6)]
    cases += [{**CYCLE, "beta": beta, "I0": 0.09} for beta in np.linspace(0.1602, 0.1626, 7)]
    found = [sorted(paper.equilibria(values), key=lambda e: e.state["I"]) for values in cases]
    free, star, first, second = np.swapaxes([[e.eigenvalues for e in row] for row in found], 0, 1)
    forms = Forms.at({name: np.array([values[name] for values in cases]) for name in CYCLE})
    expected = np.sort(np.transpose(forms.eigenvalues_0))
    I1, I2 = np.transpose([[e.state["I"] for e in row[2:]] for row in found])
    product = (I1 - forms.I0) * (I2 - forms.I0)
    paper.record(
        close("(2.14), after", "(I1 - I0)(I2 - I0)", forms.margin / (2 * forms.b0) ** 2, product),
        close("Theorem 3.1", "the eigenvalues of E0", expected, np.sort(free.real)),
        close("(3.1)", "the trace at E*", forms.trace_star, star.sum(1).real),
        close("(3.1)", "the determinant at E*", forms.det_star, star.prod(1).real),
        close("(3.3)", "the determinant at E1", forms.det(1), first.prod(1).real),
        close("(3.4)", "the determinant at E2", forms.det(2), second.prod(1).real),
        close("(3.5)", "the trace at E2, through phi", forms.trace_2, second.sum(1).real),
    )


def wording(paper: Paper) -> None:
    """Statements that fail as they are worded, each at one set of parameters."""
    values = {**BISTABLE, "I0": 0.1}
    forms = Forms.at(values)
    printed = bool(forms.u < forms.u1 and forms.u <= forms.u0 and forms.D > 0)
    corrected = printed and (forms.R0 <= 1 or forms.u > forms.u2)
    exists = any(e.type == "saddle" for e in _endemic(paper, values))
    claim = "E1 exists in Example 2.6 at I0 = 0.1; the first case needs R0 <= 1"
    paper.record(misstated("(2.14), after", claim, printed, corrected, exists))

    forms, (focus,) = Forms.at(CYCLE), _endemic(paper, CYCLE)
    printed = bool(forms.g > 0 and forms.eta1 < forms.D)
    corrected = printed and forms.u >= forms.u3
    claim = "E2 is stable in Example 4.4; the item lacks u >= u3"
    paper.record(
        misstated("(3.8), item (3)", claim, printed, corrected, focus.stable, note=CONVERSION)
    )

    (point,) = paper.diagram(*EXAMPLES["Example 4.4"]).points("BC")
    claim = "R0 > R0*, as Theorem 3.5 needs, so that u2 is a persistence"
    persists = point["type"] == "persistence"
    paper.record(misstated("Example 4.4", claim, True, forms.R0_star < forms.R0, persists))
    claim = "Figure 8 belongs in the rows of R0 > R0*"
    paper.record(misstated("Table 1", claim, True, forms.R0_star < forms.R0, persists))

    for figure, values in (
        (6, {**CYCLE, "k": 0.2, "I0": 0.020245}),
        (7, {**CYCLE, "I0": 0.1012412}),
    ):
        *_, _, second = _endemic(paper, values)
        claim = f"E2 is stable throughout the row of Figure {figure}; that needs phi < 0"
        note = "Our text of the table seems to have lost conditions, so the print may be right."
        stable = Forms.at(values).phi < 0
        paper.record(misstated("Table 1", claim, True, stable, second.stable, note=note))

    values = {**PERSISTENCE, "I0": 0.4}
    forms = Forms.at(values)
    printed = forms.R0 < 1 or forms.u > max(forms.u0, forms.u1)
    corrected = forms.R0 < 1 and forms.u > forms.u0
    claim = "u > max(u0, u1) leaves no endemic state; R0 < 1 is needed too"
    paper.record(misstated("Section 5", claim, printed, corrected, not _endemic(paper, values)))


def unchecked(paper: Paper) -> None:
    """What no computation can settle."""
    for where, reason in (
        ("Figures 1 to 8", "Our text has no images, so they are redrawn from captions and prose."),
        (
            "Table 1",
            "Our text lacks most conditions on u; they are taken from Theorems 2.1 to 3.4.",
        ),
        ("Corollary 2.3, before", "It cites Theorem 2.1(i) for 2.2(i): a slip with no number."),
        ("Section 5", "The remarks on SARS, hepatitis B and cholera come with no data."),
    ):
        paper.cannot_check(where, reason)


SECTIONS = (thresholds, equilibria, jacobians, wording, unchecked)
