"""The diagrams of Gao, Zhang, Liu and Xiao (2017), with the closed forms drawn over them."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..paper import Paper
from .cases import BASE, BOX, FIGURE_1, SLOW_LOSS, TREATMENT, WINDOW
from .closed_forms import Forms, Real

NEAR_FOLD = {"r": (0.397, 0.411)}
UPPER_BT = {"r": (0.458, 0.474), "nu": (0.082, 0.092)}
LOWER_BT = {"r": (0.396, 0.422), "nu": (0.008, 0.044)}


def _circles(ax: Axes, x: Real, y: Real, label: str, marker: str = "o") -> None:
    """A closed form over the computed curves, without moving the view."""
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    ax.plot(x, y, marker, ms=4, mew=0.7, color="0.15", mfc="none", label=label, zorder=2.8)


def _legend(figure: Figure, columns: int) -> None:
    """One legend below all panels, with each entry once."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns, fontsize="small"
    )


def branches(paper: Paper) -> None:
    """Draw the equilibria against beta and against r."""
    caption = (
        "The backward bifurcation of Figure 1, with beta varied, and three diagrams at values "
        "that are not from the paper and have Hopf points. The circles are the roots of (2.6)."
    )
    with paper.figure("branches", caption, (9, 6.6)) as figure:
        first, *panels = figure.subplots(2, 2).flat
        paper.diagram(FIGURE_1, TREATMENT).plot(y="I", ax=first, legend=False, title="Figure 1")
        I = np.linspace(0, first.get_ylim()[1], 28)
        _circles(first, Forms.at(FIGURE_1).beta_at_rest(I), I, "closed form, (2.6)")
        views = (BASE, WINDOW, ""), (SLOW_LOSS, WINDOW, ""), (SLOW_LOSS, NEAR_FOLD, ", magnified")
        for ax, (values, window, note) in zip(panels, views, strict=True):
            title = f"ν = {values['nu']}{note}"
            diagram = paper.diagram(values, window)
            diagram.plot(y="I", ax=ax, legend=False, title=title)
            I = np.linspace(0, ax.get_ylim()[1], 28)
            _circles(ax, Forms.at(values).r_at_rest(I), I, "closed form, (2.6)")
        _legend(figure, 3)


def plane(paper: Paper) -> None:
    """Draw the curves in (r, nu)."""
    caption = (
        "The curves in the unfolding parameters of Section 5. The markers are closed forms: "
        "R0 = 1, R0 = R0*, and zero trace where the determinant is positive. The right panels "
        "magnify the Hopf curves where they leave the two Bogdanov-Takens points."
    )
    f = Forms.at(BASE)
    with paper.figure("plane", caption, (9.6, 6)) as figure:
        panels = figure.subplot_mosaic("ab;ac", width_ratios=(3, 2))
        for ax, box, title, I in (
            (panels["a"], BOX, "The plane", np.linspace(0.08, 0.86, 28)),
            (panels["b"], UPPER_BT, "Near the upper BT point", np.linspace(0.25, 0.42, 18)),
            (panels["c"], LOWER_BT, "Near the lower BT point", np.linspace(0.08, 0.122, 16)),
        ):
            paper.diagram(BASE, box).plot(ax=ax, legend=False, title=title)
            line = replace(f, nu=np.linspace(*box["nu"], 14)[1:-1])
            _circles(ax, np.full_like(line.nu, f.threshold_r()), line.nu, "$R_0 = 1$", "s")
            fold = replace(line, r=line.fold_r())
            real = fold.I_star() > 0
            _circles(ax, fold.r[real], fold.nu[real], "$R_0 = R_0^*$, (2.4)")
            r, nu = f.hopf_curve(I)
            focus = replace(f, r=r, nu=nu).determinant(I) > 0
            _circles(ax, r[focus], nu[focus], "zero trace, (3.4)", "D")
        panels["b"].locator_params(axis="x", nbins=4)
        _legend(figure, 4)
