"""Hu, Bi, Ma and Ruan (2011): an SIRS model with the incidence beta I^p S/(1 + alpha I^q)."""

from ..paper import Paper
from . import claims, examples, takens


def reproduce(paper: Paper) -> None:
    paper.run(
        claims.sublinear,
        claims.linear,
        claims.figure_one,
        claims.superlinear,
        claims.eigenvalues,
        claims.curves,
        takens.curves,
        takens.tangency,
        takens.example,
        examples.states,
        examples.thresholds,
        examples.hopf_points,
        examples.misprints,
    )
