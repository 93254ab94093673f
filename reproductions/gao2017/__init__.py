"""Gao, Zhang, Liu and Xiao (2017): SIRS with standard incidence and saturated treatment."""

from ..paper import Paper
from . import claims


def reproduce(paper: Paper) -> None:
    """Check the paper's claims and draw its diagrams."""
    paper.run(
        claims.examples,
        claims.equilibria,
        claims.backward,
        claims.branches,
        claims.plane,
        claims.takens,
    )
