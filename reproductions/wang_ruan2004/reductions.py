"""The paper's changes of variables, applied to the model's own equations."""

import numpy as np
import sympy

from ..checks import close, theorem
from ..paper import Paper
from . import closed_forms as forms
from . import samples, unfolding

S, I, x, y = sympy.symbols("S I x y")
PARAMETERS = sympy.symbols(forms.Symbols._fields)


def _rates(paper: Paper) -> list[sympy.Expr]:
    names = {symbol.name: symbol for symbol in (S, I, *PARAMETERS)}
    texts = (paper.model.equations[state].replace("lambda", "lam") for state in ("S", "I"))
    return [sympy.parse_expr(text, names) for text in texts]


def second_order_form(paper: Paper) -> None:
    """System (2.28), in x = S - S* and y = S'."""
    dS, dI = _rates(paper)
    infectives = (y - dS.subs(I, 0)) / dS.diff(I)
    dy = (dS.diff(S) * dS + dS.diff(I) * dI).subs(I, infectives)
    terms = [dy, dy.diff(S), dy.diff(y), dy.diff(S, 2) / 2, dy.diff(S, y), dy.diff(y, 2) / 2]
    taylor = sympy.lambdify([S, *PARAMETERS], [term.subs(y, 0) for term in terms])
    points = samples.takens_points(paper)
    s = samples.stacked(points)
    lambda1, lambda2 = (
        s.r * paper.random("(2.28)").uniform(0.1, 0.5, (2, len(points))) * [[-1], [1]]
    )
    moved = s._replace(A=s.A + lambda1, r=s.r + lambda2)
    paper.record(
        close(
            "(2.28)",
            "the six coefficients up to second order, with c0 and c1",
            unfolding.second_order(s, lambda1, lambda2),
            taylor(np.array([point["S"] for point in points]), *moved),
        )
    )


def quadratic_form(paper: Paper) -> None:
    """System (3.3), in x = -d (S - S2) - (d + gamma)(I - I2) and y = omega (S - S2 + I - I2)."""
    (dS, dI), sets = _rates(paper), samples.under_H1(paper)
    _, d, _, gamma, _ = PARAMETERS
    S2, I2, omega = sympy.symbols("S2 I2 omega")
    shift = (x + d * y / omega) / gamma
    dx = ((-d * dS - (d + gamma) * dI) / omega).subs({S: S2 + y / omega + shift, I: I2 - shift})
    terms = [dx.diff(y), dx.diff(x), dx.diff(x, 2) / 2, dx.diff(x, y), dx.diff(y, 2) / 2]
    taylor = sympy.lambdify([S2, I2, omega, *PARAMETERS], [t.subs({x: 0, y: 0}) for t in terms])
    s = samples.stacked([sample.values for sample in sets])
    foci = (sample.equilibria[1] for sample in sets)
    places = [(E.state["S"], E.state["I"], np.prod(E.eigenvalues).real ** 0.5) for E in foci]
    computed = taylor(*np.transpose(places), *s)
    _, delta, _, m, n = computed
    margins = (delta + m / (2 * n)) / abs(delta)
    signs = {"(2.6)": -1, "(2.6) with equality": 0, "(2.7)": 1, "(2.8)": 1}
    paper.record(
        close(
            "(3.3), (3.4)",
            "the coefficients -1, delta, l, m and n of the quadratic system",
            np.broadcast_arrays(-1, *forms.quadratic_system(s)),
            computed,
        ),
        theorem(
            "(3.6)-(3.8)",
            "delta + m/(2 n) <= 0 exactly under (2.6), with equality in both together",
            list(signs),
            [
                (sample.case, np.sign(round(margin, 8)) == signs[sample.case])
                for sample, margin in zip(sets, margins, strict=True)
            ],
        ),
    )
