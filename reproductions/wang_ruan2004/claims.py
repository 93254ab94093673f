"""What Wang and Ruan (2004) state about equilibria and their bifurcations, set against ours."""

import numpy as np
from numpy.polynomial import Chebyshev

import pydsepi as ep

from ..checks import close, erratum, misstated, same
from ..paper import Paper
from . import cases, figures
from . import closed_forms as forms

FOUR_DECIMALS = {"scale": 1.0, "tolerance": 5e-5}


def _kinds(result: ep.Diagram | ep.Branch) -> str:
    return " ".join(sorted(point.kind for point in result.points())) or "none"


def _ends(branch: ep.Branch) -> str:
    return ", ".join(sorted(branch.stop))


def _by_size(paper: Paper, values: dict[str, float]) -> list[ep.Equilibrium]:
    return sorted(paper.equilibria(values), key=lambda equilibrium: equilibrium.state["I"])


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
        close(
            "below (2.2)",
            "r = 0: R0 = 1 along the transcritical curve in (A, lambda)",
            forms.threshold_A(forms.at(curve)),
            curve["A"],
        ),
        same(
            "below (2.2)",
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
        ("Fig. 2", cases.FIGURE_2, cases.FIGURE_2_WINDOW),
        ("Fig. 4", cases.FIGURE_4, cases.FIGURE_4_WINDOW),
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
                "above (2.1)",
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
        figures.branch(paper, name, diagram)


def endemic_states(paper: Paper) -> None:
    """E1 and E2 at fixed parameters: their number, place and eigenvalues."""
    base = forms.at(cases.FIGURE_4)
    rates = forms.fold_r(base) * np.linspace(0.05, 0.999, 12)
    pairs = [_by_size(paper, {**cases.FIGURE_4, "r": r}) for r in rates]
    s = base._replace(r=rates)
    I = np.array([[E1.state["I"], E2.state["I"]] for E1, E2 in pairs]).T
    first, second = np.array([[E1.eigenvalues, E2.eigenvalues] for E1, E2 in pairs]).swapaxes(0, 1)
    trials = [{"r": forms.fold_r(base) * factor} for factor in (0.5, 1 - 1e-6, 1 + 1e-6, 2)]
    trials = [{**cases.FIGURE_4, **change} for change in (*trials, {"A": 1.0, "r": 1e-4})]
    paper.record(
        same(
            "(2.3), (2.5)",
            "two endemic states below the fold; none above it or if R0 < 1",
            " ".join(str(forms.endemic_count(forms.at(values))) for values in trials),
            " ".join(str(len(paper.equilibria(values))) for values in trials),
            points=len(trials),
        ),
        close("below (H1)", "I1 and I2, from small r up to the fold", forms.endemic_I(s), I),
        close(
            "below (H1)",
            "det J = -/+ d (d + gamma) sqrt(Delta) at E1 and E2",
            [-forms.det_J2(s), forms.det_J2(s)],
            [first.prod(axis=1).real, second.prod(axis=1).real],
        ),
        close("(2.17)", "the trace of J at E2", forms.trace_J2(s), second.sum(axis=1).real),
    )


def worked_examples(paper: Paper) -> None:
    """The numbers of Figure 2, and the type of E2 in Figures 2, 4 and 5 and under (2.6)."""
    diagram = paper.diagram(cases.FIGURE_2, cases.FIGURE_2_WINDOW)
    (fold,), (hopf,) = diagram.points("LP"), diagram.points("H")
    paper.record(
        close("at Fig. 2", "the fold is at r = 6.2338", 6.2338, fold["r"], **FOUR_DECIMALS),
        close("at Fig. 2", "the Hopf point is at r = 5.2023", 5.2023, hopf["r"], **FOUR_DECIMALS),
        same("Theorem 2.2", "Fig. 2: the Hopf point's type", "subcritical", hopf["criticality"]),
    )
    for where, values, expected in (
        ("Fig. 2", cases.FIGURE_2, "stable focus"),
        ("Fig. 4", cases.FIGURE_4, "unstable focus"),
        ("Fig. 5", {**cases.FIGURE_4, "r": 0.6}, "stable focus"),
    ):
        types = ", ".join(equilibrium.type for equilibrium in _by_size(paper, values))
        claim = f"the types of E1 and E2 at r = {values['r']}"
        paper.record(same(where, claim, f"saddle, {expected}", types))

    # Below A0 the zero of the trace lies on E1: a neutral saddle, which is no Hopf point.
    values = {**cases.FIGURE_2, "A": 0.1325}
    below = paper.diagram(values, {"r": (1e-5, 2e-3)})
    _, E2 = _by_size(paper, {**values, "r": forms.stable_r(forms.at(values))})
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
    figures.plane_of_A(paper, diagram, paper.diagram(cases.FIGURE_2, cases.FIGURE_2_CORNER))


def curves_in_lambda(paper: Paper) -> None:
    """The fold and Hopf curves in (lambda, r), which bound the unstable strip of Figure 1."""
    diagram = paper.diagram(cases.FIGURE_4, cases.FIGURE_1_BOX)
    _curves(paper, diagram)
    (hopf,) = diagram.curves("hopf")
    s = forms.at(hopf)
    paper.record(
        close(
            "Fig. 1, (H3)",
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
        ),
    )
    figures.plane_of_lambda(paper, diagram)


def bogdanov_takens(paper: Paper) -> None:
    """The Bogdanov-Takens example, the curves near it, and the BT curve in three parameters."""
    diagram = paper.diagram(cases.FIGURE_3, cases.FIGURE_3_BOX)
    (point,) = diagram.points("BT")
    s, found = forms.at(cases.FIGURE_3), [point["A"], point["r"]]
    paper.record(
        close("BT example", "A0 = 2.1538, r0 = 0.0013", [s.A, s.r], found, **FOUR_DECIMALS),
        misstated(
            "BT example",
            "endemic states at the rounded (A0, r0), which is past the fold",
            1,
            int(forms.endemic_count(s)),
            len(paper.equilibria(cases.FIGURE_3)),
        ),
    )
    for kind, name, local in (("fold", "fold", forms.local_SN), ("hopf", "Hopf", forms.local_H)):
        (curve,) = diagram.curves(kind)
        r = Chebyshev.fit(curve["A"], curve["r"], 12)
        paper.record(
            close(
                "below Theorem 2.4",
                f"slope and curvature of the {name} curve at BT",
                forms.expansion(local(s)),
                [r.deriv(1)(point["A"]), r.deriv(2)(point["A"]) / 2],
            )
        )
    figures.near_takens(paper, diagram)

    box = {"A": (0.01, 50.0), "r": (1e-6, 5.0)}
    for name, span, marks in (("d", (0.02, 1.0), [0.05, 0.5]), ("gamma", (0.05, 8.0), [0.2, 4.0])):
        curve = paper.follow(point, {**box, name: span}, mark={name: marks})
        t, space = forms.at(curve), f"(A, r, {name})"
        points = [
            paper.follow(mark, box, kind="fold").points("BT")[0] for mark in curve.points("UZ")
        ]
        marked = s._replace(**{name: np.array(marks)})
        paper.record(
            close(
                "(H2), (H3)",
                f"{space}: A0 and r0 on the BT curve",
                forms.takens_parameters(t),
                [t.A, t.r],
            ),
            close(
                "(2.27)",
                f"{space}: S* and I* on the BT curve",
                forms.takens_state(t),
                [curve["S"], curve["I"]],
            ),
            same(
                "Theorem 2.3",
                f"{space}: a b > 0 on the BT curve",
                True,
                bool((curve["ab_sign"] == 1).all()),
                points=len(curve),
            ),
            close(
                "(2.25)",
                f"{space}: the normal form's a and b at two BT points",
                np.transpose(
                    forms.takens_unit(marked) * np.array(forms.takens_coefficients(marked))
                ),
                [[p["a"], p["b"]] for p in sorted(points, key=lambda p: p[name])],
            ),
        )


def region_three(paper: Paper) -> None:
    """The type of E2 between the Hopf and fold curves of Figure 3."""
    values = {**cases.FIGURE_3, "A": 2.16378125}
    low, high = forms.h0(forms.at(values)), forms.fold_r(forms.at(values))
    _, middle = _by_size(paper, {**values, "r": (low + high) / 2})
    _, edge = _by_size(paper, {**values, "r": high - 1e-5 * (high - low)})
    where = "Fig. 3, region III"
    paper.record(
        misstated(
            where, "E2 midway between H and SN", "unstable node", "unstable focus", middle.type
        ),
        same(where, "E2 right next to SN", "unstable node", edge.type),
    )
