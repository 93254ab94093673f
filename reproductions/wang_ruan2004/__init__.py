"""Wang and Ruan (2004): an SIR model with a constant removal rate of infectives."""

from ..paper import Paper
from . import claims


def reproduce(paper: Paper) -> None:
    paper.run(
        claims.threshold,
        claims.endemic_branches,
        claims.endemic_states,
        claims.worked_examples,
        claims.curves_in_A,
        claims.curves_in_lambda,
        claims.bogdanov_takens,
        claims.region_three,
    )
