"""Gao, Zhang, Liu and Xiao (2017): SIRS with standard incidence and saturated treatment."""

import numpy as np

from ..paper import Paper
from . import claims, figures


def reproduce(paper: Paper) -> None:
    """Check the paper's claims and draw its diagrams."""
    # With a wrong model a closed form may be NaN, which fails its check and needs no warning.
    with np.errstate(invalid="ignore"):
        paper.run(
            claims.examples,
            claims.equilibria,
            claims.backward,
            claims.branches,
            claims.plane,
            claims.takens,
        )
        paper.run(figures.branches, figures.plane)
