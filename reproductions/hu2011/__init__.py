"""Hu, Bi, Ma and Ruan (2011): an SIRS model with the incidence beta I^p S/(1 + alpha I^q)."""

from ..paper import Paper
from . import (
    bifurcations,
    claims,
    examples,
    expansions,
    figures,
    orbits,
    portraits,
    takens,
    theorems,
)

FINDINGS = (
    "The theorems on equilibria and stability hold, and so does the Lyapunov quantity (45).",
    "The local curves of Theorem 4.2 fail as printed. They hold once r10 and r01 are read as "
    "-det J and tr J at E2 and the sign of rho is changed.",
    "The expansion (36), the coefficient r02 and several numbers in the examples are misprinted.",
    "The paper misses a fold of cycles. At the A that it gives for a homoclinic loop there are two "
    "cycles, and the loop lies 1e-8 higher.",
    "It also misses a generalized Hopf point, at (A, v) = (0.07423, 0.13705) in Example 5.4.",
    "The two cases of Theorem 4.1 with Phi > 0 never occur: E2 always gains stability as A grows.",
)


def reproduce(paper: Paper) -> None:
    paper.cannot_check("Remark 5.5", "It concerns the model and parameters of another paper.")
    paper.cannot_check(
        "Theorem 4.1, Phi > 0", "No parameters meet this hypothesis, so there is nothing to test."
    )
    paper.cannot_check(
        "(10)-(15), (17)-(25), (55)-(57), (59)",
        "These are steps of proofs. We test what they lead to.",
    )
    paper.cannot_check(
        "Figures 2-10",
        "We had the captions and not the images, so the paper's own orbits and its labels of the "
        "regions D1 to D4 are not compared.",
    )
    paper.run(
        claims.sublinear,
        claims.linear,
        claims.figure_one,
        claims.superlinear,
        claims.eigenvalues,
        claims.curves,
        theorems.equilibria,
        expansions.taylor,
        expansions.lyapunov,
        bifurcations.theorems,
        takens.curves,
        takens.tangency,
        takens.local_curves,
        takens.example,
        examples.states,
        examples.thresholds,
        examples.reproduction_numbers,
        examples.hopf_points,
        examples.misprints,
        orbits.cycles,
        orbits.loops,
        orbits.curves,
        orbits.fates,
        figures.draw_branches,
        portraits.draw_single,
        portraits.draw_saddles,
        portraits.draw_cycles,
        portraits.draw_degenerate,
        figures.draw_fold_of_cycles,
        figures.draw_plane,
    )
