"""What Gao, Zhang, Liu and Xiao (2017) state, against what the continuation finds."""

from collections.abc import Iterator

import numpy as np

import pydsepi as ep

from ..checks import Check, close, erratum, misstated, same, tested
from ..paper import Paper
from . import cases
from .cases import BASE, BOX, FIGURE_1, OURS, SLIP, SLOW_LOSS, SPACE, TREATMENT, WINDOW
from .closed_forms import Forms, Real
from .tables import by_I, joined, kinds, rows


def examples(paper: Paper) -> None:
    """The equilibria of Figures 2 to 5."""
    for where, values, stated in (
        ("Figure 2", cases.FIGURE_2, "stable"),
        ("Figure 3", cases.FIGURE_3, "saddle, stable"),
        ("Figure 4, d = 0.02", cases.BISTABLE, "stable, saddle, stable"),
        ("Figure 5", cases.FIGURE_5, "saddle, stable"),
    ):
        types = ", ".join(state.type.split()[0] for state in by_I(paper, values))
        paper.record(same(where, "E0 and the endemic states, by growing I", stated, types))
    for where, claim, values in (
        ("Figure 4", "endemic states: the caption's values have b > 0", cases.FIGURE_4),
        ("Section 1", "endemic states in Figure 2, where R0* < R0 < 1", cases.FIGURE_2),
    ):
        f, count = Forms.at(values), len(paper.equilibria(values)) - 1
        counts = f.endemic_count_in_section_6(), f.endemic_count(), count
        paper.record(misstated(where, claim, *counts))

    values = {**BASE, "r": 0.44}
    f, (_, _, E2) = Forms.at(values), by_I(paper, values)
    attracts = True, bool(f.eta(f.root(+1)) > 0), E2.stable
    note = "At B = 1, d = 0.1, lambda = 1.5, nu = 0.07, r = 0.44, beta = 1, alpha = 2."
    claim = "of two endemic states, E2 always attracts"
    paper.record(misstated("Section 6", claim, *attracts, note=note))
    beside = {"S": E2.state["S"], "I": 1.001 * E2.state["I"]}
    for where, claim, at, start in (
        ("Section 6", "there the disease persists from beside E2", values, beside),
        ("Figure 4", "the disease persists from S = 1, I = 19", cases.FIGURE_4, {"S": 1, "I": 19}),
    ):
        persists = ep.simulate(paper.model.with_parameters(at), 3000, start)["I"][-1] > 1e-12
        paper.record(misstated(where, claim, True, False, persists))
    for number, at, R0 in (
        (2, cases.FIGURE_2, "R0 < 1"),
        (3, cases.FIGURE_3, "R0 > 1"),
        (5, cases.FIGURE_5, "R0 > 1"),
    ):
        computed = ep.r0(paper.model.with_parameters(at)).value
        paper.record(close(f"Figure {number}", R0, Forms.at(at).R0(), computed))


