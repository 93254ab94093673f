"""What Wang and Ruan (2004) state about equilibria and their bifurcations, set against ours."""

from typing import Any

import numpy as np

import pydsepi as ep

from ..checks import close, erratum, same, tested
from ..paper import Paper
from . import cases
from . import closed_forms as forms

FOUR_DECIMALS: dict[str, Any] = {"scale": 1.0, "tolerance": 5e-5}


def _kinds(result: ep.Diagram | ep.Branch) -> str:
    return " ".join(sorted(point.kind for point in result.points())) or "none"


def _ends(branch: ep.Branch) -> str:
    return ", ".join(sorted(branch.stop))


def threshold(paper: Paper) -> None:
    """Without removal, the disease invades at R0 = 1."""
    values = {**cases.FIGURE_4, "r": 0.0}
    window = paper.diagram(values, {"A": (0.2, 4.0)})
    free, endemic = sorted(window.branches, key=lambda branch: branch["I"].max())
    (onset,) = window.points("BP")
    curve = paper.follow(onset, {"A": (0.2, 4.0), "lambda": (0.05, 2.0)})
    R0 = forms.R0(forms.at(free))
    clear = abs(R0 - 1) > 1e-9
    paper.record(
        tested(
            "(2.1), below",
            "r = 0: R0 is that of the next-generation matrix",
            ep.check(free, "R0 = lambda*A/(d*(d + gamma))"),
        ),
        close(
            "(2.2), below",
            "r = 0: R0 = 1 along the transcritical curve in (A, lambda)",
            forms.threshold_A(forms.at(curve)),
            curve["A"],
        ),
        same(
            "(2.2), below",
            "r = 0: the disease-free state is stable exactly where R0 < 1",
            True,
            np.array_equal(free["stable"][clear], R0[clear] < 1),
            points=int(clear.sum()),
        ),
        close(
            "(2.2)",
            "r = 0: I = d (R0 - 1)/lambda along the endemic branch",
            forms.endemic_A(endemic["I"], forms.at(endemic)),
            endemic["A"],
        ),
        same("(2.2)", "r = 0: the bifurcation is forward", "forward", onset["direction"]),
    )


def endemic_branches(paper: Paper) -> None:
    """The branch of endemic states in r, its stability, its fold and its Hopf point."""
    for name, values, window in (
        ("Figure 2", cases.FIGURE_2, cases.FIGURE_2_WINDOW),
        ("Figure 4", cases.FIGURE_4, cases.FIGURE_4_WINDOW),
    ):
        diagram = paper.diagram(values, window)
        (branch,) = diagram.branches
        s, I = forms.at(branch), branch["I"]
        clear = np.minimum(abs(s.r - forms.h0(s)), abs(s.r - forms.fold_r(s))) > 1e-9
        stable = (forms.fold_state(s)[1] < I) & forms.E2_is_stable(s)
        paper.record(
            same(
                "Theorem 2.2", f"{name}: one Hopf point and one fold in r", "H LP", _kinds(diagram)
            ),
            close("(2.1)", f"{name}: I along the endemic branch", forms.endemic_r(I, s), s.r),
            close(
                "(2.1), above",
                f"{name}: S = A/(d + lambda I) along the endemic branch",
                forms.susceptibles(I, s),
                branch["S"],
            ),
            same(
                "Theorem 2.1",
                f"{name}: only E2 is stable, exactly under (2.6) or (2.7)",
                True,
                np.array_equal(branch["stable"][clear], stable[clear]),
                points=int(clear.sum()),
            ),
        )


def worked_examples(paper: Paper) -> None:
    """The numbers of Figure 2, and the type of E2 in Figures 2, 4 and 5 and under (2.6)."""
    diagram = paper.diagram(cases.FIGURE_2, cases.FIGURE_2_WINDOW)
    (fold,), (hopf,) = diagram.points("LP"), diagram.points("H")
    rates = [1.0, 3.0, 5.0]
    traces = [
        sum(sum(E.eigenvalues).real for E in paper.equilibria({**cases.FIGURE_2, "r": r}))
        for r in rates
    ]
    slope, offset = np.polyfit(rates, traces, 1)
    paper.record(
        close(
            "Figure 2",
            "the bound of (2.18) is r = 7.868",
            7.868,
            -offset / slope,
            note="Computed as the zero of tr J1 + tr J2, which is linear in r.",
            **FOUR_DECIMALS,
        ),
        close("Figure 2", "the fold is at r = 6.2338", 6.2338, fold["r"], **FOUR_DECIMALS),
        close("Figure 2", "the Hopf point is at r = 5.2023", 5.2023, hopf["r"], **FOUR_DECIMALS),
        same("Theorem 2.2", "Figure 2: the Hopf point's type", "subcritical", hopf["criticality"]),
    )
    for where, values, expected in (
        ("Figure 2", cases.FIGURE_2, "stable focus"),
        ("Figure 4", cases.FIGURE_4, "unstable focus"),
        ("Figure 5", cases.FIGURE_5, "stable focus"),
    ):
        types = ", ".join(equilibrium.type for equilibrium in paper.equilibria(values))
        claim = f"the types of E1 and E2 at r = {values['r']}"
        paper.record(same(where, claim, f"saddle, {expected}", types))

    # Below A0 the zero of the trace lies on E1: a neutral saddle, which is no Hopf point.
    values = {**cases.FIGURE_2, "A": 0.1325}
    below = paper.diagram(values, {"r": (1e-5, 2e-3)})
    _, E2 = paper.equilibria({**values, "r": forms.stable_r(forms.at(values))})
    paper.record(
        same("(2.18)", "where (2.18) fails at h0 there is no Hopf point", "LP", _kinds(below)),
        same("(2.6), (2.13)", "E2 is stable also with equality in (2.6)", True, E2.stable),
    )


