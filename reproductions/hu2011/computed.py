"""The computations that several sections share."""

from collections.abc import Mapping

import numpy as np

import pydsepi as ep

from ..paper import Paper
from . import cases

Values = Mapping[str, float]
STEPS = 0.032 / 2.0 ** np.arange(4)  # distances in v from the BT point


def by_size(paper: Paper, values: Values) -> list[ep.Equilibrium]:
    """O, then the endemic states in the order of I."""
    return sorted(paper.equilibria(values), key=lambda equilibrium: equilibrium.state["I"])


def takens(paper: Paper) -> ep.Point:
    (point,) = paper.diagram(cases.CUBIC, cases.BOX).points("BT")
    return point


def cycles(paper: Paper, values: Values) -> ep.Diagram:
    """The diagram in A with its cycles, marked where the paper draws them."""
    marks = [cases.REPELLING["A"], cases.CUBIC["A"], cases.LOOP["A"], cases.SPIRAL["A"]]
    return paper.diagram({**values, "A": 0.1}, cases.WINDOW, cycles=True, mark={"A": marks})


def cycles_at(paper: Paper, values: Values) -> list[ep.Point]:
    """From the innermost outward."""
    marks = cycles(paper, values).points("UZ", on="cycle")
    here = [point for point in marks if abs(point["A"] - values["A"]) < 1e-12]
    return sorted(here, key=lambda point: point["I_max"])


def plane(paper: Paper) -> ep.Diagram:
    """Example 5.4 in (A, v) with its curves of cycles, marked next to the BT point."""
    marks = {"v": [*(takens(paper)["v"] - STEPS), 0.11, 0.12, 0.13]}
    return paper.diagram(cases.CUBIC, cases.BOX, cycles=True, mark=marks)


def kappa(hopf: ep.Point | ep.Branch) -> np.ndarray:
    """The computed l1, carried from an eigenvector of length 1 to the basis (41)."""
    length = (hopf["d"] + hopf["v"]) ** 2 + hopf["omega"] ** 2 + hopf["mu"] ** 2
    return np.asarray(hopf["l1"] * hopf["omega"] * length / 4)


def fate(paper: Paper, values: Values, start: Values, until: float) -> np.ndarray:
    """I and R at the end of an orbit, or NaN if it ends early. Coarse steps move no equilibrium."""
    run = ep.simulate(paper.model.with_parameters(values), until, start, tolerance=1e-4)
    return np.array([run[name][-1] if run.stop == "range" else np.nan for name in "IR"])


def inside(random: np.random.Generator, values: Values) -> dict[str, float]:
    """A start drawn uniformly from the triangle D."""
    I, R, _ = random.dirichlet([1, 1, 1]) * values["A"] / values["d"]
    return {"I": I, "R": R}
