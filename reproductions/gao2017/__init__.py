"""Gao, Zhang, Liu and Xiao (2017): SIRS with standard incidence and saturated treatment."""

import numpy as np

from ..paper import Paper
from . import bifurcations, claims, examples, figures, theorems

FINDINGS = (
    "The thresholds, the count of endemic states, the stability theorems and the Bogdanov-Takens "
    "normal form hold, and the three local curves of Theorem 5.2 have errors of third order.",
    "The Lyapunov quantity as written out can have the wrong sign, and m1, a11 and F2 are "
    "misprinted. Corrected, they agree with the computed trace and l1.",
    "The values of Figure 4 give no endemic state, and no saddle meets the hypothesis of "
    "Theorem 3.3, although its conclusion holds.",
    "R0 < R0* is sufficient for eradication but not necessary, and two endemic states do not "
    "ensure that the disease can persist.",
    "New here are worked Hopf and Bogdanov-Takens points of both types, a generalized Hopf point, "
    "two nested cycles and homoclinic loops.",
)

UNCHECKED = (
    ("Figures 1 to 5", "Our text has their captions but no pictures, so only those are compared."),
    ("Figure 4", "Its intended values are unknown: several small changes give two endemic states."),
    (
        "Theorem 5.2 (3)",
        "The homoclinic curve is tested at two BT points; loops at 200 would take too long.",
    ),
    (
        "Theorems 3.5 to 3.7",
        "Global claims cannot be proved by computation; the simulations are evidence.",
    ),
    ("(7.5) to (7.11)", "Steps of a proof, with no computed counterpart. Its result is tested."),
)


def reproduce(paper: Paper) -> None:
    """Check the paper's claims and draw its figures."""
    for where, reason in UNCHECKED:
        paper.cannot_check(where, reason)
    # With a wrong model a closed form may be NaN, which fails its check and needs no warning.
    with np.errstate(invalid="ignore"):
        paper.run(
            claims.examples,
            theorems.equilibria,
            theorems.extinction,
            theorems.persistence,
            claims.backward,
            bifurcations.backward,
            claims.branches,
            claims.plane,
            bifurcations.hopf,
            examples.hopf,
            claims.takens,
            bifurcations.takens,
            examples.takens,
        )
        paper.run(
            figures.draw_backward,
            figures.draw_portraits,
            figures.draw_bistable,
            figures.draw_hopf,
            figures.draw_takens,
            figures.draw_plane,
        )
