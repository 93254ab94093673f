"""The closed forms, compared with continuation along whole branches and curves."""

import numpy as np

import pydsepi as ep

from ..checks import Check, close, erratum, same, tested
from ..paper import Paper
from . import derived
from .cases import BT_RANGES, CYCLE, EXAMPLES, PLANE, WINDOW
from .closed_forms import Forms
from .samples import RANGES

DERIVED = "not in the paper"
CONVERSION = "Our text is converted from a PDF, so this slip may not be in print."
NEAR = 1e-9  # a node this close to a threshold is the special point itself, and on neither side


def everywhere(where: str, claim: str, holds: np.ndarray) -> Check:
    return same(where, claim, True, bool(np.all(holds)), points=np.size(holds))


def reproduction_number(paper: Paper) -> None:
    """R0 = 1 along the curve of branch points, and E0 is stable on one side of it."""
    diagram = paper.diagram(*WINDOW)
    (point,) = diagram.points("BP")
    (free,) = (branch for branch in diagram.branches if branch["I"].max() < NEAR)
    curve = paper.follow(point, {"beta": (0.01, 0.6), "k": (0.001, 0.4)})
    R0 = Forms.at(free).R0
    agrees = (free["stable"] == (R0 < 1))[abs(R0 - 1) > NEAR]
    formula = "R0 = beta*m/(p*delta + gamma + k)"
    matrix = ep.check(paper.model, formula, on="parameters", over=RANGES, seed=paper.seed)
    paper.record(
        tested("(2.4)", "R0 is that of the next-generation matrix", matrix),
        close("(2.4)", "R0 = 1 along the branch points in (beta, k)", 1, Forms.at(curve).R0),
        close("Theorem 2.1(i)", "E0 has S = m", free["m"], free["S"]),
        everywhere("Theorem 3.1", "E0 is stable exactly where R0 < 1", agrees),
        same("(2.3)", "the bifurcation at R0 = 1 is forward", "forward", point["direction"]),
        same("(2.3)", "it turns backward nowhere on that curve", 0, len(curve.points("DBP"))),
    )


def _nodes(diagram: ep.Diagram) -> dict[str, np.ndarray]:
    """The endemic branch, with j = 1 on the nodes of E1, 2 on those of E2 and 0 on those of E*."""
    (branch,) = (branch for branch in diagram.branches if branch["I"].max() > NEAR)
    nodes = {name: branch[name] for name in (*CYCLE, "S", "I", "stable")}
    I, (varied,) = branch["I"], diagram.vary
    turn = max((point["I"] for point in branch.points("LP")), default=0)
    nodes["j"] = np.where(branch["I0"] >= I, 0, np.where(turn > I, 1, 2))
    nodes["regular"] = np.ones(len(branch), dtype=bool)
    for point in branch.points():
        nodes["regular"] &= np.hypot(branch[varied] - point[varied], I - point["I"]) > NEAR
    return nodes


def endemic_states(paper: Paper) -> None:
    """E*, E1 and E2 and their stability, along the branches of every example."""
    parts = [_nodes(paper.diagram(*case)) for case in (*EXAMPLES.values(), WINDOW)]
    nodes = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    forms, S, I, j, stable = Forms.at(nodes), nodes["S"], nodes["I"], nodes["j"], nodes["stable"]
    star, first, second = (nodes["regular"] & (j == index) for index in range(3))
    upper = j > 0
    u = forms.u
    paper.record(
        close("(2.3)", "I of E* along five branches", forms.I_star[star], I[star]),
        close("(2.6)", "S of E* along them", forms.S_star[star], S[star]),
        close("(2.7)", "I of E1 and E2, through the folds", forms.u_at(I)[upper], u[upper]),
        close("(2.12)", "I1 along the branches", forms.I(1)[first], I[first]),
        close("(2.12)", "I2 along the branches", forms.I(2)[second], I[second]),
        close("(2.12), after", "S1 and S2 along the branches", forms.S(I)[upper], S[upper]),
        everywhere("(3.5)", "E2 is stable iff phi < 0", (stable == (forms.phi < 0))[second]),
    )


def fold_curve(paper: Paper) -> None:
    """The fold lies at u = u0, until it meets the border at R0 = R0*."""
    diagram = paper.diagram(*PLANE)
    (curve,) = diagram.curves("fold")
    (end,) = diagram.points("BC", on="fold")
    forms, last = Forms.at(curve), Forms.at(end)
    u, thresholds = curve["k"] * curve["I0"], [last.u0, last.u1, last.u2]
    claim = "u0 along the fold curve; the root in eta covers both factors"
    bound = ep.check(curve, "k*I0 < b*(beta*m - p*delta - gamma)/(alpha*b + beta)")
    R0 = ep.r0(paper.model.with_parameters(end.parameters)).value
    paper.record(
        erratum("(2.11)", claim, forms.u0_printed, forms.u0, u, note=CONVERSION),
        tested("(2.9)", "b1 < 0 along the fold curve", bound),
        everywhere("Theorem 2.2(iii)", "u0 <= u1, so u > u1 never arises", u < forms.u1 + NEAR),
        close("(2.12)", "the double root along the fold curve", forms.I_fold, curve["I"]),
        close("(2.15)", "R0 = R0* where the fold meets the border", last.R0_star, R0),
        close("(2.14)", "u0 = u1 = u2 there", thresholds, [end["k"] * end["I0"]] * 3),
        everywhere("Theorem 2.2(iv)", "no fold has R0 > R0*", forms.R0_star + NEAR > curve["R0"]),
    )


