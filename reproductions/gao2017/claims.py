"""What Gao, Zhang, Liu and Xiao (2017) state, against what the continuation finds."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

import pydsepi as ep

from ..checks import Check, close, erratum, misstated, same
from ..paper import Paper
from . import cases
from .cases import BASE, BOX, FIGURE_1, SLOW_LOSS, SPACE, TREATMENT, WINDOW
from .closed_forms import Forms, Real

OURS = "not in the paper"


def _kinds(diagram: ep.Diagram) -> str:
    return " ".join(point.kind for point in diagram.points())


def _joined(parts: Iterable[ep.Branch | ep.Point], *data: str) -> dict[str, Real]:
    """Branches or points end to end, as one array for each name."""
    parts = list(parts)
    return {name: np.hstack([part[name] for part in parts]) for name in (*BASE, "S", "I", *data)}


def _table(states: list[ep.Equilibrium]) -> dict[str, Real]:
    """Equilibria as one array for each name, with the trace and determinant of each."""
    rows = [{**state.parameters, **state.state} for state in states]
    table = {name: np.array([row[name] for row in rows]) for name in (*BASE, "S", "I")}
    spectra = np.array([state.eigenvalues for state in states]).reshape(-1, 2)
    return {**table, "trace": spectra.sum(axis=1).real, "det": spectra.prod(axis=1).real}


def _by_I(paper: Paper, values: Mapping[str, float]) -> list[ep.Equilibrium]:
    return sorted(paper.equilibria(values), key=lambda state: state.state["I"])


def examples(paper: Paper) -> None:
    """The equilibria of Figures 2 to 5."""
    for where, values, stated in (
        ("Figure 2", cases.FIGURE_2, "stable"),
        ("Figure 3", cases.FIGURE_3, "saddle, stable"),
        ("Figure 4, d = 0.02", cases.BISTABLE, "stable, saddle, stable"),
        ("Figure 5", cases.FIGURE_5, "saddle, stable"),
    ):
        types = ", ".join(state.type.split()[0] for state in _by_I(paper, values))
        paper.record(same(where, "E0 and the endemic states, by growing I", stated, types))
    for where, claim, values in (
        ("Figure 4", "endemic states: the caption's values have b > 0", cases.FIGURE_4),
        ("Section 1", "endemic states in Figure 2, where R0* < R0 < 1", cases.FIGURE_2),
    ):
        f, count = Forms.at(values), len(paper.equilibria(values)) - 1
        counts = f.endemic_count_in_section_6(), f.endemic_count(), count
        paper.record(misstated(where, claim, *counts))

    values = {**BASE, "r": 0.44}
    f, (_, _, E2) = Forms.at(values), _by_I(paper, values)
    attracts = True, bool(f.eta(f.root(+1)) > 0), E2.stable
    paper.record(misstated("Section 6", "of two endemic states, E2 always attracts", *attracts))


def equilibria(paper: Paper) -> None:
    """Number, place and eigenvalues of the equilibria at the figures' values and over a grid."""
    grid = [FIGURE_1, cases.FIGURE_2, cases.FIGURE_3, cases.FIGURE_4, cases.FIGURE_5]
    grid += [cases.BISTABLE] + [
        {**BASE, "r": r, "nu": nu}
        for r in (0.21, 0.3, 0.38, 0.405, 0.43, 0.46, 0.58)
        for nu in (0.01, 0.03, 0.05, 0.07, 0.09, 0.12)
    ]
    found = [_by_I(paper, values) for values in grid]
    counts = [Forms.at(values).endemic_count() for values in grid]
    numbers = [len(states) - 1 for states in found]
    free = _table([states[0] for states in found])
    f = Forms.at(free)
    expected = np.sort(np.column_stack(f.E0_eigenvalues()))
    spectra = np.sort([np.real(states[0].eigenvalues) for states in found])
    stable = [states[0].stable for states in found]
    paper.record(
        close("Theorem 2.1", "0, 1 or 2 endemic states, by R0, R0* and b", counts, numbers),
        close("Section 2", "E0 = (B/d, 0)", [f.B / f.d, 0 * f.B], [free["S"], free["I"]]),
        close("(2.2)", "eigenvalues of E0", expected, spectra),
        close("Theorem 3.1", "E0 is stable exactly where R0 < 1", f.R0() < 1, stable),
    )
    covered = np.array(numbers)[f.theorem_3_3_applies()]
    claim = "its hypothesis holds for some E1"
    paper.record(misstated("Theorem 3.3", claim, True, False, 2 in covered, points=len(covered)))

    endemic = _table([state for states in found for state in states[1:]])
    sign = np.array([sign for count in numbers for sign in (-1, 1)[2 - count :]])
    f, I, trace, det = Forms.at(endemic), endemic["I"], endemic["trace"], endemic["det"]
    by_cubic = f.trace_from_cubic(I, printed=True), f.trace_from_cubic(I)
    by_eta = f.trace_from_eta(I, printed=True), f.trace_from_eta(I)
    by_psi = f.determinant(I, I_in_psi=f.root(-1)), f.determinant(I)
    paper.record(
        close("(2.6)", "I1 and I2 are the roots of the quadratic", f.root(sign), I),
        close("(3.2)", "S at the endemic states", f.S(I), endemic["S"]),
        close("(3.4)", "trace at the endemic states", f.trace(I), trace),
        erratum("(3.5)", "determinant: I1 must be I2", *by_psi, det),
        close("Theorems 3.3, 3.4", "det < 0 at E1 and det > 0 at E2", sign, np.sign(det)),
        erratum("(3.6)", "trace: the middle line's constant has the wrong sign", *by_cubic, trace),
        erratum("Theorem 3.4", "trace from eta: m1 has C in place of c", *by_eta, trace),
    )


