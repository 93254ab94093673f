"""Hu, Ma and Ruan (2012): an SIR model whose treatment stops growing at a capacity."""

from ..paper import Paper
from . import claims, examples, figures


def reproduce(paper: Paper) -> None:
    paper.run(*claims.SECTIONS, *examples.SECTIONS, *figures.SECTIONS)
