"""The diagrams, with the closed forms drawn over the computed curves."""

from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import pydsepi as ep

from ..paper import Paper
from .cases import BT_RANGES, EXAMPLES, PLANE, WINDOW
from .closed_forms import Forms, Real

Limits = tuple[float, float]
RED = "#D55E00"  # for markers on a black curve


def _dots(ax: Axes, x: Real, y: Real, label: str, marker: str = "o", colour: str = "k") -> None:
    """Open markers, evenly spaced, through which the computed curve stays visible."""
    ax.plot(x, y, marker, color=colour, ms=4, mfc="none", mew=0.7, markevery=0.04, label=label)
    ax.lines[-1].set_zorder(2.8)


def _legend(figure: Figure, columns: int) -> None:
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(), list(entries), loc="outside lower center", ncols=columns, fontsize="small"
    )


def _frame(ax: Axes, title: str, x: Limits, y: Limits | None = None) -> None:
    ax.set(xscale="linear", yscale="linear", xlim=x, ylim=y)
    ax.set_title(title, fontsize="medium")
    ax.ticklabel_format(useOffset=False)
    ax.xaxis.set_major_locator(MaxNLocator(4))


def _branches(ax: Axes, diagram: ep.Diagram, ends: Limits) -> None:
    """A diagram in one parameter, and the closed forms wherever they are not virtual."""
    (name,) = diagram.vary
    diagram.plot(y="I", ax=ax, legend=False)
    x = np.linspace(*ends, 2000)
    forms = Forms.at({**diagram.model.parameters, name: x})
    I0, star = forms.I0 + 0 * x, forms.I_star + 0 * x
    ax.plot(x, I0, ":", color="0.5", lw=1, label="the border $I = I_0$", scaley=False)
    for I, real, label, marker in (
        (star, (star > 0) & (star <= I0), "$I^*$, (2.3)", "s"),
        (forms.I(1), forms.I(1) > I0, "$I_1$, (2.12)", "v"),
        (forms.I(2), forms.I(2) > I0, "$I_2$, (2.12)", "o"),
    ):
        if real.any():
            _dots(ax, x[real], I[real], label, marker)


def examples(paper: Paper) -> None:
    """The diagrams of Examples 2.4 to 2.6."""
    caption = (
        "Examples 2.4 to 2.6 against the capacity I0 = u/k: a persistence, a fold with R0 < 1, "
        "and a non-smooth fold beside a smooth one. Lines are computed; markers are closed forms."
    )
    with paper.figure("examples", caption, (10.5, 4.2)) as figure:
        for ax, where in zip(figure.subplots(1, 3), ("Ex. 2.4", "Ex. 2.5", "Ex. 2.6"), strict=True):
            values, vary = EXAMPLES[where]
            _branches(ax, paper.diagram(values, vary), vary["I0"])
            _frame(ax, where, vary["I0"])
        _legend(figure, 6)


def hopf_example(paper: Paper) -> None:
    """The diagram of Example 4.4, and the slivers that hold its three points."""
    values, vary = EXAMPLES["Ex. 4.4"]
    caption = (
        "Example 4.4. E2 loses stability at a Hopf point that the paper does not locate, and the "
        "fold lies only 2.8e-7 beyond the border collision."
    )
    panels = (
        ("Ex. 4.4", vary["I0"], None),
        ("detail", (0.1004, 0.1016), (0.099, 0.12)),
        ("closer still", (0.1012406, 0.1012416), (0.1011, 0.1021)),
    )
    with paper.figure("example_4_4", caption, (10.5, 4.2)) as figure:
        for ax, (title, x, y) in zip(figure.subplots(1, 3), panels, strict=True):
            _branches(ax, paper.diagram(values, {"I0": x}), x)
            _frame(ax, title, x, y)
        ax.xaxis.set_major_locator(MaxNLocator(2))
        _legend(figure, 6)


