"""The steps of the proofs, against computer algebra on the model's own equations."""

from dataclasses import asdict, replace

import numpy as np

import pydsepi as ep

from ..checks import close, erratum, misprinted, misstated, same, tested
from ..paper import Paper
from . import normal_forms
from .algebra import algebra, precise
from .cases import BASE, BOX, FIGURE_4, GENERIC, ONE_SYMBOL, WINDOW
from .closed_forms import Forms, Real
from .samples import CRITICAL, FEW, at_threshold, batch, first, joined


def _zeros(s0: Real, s1: Real, s2: Real) -> tuple[Real, Real]:
    """Of the parabola with these values at 0, 1 and 2, the smaller first."""
    leading = (s2 - 2 * s1 + s0) / 2
    middle = (leading + s0 - s1) / (2 * leading)
    half = np.sqrt(middle**2 - s0 / leading)
    return middle - half, middle + half


def quadratic(paper: Paper) -> None:
    """The discriminant of (8) and its thresholds."""
    roots = algebra(paper.model).roots
    f = joined(first(batch(paper.random("quadratic"), FEW, lambda f, u: 2 * u), 200))
    per_R0 = f.A / f.R0()
    # The mean of the roots is linear in R0 and the discriminant quadratic, so three values do.
    (m0, s0), (m1, s1), (_, s2) = (roots({**asdict(f), "A": R0 * per_R0}) for R0 in (0, 1, 2))
    P0, (P2, P1) = m0 / (m0 - m1), _zeros(s0, s1, s2)
    ordered = ((P2 > 0) & (P2 < P0) & (P0 < P1) & (P1 < 1)).all()
    Delta0 = f.Delta0() / (2 * f.quadratic()[0]) ** 2
    many = Forms.at({**BASE, "mu1": 100})
    paper.record(
        close("Section 2.1", "Delta0 in its expanded form", Delta0, roots(asdict(f))[1]),
        erratum("(10)", "P0, where a1 changes sign", f.P0(True), f.P0(), P0, note=ONE_SYMBOL),
        close("Section 2.1", "Delta0 = 0 at P1 and P2", [f.P1(), f.P2()], [P1, P2], scale=1),
        same("Section 2.1", "0 < P2 < P0 < P1 < 1", True, ordered, points=len(P0)),
        misstated(
            *("Section 2.1", "a1 < 0 follows from b < C_b only with R0 > P0"),
            *(many.b < many.C_b(), many.R0() > many.P0(), roots(asdict(many))[0] > 0),
            note="At mu1 = 100, b = 0.15. Theorem 1 is not affected.",
        ),
    )
    f = replace(Forms.at(GENERIC), mu1=np.linspace(38, 120, 50))
    (m0, s0), (m1, s1), (_, s2) = (roots({**asdict(f), "b": b}) for b in (0, 1, 2))
    upper = _zeros(s0, s1, s2)[1]
    by_sign = f.C_Delta(True, +1), f.C_Delta(False, +1)
    paper.record(
        close("Section 4", "a1 = 0 on C_a", f.C_a(), m0 / (m0 - m1)),
        erratum("Section 4", "the upper branch of C_Delta", *by_sign, upper, note=ONE_SYMBOL),
    )


def jacobian(paper: Paper) -> None:
    """(11) and the Dulac function, away from the equilibria."""
    random = paper.random("jacobian")
    f = joined(first(batch(random, (0.1, 5), lambda f, u: 2 * u), 200))
    S, I = f.A / f.d * random.random(200), 3 * f.b * random.random(200)
    F, G = algebra(paper.model).taylor({**asdict(f), "S": S, "I": I})
    divergence = (1 + f.alpha * I) / I * (F[1, 0] + G[0, 1]) - G[0, 0] / I**2
    paper.record(
        close("(11)", "the Jacobian", f.jacobian(S, I), [F[1, 0], F[0, 1], G[1, 0], G[0, 1]]),
        close("(24)", "the divergence with B = (1 + alpha I)/I", f.dulac(I), divergence),
    )


