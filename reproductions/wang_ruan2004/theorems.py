"""The number and stability of endemic states and the Hopf bifurcation, at random parameters."""

import numpy as np

import pydsepi as ep

from ..checks import close, erratum, theorem
from ..paper import Paper
from . import cases, samples
from . import closed_forms as forms


def _count(states: list[ep.Equilibrium]) -> int:
    """Rounding r in (2.4) splits the double root by about the square root of the rounding."""
    I = np.array([state.state["I"] for state in states])
    return len(I) - int((np.diff(I) < 1e-5 * I[1:]).sum())


def existence(paper: Paper) -> None:
    """The number of endemic states, their place and their eigenvalues."""
    two, others = samples.under_H1(paper), samples.outside_H1(paper)
    counts = {**dict.fromkeys(samples.NO_STATE, 0), "(2.4)": 1, "(2.5)": 2}
    found = [("(2.5)", x.equilibria) for x in two] + [(x.case, x.equilibria) for x in others]
    s = samples.stacked([x.values for x in two])
    I = np.transpose([[E.state["I"] for E in x.equilibria] for x in two])
    first, second = np.array([[E.eigenvalues for E in x.equilibria] for x in two]).swapaxes(0, 1)
    untreated = (paper.model.with_parameters(x.values, r=0) for x in two[::5])
    paper.record(
        theorem(
            "(2.3)-(2.5)",
            "no endemic state if R0 <= 1 or under (2.3), one under (2.4), two under (2.5)",
            list(counts),
            [(case, _count(states) == counts[case]) for case, states in found],
            note=f"States within 1e-5 of each other count as one. {samples.RANGES}",
        ),
        close(
            "(2.1), below",
            "R0 at random parameters, against the next-generation matrix at r = 0",
            forms.R0(s)[::5],
            [ep.r0(model).value for model in untreated],
        ),
        close("(H1), below", "I1 and I2", forms.endemic_I(s), I),
        close(
            "(H1), below",
            "det J = -/+ d (d + gamma) sqrt(Delta) at E1 and E2",
            [-forms.det_J2(s), forms.det_J2(s)],
            [first.prod(axis=1).real, second.prod(axis=1).real],
        ),
        close("(2.17)", "the trace of J at E2", forms.trace_J2(s), second.sum(axis=1).real),
    )


def stability(paper: Paper) -> None:
    """Theorem 2.1."""
    outcomes = []
    for case, _, (E1, E2) in samples.under_H1(paper):
        expected = "unstable" if case == "(2.8)" else "stable"
        outcomes.append((case, E1.type == "saddle" and E2.type.split()[0] == expected))
    paper.record(
        theorem(
            "Theorem 2.1",
            "E1 is a saddle; E2 is stable under (2.6) or (2.7), and unstable under (2.8)",
            list(samples.TWO_STATES),
            outcomes,
            note=samples.RANGES,
        )
    )


def _subcritical(paper: Paper, point: ep.Point) -> bool:
    r = point["r"]
    step = 0.02 * (forms.fold_r(forms.at(point)) - r)
    cycles = paper.follow(point, {"r": (r - step, r + step)}, kind="cycle")
    grown = cycles["I_max"] - cycles["I_min"] > 1e-3 * point["I"]
    below = (cycles["r"][grown] < r).all() and not cycles["stable"][grown].any()
    return bool(point["l1"] > 0 and grown.any() and below)


def hopf(paper: Paper) -> None:
    """Theorem 2.2 and the Lyapunov quantity of its proof."""
    points = samples.hopf_points(paper)
    s = samples.stacked(points)
    S, I, omega, l1 = (np.array([p[name] for p in points]) for name in ("S", "I", "omega", "l1"))
    computed = l1 * forms.mu_per_l1(s.lam, S, I, omega) * omega**2
    scaling = "Computed from l1, as mu = l1 omega lambda^2 S (S + I)/4."
    paper.record(
        theorem(
            "Theorem 2.2",
            "l1 > 0, and the cycles born at h0 are unstable and lie at r < h0",
            ["(H1) and (2.18)"],
            [("(H1) and (2.18)", _subcritical(paper, point)) for point in points],
            note=f"Ten random A for each of 20 sets of rates. {samples.RANGES}",
        ),
        close("Theorem 2.2", "the Hopf point is at r = h0, at random parameters", forms.h0(s), s.r),
        close(
            "Theorem 2.2, proof",
            "mu omega^2 from the first form of mu",
            forms.mu_omega2(s),
            computed,
            note=scaling,
        ),
        erratum(
            "Theorem 2.2, proof",
            "mu omega^2 from the second form, whose term d lambda S2 must be d lambda I2",
            forms.mu_omega2_simplified(s, printed=True),
            forms.mu_omega2_simplified(s, printed=False),
            computed,
            note=f"The sign is unaffected. {scaling} {cases.CONVERSION}",
        ),
    )