def _curves(paper: Paper, diagram: ep.Diagram) -> None:
    """The checks that any plane of two parameters allows."""
    (fold,), (hopf,) = diagram.curves("fold"), diagram.curves("hopf")
    f, h, plane = forms.at(fold), forms.at(hopf), f"({', '.join(diagram.vary)})"
    paper.record(
        same("Theorem 2.3", f"{plane}: one BT point, no cusp, no GH", "BT", _kinds(diagram)),
        same("(2.4)", f"{plane}: the fold curve crosses the box", "range, range", _ends(fold)),
        same("(2.18)", f"{plane}: the Hopf curve ends at BT", "point, range", _ends(hopf)),
        close("(2.4)", f"{plane}: H = (sqrt(R0) - 1)^2 on the fold curve", forms.fold_r(f), f.r),
        close(
            "(2.21)",
            f"{plane}: S* and I* on the fold curve",
            forms.fold_state(f),
            [fold["S"], fold["I"]],
        ),
        close("(2.16)", f"{plane}: r = h0 on the Hopf curve", forms.h0(h), h.r),
        close(
            "Theorem 2.2",
            f"{plane}: S2 and I2 on the Hopf curve",
            forms.hopf_state(h),
            [hopf["S"], hopf["I"]],
        ),
        close(
            "Theorem 2.2",
            f"{plane}: omega^4 = (det J2)^2 on the Hopf curve",
            forms.omega_to_the_fourth(h),
            hopf["omega"] ** 4,
            scale=4 * h.d * (h.d + h.gamma) * h.lam * h.r,  # the term 4 H, which cancels at BT
        ),
    )


def curves_in_A(paper: Paper) -> None:
    """The fold and Hopf curves in (A, r)."""
    diagram = paper.diagram(cases.FIGURE_2, cases.FIGURE_2_BOX)
    _curves(paper, diagram)


def curves_in_lambda(paper: Paper) -> None:
    """The fold and Hopf curves in (lambda, r), which bound the unstable strip of Figure 1."""
    diagram = paper.diagram(cases.FIGURE_4, cases.FIGURE_1_BOX)
    _curves(paper, diagram)
    (hopf,) = diagram.curves("hopf")
    s = forms.at(hopf)
    paper.record(
        close(
            "Figure 1, (H3)",
            "the unstable strip starts at lambda0, the BT value",
            forms.takens_lambda(forms.at(cases.FIGURE_4)),
            hopf["lambda"].min(),
        ),
        erratum(
            "(3.9)",
            "the Hopf condition needs the factor 1/(2 lambda), not 1/2",
            forms.h0_printed(s),
            forms.h0(s),
            s.r,
            note=cases.CONVERSION,
        ),
    )


def stable_region(paper: Paper) -> None:
    """How the two bounds of the stable region of Figure 1 move with A, d and gamma."""
    diagram = paper.diagram(cases.FIGURE_4, cases.FIGURE_4_WINDOW)
    for name, span, trend in (
        ("A", (3.0, 12.0), "rises"),
        ("d", (0.05, 0.35), "falls"),
        ("gamma", (0.4, 1.5), "falls"),
    ):
        curves = [paper.follow(p, {name: span, "r": (1e-3, 12.0)}) for p in diagram.points()]
        slopes = np.concatenate([np.diff(c["r"]) / np.diff(c[name]) for c in curves])
        found = "rises" if (slopes > 0).all() else "falls" if (slopes < 0).all() else "turns"
        claim = f"r on the Hopf and fold curves as {name} grows from {span[0]:g} to {span[1]:g}"
        paper.record(same("Figure 1, text", claim, trend, found, points=len(slopes)))