def threshold(paper: Paper) -> None:
    """The centre manifold at R0 = 1."""
    random, derived = paper.random("centre manifold"), algebra(paper.model)
    f, g = (joined(at_threshold(random, 200, beds)) for beds in ((0.1, 5), CRITICAL))
    # The cubic term magnifies a miss of R0 = 1 or b = b* by 1e8, so place them in more digits.
    g = Forms.at(precise(asdict(g)))
    g = replace(g, A=g.A / g.R0(), b=g.C_b())
    h2, _, c2, _ = derived.slow_manifold(asdict(f))
    (mu_X, mu_X2, _), (_, star_X2, star_X3) = (derived.unfolding(asdict(each)) for each in (f, g))
    X2 = normal_forms.mu_X2(f, printed=True), normal_forms.mu_X2(f)
    X3 = normal_forms.mu_X3(g, printed=True), normal_forms.mu_X3(g)
    cubic = derived.slow_manifold(asdict(g))[3]
    paper.record(
        close("(15)", "the X^2 coefficient", f.f_XX() / 2, c2),
        close("(16)", "the centre manifold", normal_forms.centre_manifold(f), h2),
        close("(25)", "the mu1* X coefficient", -1, mu_X),
        erratum("(25)", "the mu1* X^2 coefficient lacks -beta^2 A/d^3", *X2, mu_X2),
        close("(26)", "the mu1* X^2 coefficient", normal_forms.mu_X2_at_b_star(g), star_X2),
        close("(26)", "the X^3 coefficient", g.g_XXX() / 6, cubic),
        erratum("(26)", "the mu1* X^3 coefficient lacks three terms", *X3, star_X3),
    )


def hopf(paper: Paper) -> None:
    """(30), (31) and sigma along the Hopf curve."""
    (point,) = paper.diagram(GENERIC, WINDOW).points("H")
    curve = paper.follow(point, BOX)
    nodes = {name: curve[name][curve["omega"] > 0] for name in (*BASE, "S", "I", "omega")}
    f, I, omega = Forms.at(nodes), nodes["I"], nodes["omega"]
    series = algebra(paper.model).taylor(nodes)
    found = {
        10 * row + column: terms[powers]
        for row, terms in enumerate(series, start=1)
        for column, powers in normal_forms.MONOMIALS.items()
    }
    a, printed = normal_forms.coefficients(f, I), normal_forms.coefficients(f, I, printed=True)
    sound = [ij for ij in a if ij not in (15, 19)]
    paper.record(
        close("(30)", "16 of the a_ij", [a[ij] for ij in sound], [found[ij] for ij in sound]),
        *(
            erratum("(30)", f"the sign of a{ij}", printed[ij], a[ij], found[ij], note=ONE_SYMBOL)
            for ij in (15, 19)
        ),
    )
    x, y = paper.random("plane of (31)").normal(size=(2, 7, 1))  # as many points as f has terms
    u, v = -x, (omega * y - found[22] * x) / found[12]
    du, dv = (sum(c * u**i * v**j for (i, j), c in terms.items() if i + j > 1) for terms in series)
    transformed = [-du, (found[12] * dv - found[22] * du) / omega]
    paper.record(close("(31)", "f and g", normal_forms.f_and_g(a, omega, x, y), transformed))


def lyapunov(paper: Paper) -> None:
    """Sigma against the first Lyapunov coefficient, at the paper's values."""
    (curve,) = paper.diagram(BASE, BOX).curves("hopf")

    def along(printed: bool) -> ep.Check:
        def sides(l1: Real, I: Real, mu1: Real, b: Real) -> tuple[Real, Real]:
            return l1, normal_forms.l1(replace(Forms.at(BASE), mu1=mu1, b=b), I, printed)

        # l1 has a pole at the BT point and a zero at the GH point, which is checked by itself.
        ends = [point["I"] for point in curve.points()]
        return ep.check(curve, sides, given=lambda I: ~np.isin(I, ends))

    point = paper.diagram(FIGURE_4["b"], WINDOW).points("H")[-1]
    signs = (normal_forms.sigma(Forms.at(point), point["I"], p) < 0 for p in (True, False))
    printed, corrected = ("supercritical" if sign else "subcritical" for sign in signs)
    note = "Besides a15 and a19: -2 a22 a25 lacks a square, and the a12^2 group takes a plus."
    claim = "sigma, scaled to l1, along the Hopf curve"
    dulac = ep.check(curve, "mu1 > mu0 + 2*d + b*(beta + alpha*d + alpha*(d + epsilon + mu1))")
    paper.record(
        misprinted("Theorem 7", claim, along(True), along(False), note),
        misstated(
            *("Theorem 7, Figure 4b", "the Hopf point nearer to R0 = 1, by the sign of sigma"),
            *(printed, corrected, point["criticality"]),
        ),
        tested("Theorem 4", "the Hopf curve stays below C_mu", dulac),
    )
