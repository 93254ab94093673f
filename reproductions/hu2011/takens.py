"""What Hu, Bi, Ma and Ruan (2011) state about the Bogdanov-Takens point, set against ours."""

import numpy as np
from numpy.polynomial import Chebyshev

import pydsepi as ep

from ..checks import Check, close, erratum, misstated, same
from ..paper import Paper
from . import cases, computed
from . import closed_forms as forms
from . import normal_forms as normal

WHOLE = {"A": (0.005, 1.0), "v": (0.0, 3.0)}  # wide enough to hold the BT curves
READING = "We read r10 = -det J and r01 = tr J at E2, and rho = -r01/r11."


def normal_form(point: ep.Point) -> tuple[float, float, float]:
    """r20, r11 and r02 of (54), from the computed a and b, carried to the basis (48).

    In (34) the only quadratic terms are x^2 and x y in the first equation. So a and b fix them,
    and they in turn fix r02, which the normal form removes.
    """
    U = forms.takens_basis(forms.at(point))
    scale = -np.linalg.norm(U[:, 0])  # a and b are for the positive null vector of length 1
    r20, r11 = scale * point["a"], scale * point["b"]
    to_z1, to_z2 = np.linalg.inv(U)[:, 0]
    rows = []
    for hessian in ([[1, 0], [0, 0]], [[0, 1], [1, 0]]):
        (M11, M12), (_, M22) = U.T @ hessian @ U
        rows.append([to_z2 * M11 / 2, to_z1 * M11 + to_z2 * M12, to_z1 * M12 + to_z2 * M22 / 2])
    terms = np.transpose(rows)
    return r20, r11, terms[2] @ np.linalg.solve(terms[:2], [r20, r11])


def curves(paper: Paper) -> None:
    """The BT curve in three parameters, and the normal form along it."""
    start = computed.takens(paper)
    for name, span, marks in (("p", (1.5, 4.0), [2.0, 2.5, 3.5]), ("mu", (0.1, 1.0), [0.2, 0.8])):
        curve = paper.follow(start, {**WHOLE, name: span}, mark={name: marks})
        t, I, space = forms.at(curve), curve["I"], f"(A, v, {name})"
        paper.record(
            close(
                "(32), (46)",
                f"{space}: tr J = 0 and f = (d + v)^2/mu on the BT curve",
                [forms.hopf_v(I, t), forms.takens_v(I, t)],
                [t.v, t.v],
            ),
            close("(47)", f"{space}: I_BT on the BT curve", forms.I_BT(t), I),
            same(
                "Theorem 4.2",
                f"{space}: a b has the sign of r20 r11 on the BT curve",
                True,
                np.array_equal(np.sign(forms.r20(I, t) * forms.r11(I, t)), curve["ab_sign"]),
                points=len(curve),
            ),
        )
        points = [
            paper.follow(mark, WHOLE, kind="fold").points("BT")[0] for mark in curve.points("UZ")
        ]
        if len(points) != len(marks):
            raise LookupError(f"the BT curve crosses {len(points)} of the marks {name} = {marks}")
        s = forms.Symbols(*np.transpose([forms.at(point) for point in points]))
        r20, r11, r02 = np.transpose([normal_form(point) for point in points])
        I = forms.I_BT(s)
        paper.record(
            close(
                "(54), (58)",
                f"{space}: r20, Lambda_BT and r11 at {len(marks)} BT points",
                [forms.r20(I, s), forms.Lambda_BT(s), forms.r11(I, s)],
                [r20, r20, r11],
            ),
            erratum(
                "(54), below",
                f"{space}: in r02 the factor of f' is 2 sqrt(mu) (d + v + mu)",
                forms.r02_printed(I, s),
                forms.r02(I, s),
                r02,
            ),
        )


