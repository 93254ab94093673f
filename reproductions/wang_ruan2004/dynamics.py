"""Where orbits go: extinction, the basin of E2, and the absence of cycles. All by simulation."""

from collections.abc import Mapping

import numpy as np

import pydsepi as ep

from ..checks import same, theorem
from ..paper import Paper
from . import cases, samples

NEAR = 1e-3  # of the distance between E1 and E2
DIES, PERSISTS = "dies out", "tends to E2"


def between(E1: ep.Equilibrium, E2: ep.Equilibrium, share: float) -> dict[str, float]:
    """A state on the line from E1 to E2, which crosses the stable manifold of E1."""
    return {name: value + share * (E2.state[name] - value) for name, value in E1.state.items()}


def _fate(model: ep.Model, start: Mapping[str, float], states: list[ep.Equilibrium]) -> str:
    slowest = min(model.parameters["d"], *(abs(z.real) for E in states for z in E.eigenvalues), 1.0)
    run = ep.simulate(model, 25 / slowest, start, tolerance=1e-5)
    if run.stop == ep.Stop.BOUNDS and run["I"][-1] == 0:
        return DIES
    settled = states and all(
        abs(run[name][-1] - value) < NEAR * abs(value - states[0].state[name])
        for name, value in states[-1].state.items()
    )
    return PERSISTS if settled else "undecided"


def _anywhere(values: Mapping[str, float], random: np.random.Generator) -> dict[str, float]:
    S, I, _ = values["A"] / values["d"] * random.dirichlet([1, 1, 1])
    return {"S": S, "I": I}


def extinction(paper: Paper) -> None:
    """Without an endemic state, I reaches 0 in finite time."""
    random, outcomes = paper.random("extinction"), []
    for case in samples.NO_STATE * 67:
        values = samples.draw(case, random)
        model = paper.model.with_parameters(values)
        run = ep.simulate(model, 1e4 / values["d"], _anywhere(values, random), tolerance=1e-6)
        outcomes.append((case, run.stop == ep.Stop.BOUNDS and run["I"][-1] == 0))
    paper.record(
        theorem(
            "(2.5), below",
            "if R0 <= 1 or under (2.3), I reaches 0 in finite time",
            samples.NO_STATE,
            outcomes,
            evidence=True,
            note="One random start with S + I < A/d for each set.",
        )
    )


def no_cycles(paper: Paper) -> None:
    """Theorem 3.1, and the global picture that follows from it."""
    random, crossings, others = paper.random("Theorem 3.1"), [], []
    for case, values, states in samples.under_H1(paper):
        model, (E1, E2) = paper.model.with_parameters(values), states
        if case == "(2.8)":
            crossings.append((case, _fate(model, between(E1, E2, 1 - NEAR), states) == DIES))
            others.append((case, _fate(model, _anywhere(values, random), states) == DIES))
        elif case != "(2.7)":
            crossings.append((case, _fate(model, between(E1, E2, NEAR), states) == PERSISTS))
            others.append((case, _fate(model, between(E1, E2, -NEAR), states) == DIES))
    covered = [case for case in samples.TWO_STATES if case != "(2.7)"]
    paper.record(
        theorem(
            "Theorem 3.1",
            "there is no cycle under (2.6) or (2.8)",
            covered,
            crossings,
            evidence=True,
            note="A cycle would surround E2 alone. It would bar the orbit that runs from beside E1 "
            "to E2 under (2.6), or from beside E2 to I = 0 under (2.8).",
        ),
        theorem(
            "Theorem 3.1, below",
            "the disease dies out beyond the stable manifold of E1 under (2.6), and from a random "
            "start under (2.8)",
            covered,
            others,
            evidence=True,
        ),
    )


def examples(paper: Paper) -> None:
    """The fates of orbits in Figures 2, 4 and 5."""
    for where, values, shares, claim, expected in (
        ("Figure 2", cases.FIGURE_2, (0.99, 0.5), "inside and outside the cycle", (PERSISTS, DIES)),
        ("Figure 4", cases.FIGURE_4, (1 - NEAR, NEAR), "beside E2 and beside E1", (DIES, DIES)),
        ("Figure 5", cases.FIGURE_5, (NEAR, -NEAR), "on the two sides of E1", (PERSISTS, DIES)),
    ):
        model, states = paper.model.with_parameters(values), paper.equilibria(values)
        found = [_fate(model, between(states[0], states[1], share), states) for share in shares]
        paper.record(same(where, f"orbits {claim}", ", ".join(expected), ", ".join(found)))
