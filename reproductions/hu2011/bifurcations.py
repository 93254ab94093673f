"""Theorems 4.1 and 4.2, at random points on the curves where their hypotheses hold."""

from collections.abc import Iterator

import numpy as np

import pydsepi as ep

from ..checks import close, theorem
from ..paper import Paper
from . import closed_forms as forms
from . import computed, takens
from . import normal_forms as normal

SPANS = {
    "p": (2.0, 4.0),
    "q": (0.5, 4.5),
    "beta": (0.05, 0.3),
    "alpha": (0.002, 0.05),
    "mu": (0.25, 0.8),
}
WIDE = {"A": (0.002, 1.0), "v": (0.0, 3.0)}


def _takens_points(paper: Paper) -> Iterator[tuple[str, ep.Point]]:
    """A random walk: each BT curve starts at a point of the one before, in another parameter."""
    random, point = paper.random("takens"), computed.takens(paper)
    for name, span in SPANS.items():
        marks = random.uniform(*span, 40)
        points = paper.follow(point, {**WIDE, name: span}, mark={name: marks}).points("UZ")
        yield from ((f"{name} varies", found) for found in points)
        point = points[random.integers(len(points))]


def _hopf_points(paper: Paper, starts: list[ep.Point]) -> Iterator[ep.Point]:
    random = paper.random("hopf")
    for start in starts:
        marks = {"v": start["v"] * random.uniform(0.03, 0.9, 40)}
        box = {"A": (start["A"] / 2, start["A"] * 30), "v": (0.0, start["v"] * 1.1)}
        yield from paper.follow(start, box, kind="hopf", mark=marks).points("UZ")


def _born(paper: Paper, hopf: ep.Point) -> tuple[str, bool]:
    """The case of Theorem 4.1, and whether the first cycles have its side and stability."""
    s, A = forms.at(hopf), hopf["A"]
    kappa, Phi = normal.kappa(hopf["I"], s), normal.Phi(hopf["I"], s)
    branch = paper.follow(hopf, {"A": (A * (1 - 1e-3), A * (1 + 1e-3))}, kind="cycle")
    first = np.argsort(branch["I_max"] - branch["I_min"])[1]  # the Hopf point itself is node 0
    side, stable = np.sign(branch["A"][first] - A), branch["stable"][first]
    case = f"kappa {'<' if kappa < 0 else '>'} 0, Phi {'<' if Phi < 0 else '>'} 0"
    return case, side == -np.sign(kappa * Phi) and stable == (kappa < 0)


def theorems(paper: Paper) -> None:
    """Theorems 4.1 and 4.2."""
    paper.progress(f"{paper.name}: random Hopf and BT points")
    names, points = zip(*_takens_points(paper), strict=True)
    s = forms.Symbols(*np.transpose([forms.at(point) for point in points]))
    r20, r11, _ = np.transpose([takens.normal_form(point) for point in points])
    (first, second), I = normal.conditions(s), forms.I_BT(s)
    held = (np.sign(first) == np.sign(r11)) & (np.sign(second) == np.sign(r20)) & (r20 * r11 > 0)
    hopfs = list(_hopf_points(paper, list(points[20::40])))
    h = forms.Symbols(*np.transpose([forms.at(hopf) for hopf in hopfs]))
    kappa = normal.kappa(np.array([hopf["I"] for hopf in hopfs]), h)
    paper.record(
        theorem(
            "Theorem 4.2",
            "under (i) and (ii) the BT point is nondegenerate; they have the signs of b and a",
            [f"{name} varies" for name in SPANS],
            zip(names, held, strict=True),
            note="Random points on five BT curves. At every one a b > 0, which the paper does not "
            "state. The three curves themselves are traced for Example 5.4 alone.",
        ),
        close(
            "(54), (58)",
            "r20, Lambda_BT and r11 at the random BT points",
            *([forms.r20(I, s), forms.Lambda_BT(s), forms.r11(I, s)], [r20, r20, r11]),
        ),
        theorem(
            "Theorem 4.1",
            "kappa and Phi give the stability of the new cycles, and their side of the Hopf point",
            ["kappa < 0, Phi < 0", "kappa > 0, Phi < 0"],
            [_born(paper, hopf) for hopf in hopfs],
            note="Random points on five Hopf curves. The cases with Phi > 0 cannot occur: a zero "
            "trace (32) needs I f'/f > 1, and then the trace falls as I2, and so A, grows.",
        ),
        close(
            "(45)",
            "kappa against l1 at the random Hopf points",
            *(kappa, [computed.kappa(hopf) for hopf in hopfs]),
        ),
    )
