"""The cycles of the examples, and the homoclinic loops at which they end.

Numbers that are not in the paper come from a separate computation by shooting.
"""

from dataclasses import replace

import numpy as np

import pydsepi as ep

from ..checks import close, same, theorem
from ..paper import Paper
from . import cases, samples, takens
from . import closed_forms as forms

NEW = "not in the paper"


def figure_2_cycles(paper: Paper) -> ep.Diagram:
    return paper.diagram(cases.FIGURE_2, cases.FIGURE_2_WINDOW, cycles=True, mark={"r": [5.1]})


def figure_4_cycles(paper: Paper) -> ep.Diagram:
    return paper.diagram(cases.FIGURE_4, cases.FIGURE_4_WINDOW, True, mark={"r": [0.6, 0.87]})


def marked_cycles(diagram: ep.Diagram) -> list[ep.Point]:
    return [point for point in diagram.points("UZ") if point.on == "cycle"]


def examples(paper: Paper) -> None:
    """The cycle of Figure 2, and the loops at the parameters of Figures 2, 3 and 4."""
    second, fourth = figure_2_cycles(paper), figure_4_cycles(paper)
    (cycle,), (loop,), (milder,) = marked_cycles(second), second.points("HOM"), fourth.points("HOM")
    (curve,) = takens.example_plane(paper).curves("homoclinic")
    paper.record(
        same("Figure 2", "the one cycle at r = 5.1 is stable", False, cycle["stable"]),
        same("Figures 4, 5", "cycles at r = 0.87 and r = 0.6", 0, len(marked_cycles(fourth))),
        close(
            NEW,
            "Figure 2: the cycle's period, multiplier and extent in S and I",
            [5.78456957093, 93.6056386, 1.6882819850, 7.1569460219, 0.8831819613, 5.1778759883],
            [cycle["period"], cycle["multipliers"][0].real]
            + [cycle[name] for name in ("S_min", "S_max", "I_min", "I_max")],
        ),
        close(
            NEW,
            "Figure 2: r, the saddle and its trace at the loop that ends the cycles",
            [5.08592180289, 26.9789838007, 0.196527106399, 25.6748319266 - 0.0923752322825],
            [loop[name] for name in ("r", "S", "I", "saddle_quantity")],
        ),
        close(
            NEW,
            "Figures 4, 5: r and the saddle at the loop between them",
            [0.800321312408, 8.73601863005, 0.526248271435],
            [milder[name] for name in ("r", "S", "I")],
        ),
        close(
            NEW, "Figure 3: r on HL at lambda1 = 0.1", 0.00301718806006, takens.marked_r(curve)[-1]
        ),
    )


def _on_path(paper: Paper) -> Paper:
    """The same paper with A tied to r by (3.10), so that a path is a line of fixed Delta0."""
    model = paper.model
    rates = {name: value for name, value in model.parameters.items() if name != "A"}
    definitions = {**model.definitions, "A": forms.PATH}
    tied = ep.Model(model.equations, {**rates, "Delta0": 1.0}, definitions=definitions)
    return replace(paper, model=tied)


def _path_from(path: Paper, s: forms.Symbols) -> tuple[ep.Point, ep.Point]:
    """The Hopf point and the loop on the path that starts at this A and r = h0."""
    s = s._replace(r=forms.h0(s))
    values = {"d": s.d, "lambda": s.lam, "gamma": s.gamma, "r": s.r, "Delta0": forms.Delta(s)}
    line = path.diagram(values, {"r": (s.r / 100, 1.2 * s.r)}, cycles=True)
    (hopf,), (loop,) = line.points("H"), line.points("HOM")
    return hopf, loop


def path_to_a_loop(paper: Paper) -> None:
    """Theorem 3.2."""
    path, random, outcomes = _on_path(paper), paper.random("Theorem 3.2"), []
    for start in samples.takens_points(paper)[20::40]:
        s = forms.at(start)
        s = s._replace(A=forms.hopf_A(s.d**2 / s.gamma * samples.log_uniform(random, 2, 20), s))
        hopf, loop = _path_from(path, s)
        marks = hopf["Delta0"] * samples.log_uniform(random, 1 / 3, 3, 40)
        box = {"Delta0": (hopf["Delta0"] / 3, 3 * hopf["Delta0"]), "r": (0.0, 5 * hopf["r"])}
        starts, ends = (path.follow(p, box, mark={"Delta0": marks}) for p in (hopf, loop))
        found = sorted(ends.points("UZ"), key=lambda point: point["Delta0"])
        for r0, end in zip(takens.marked_r(starts, "Delta0"), found, strict=True):
            positive = np.minimum(end["S_min"], end["I_min"]) > 0
            outcomes.append(("(2.18) and (3.9)", 0 < end["r"] < r0 and positive))
    _, loop = _path_from(path, forms.at(cases.FIGURE_2))
    paper.record(
        theorem(
            "Theorem 3.2",
            "the path (3.10) meets a loop with S, I > 0 at some 0 < r < r0",
            ["(2.18) and (3.9)"],
            outcomes,
            note="With (3.9) corrected. 40 random paths for each of 5 random sets of rates.",
        ),
        close(NEW, "r at the loop on the path from Figure 2's Hopf point", 4.4317060631, loop["r"]),
    )
