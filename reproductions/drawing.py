"""What the figures of all the papers share."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike


def overlay(
    ax: Axes, x: ArrayLike, y: ArrayLike, label: str, marker: str = "o", colour: str = "0.15"
) -> None:
    """A closed form as open markers over the computed curves, without moving the view."""
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    ax.plot(x, y, marker, ms=4, mew=0.7, color=colour, mfc="none", label=label, zorder=2.8)


def shared_legend(figure: Figure, columns: int) -> None:
    """One legend below all panels and their insets, with each entry once."""
    entries = {
        label: handle
        for panel in figure.axes
        for ax in (panel, *panel.child_axes)
        if isinstance(ax, Axes)
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns, fontsize="small"
    )