def backward(paper: Paper) -> None:
    """The backward bifurcation of Figure 1, and where its conditions must be evaluated."""
    diagram, caption = paper.diagram(FIGURE_1, TREATMENT), Forms.at(FIGURE_1)
    paper.record(same("Figure 1", "special points as beta varies", "BP LP", kinds(diagram)))
    (crossing,), (fold,) = diagram.points("BP"), diagram.points("LP")
    f = Forms.at(fold)
    R0_star = caption.R0_star(), f.R0_star(), fold["R0"]
    (a, _, c), I = caption.quadratic(), by_I(paper, FIGURE_1)[-1].state["I"]
    (other,) = paper.diagram(FIGURE_1, {"lambda": (0.27, 0.33)}).points("LP")
    by_lambda = caption.R0_star(), Forms.at(other).R0_star(), other["R0"]
    paper.record(
        close("Figure 1", "b, from (2.6) at the computed state", -0.065, -a * I - c / I),
        same("Figure 1", "direction at R0 = 1", "backward", crossing["direction"]),
        erratum("(2.4), Figure 1", "R0* is no constant: it must be taken at the fold", *R0_star),
        erratum("(2.4), Figure 1", "the same where lambda varies in place of beta", *by_lambda),
    )
    values = {**FIGURE_1, "alpha": 0.35}
    (crossing,) = paper.diagram(values, TREATMENT).points("BP")
    by_b = (Forms.at(at).quadratic()[1] < 0 for at in (values, crossing))
    directions = [*("backward" if holds else "forward" for holds in by_b), crossing["direction"]]
    paper.record(misstated("Theorem 2.2", "b < 0 must hold at R0 = 1 itself", *directions))
    values = {**FIGURE_1, "alpha": 0.37, "beta": 0.5}
    (crossing,) = paper.diagram(values, TREATMENT).points("BP")
    by_alpha = (Forms.at(at).alpha0() < values["alpha"] for at in (values, crossing))
    directions = [*("backward" if up else "forward" for up in by_alpha), crossing["direction"]]
    paper.record(misstated("Corollary 2.1", "alpha0 must be taken at R0 = 1", *directions))


def branches(paper: Paper) -> None:
    """The endemic branches in r, beta and lambda."""
    diagrams = [
        paper.diagram(BASE, WINDOW),
        paper.diagram(SLOW_LOSS, WINDOW),
        paper.diagram(FIGURE_1, TREATMENT),
        paper.diagram(cases.BISTABLE, {"lambda": (0.01, 0.4)}),
    ]
    curves = [curve for each in diagrams for curve in each.branches if curve["I"].any()]
    nodes = joined((curve for curve in curves if curve.kind == "equilibrium"), "stable")
    f, I = Forms.at(nodes), nodes["I"]
    # At a special point an eigenvalue is on the imaginary axis, and no sign is claimed.
    off = ~np.isin(I, [point["I"] for curve in curves for point in curve.points()])
    stable = ((f.I_star() < I) & (f.eta(I) > 0))[off], nodes["stable"][off]
    paper.record(
        close("(3.2)", "S along the endemic branches", f.S(I), nodes["S"]),
        close("(2.6)", "the quadratic, solved for r, along them", f.r_at_rest(I), nodes["r"]),
        close("Theorem 3.4", "stable exactly on E2 with eta > 0", *stable),
    )


def plane(paper: Paper) -> None:
    """The curves in (r, nu), the unfolding parameters of Section 5."""
    diagram = paper.diagram(BASE, BOX)
    curves = " ".join(sorted(curve.kind for curve in diagram.branches))
    paper.record(
        same(OURS, "curves in (r, nu)", "fold hopf hopf transcritical", curves),
        same(OURS, "points of codimension 2", "GH DBP BT BT", kinds(diagram)),
    )
    paper.record(*_threshold(diagram.curves("transcritical")[0]))
    paper.record(*_fold(diagram.curves("fold")[0]))
    paper.record(*_hopf(joined(diagram.curves("hopf"), "omega")))


def _threshold(curve: ep.Branch) -> Iterator[Check]:
    (turn,) = curve.points("DBP")
    f, off = Forms.at(curve), curve["nu"] != turn["nu"]
    by_b, by_alpha, found = f.quadratic()[1] < 0, f.alpha > f.alpha0(), curve["backward"][off]
    yield close("Section 2", "R0 = 1 along the transcritical curve", 1, curve["R0"])
    yield close("Theorem 2.2", "along it, backward exactly where b < 0", by_b[off], found)
    yield close("Corollary 2.1", "and exactly where alpha > alpha0", by_alpha[off], found)
    f = Forms.at(turn)
    yield close("Corollary 2.1", "the direction turns (DBP) at alpha = alpha0", f.alpha0(), f.alpha)


