"""Cui, Qiu, Liu and Hu (2017): SIR with saturated incidence and recovery limited by beds."""

import numpy as np

from ..paper import Paper
from . import claims, figures


def reproduce(paper: Paper) -> None:
    """Check the paper's claims and draw its diagrams."""
    # With a wrong model a closed form may be NaN, which fails its check and needs no warning.
    with np.errstate(invalid="ignore"):
        paper.run(claims.examples, claims.equilibria, claims.branches, claims.beds, claims.plane)
        paper.run(figures.branches, figures.plane)
