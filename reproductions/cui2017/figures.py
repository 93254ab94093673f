"""The diagrams of Cui, Qiu, Liu and Hu (2017), with the closed forms drawn over them."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..paper import Paper
from .cases import BASE, BOX, FIGURE_4, FIGURE_5, WINDOW
from .closed_forms import Forms, Real

NEAR_THRESHOLD = {"mu1": (32.0, 41.0)}
SLIVER = {"mu1": (38.8997, 38.9008), "b": (0.2392, 0.2412)}  # holds both BT and DBP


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
    """Draw the equilibria against mu1 and against b."""
    caption = (
        "Equilibria at the values of Figures 4 and 5: against mu1 for three numbers of beds, and "
        "against b at R0 = 1.29. The circles are the roots of (8)."
    )
    with paper.figure("branches", caption, (9, 6.6)) as figure:
        *panels, last = figure.subplots(2, 2).flat
        for ax, (panel, values) in zip(panels, FIGURE_4.items(), strict=True):
            title = f"Figure 4{panel}: b = {values['b']}"
            window = WINDOW if panel == "c" else NEAR_THRESHOLD
            paper.diagram(values, window).plot(y="I", ax=ax, legend=False, title=title)
            I = np.linspace(0, ax.get_ylim()[1], 24)
            _circles(ax, Forms.at(values).mu1_at_rest(I), I, "closed form, (8)")
        diagram = paper.diagram(FIGURE_5, {"b": BOX["b"]})
        diagram.plot(y="I", ax=last, legend=False, title="Figure 5: R₀ = 1.29")
        f = replace(Forms.at(FIGURE_5), b=np.linspace(*BOX["b"], 28))
        _circles(last, f.b, f.root(+1), "closed form, (8)")
        _legend(figure, 3)


def plane(paper: Paper) -> None:
    """Draw the curves in (mu1, b)."""
    caption = (
        "The curves of Figures 1 and 3a. The markers are closed forms: L0, the corrected C_Delta "
        "and zero trace. The right panel magnifies the place where the three meet: the Hopf curve "
        "ends at a Bogdanov-Takens point, which the paper does not mention."
    )
    f = Forms.at(BASE)
    with paper.figure("plane", caption, (9.6, 5)) as figure:
        whole, sliver = figure.subplots(1, 2, width_ratios=(3, 2))
        for ax, box, title, on_fold, on_hopf in (
            (whole, BOX, "The plane", np.linspace(0, 0.228, 20), np.linspace(0.004, 0.432, 44)),
            (sliver, SLIVER, "Near b*", np.arange(2, 25) * 1e-4, np.arange(1266, 1280) * 1e-6),
        ):
            paper.diagram(BASE, box).plot(ax=ax, legend=False, title=title)
            b = np.linspace(*box["b"], 18)[1:-1]
            _circles(ax, np.full_like(b, f.L0()), b, "$R_0 = 1$, (5)", "s")
            fold = replace(f, mu1=f.fold_curve(on_fold[1:])[0])
            _circles(ax, fold.mu1, fold.C_Delta(), r"$C_\Delta^-$, corrected")
            _circles(ax, *f.hopf_curve(on_hopf), "zero trace, (18)", "D")
        fold = replace(f, mu1=np.linspace(f.L0() + 1e-9, BOX["mu1"][1], 200))
        printed = fold.C_Delta(printed=True)
        whole.plot(fold.mu1, printed, ":", color="0.45", label=r"$C_\Delta^-$ as printed")
        sliver.ticklabel_format(useOffset=False)
        sliver.locator_params(axis="x", nbins=4)
        _legend(figure, 4)
