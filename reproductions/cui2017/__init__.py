"""Cui, Qiu, Liu and Hu (2017): SIR with saturated incidence and recovery limited by beds."""

import numpy as np

from ..paper import Paper
from . import claims, cycles, expansions, figures, planes, theorems, trends

FINDINGS = (
    "All seven theorems hold at random parameters, Theorems 3 and 7 once delta and sigma are "
    "corrected. For the global stability of Theorem 4 there is evidence from simulation.",
    "As printed, delta calls the unstable focus of Figure 3 stable, and sigma calls a "
    "supercritical Hopf point of Figure 4b subcritical.",
    "P0, the fold curve C_Delta and several centre-manifold coefficients are misprinted, which "
    "changes no conclusion.",
    "The Hopf curve ends at a Bogdanov-Takens point, 0.0007 from b*, and turns subcritical at a "
    "generalized Hopf point, beyond which two cycles coexist. The paper mentions neither.",
    "At the values of Figure 4c there are also a subcritical Hopf point and a homoclinic loop.",
)

UNCHECKED = {
    "(13), (14)": "U and V change places between their definition and the equations. What "
    "follows from them, (15) and (16), is checked.",
    "(27)": "The scale of X is not stated, so the coefficient has no definite value. Our own "
    "form of it is checked instead.",
    "(23), C_delta": "The symbols c and alpha_0 are not defined. We read them as 1 and a0.",
    "Figures 1 to 6": "Our text has no images, so the drawings are compared with the captions and "
    "the prose alone. Figure 5 has only one stated R0, and Figure 6 no stated alpha.",
}


def reproduce(paper: Paper) -> None:
    """Check the paper's claims and draw its figures."""
    for where, reason in UNCHECKED.items():
        paper.cannot_check(where, reason)
    # With a wrong model a closed form may be NaN, which fails its check and needs no warning.
    with np.errstate(invalid="ignore"):
        paper.run(theorems.equilibria, theorems.global_stability, theorems.bifurcations)
        paper.run(claims.examples, claims.equilibria, claims.branches, claims.beds, claims.plane)
        paper.run(expansions.quadratic, expansions.jacobian, expansions.threshold)
        paper.run(expansions.hopf, expansions.lyapunov)
        paper.run(trends.population, trends.beds, trends.inhibition)
        paper.run(cycles.figure_3, cycles.branches, cycles.bautin, cycles.takens)
        paper.run(planes.draw_figure_1, figures.draw_figure_2, figures.draw_figure_3)
        paper.run(figures.draw_figure_4, figures.draw_figure_5, planes.draw_figure_6)
        paper.run(planes.draw_bautin, planes.draw_takens)
