"""The computed diagrams, with the closed forms of Wang and Ruan (2004) drawn over them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import pydsepi as ep

from ..paper import Paper
from . import closed_forms as forms

WIDE = (10.0, 4.4)
LEGEND: dict[str, Any] = {"fontsize": "small", "handlelength": 2.4}


def _overlay(ax: Axes, x: ArrayLike, y: ArrayLike, label: str, marker: str = "o") -> None:
    """Open markers, which leave the computed curve visible and its limits as they are."""
    ax.plot(
        x,
        y,
        marker,
        ms=4.5,
        mfc="none",
        mec="black",
        mew=0.7,
        label=label,
        scalex=False,
        scaley=False,
    )


def _fold_and_hopf(ax: Axes, s: forms.Symbols, x: np.ndarray) -> None:
    hopf = forms.takens_parameters(s)[0] < s.A
    fold = forms.R0(s) > 1
    _overlay(ax, x[fold], forms.fold_r(s)[fold], "fold, (2.4)")
    _overlay(ax, x[hopf], forms.h0(s)[hopf], "Hopf, (2.16)", "s")


def branch(paper: Paper, name: str, diagram: ep.Diagram) -> None:
    s = forms.at(diagram.model.parameters)
    caption = (
        f"Endemic states against the removal rate, at the parameters of {name}. "
        "The circles are the roots I1 and I2 of (2.2)."
    )
    with paper.figure(f"endemic-figure-{name[-1]}", caption) as figure:
        ax = diagram.plot(y="I", ax=figure.subplots())
        # Crowded towards the fold, where I changes fastest.
        low, fold = diagram.vary["r"][0], forms.fold_r(s)
        r = fold - (fold - low) * np.linspace(0.05, 0.99, 18) ** 1.5
        _overlay(
            ax, np.tile(r, 2), np.ravel(forms.endemic_I(s._replace(r=r))), "closed form, (2.2)"
        )
        ax.legend(**LEGEND)


def plane_of_A(paper: Paper, diagram: ep.Diagram, corner: ep.Diagram) -> None:
    caption = (
        "The fold and Hopf curves in (A, r) at the parameters of Figure 2, and the corner where "
        "they meet. The markers are (2.4) and (2.16)."
    )
    with paper.figure("plane-A-r", caption, WIDE) as figure:
        for ax, part in zip(figure.subplots(1, 2), (diagram, corner), strict=True):
            part.plot(ax=ax)
            spaced = np.geomspace if ax.get_xscale() == "log" else np.linspace
            A = spaced(*part.vary["A"], 22)[1:-1]
            _fold_and_hopf(ax, forms.at(part.model.parameters)._replace(A=A), A)
            ax.legend(**LEGEND)


def plane_of_lambda(paper: Paper, diagram: ep.Diagram) -> None:
    caption = (
        "The plane of Figure 1: E2 is unstable between the Hopf and fold curves. The markers are "
        "(2.4) and (2.16); the dotted line is (3.9) as printed."
    )
    with paper.figure("plane-lambda-r", caption) as figure:
        ax = diagram.plot(ax=figure.subplots())
        s = forms.at(diagram.model.parameters)
        lam = np.linspace(*diagram.vary["lambda"], 26)[1:-1]
        _fold_and_hopf(ax, s._replace(lam=lam), lam)
        lam = np.linspace(forms.takens_lambda(s), diagram.vary["lambda"][1], 100)
        printed = forms.h0_printed(s._replace(lam=lam))
        ax.plot(lam, printed, ":", color="0.4", label="(3.9) as printed")
        ax.legend(**LEGEND)


def near_takens(paper: Paper, diagram: ep.Diagram) -> None:
    caption = (
        "The curves near the Bogdanov-Takens point of Figure 3. The markers are the local "
        "quadratics below Theorem 2.4, to second order in A - A0."
    )
    with paper.figure("near-takens", caption) as figure:
        ax = diagram.plot(ax=figure.subplots())
        s = forms.at(diagram.model.parameters)
        A0, r0 = forms.takens_parameters(s)
        x = np.linspace(0, diagram.vary["A"][1] - A0, 18)[1:-1]
        for name, local, marker in (("SN", forms.local_SN, "o"), ("H", forms.local_H, "s")):
            c, k = forms.expansion(local(s))
            _overlay(ax, A0 + x, r0 + c * x + k * x**2, f"local quadratic {name}", marker)
        ax.legend(**LEGEND)
