"""Wang and Ruan (2004): an SIR model with a constant removal rate of infectives."""

from ..paper import Paper
from . import claims, dynamics, figures, loops, portraits, reductions, takens, theorems

FINDINGS = (
    "All six theorems hold at 200 or more random parameter sets; for Theorem 3.1 this is evidence "
    "from simulation.",
    "The local fold, Hopf and homoclinic curves are right, with an error of third order.",
    "The second form of mu and the Hopf condition (3.9) each have one symbol wrong in our text. "
    "Neither changes a conclusion.",
    "In region III of Figure 3, E2 is an unstable focus, and a node only right next to the fold.",
    "The rounded A0 and r0 of the Bogdanov-Takens example lie past the fold, with no equilibrium.",
    "New: the cycles of Figure 2 end in a loop at r = 5.08592, and another loop lies between "
    "Figures 4 and 5, at r = 0.80032.",
)

UNCHECKED = {
    "Figures 1-5": "Our text has the captions and not the drawings, so ours are not compared "
    "with them.",
    "(2.16), below": "The restatement of (2.13) has < for <=, and the text at Figure 1 has h for "
    "r. Both are slips of notation, and may not be in print.",
    "(2.29), (2.32)": "These steps have unstated remainders. They are tested only through the "
    "curves of Theorem 2.4.",
    "Theorem 2.4, below": "A computed curve fixes the slope and the curvature of a quadratic, and "
    "not its five coefficients one by one.",
    "Figure 3, region II": "The branch from the Hopf point holds one cycle. Continuation cannot "
    "rule out others that are not connected to it.",
}


def reproduce(paper: Paper) -> None:
    for where, reason in UNCHECKED.items():
        paper.cannot_check(where, reason)
    paper.run(
        claims.threshold,
        theorems.existence,
        dynamics.extinction,
        theorems.stability,
        claims.endemic_branches,
        claims.curves_in_lambda,
        claims.stable_region,
        theorems.hopf,
        claims.worked_examples,
        claims.curves_in_A,
        takens.normal_form,
        reductions.second_order_form,
        takens.local_curves,
        takens.convergence,
        takens.example,
        takens.regions,
        reductions.quadratic_form,
        dynamics.no_cycles,
        dynamics.examples,
        loops.examples,
        loops.path_to_a_loop,
        figures.draw_figure_1,
        portraits.draw_figure_2,
        figures.draw_figure_3,
        portraits.draw_figures_4_and_5,
        figures.draw_branches,
    )