def transmission(paper: Paper) -> None:
    """The diagram in beta, which has every kind of point."""
    caption = "Example 4.4 with I0 = 0.09, against the rate of transmission."
    values, vary = WINDOW
    panels = (("$I_0 = 0.09$", vary["beta"], None), ("detail", (0.159, 0.164), (0.085, 0.135)))
    with paper.figure("transmission", caption, (8.5, 4.2)) as figure:
        for ax, (title, x, y) in zip(figure.subplots(1, 2), panels, strict=True):
            _branches(ax, paper.diagram(values, {"beta": x}), x)
            _frame(ax, title, x, y)
        _legend(figure, 6)


def _above_border(values: Real) -> Real:
    """The curves are nearly parallel, and come apart once the border's own rise is taken out."""
    forms = Forms.at(values)
    return forms.I0 - forms.I_star


def plane(paper: Paper) -> None:
    """The fold, Hopf and border curves in (beta, I0)."""
    values, box = PLANE
    diagram = paper.diagram(values, box)
    caption = (
        "Example 4.4 in two parameters, and the same curves measured from the border. The fold "
        "curve ends on the border at R0 = R0*; the Hopf curve runs from the Bogdanov-Takens point "
        "to the border."
    )
    beta = np.linspace(*box["beta"], 1000)
    forms = Forms.at({**values, "beta": beta})
    hopf = (forms.omega_squared > 0) & (forms.u_hopf < forms.k * forms.I_hopf)
    with paper.figure("plane", caption, (10.5, 4.8)) as figure:
        whole, detail = figure.subplots(1, 2)
        diagram.plot(ax=whole, legend=False)
        for curve in diagram.branches:
            lifted = {**curve.parameters, "I0": _above_border(curve)}
            replace(curve, parameters=lifted).plot(ax=detail, labels=False, legend=False)
        for point in diagram.points("BC"):
            place = (point["beta"], _above_border(point))
            detail.plot(*place, "kD", ms=4.5, zorder=3)
            detail.annotate("BC", place, (4, 6), textcoords="offset points", fontsize="small")
        for u, real, label, marker in (
            (forms.u0, forms.R0_star > forms.R0, "$u_0/k$, (2.11) corrected", "o"),
            (forms.u_hopf, hopf, "zero trace (derived)", "^"),
            (forms.u2, forms.R0 > 1, "$u_2/k$, (2.5)", "s"),
        ):
            _dots(whole, beta[real], (u / forms.k)[real], label, marker)
            shown = real & (beta > 0.14)
            _dots(detail, beta[shown], ((u - forms.u2) / forms.k)[shown], label, marker)
        _frame(whole, "Ex. 4.4", box["beta"], box["I0"])
        _frame(detail, "detail", (0.14, 0.27), (-0.0008, 0.002))
        detail.set(xlabel=r"$\beta$", ylabel="$I_0 - u_2/k$")
        _legend(figure, 6)


def bt_curve(paper: Paper) -> None:
    """The BT curve in (beta, I0, alpha)."""
    (point,) = paper.diagram(*PLANE).points("BT")
    curve = paper.follow(point, BT_RANGES)
    forms = Forms.at(curve)
    caption = (
        "The Bogdanov-Takens curve in (beta, I0, alpha), which the paper does not give. Along it "
        "the paper's thresholds u0 and u3 coincide."
    )
    with paper.figure("bt_curve", caption, (8.5, 4.2)) as figure:
        left, right = figure.subplots(1, 2)
        curve.plot("alpha", "I0", ax=left, legend=False)
        _dots(left, curve["alpha"], forms.u0 / forms.k, "$u_0/k$, (2.11) corrected", "o", RED)
        _dots(left, curve["alpha"], forms.u3 / forms.k, "$u_3/k$, (3.8)", "+", RED)
        curve.plot("beta", "I", ax=right, legend=False)
        _dots(right, curve["beta"], forms.I_bt, "zero trace and determinant (derived)", "s", RED)
        _legend(figure, 4)


SECTIONS = (examples, hopf_example, transmission, plane, bt_curve)