def backward(paper: Paper) -> None:
    """The backward bifurcation of Figure 1, and where its conditions must be evaluated."""
    diagram, caption = paper.diagram(FIGURE_1, TREATMENT), Forms.at(FIGURE_1)
    paper.record(same("Figure 1", "special points as beta varies", "BP LP", _kinds(diagram)))
    (crossing,), (fold,) = diagram.points("BP"), diagram.points("LP")
    f = Forms.at(fold)
    R0_star = caption.R0_star(), f.R0_star(), f.R0()
    paper.record(
        same("Figure 1", "direction at R0 = 1", "backward", crossing["direction"]),
        erratum("(2.4), Figure 1", "R0* is no constant: it must be taken at the fold", *R0_star),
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
    paper.record(
        same(OURS, "special points in r at nu = 0.07", "BP H LP", _kinds(diagrams[0])),
        same(OURS, "special points in r at nu = 0.03", "H BP H LP", _kinds(diagrams[1])),
    )
    curves = [curve for each in diagrams for curve in each.branches if curve["I"].any()]
    nodes = _joined((curve for curve in curves if curve.kind == "equilibrium"), "stable")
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
    kinds = " ".join(sorted(curve.kind for curve in diagram.branches))
    paper.record(
        same(OURS, "curves in (r, nu)", "fold hopf hopf transcritical", kinds),
        same(OURS, "points of codimension 2", "GH DBP BT BT", _kinds(diagram)),
    )
    paper.record(*_threshold(diagram.curves("transcritical")[0]))
    paper.record(*_fold(diagram.curves("fold")[0]))
    paper.record(*_hopf(_joined(diagram.curves("hopf"), "omega")))


def _threshold(curve: ep.Branch) -> Iterator[Check]:
    (turn,) = curve.points("DBP")
    f, off = Forms.at(curve), curve["nu"] != turn["nu"]
    by_b, by_alpha, found = f.quadratic()[1] < 0, f.alpha > f.alpha0(), curve["backward"][off]
    yield close("Section 2", "R0 = 1 along the transcritical curve", 1, f.R0())
    yield close("Theorem 2.2", "along it, backward exactly where b < 0", by_b[off], found)
    yield close("Corollary 2.1", "and exactly where alpha > alpha0", by_alpha[off], found)
    f = Forms.at(turn)
    yield close("Corollary 2.1", "the direction turns (DBP) at alpha = alpha0", f.alpha0(), f.alpha)


def _fold(curve: ep.Branch) -> Iterator[Check]:
    f, I = Forms.at(curve), curve["I"]
    size = I.max()  # I falls to 0 at one end
    yield close("(2.4)", "R0 = R0* along the fold curve", f.R0_star(), f.R0())
    yield close("(5.1)", "I = -b/(2a) along it", f.I_star(), I, scale=size)
    yield close("(5.1)", "S along it", f.S(f.I_star()), curve["S"])
    yield close("(7.2)", "I is the zero of psi along it", f.psi_zero(), I, scale=size)
    yield close(OURS, "the fold curve: r as a function of nu", f.fold_r(), curve["r"])


def _hopf(nodes: dict[str, Real]) -> Iterator[Check]:
    f, I, squared = Forms.at(nodes), nodes["I"], nodes["omega"] ** 2
    size = 2 * f.quadratic()[0] ** 3 * f.B * f.m  # the term of eta with D
    eta = f.eta(I, printed=True), f.eta(I)
    yield erratum("Theorem 4.1", "eta = 0 along the Hopf curves", *eta, 0 * I, scale=size)
    place = f.hopf_curve(I), [nodes["r"], nodes["nu"]]
    yield close("(2.6), (3.4)", "the Hopf curves: r and nu as functions of I", *place)
    size = squared.max()  # omega falls to 0 at the BT points
    yield close("(3.5)", "omega^2 = det along them", f.determinant(I), squared, scale=size)
    D = f.omega_squared(I, printed=True), f.omega_squared(I)
    yield erratum("(4.3)", "D^2 along them: d nu in a11 must be alpha nu", *D, squared, scale=size)


def takens(paper: Paper) -> None:
    """The Bogdanov-Takens points in (r, nu), and their curves in (r, nu, lambda)."""
    points = []
    for values, window in ((BASE, WINDOW), (cases.EXACT_BT, {"r": (0.01, 0.3)})):
        fold = paper.diagram(values, window).points("LP")[0]
        points += paper.follow(fold, {**window, "nu": BOX["nu"]}).points("BT")
    paper.record(same(OURS, "number of BT points, over two sets of values", 3, len(points)))
    found = _joined(points, "a", "b")
    f, a, b = Forms.at(found), found["a"], found["b"]
    # Scaling the null vector scales both coefficients alike, and its sign is arbitrary.
    expected = np.array(f.takens_coefficients()) / f.takens_vector_length()
    computed = np.array([a, b]) * np.sign(a * expected[0])
    paper.record(close("(5.9), (5.11)", "normal form: b3 and 2 b1 + b4", expected, computed))

    curves = [paper.follow(point, SPACE) for point in (points[0], points[-1])]
    nodes, flat = _joined(curves, "ab_sign"), _joined(p for c in curves for p in c.points("BT"))
    f = Forms.at(nodes)
    state = [f.S(f.I_star()), f.I_star()], [nodes["S"], nodes["I"]]
    # The special points of a BT curve are its degenerate ones, where no sign is claimed.
    (b3, b), off = f.takens_coefficients(), ~np.isin(nodes["I"], flat["I"])
    signs, zero = (np.sign(b3 * b)[off], nodes["ab_sign"][off]), (0, b[~off])
    paper.record(
        close("(H1)", "b^2 = 4ac along the BT curves in (r, nu, lambda)", *f.H1()),
        close("(H2)", "the condition for trace 0 along them", *f.H2()),
        close("(5.1)", "S* and I* along them", *state),
        close("Theorem 5.1", "sign of b3 (2 b1 + b4) along them", *signs),
        close("Theorem 5.1", "2 b1 + b4 = 0 where they degenerate", *zero, scale=abs(b).max()),
    )
