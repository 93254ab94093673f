"""Bifurcation diagrams: branches and their special points."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .._core.arrays import Array, Floats
from .._core.errors import InputError, unknown
from .._core.kinds import BRANCHES, POINTS, Kind
from .._results.branch import Branch
from .._results.diagram import Diagram
from .._results.point import Point
from .._results.region import Region
from . import r0, style, view
from .labels import add_label

Names = tuple[str, str]


def plot(
    subject: Diagram | Branch,
    x: str | None,
    y: str | None,
    ax: Axes | None,
    regions: bool | Sequence[Region],
    labels: bool,
    legend: bool,
    title: str | None,
) -> Axes:
    """As `Diagram.plot`."""
    ranges: Mapping[str, tuple[float, float] | None]
    branches: Sequence[Branch]
    points: Sequence[Point] = subject._points
    if isinstance(subject, Branch):
        model, branches, ranges = subject._model, [subject], dict.fromkeys(subject.parameters)
        states, parameters = [*subject.state], [*subject.parameters, *subject.fixed]
    elif regions:
        from .regions import checked_regions, shade  # Shapely is loaded only here

        shaded, (first, second) = checked_regions(subject, regions, x, y), subject.vary
        x = x or (second if y == first else first)
        drawn = plot(subject, x, y, ax, False, labels, False, title)
        shade(drawn, shaded, x, labels, legend, own=ax is None)
        return drawn
    else:
        model, branches, ranges = subject.model, subject.branches, subject.vary
        states, parameters = [*model.states], [*model.parameters]
    states = [*(model.infected if model else ()), *states]
    defaults = [*ranges, *states]
    names = (
        defaults[0] if x is None else x,
        next(name for name in defaults[1:] + defaults[:1] if name != x) if y is None else y,
    )
    ours = "R0" in names and "R0" not in (*states, *parameters)
    if ours and branches and model:
        branches, points = r0.with_r0(model, branches, points)
    known = dict.fromkeys([*states, *parameters, *(key for b in branches for key in _data(b))])
    if not branches:
        known["R0"] = None
    for axis, name in zip("xy", names, strict=True):
        if not isinstance(name, str) or name not in known:
            raise InputError(f"{axis}: {unknown('name', name, known)}")
    ax = style.checked_axes(ax)
    fresh = not ax.has_data()
    if len(ranges) > 2 and branches:  # a curve in space fills little of its box
        ranges = dict.fromkeys(ranges)

    held = [np.empty((0, 2))]
    for branch in branches:
        for nodes in _curves(branch, names):
            _draw_curve(ax, branch, nodes)
            held.append(nodes[view.bounded_part(branch)])
    special = [np.empty((0, 2))]
    for point in points:
        if len(places := _places(point, names)):
            _draw_point(ax, point, places, labels)
            special.append(places[:1])
            held.append(places)
    _frame(ax, np.vstack(held), [ranges.get(name) for name in names])
    if fresh:
        _choose_scales(ax, np.vstack(held), np.vstack(special), names, ranges)
    if fresh and ax.get_xscale() == "linear":
        ax.locator_params("x", steps=[1, 2, 5, 10])  # steps of 2.5 add a digit, and labels touch
    if ours or "R0" in ranges:
        r0.draw_threshold(ax, names)
    ax.autoscale_view()
    ax.set(xlabel=style.symbol(names[0]), ylabel=style.symbol(names[1]))
    if title:
        style.set_title(ax, title)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", handlelength=2.4)
    return ax


def _data(branch: Branch) -> list[str]:
    return [key for key, item in branch.data.items() if item.ndim == 1 and item.dtype.kind in "fib"]


def _curves(branch: Branch, names: Names) -> Iterator[Floats]:
    """The nodes in the plane: once for most branches, the maximum and the minimum for cycles."""
    own = {*branch.state, *branch.parameters, *branch.fixed, *_data(branch)}
    if not own.issuperset(names):
        return
    yield np.column_stack([branch[name] for name in names]).astype(float)
    lowest = [branch.data.get(f"{name}_min") for name in names]
    if any(values is not None for values in lowest):
        pairs = zip(names, lowest, strict=True)
        yield np.column_stack([branch[name] if low is None else low for name, low in pairs])


def _places(point: Point, names: Names) -> Floats:
    """Where a point is marked. The first place gets the label."""
    values = {**point.data, **point.parameters, **point.state}
    ends = ["", "_max", "_min"] if point.kind == Kind.HOM else ["_max", "_min"]
    places = [tuple(point.data.get(name + end, values.get(name)) for name in names) for end in ends]
    if point.kind == Kind.HOM:  # at the saddle, and at the far side of the loop
        places = [places[0], max(places, key=lambda place: _distance(place, places[0]))]
    if not all(isinstance(value, int | float) and np.isfinite(value) for value in places[0]):
        return np.empty((0, 2))
    return np.array(list(dict.fromkeys(places)), dtype=float)


def _distance(one: Sequence[object], other: Sequence[object]) -> float:
    pairs = zip(one, other, strict=True)
    return sum(abs(a - b) for a, b in pairs if isinstance(a, float) and isinstance(b, float))


def _segments(branch: Branch) -> tuple[Array, dict[int, tuple[str, str]]]:
    """A class for each segment, and each class's legend entry and line style."""
    name, pen = BRANCHES[branch.kind].words, BRANCHES[branch.kind].pen
    if "stable" in branch.data:
        # A special point is never stable itself, but the segment that leads to it may be.
        stable = branch.data["stable"] == 1
        looks = {1: (f"stable {name}", "-"), 0: (f"unstable {name}", "--")}
        return (stable[:-1] | stable[1:]).astype(int), looks
    if branch.kind == Kind.HOPF and "l1" in branch.data:
        # l1 is rounding noise at a GH and undefined at a BT; the segment's other end decides.
        l1 = np.nan_to_num(branch.data["l1"], posinf=0, neginf=0)
        looks = {-1: ("supercritical Hopf", "-"), 1: ("subcritical Hopf", "--"), 0: (name, ":")}
        return np.sign(l1[:-1] + l1[1:]).astype(int), looks
    return np.zeros(len(branch) - 1, dtype=int), {0: (name, pen.dashes)}


