"""Hu, Ma and Ruan (2012): an SIR model whose treatment stops growing at a capacity."""

from ..paper import Paper
from . import claims, cycles, examples, figures, orbits, portraits, theorems

FINDINGS = (
    "The thresholds and theorems hold, except that Theorem 3.2 fails at u = u2 when R0 < R0*.",
    "The formula for u0 needs a corrected eta, and S2 in Example 4.2 and the trace in Example 4.4 "
    "are misprinted.",
    "Example 4.4 has its stable cycle but misses the hypothesis R0 > R0* of Theorem 3.5, which "
    "the proof does not need.",
    "A large capacity alone does not eradicate the disease, as Section 5 has it: R0 < 1 is "
    "needed too.",
    "New: E2 loses stability at a Hopf point that is always subcritical, and the cycle of "
    "Figure 8 lies between two folds of cycles.",
    "New: a Bogdanov-Takens point, with the curve of homoclinic loops that leaves it.",
)


def reproduce(paper: Paper) -> None:
    paper.run(*claims.SECTIONS, *examples.SECTIONS, *theorems.SECTIONS)
    paper.run(*orbits.SECTIONS, *cycles.SECTIONS)
    paper.run(*figures.SECTIONS, *portraits.SECTIONS, *figures.NEW_SECTIONS)
