"""Labels of points that keep clear of each other, of the curves and of the legend.

They are placed each time the figure is drawn, since only then are limits, scales and layout final.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.text import Annotation, Text

from .._core import Array, Floats

# All lengths are in printer's points. A box is (left, bottom, right, top).
_GAPS = (4.0, 13.0, 22.0, 34.0, 50.0, 70.0)  # from a point to the edge of its label
_ANGLES = np.radians(45 + 22.5 * np.arange(16))
_CROWDED = 14.0  # with another point this near, each label needs a leader line
_MARKER = 3.5
_PAD = 1.0


def add_label(ax: Axes, text: str, position: tuple[float, float]) -> None:
    placer = next((child for child in ax.artists if isinstance(child, _PointLabels)), None)
    if placer is None:
        ax.add_artist(placer := _PointLabels())
    if any(old.xy == position and old.get_text() == text for old in placer.present()):
        return
    label = ax.annotate(
        text,
        position,
        xytext=(0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize="small",
        zorder=4,
        annotation_clip=True,
        arrowprops={"arrowstyle": "-", "color": "0.35", "lw": 0.6, "shrinkA": 0, "shrinkB": 3},
        bbox={"boxstyle": "square,pad=0.05", "fc": ax.get_facecolor(), "ec": "none", "alpha": 0.7},
    )
    label.set_in_layout(False)
    placer.labels.append(label)


class Placer(Artist):
    """Draws nothing. Its turn comes before its labels', and it moves them."""

    def __init__(self) -> None:
        super().__init__()
        self.labels: list[Any] = []
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        assert isinstance(self.axes, Axes)
        self.place(self.axes, renderer, float(np.asarray(renderer.points_to_pixels(1.0))))

    def place(self, ax: Axes, renderer: RendererBase, unit: float) -> None:
        """`unit` is a printer's point in pixels."""


class _PointLabels(Placer):
    zorder = 0

    def present(self) -> list[Annotation]:
        return [label for label in self.labels if label.axes is not None and label.get_visible()]

    def place(self, ax: Axes, renderer: RendererBase, unit: float) -> None:
        pixels = ax.transData.transform
        shown = [label for label in self.present() if ax.contains_point(tuple(pixels(label.xy)))]
        if not shown:
            return
        anchors = pixels([label.xy for label in shown]) / unit
        others: list[Artist | None] = [ax.get_legend(), *ax.child_axes]
        others += [text for text in ax.texts if text not in self.labels]
        extents = [item.get_tightbbox(renderer) for item in others if item and item.get_visible()]
        boxes = [np.array(box.extents) / unit for box in extents if box is not None]
        layout = _Layout(np.array(ax.bbox.extents) / unit, anchors, _ink(ax, unit), boxes)
        distances = np.linalg.norm(anchors[:, None] - anchors, axis=2)
        neighbours = (distances < _CROWDED).sum(axis=1) - 1
        for k in np.argsort(-neighbours, kind="stable"):
            label = shown[k]
            size = np.array(Text.get_window_extent(label, renderer).size) / unit
            centre, leader = layout.place(anchors[k], size / 2 + _PAD, bool(neighbours[k]))
            label.xyann = tuple(centre - anchors[k])
            assert label.arrow_patch is not None
            label.arrow_patch.set_visible(leader)


class _Layout:
    """Gives each label in turn the cheapest of some places on rings around its point."""

    def __init__(self, frame: Floats, anchors: Floats, ink: Floats, boxes: list[Floats]) -> None:
        self.frame, self.anchors, self.ink = frame, anchors, ink
        self.boxes = [*boxes, *np.hstack([anchors - _MARKER, anchors + _MARKER])]
        self.labels: list[Floats] = []
        self.leaders = np.empty((0, 2))

    def place(self, anchor: Floats, half: Floats, crowded: bool) -> tuple[Floats, bool]:
        gaps, angles = (grid.ravel() for grid in np.meshgrid(_GAPS[crowded:], _ANGLES))
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        tips = anchor + gaps[:, None] * directions
        centres = tips + half * np.clip(1.5 * directions, -1, 1)
        boxes = np.hstack([centres - half, centres + half])
        leaders = anchor + np.linspace(0.2, 1, 16)[:, None, None] * (tips - anchor)

        near = self.ink[abs(self.ink - anchor).max(axis=1) < _GAPS[-1] + 2 * half.max()]
        cost = gaps + 0.5 * abs(np.cos(2 * angles)) - 0.3 * directions.sum(axis=1)
        cost += 6 * np.minimum(_inside(near, boxes).sum(axis=0), 10)
        cost += 100 * _inside(self.leaders, boxes).any(axis=0)
        cost += 1000 * _overlap(boxes, np.array(self.boxes + self.labels)).any(axis=1)
        cost += 3000 * ((boxes[:, :2] < self.frame[:2]) | (boxes[:, 2:] > self.frame[2:])).any(1)
        if self.labels:
            cost += 1000 * _overlap(boxes, np.array(self.labels)).any(axis=1)
            crossed = _inside(leaders.reshape(-1, 2), np.array(self.labels)).any(axis=1)
            cost += 100 * crossed.reshape(-1, len(gaps)).any(axis=0)
        # Leaders of close points show which is which only if they spread away from each other.
        away = anchor - self.anchors
        away = away[np.linalg.norm(away, axis=1) < 2 * _CROWDED]
        cost -= 3 * directions @ np.tanh(away.sum(axis=0))

        best = int(cost.argmin())
        self.labels.append(boxes[best])
        self.leaders = np.vstack([self.leaders, leaders[:, best]])
        return centres[best], bool(gaps[best] > _GAPS[0])


def _inside(points: Floats, boxes: Floats) -> Array:
    return _overlap(np.hstack([points, points]), boxes)


def _overlap(first: Floats, second: Floats) -> Array:
    a, b = first[:, None], second[None]
    return np.asarray(((a[..., :2] < b[..., 2:]) & (b[..., :2] < a[..., 2:])).all(axis=2))


def _ink(ax: Axes, unit: float) -> Floats:
    """Points, two apart, along the visible parts of all lines."""
    found = [np.empty((0, 2))]
    for line in ax.lines:
        if not line.get_visible() or line.get_linestyle() == "None":
            continue
        path = line.get_transform().transform_path(line.get_path())
        path = path.cleaned(remove_nans=True, clip=(ax.bbox.x0, ax.bbox.y0, ax.bbox.x1, ax.bbox.y1))
        nodes, codes = np.asarray(path.vertices)[:-1] / unit, np.asarray(path.codes)[:-1]
        if len(nodes) > 1:
            steps = np.linalg.norm(np.diff(nodes, axis=0), axis=1) * (codes[1:] != Path.MOVETO)
            length = np.concatenate([[0], steps.cumsum()])
            along = np.linspace(0, length[-1], min(int(length[-1] / 2) + 1, 5000))
            found.append(np.column_stack([np.interp(along, length, side) for side in nodes.T]))
    return np.vstack(found)