def _draw_curve(ax: Axes, branch: Branch, nodes: Floats) -> None:
    classes, looks = _segments(branch)
    tint, full, layer, _ = BRANCHES[branch.kind].pen
    first = 0
    for key, run in groupby(classes.tolist()):
        last = first + len(list(run))
        label, dashes = looks[key]
        if any(line.get_label() == label for line in ax.lines):
            label = f"_{label}"  # matplotlib's way to keep a line out of the legend
        xs, ys = nodes[first : last + 1].T
        width, colour = full if dashes == "-" else 1.4, style.PENS[tint]
        # Not `plot`, which would stretch the view to the far end of an unbounded branch.
        ax.add_artist(Line2D(xs, ys, lw=width, ls=dashes, color=colour, label=label, zorder=layer))
        first = last


def _draw_point(ax: Axes, point: Point, places: Floats, labelled: bool) -> None:
    marker = Line2D(
        places[:, 0],
        places[:, 1],
        linestyle="none",
        marker=POINTS[point.kind].markers[0],
        markersize=4.5,
        color=style.BLACK,
        markerfacecolor=style.BLACK if point.refined else "white",
        label=f"_{point.kind}",
        zorder=3,
    )
    ax.add_artist(marker)
    if labelled:
        add_label(ax, point.kind + ("" if point.refined else "?"), tuple(places[0].tolist()))


def _frame(ax: Axes, held: Floats, ranges: Sequence[tuple[float, float] | None]) -> None:
    """Sets the data limits and not the view, so that autoscaling goes on working for the caller."""
    ax.update_datalim(held[np.isfinite(held).all(axis=1)])
    for k, ends in enumerate(ranges):
        if ends is not None:
            ax.update_datalim(np.column_stack([ends, ends]), updatex=k == 0, updatey=k == 1)
            if ax.lines:
                ax.lines[-1].sticky_edges[k].extend(ends)


def _choose_scales(
    ax: Axes,
    held: Floats,
    special: Floats,
    names: Names,
    ranges: Mapping[str, tuple[float, float] | None],
) -> None:
    for k, (name, setter) in enumerate(zip(names, (ax.set_xscale, ax.set_yscale), strict=True)):
        if (ax.get_xscale(), ax.get_yscale())[k] == "linear":
            values = np.concatenate([held[:, k], ranges.get(name) or []])
            scale, options = view.scale(values, special[:, k], name in ranges)
            if scale != "linear":
                setter(scale, **options)
