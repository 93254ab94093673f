"""What Sections 4 and 5 say in words about the effects of b and alpha."""

from dataclasses import replace

import numpy as np

import pydsepi as ep

from ..checks import close, erratum, same, tested
from ..paper import Paper
from .cases import ALPHAS, BASE, BOX, FIGURE_3, FIGURE_5, GENERIC, OURS, PLANE
from .closed_forms import Forms
from .curves import curves


def population(paper: Paper) -> None:
    """The total population, in the full system (3)."""
    model = paper.model
    full = ep.Model(
        {**model.equations, "R": "mu*I - d*R"}, model.parameters, definitions=model.definitions
    )
    sets = (BASE, FIGURE_3, GENERIC)
    states = [ep.equilibria(full.with_parameters(values)) for values in sets]
    endemic = [max(found, key=lambda state: state.state["I"]).state for found in states]
    N = [sum(state.values()) for state in endemic]
    printed, corrected = (
        [f.N(f.root(+1), printed) for f in map(Forms.at, sets)] for printed in (True, False)
    )
    paper.record(
        erratum("Section 2", "N at E2 is (A - epsilon I)/d, not A/d", printed, corrected, N)
    )


def beds(paper: Paper) -> None:
    """More beds end the disease only if R0 < 1."""
    f = Forms.at(FIGURE_5)
    _, E2 = paper.equilibria({**FIGURE_5, "b": 1e9})
    limit = (f.beta * f.A - f.d * f.delta1) / (f.m * f.delta1)
    diagram = paper.diagram(BASE, {"b": BOX["b"]})
    reach = max(curve["b"].max() for curve in diagram.curves("equilibrium") if curve["I"].any())
    (fold,) = paper.diagram(BASE, BOX).curves("fold")
    order = np.argsort(fold["mu1"])
    slope = np.diff(fold["b"][order]) / np.diff(fold["mu1"][order])
    shape = bool((slope < 0).all() and (np.diff(slope) > 0).all())
    far = paper.follow(diagram.points("LP")[0], {"mu1": (40, 1e4), "b": (1e-5, 0.3)})
    tail = replace(Forms.at(BASE), mu1=1e4).C_Delta()
    below = ep.check(fold, "b <= (beta*A - d*(d + epsilon + mu0))*R0*d/(beta*A*(beta + alpha*d))")
    paper.record(
        close(
            *("Section 5", "for R0 > 1, I2 has a positive limit as b grows", limit, E2.state["I"]),
            note="The limit (beta A - d delta1)/((beta + alpha d) delta1) is ours; at b = 1e9.",
        ),
        close("Section 5", "for R0 < 1, none above C_Delta", Forms.at(BASE).C_Delta(), reach),
        same("Section 4", "the fold curve falls and is convex", True, shape, points=len(fold)),
        tested("Section 4", "it lies under C_a", below),
        close("Section 4", "it falls towards b = 0: b at mu1 = 10000", tail, far["b"].min()),
    )


def inhibition(paper: Paper) -> None:
    """The regions of Figure 6 shrink as alpha grows."""
    sizes = np.array(
        [
            [fold.points("DBP")[0]["b"], fold["b"].min(), hopf["b"].max()]
            for fold, hopf in (curves(paper, alpha) for alpha in ALPHAS)
        ]
    )
    f = replace(Forms.at(BASE), alpha=np.array(ALPHAS))
    expected = replace(f, mu1=f.L0()).b_star(), replace(f, mu1=PLANE["mu1"][1]).C_Delta()
    stable = [
        paper.equilibria({**BASE, "mu1": 38, "b": 0.12, "alpha": a})[1].stable for a in (1, 3)
    ]
    note = "We chose alpha = 0.5, 1, 2 and 3."
    paper.record(
        close("Figure 6", "b* and the fold's b, by alpha", expected, sizes.T[:2], note=note),
        same(
            *("Figure 6", "those and the top of the Hopf curve fall as alpha grows"),
            *(True, bool((np.diff(sizes, axis=0) < 0).all())),
            points=len(ALPHAS),
        ),
        same(
            OURS,
            "the Hopf regions are not nested: E2 at mu1 = 38, b = 0.12 for alpha = 1 and 3",
            *("stable, unstable", ", ".join("stable" if each else "unstable" for each in stable)),
        ),
    )