def tangency(paper: Paper) -> None:
    """The fold and Hopf curves touch at the Bogdanov-Takens point."""
    point = computed.takens(paper)
    near = {"A": (0.04, 0.06), "v": (0.3, 0.4)}
    both = [paper.follow(point, near, kind=kind) for kind in ("fold", "hopf")]
    I, s = forms.takens_point(forms.at(cases.TAKENS))
    paper.record(
        erratum(
            "Theorem 4.2 (a), (b); slope not in the paper",
            "SN and HP do not cross at BT: both have dA/dv = -d I/f",
            forms.takens_slopes_printed(I, s),
            forms.takens_slopes(I, s),
            [Chebyshev.fit(curve["v"], curve["A"], 10).deriv()(point["v"]) for curve in both],
        )
    )


def _order(where: str, claim: str, order: int, errors: np.ndarray) -> Check:
    orders = np.log2(abs(errors[:-1] / errors[1:]))
    note = (
        f"Errors of {', '.join(f'{error:.2e}' for error in abs(errors))} as v_BT - v is halved "
        f"from {computed.STEPS[0]:g}. {READING}"
    )
    return close(where, claim, order, orders[-1], scale=1, tolerance=0.1, note=note)


def local_curves(paper: Paper) -> None:
    """The three curves of Theorem 4.2 against the true ones, as they approach the BT point."""
    diagram, takens = computed.plane(paper), forms.takens_point(forms.at(cases.TAKENS))[1]
    folds, hopfs, loops = (
        sorted(diagram.points("UZ", on=kind), key=lambda point: point["v"])[-len(computed.STEPS) :]
        for kind in ("fold", "hopf", "homoclinic")
    )

    def spectra(points: list[ep.Point]) -> np.ndarray:
        return np.array([computed.by_size(paper, p.parameters)[-1].eigenvalues for p in points])

    v, A = np.transpose([[loop["v"], loop["A"]] for loop in loops])
    at_loops = spectra(loops)
    ratios = (at_loops.sum(axis=1) / at_loops.prod(axis=1)).real
    first, second = normal.unfolding(0, spectra(folds).sum(axis=1).real, takens)
    paper.record(
        _order(
            "Theorem 4.2 (a)",
            "the order of the relative residual of SN on the fold curve",
            *(1, 4 * first / second**2 - 1),
        ),
        close(
            "Theorem 4.2 (b)",
            "HP is exact: A where r01 = 0 > r10",
            *(forms.hopf_A(takens._replace(v=v)), [hopf["A"] for hopf in hopfs]),
            note=READING,
        ),
        _order("Theorem 4.2 (c)", "the order of P's error in A", 3, normal.loop_A(v, takens) - A),
        erratum(
            "Theorem 4.2 (c), above (55)",
            "rho is -r01/r11, so that tr J/det J at E2 tends to -r11/(7 r20) along the loops",
            *(-normal.loop_ratio(takens), normal.loop_ratio(takens)),
            Chebyshev.fit(v, ratios, len(v) - 1)(takens.v),
            tolerance=1e-4,
            note="Extrapolated from four loops by a cubic. One sign, which may not be in print.",
        ),
    )


def example(paper: Paper) -> None:
    """The Bogdanov-Takens point of Example 5.4."""
    point, printed = computed.takens(paper), forms.at(cases.TAKENS)
    I, s = forms.takens_point(printed)
    r20, r11, _ = normal_form(point)
    paper.record(
        erratum(
            "Example 5.4",
            "(A, v) at BT: only five of the printed digits are right",
            [printed.A, printed.v],
            [s.A, s.v],
            [point["A"], point["v"]],
        ),
        erratum(
            "Example 5.4",
            "R, r11 and Lambda at BT: the last printed digits are off",
            [1.56285, 0.416453, 0.144536],
            [forms.recovered(I, s), forms.r11(I, s), forms.Lambda_BT(s)],
            [point["R"], r11, r20],
        ),
        misstated(
            "Example 5.4(i)",
            "endemic states at the printed (A, v)",
            1,
            len(forms.endemic_I(printed)),
            sum(found.state["I"] > 0 for found in paper.equilibria(cases.TAKENS)),
        ),
    )
