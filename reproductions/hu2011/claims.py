"""What Hu, Bi, Ma and Ruan (2011) state about equilibria and bifurcations, set against ours."""

import numpy as np

import pydsepi as ep

from ..checks import close, erratum, misstated, same
from ..paper import Paper
from . import cases
from . import closed_forms as forms


def _kinds(diagram: ep.Diagram) -> str:
    return " ".join(sorted(point.kind for point in diagram.points())) or "none"


def _ends(branch: ep.Branch) -> str:
    return ", ".join(sorted(branch.stop))


def _branches(diagram: ep.Diagram) -> list[ep.Branch]:
    """The disease-free branch, then the endemic one."""
    return sorted(diagram.branches, key=lambda branch: branch["I"].max())


def _endemic(paper: Paper, name: str, diagram: ep.Diagram, kinds: str) -> None:
    """The checks that every branch of endemic states allows."""
    _, branch = _branches(diagram)
    s, I = forms.at(branch), branch["I"]
    det, trace = forms.det_J(I, s), forms.trace_J(I, s)
    clear = np.minimum(abs(det), abs(trace)) > 1e-9
    paper.record(
        same("Theorems 2.1, 3.4", f"{name}: the special points", kinds, _kinds(diagram)),
        close(
            "(5), (6)",
            f"{name}: I and R along the endemic branch",
            [forms.endemic_A(I, s), forms.recovered(I, s)],
            [s.A, branch["R"]],
        ),
        same(
            "(27)-(32)",
            f"{name}: stable exactly where det J > 0 > tr J",
            True,
            np.array_equal(branch["stable"][clear], ((det > 0) & (trace < 0))[clear]),
            points=int(clear.sum()),
        ),
    )


def sublinear(paper: Paper) -> None:
    """For p < 1 there is always one endemic state, and it is stable."""
    _endemic(paper, "Example 5.1", paper.diagram(cases.EXAMPLE_1, {"A": (0.1, 5.0)}), "none")


def linear(paper: Paper) -> None:
    """For p = 1 the disease invades at sigma = 1, or at 1 + alpha if q = 0."""
    for q, other in ((0.8, {"beta": (0.15, 1.0)}), (0.0, {"alpha": (0.0, 1.2)})):
        diagram = paper.diagram({**cases.EXAMPLE_2, "q": q}, {"A": (0.5, 5.0)})
        (free, _), (onset,) = _branches(diagram), diagram.points("BP")
        curve = paper.follow(onset, {"A": (0.5, 5.0), **other})
        name, s, t = f"p = 1, q = {q:g}", forms.at(free), forms.at(curve)
        excess = forms.sigma(s) - forms.invasion_sigma(s)
        clear = abs(excess) > 1e-9
        _endemic(paper, name, diagram, "BP")
        paper.record(
            close(
                "Theorem 2.1",
                f"{name}: sigma = {1 if q else '1 + alpha'} on the transcritical curve",
                forms.invasion_sigma(t),
                forms.sigma(t),
            ),
            same(
                "Theorem 3.1",
                f"{name}: O is stable below the threshold, and only there",
                True,
                np.array_equal(free["stable"][clear], excess[clear] < 0),
                points=int(clear.sum()),
            ),
        )
    paper.record(
        erratum(
            "(25), below",
            "for q = 0 the bound on sigma is 1 + alpha, not 1",
            1.0,
            forms.invasion_sigma(t),
            forms.sigma(t),
            note="The theorem itself has the right bound, and the slip may not be in print.",
        )
    )


def figure_one(paper: Paper) -> None:
    """The endemic branch in sigma: monotone for p < 1, folded at sigma* for p > 1."""
    monotone = paper.diagram(cases.FIGURE_1A, cases.SIGMA)
    folded = paper.diagram(cases.FIGURE_1B, cases.SIGMA)
    _endemic(paper, "Figure 1A", monotone, "none")
    (_, branch), (fold,) = _branches(folded), folded.points("LP")
    (hopf,), s = folded.points("H"), forms.at(branch)
    paper.record(
        misstated(
            "Figure 1A",
            "the caption's p = 0.5 > 1 should be < 1: the number of folds",
            *(1, 0, len(monotone.points("LP"))),
            note="One symbol, which may not be in print.",
        ),
        close(
            "(32)",
            "Figure 1B: tr J = 0 at the Hopf point next to the fold",
            forms.hopf_v(hopf["I"], forms.at(hopf)),
            hopf["v"],
        ),
        close(
            "(6)",
            "Figure 1B: phi(I) = 1/sigma along the endemic branch",
            1 / forms.phi(branch["I"], s),
            forms.sigma(s),
        ),
        close(
            "(16)",
            "Figure 1B: the fold is at sigma* and I*",
            [forms.sigma_star(forms.at(cases.FIGURE_1B)), forms.I_star(forms.at(cases.FIGURE_1B))],
            [forms.sigma(forms.at(fold)), fold["I"]],
        ),
    )


