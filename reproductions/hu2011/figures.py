"""The computed diagrams, with the closed forms of Hu, Bi, Ma and Ruan (2011) drawn over them."""

from collections.abc import Sequence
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


def _endemic(ax: Axes, diagram: ep.Diagram) -> None:
    """One parameter, with the roots of (6) at evenly spaced values of it."""
    diagram.plot(y="I", ax=ax)
    ((name, span),) = diagram.vary.items()
    s = forms.at(diagram.model.parameters)
    values = np.linspace(*span, 26)[1:-1]
    roots = [(x, I) for x in values for I in forms.endemic_I(s._replace(**{name: x}))]
    _overlay(ax, [x for x, _ in roots], [I for _, I in roots], "closed form, (6)")
    ax.set_title(f"$p$ = {s.p:g}, $q$ = {s.q:g}")
    ax.legend(**LEGEND)


def invasion(paper: Paper, diagram: ep.Diagram, curve: ep.Branch) -> None:
    caption = (
        "Example 5.2, where p = 1. Left: the endemic branch leaves O at sigma = 1. Right: for "
        "q = 0 the transcritical curve is sigma = 1 + alpha."
    )
    with paper.figure("invasion", caption, WIDE) as figure:
        left, right = figure.subplots(1, 2)
        _endemic(left, diagram)
        curve.plot(ax=right)
        alpha = np.linspace(curve["alpha"].min(), curve["alpha"].max(), 20)[1:-1]
        s = forms.at({**curve.fixed, "alpha": alpha, "A": 1.0})
        _overlay(right, forms.invasion_sigma(s) / forms.sigma(s), alpha, r"$\sigma = 1 + \alpha$")
        right.set_title("$p$ = 1, $q$ = 0")
        right.legend(**LEGEND)


def in_sigma(paper: Paper, monotone: ep.Diagram, folded: ep.Diagram, tip: ep.Branch) -> None:
    caption = (
        "The cases of Figures 1A and 1B against beta = 0.03 sigma: one endemic state for p < 1, "
        "and a fold at sigma* for p > 1, enlarged in the inset. The circles are the roots of (6)."
    )
    with paper.figure("endemic-beta", caption, WIDE) as figure:
        left, right = figure.subplots(1, 2)
        _endemic(left, monotone)
        _endemic(right, folded)
        right.legend(loc="upper right", bbox_to_anchor=(1, 0.9), **LEGEND)
        inset = tip.plot(y="I", ax=right.inset_axes((0.42, 0.36, 0.54, 0.33)), legend=False)
        s = forms.at(folded.model.parameters)
        I = forms.I_star(s) + np.linspace(-0.14, 0.14, 8)
        beta = s.beta / (forms.sigma(s) * forms.phi(I, s))
        _overlay(inset, beta, I, "")
        inset.set(xlim=(0.01887, 0.01901), ylim=(2.75, 3.1), xticks=[0.0189, 0.019])
        inset.set(xlabel="", ylabel="")
        inset.tick_params(labelsize="small")


def in_A(paper: Paper, diagrams: Sequence[ep.Diagram]) -> None:
    caption = (
        "Equilibria against recruitment in Example 5.3(iii), left, and in Example 5.4 and "
        "Figure 1C, right. The circles are the roots of (6)."
    )
    with paper.figure("endemic-A", caption, WIDE) as figure:
        for ax, diagram in zip(figure.subplots(1, 2), diagrams, strict=True):
            _endemic(ax, diagram)


def plane(paper: Paper, diagram: ep.Diagram) -> None:
    caption = (
        "The fold and Hopf curves of Example 5.4 in (A, v), and the part where they touch. The "
        "markers are sigma = sigma* of (16), and the zeros of the trace (32) at E2."
    )
    with paper.figure("plane-A-v", caption, WIDE) as figure:
        views = (diagram.vary, {"A": (0.044, 0.06), "v": (0.2, 0.4)})
        for ax, view in zip(figure.subplots(1, 2), views, strict=True):
            diagram.plot(ax=ax).set(xlim=view["A"], ylim=view["v"])
            v = np.linspace(*view["v"], 22)[1:-1]
            s = forms.at(diagram.model.parameters)._replace(v=v, A=0.07)  # A only sets the bracket
            _overlay(ax, forms.fold_point(s)[0], v, "fold, (16)")
            _overlay(ax, forms.hopf_A(s), v, "Hopf, (32)", "s")
            ax.legend(**LEGEND)
