"""Fills and labels for the regions of a diagram in two parameters."""

import re
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Annotation, Text
from shapely import Geometry
from shapely.affinity import scale

from .._core import InputError
from .._diagram.regions.regions import regions as compute
from .._results.diagram import Diagram
from .._results.region import NOTHING, UNDETERMINED, Region
from .labels import Placer
from .portrait import add_legend

# Tints of Okabe and Ito's colours. Where a cycle coexists with something, a pattern says so too.
_BLUE, _ORANGE, _YELLOW, _PURPLE, _GREEN = "#d3e9f8", "#fbd9b5", "#fcf8c4", "#e3c6e0", "#bfe3d3"
_FILLS = {
    "disease-free": (_BLUE, ""),
    "endemic": (_ORANGE, ""),
    "one equilibrium": (_ORANGE, ""),
    "oscillating": (_PURPLE, ""),
    "bistable: disease-free and endemic": (_YELLOW, ""),
    "bistable: two equilibria": (_YELLOW, ""),
    "bistable: two endemic states": (_GREEN, ""),
    "bistable: disease-free and a cycle": (_GREEN, "...."),
    "bistable: endemic and a cycle": (_YELLOW, "...."),
    "bistable: an equilibrium and a cycle": (_GREEN, "...."),
    "multistable: disease-free, endemic and a cycle": (_PURPLE, "...."),
    "multistable: two endemic states and a cycle": (_BLUE, "...."),
    NOTHING: ("#ececec", ""),
    UNDETERMINED: ("none", "xxx"),
}
_HATCHES = ("", "///", "\\\\\\", "---")
_SPARE = [(tint, hatch) for hatch in _HATCHES for tint in (_ORANGE, _GREEN, _YELLOW, _PURPLE)]
_FAR = 1e7  # in pixels: outside any figure, for a zero on a logarithmic axis
_SHOWS = 1.0  # in points: half the width of a region that its curves do not cover


def checked_regions(diagram: Diagram, given: object, x: str | None, y: str | None) -> list[Region]:
    if len(diagram.vary) == 2 and (not {x, y} <= {None, *diagram.vary} or (x and x == y)):
        plane = " and ".join(diagram.vary)
        raise InputError(f"regions lie in the plane of {plane}. Put those on the axes.")
    if given is True:
        return compute(diagram)
    if not isinstance(given, Sequence) or not all(
        isinstance(item, Region) and item.sample.keys() == diagram.vary.keys() for item in given
    ):
        raise InputError(
            f"regions: expected True or this diagram's pydsepi.regions, not {given!r:.60}."
        )
    return list(given)


def shade(
    ax: Axes, regions: Sequence[Region], x: str, labels: bool, legend: bool, own: bool
) -> None:
    words = list(dict.fromkeys(region.label for region in regions))
    taken = [_FILLS[word] for word in words if word in _FILLS]
    spare = cycle([look for look in _SPARE if look not in taken])
    looks = {word: _FILLS.get(word) or next(spare) for word in sorted(words)}
    for text in ax.texts:  # the white behind the labels of points would show as boxes
        if isinstance(text, Annotation) and (box := text.get_bbox_patch()):
            box.set_alpha(0.25)
    placer, listed = _RegionLabels(), set[str]()
    for region in regions:
        rings = [ring[:, :: 1 if next(iter(region.sample)) == x else -1] for ring in region.outline]
        colour, hatch = looks[region.label]
        path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        patch = PathPatch(path, fc=colour, ec="0.65", lw=0, hatch=hatch, zorder=0.5)
        ax.add_artist(patch)
        for edges, values in zip(patch.sticky_edges, rings[0].T, strict=True):
            edges.extend([values.min(), values.max()])
        shows = not _room(ax, patch).buffer(-_SHOWS * ax.figure.dpi / 72).is_empty
        patch.set_label(("" if shows and region.label not in listed else "_") + region.label)
        listed.add(str(patch.get_label()))
        if labels:
            text = ax.text(0, 0, "", ha="center", va="center", size="small", style="italic")
            text.set(color="0.2", parse_math=False, in_layout=False, transform=ax.transAxes)
            if hatch:
                fill = ax.get_facecolor() if colour == "none" else colour
                text.set_bbox({"boxstyle": "square,pad=0.1", "fc": fill, "ec": "none"})
            placer.labels.append((patch, text, region.label))
    ax.add_artist(placer)
    ax.autoscale_view()
    if legend:
        # Only a figure that lays itself out makes room below the frame.
        figure = ax.figure.figure
        if own:
            figure.set_figheight(figure.get_figheight() + 1)
        columns = 3 if all(len(word) < 38 for word in listed if word[0] != "_") else 2
        add_legend(ax, below=bool(figure.get_layout_engine()), columns=columns)


def _room(ax: Axes, patch: PathPatch) -> Geometry:
    """The part of a region that is in view, in pixels."""
    rings = [ax.transData.transform(ring) for ring in patch.get_path().to_polygons()]
    outer, *holes = (np.clip(np.nan_to_num(ring), -_FAR, _FAR) for ring in rings)
    return shapely.Polygon(outer, holes).buffer(0) & shapely.box(*ax.bbox.extents)


def _wordings(label: str) -> list[str]:
    """Ever narrower ways to set a label. Its first word alone leaves the rest to the legend."""
    two = label.replace(": ", ":\n")
    three = re.sub(r" (?=and |\()|(?<=no) (?=attractor)", "\n", two)
    return list(dict.fromkeys([two, three, label.partition(":")[0]]))


class _RegionLabels(Placer):
    """Puts each label where it has most room. `labels` has its patch, its text and its words."""

    zorder = -1  # before the labels of points, which then keep clear of these

    def place(self, ax: Axes, renderer: RendererBase, unit: float) -> None:
        ink = []
        for line in ax.lines:
            nodes = np.asarray(line.get_transform().transform(line.get_xydata()))
            if len(nodes := nodes[np.isfinite(nodes).all(axis=1)]):
                joined = len(nodes) > 1 and line.get_linestyle() != "None"
                shape = shapely.LineString(nodes) if joined else shapely.MultiPoint(nodes)
                ink.append(shape.buffer(unit * (1 if joined else 5), 2))
        if (legend := ax.get_legend()) is not None:
            ink.append(shapely.box(*legend.get_window_extent(renderer).extents))
        taken = shapely.union_all(ink)
        for patch, text, label in self.labels:
            if text.axes is not None:
                room = _room(ax, patch) - taken
                text.set_visible(True)
                text.set_visible(any(_fit(ax, text, w, room, renderer) for w in _wordings(label)))


def _fit(ax: Axes, text: Text, words: str, room: Geometry, renderer: RendererBase) -> bool:
    text.set_text(words)
    half = 1.05 * np.array(text.get_window_extent(renderer).size) / 2
    if room.area < 4 * half.prod():
        return False
    # In these units the label is a square, which a disc of radius sqrt(2) holds.
    room = scale(room, *(1 / half), origin=(0, 0))
    centre = shapely.get_coordinates(shapely.maximum_inscribed_circle(room, 0.05))[0]
    text.set_position(tuple(ax.transAxes.inverted().transform(centre * half)))
    return bool(room.contains(shapely.box(*(centre - 1), *(centre + 1))))