def _fold(curve: ep.Branch) -> Iterator[Check]:
    f, I = Forms.at(curve), curve["I"]
    yield close("(2.4)", "R0 = R0* along the fold curve", f.R0_star(), curve["R0"])
    # I falls to 0 at one end, where b is a difference of near equals and has few digits left.
    clear = 0.01 * I.max() < I
    note = "Where I exceeds 1% of its largest value. The check of (5.4) covers the rest."
    yield close("(5.1)", "I = -b/(2a) along it", f.I_star()[clear], I[clear], note=note)
    yield close("(5.1)", "S along it", f.S(f.I_star()), curve["S"])
    claim = "(1 + alpha*I)^2 = (B*alpha*(d + nu) - d*lambda)*beta/(d*lambda*(d + r + nu))"
    yield tested("(5.4)", "(1 + alpha I)^2 along all of it", ep.check(curve, claim))
    yield close("(7.2)", "I is the zero of psi along it", f.psi_zero()[clear], I[clear], note=note)
    yield close(OURS, "the fold curve: r as a function of nu", f.fold_r(), curve["r"])


def _hopf(nodes: dict[str, Real]) -> Iterator[Check]:
    f, I = Forms.at(nodes), nodes["I"]
    claim = "eta = 0, or I2 = -m2/m1, along the Hopf curves"
    yield erratum("Theorem 4.1", claim, f.eta_zero(printed=True), f.eta_zero(), I, note=SLIP)
    place = f.hopf_curve(I), [nodes["r"], nodes["nu"]]
    yield close("(2.6), (3.4)", "the Hopf curves: r and nu as functions of I", *place)
    note = "No figure of the paper meets this, so none can show a Hopf point."
    bound = ep.check(nodes, "beta > 4*(d + nu)")
    yield same(OURS, "beta > 4 (d + nu) along them", True, bound.holds, points=len(I), note=note)
    nodes = rows(nodes, nodes["omega"] > 0.01 * nodes["omega"].max())
    f, I, squared = Forms.at(nodes), nodes["I"], nodes["omega"] ** 2
    note = "Where omega, which is 0 at the BT points, exceeds 1% of its largest value."
    yield close("(3.5)", "omega^2 = det along them", f.determinant(I), squared, note=note)
    D = f.omega_squared(I, printed=True), f.omega_squared(I)
    claim = "D^2 along them: d nu in a11 must be alpha nu"
    yield erratum("(4.3)", claim, *D, squared, note=f"{note} {SLIP}")


def takens(paper: Paper) -> None:
    """The Bogdanov-Takens points in (r, nu), and their curves in (r, nu, lambda)."""
    points = []
    for values, window in ((BASE, WINDOW), ({**cases.EXACT_BT, "nu": 0.09}, {"r": (0.01, 0.3)})):
        fold = paper.diagram(values, window).points("LP")[0]
        points += paper.follow(fold, {**window, "nu": BOX["nu"]}).points("BT")
    paper.record(same(OURS, "number of BT points, over two sets of values", 3, len(points)))
    curves = [paper.follow(point, SPACE) for point in (points[0], points[-1])]
    nodes, flat = joined(curves, "ab_sign"), joined(p for c in curves for p in c.points("BT"))
    f = Forms.at(nodes)
    state = [f.S(f.I_star()), f.I_star()], [nodes["S"], nodes["I"]]
    # The special points of a BT curve are its degenerate ones, where no sign is claimed.
    (b3, b), off = f.takens_coefficients(), ~np.isin(nodes["I"], flat["I"])
    signs = np.sign(b3 * b)[off], nodes["ab_sign"][off]
    b1, _, b4 = Forms.at(flat).b1_b3_b4()
    paper.record(
        close("(H1)", "b^2 = 4ac along the BT curves in (r, nu, lambda)", *f.H1()),
        close("(H2)", "the condition for trace 0 along them", *f.H2()),
        close("(5.1)", "S* and I* along them", *state),
        close("Theorem 5.1", "sign of b3 (2 b1 + b4) along them", *signs),
        close("Theorem 5.1", "b4 = -2 b1 where they degenerate", -2 * b1, b4),
    )
