"""Cui, Qiu, Liu and Hu (2017): SIR with saturated incidence and recovery limited by beds."""

from ..paper import Paper
from . import claims


def reproduce(paper: Paper) -> None:
    """Check the paper's claims and draw its diagrams."""
    paper.run(claims.examples, claims.equilibria, claims.branches, claims.beds, claims.plane)