def superlinear(paper: Paper) -> None:
    """For p > 1 two endemic states appear at a fold, and O stays stable."""
    bound = {**cases.CUBIC, "p": forms.stable_p(forms.at(cases.CUBIC))}
    for name, values, window, kinds in (
        ("Example 5.3(iii)", cases.SQUARE, cases.WINDOW, "H LP"),
        ("Example 5.4", cases.CUBIC, cases.WINDOW, "H LP"),
        # This branch has a neutral saddle, which is no Hopf point.
        ("Example 5.3(i)", cases.EXAMPLE_3, {"A": (3.0, 8.0)}, "LP"),
        ("p at its bound", bound, {"A": (0.03, 0.5)}, "LP"),
    ):
        diagram = paper.diagram(values, window)
        free, _ = _branches(diagram)
        _endemic(paper, name, diagram, kinds)
        stable = bool(free["stable"].all())
        paper.record(same("Theorem 3.1", f"{name}: O is stable", True, stable, points=len(free)))


def eigenvalues(paper: Paper) -> None:
    """The number of endemic states, and the Jacobian's determinant and trace at them."""
    s = forms.at(cases.CUBIC)
    fold, _ = forms.fold_point(s)
    counts = [
        len(paper.equilibria({**cases.CUBIC, "A": fold * (1 + x)})) - 1 for x in (-1e-6, 1e-6)
    ]
    rates = fold * np.linspace(1.001, 2.5, 12)
    found = [
        sorted(paper.equilibria({**cases.CUBIC, "A": A}), key=lambda point: point.state["I"])[1:]
        for A in rates
    ]
    values = np.array([[E1.eigenvalues, E2.eigenvalues] for E1, E2 in found])
    I = np.array([forms.endemic_I(s._replace(A=A)) for A in rates])
    s = s._replace(A=rates[:, None])
    paper.record(
        same(
            "Theorem 2.1",
            "endemic states just below and just above sigma*",
            "0, 2",
            ", ".join(map(str, counts)),
            points=2,
        ),
        close("(30), (31)", "det J at E1 and E2", forms.det_J(I, s), values.prod(axis=2).real),
        close("(29), (32)", "tr J at E1 and E2", forms.trace_J(I, s), values.sum(axis=2).real),
    )


def curves(paper: Paper) -> None:
    """The fold and Hopf curves in (A, v)."""
    for name, values in (("p = 2", cases.SQUARE), ("p = 3", cases.CUBIC)):
        diagram = paper.diagram(values, cases.BOX)
        (fold,), (hopf,) = diagram.curves("fold"), diagram.curves("hopf")
        s, h, I = forms.at(fold), forms.at(hopf), hopf["I"]
        counts = f"{len(diagram.points('BT'))} BT, {len(diagram.points('CP'))} CP"
        paper.record(
            same("Theorem 4.2", f"{name}: degenerate folds in (A, v)", "1 BT, 0 CP", counts),
            same(
                "Theorem 4.2",
                f"{name}: the fold curve crosses the box",
                "range, range",
                _ends(fold),
            ),
            same("Theorem 4.2", f"{name}: the Hopf curve ends at BT", "point, range", _ends(hopf)),
            close(
                "(16)",
                f"{name}: sigma = sigma* on the fold curve",
                forms.sigma_star(s),
                forms.sigma(s),
            ),
            close(
                "(9)", f"{name}: I is the zero of psi on the fold curve", forms.I_star(s), fold["I"]
            ),
            close(
                "(6), (32)",
                f"{name}: A and v on the Hopf curve, where tr J = 0",
                [forms.endemic_A(I, h), forms.hopf_v(I, h)],
                [h.A, h.v],
            ),
            close(
                "(40), below",
                f"{name}: omega^2 = mu f - (d + v)^2 on the Hopf curve",
                forms.omega_squared(I, h),
                hopf["omega"] ** 2,
                scale=h.mu * forms.f(I, h)[0],  # the two terms cancel at BT
            ),
        )