def _collision(paper: Paper, beta: float, I0: float) -> ep.Point:
    """The border collision near I0, reached by following E* down to it."""
    start = paper.equilibria({**CYCLE, "beta": beta, "I0": 1.1 * I0})
    star = min((e for e in start if e.state["I"] > NEAR), key=lambda e: e.state["I"])
    (point,) = paper.follow(star, {"I0": (0.9 * I0, 1.2 * I0)}).points("BC")
    return point


def border_curve(paper: Paper) -> None:
    """The border collision lies at u = u2, and its type changes at R0 = R0*."""
    diagram = paper.diagram(*PLANE)
    (curve,) = diagram.curves("border")
    (end,) = diagram.points("BC", on="fold")
    forms = Forms.at(curve)
    # The type belongs to a branch of equilibria, so branches are traced across the curve: all
    # along it, and closely on either side of the fold curve's end, where the type must change.
    places = [*zip(curve["beta"][::28], curve["I0"][::28], strict=True)]
    places += [(end["beta"] * factor, end["I0"]) for factor in (0.9999, 1.0001)]
    points = [_collision(paper, beta, I0) for beta, I0 in places]
    types = [point["type"] for point in points]
    agrees = np.array([Forms.at(point).collision == point["type"] for point in points])
    claim = "a persistence where R0 > R0*, else a non-smooth fold"
    paper.record(
        close("(2.5)", "u2 along the border curve", forms.u2, curve["k"] * curve["I0"]),
        close("(2.6)", "S* along the border curve", forms.S_star, curve["S"]),
        everywhere("(2.15)", claim, agrees),
        same("Theorem 2.2", "both types occur on that curve", 2, len(set(types))),
    )


def hopf_curve(paper: Paper) -> None:
    """E2 loses stability where chi = 0, in a subcritical Hopf bifurcation."""
    diagram = paper.diagram(*PLANE)
    (curve,) = diagram.curves("hopf")
    (end,) = diagram.points("BC", on="hopf")
    forms, last = Forms.at(curve), Forms.at(end)
    u, square = curve["k"] * curve["I0"], curve["omega"] ** 2
    ends = ", ".join(sorted(point.kind for point in curve.points()))
    (bt,) = curve.points("BT")
    away = abs(curve["beta"] - bt["beta"]) > NEAR
    l1, inner = curve["l1"][away], Forms.at({name: curve[name][away] for name in CYCLE})
    case_iv = (forms.g > 0) & (forms.eta1 < forms.D) & (u < forms.u3 * (1 + NEAR))
    frequency = "the squared frequency along the Hopf curve"
    paper.record(
        close("(3.9)", "chi = 0 along the Hopf curve", 0, forms.chi, scale=forms.b1**2),
        everywhere("(3.7), (3.8)", "cases (i)-(iii) of Theorem 3.4 hold nowhere on it", case_iv),
        close(DERIVED, "I along the Hopf curve", forms.I_hopf, curve["I"]),
        close(DERIVED, "u = b I + h I^2 along the Hopf curve", forms.u_hopf, u),
        close(DERIVED, frequency, forms.omega_squared, square, scale=square.max()),
        close(DERIVED, "l1 along the Hopf curve", derived.l1(inner), l1),
        everywhere(DERIVED, "every Hopf point on it is subcritical", l1 > 0),
        same(DERIVED, "the special points of the Hopf curve", "BC, BT", ends),
        close(DERIVED, "it meets the border at k = b + h I", last.b + last.h * last.I_hopf, last.k),
    )


def bogdanov_takens(paper: Paper) -> None:
    """The fold and Hopf conditions both hold along the BT curve in (beta, I0, alpha)."""
    (point,) = paper.diagram(*PLANE).points("BT")
    curve = paper.follow(point, BT_RANGES)
    forms, u = Forms.at(curve), curve["k"] * curve["I0"]
    a, b = derived.takens(Forms.at(point))
    span = [curve["alpha"].min(), curve["alpha"].max()]
    paper.record(
        close("(2.11)", "u = u0 along the BT curve in (beta, I0, alpha)", forms.u0, u),
        close("(3.8)", "u = u3 along the BT curve", forms.u3, u),
        close(DERIVED, "I = b^2/(beta (b m + gamma) - b (beta + alpha b))", forms.I_bt, curve["I"]),
        close(DERIVED, "the BT curve spans the range of alpha", BT_RANGES["alpha"], span),
        close(
            DERIVED,
            "|a| and |b| of the BT normal form",
            [a, b],
            np.abs([point.data[c] for c in "ab"]),
        ),
        same(DERIVED, "a b > 0 at BT, as subcritical Hopf points need", 1, point["ab_sign"]),
    )


SECTIONS = (
    reproduction_number,
    endemic_states,
    fold_curve,
    border_curve,
    hopf_curve,
    bogdanov_takens,
)
