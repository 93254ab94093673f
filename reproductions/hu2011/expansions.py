"""The Taylor expansions and the Lyapunov quantity, set against the model's own derivatives."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

import pydsepi as ep

from ..checks import close, erratum, tested
from ..paper import Paper
from . import cases, computed
from . import closed_forms as forms
from . import normal_forms as normal

SLIP = "One sign, which may not be in print."


def _derivatives(model: ep.Model, branch: ep.Branch) -> Callable[[str, int, int], Any]:
    """For a state's rate, its derivative so often by I and by R, at the nodes of a branch."""
    names = [*model.states, *model.parameters]
    known: dict[str, Any] = {name: sympy.Symbol(name) for name in names}
    for name, text in model.definitions.items():
        known[name] = sympy.sympify(text, known)

    def derivative(state: str, by_I: int, by_R: int) -> Any:
        rate = sympy.sympify(model.equations[state], known)
        for name in "R" * by_R + "I" * by_I:
            rate = rate.diff(known[name])
        function = sympy.lambdify([known[name] for name in names], rate, "math", cse=True)
        return np.vectorize(function)(*(branch[name] for name in names))

    return derivative


def taylor(paper: Paper) -> None:
    """The Jacobian and the remainder M, along the fold curve of Example 5.4."""
    (fold,) = paper.diagram(cases.CUBIC, cases.BOX).curves("fold")
    D, s, I = _derivatives(paper.model, fold), forms.at(fold), fold["I"]
    J = np.array([D("I", 1, 0), D("I", 0, 1), D("R", 1, 0), D("R", 0, 1)])
    M = [D("I", 2, 0), D("I", 1, 1), D("I", 2, 1), D("I", 3, 0)]
    # The force of infection is -J[1], so f4 contributes -S times the derivative by x^4 y.
    quartic = [(D("I", 4, 0) + forms.susceptibles(I, s) * D("I", 4, 1)) / 24, D("I", 3, 1) / 6]
    third, takens = normal.f3(I, s) / 6, computed.takens(paper)
    U = forms.takens_basis(forms.at(takens))
    moved = (np.linalg.inv(U) @ J.T.reshape(-1, 2, 2) @ U).reshape(-1, 4).T
    node = np.argmin(abs(fold["v"] - takens["v"]))
    w, mu = takens["d"] + takens["v"], takens["mu"]
    paper.record(
        close("(35)", "the Jacobian", normal.J(I, s), J),
        close(
            "Theorem 3.5, proof",
            "the divergence with the Dulac function 1/f",
            normal.dulac(I, s),
            (J[0] + J[3] - D("I", 0, 0) * M[1] / J[1]) / -J[1],
            scale=1,
            note="Errors are relative to its first term, -1, since it vanishes at BT.",
        ),
        close("(45)", "M_xx, M_xy, M_xxy and M_xxx", normal.M(I, s), M),
        erratum(
            "(36)",
            "the term f''' S x^3/6 has a plus, not a minus",
            *(normal.cubic_term(I, s, -1), normal.cubic_term(I, s), M[3] / 6),
            note=f"{SLIP} M_xxx below (45) is right.",
        ),
        erratum(
            "(36)",
            "beside f4, the quartic terms are -f''' x^3 (x + y)/6, not +f''' x^3 y/6",
            *([0 * third, third], [-third, -third], quartic),
            note="They do not enter kappa.",
        ),
        close("(46)", "the Jacobian at BT", [w, -(w**2) / mu, mu, -w], J[:, node]),
        close("(52)", "U^-1 J U", normal.a_tilde(I, s, takens["v"]), moved, scale=1),
        close(
            "(48), (53)", "U^-1 J U is a Jordan block at BT", [0, 1, 0, 0], moved[:, node], scale=1
        ),
    )


def lyapunov(paper: Paper) -> None:
    """kappa of (45) along the Hopf curves, and the point where it changes sign."""
    for name, values in (("p = 2", cases.SQUARE), ("p = 3", cases.CUBIC)):
        diagram = paper.diagram(values, cases.BOX)
        (hopf,), (point,) = diagram.curves("hopf"), diagram.points("GH")
        I, s = normal.bautin_point(forms.at(values))
        with np.errstate(all="ignore"):  # l1 does not exist at the BT end
            table = {
                "found": computed.kappa(hopf),
                "stated": normal.kappa(hopf["I"], forms.at(hopf)),
            }
        kept = hopf["omega"] > 0
        table = {key: column[kept] for key, column in table.items()}
        size = np.maximum(abs(table["stated"]), np.median(abs(table["stated"])))
        paper.record(
            tested(
                "(45)",
                f"{name}: kappa = l1 omega ((d + v)^2 + omega^2 + mu^2)/4 on the Hopf curve",
                ep.check(table, "found = stated", scale=size),
                "kappa passes through 0, so errors are relative to at least its median size.",
            ),
            close(
                "not in the paper",
                f"{name}: one generalized Hopf point, at (A, v) = ({s.A:.6f}, {s.v:.6f})",
                [s.A, s.v, I],
                [point["A"], point["v"], point["I"]],
                note="The expected point is the zero of the paper's kappa on its Hopf curve.",
            ),
            tested(
                "not in the paper",
                f"{name}: the Hopf points are subcritical from GH to BT, and supercritical below",
                ep.check(
                    hopf,
                    f"l1*(v - {s.v:.17g}) > 0",
                    given=f"(v - {s.v:.17g})^2 > 1e-16",
                ),
            ),
        )
