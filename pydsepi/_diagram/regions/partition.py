"""The polygons into which a diagram's curves cut its box. All lengths are in the unit square."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from ..._core import Floats, tol
from ..._results.branch import Branch
from ..._space.scaling import spread
from ..._space.space import Space

SQUARE = shapely.box(0, 0, 1, 1)
THIN = 3e-4  # a face that holds no disc of this radius, clear of the curves' error, is left out
GAP = 0.01  # a curve that ends this near another is joined to it
_FINE = 1e-4  # the least width of a curve's margin, and the accuracy of a disc: a third of `THIN`
_HAIR = 1e-7  # the width of a cut, which only has to survive the rounding of the geometry
OVERSHOOT = 1e-9  # how far a line runs past its target, so that rounding leaves no gap


class Frame:
    """Maps the box to the unit square, logarithmically where continuation steps that way."""

    def __init__(self, space: Space) -> None:
        self.names, self.axes = tuple(space.ranges), space.axes
        self.ends = np.array(list(space.ranges.values())).T
        self.low, self.high = spread(self.axes, np.array([[0.0], [1.0]]))

    def unit(self, k: int, values: Floats) -> Floats:
        return np.asarray((self.axes[k].z(values) - self.low[k]) / (self.high[k] - self.low[k]))

    def values(self, places: Floats) -> Floats:
        z = spread(self.axes, places)
        values = np.stack([axis.value(z[..., k]) for k, axis in enumerate(self.axes)], axis=-1)
        return np.where(places <= 0, self.ends[0], np.where(places >= 1, self.ends[1], values))

    def parameters(self, place: Floats) -> dict[str, float]:
        return dict(zip(self.names, self.values(place).tolist(), strict=True))

    def describe(self, place: Floats) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in self.parameters(place).items())

    def outline(self, face: Polygon) -> tuple[Floats, ...]:
        rings = shapely.get_rings(shapely.orient_polygons(face))
        return tuple(self.values(shapely.get_coordinates(ring)) for ring in rings)


class Partition:
    """`margin` holds the true curves, of which the branches are only chords.

    `loose` has the ends of curves that meet no other.
    """

    def __init__(self, frame: Frame, branches: Sequence[Branch]) -> None:
        curves = [nodes for branch in branches if len(nodes := _nodes(frame, branch)) > 1]
        lines = [SQUARE.exterior, *map(LineString, curves)]
        joins = list(_joins(lines))
        ends = (nodes[side] for nodes in curves for side in (0, -1))
        self.loose = [end for end in ends if shapely.dwithin(lines, Point(end), GAP).sum() == 1]
        margins = [_margin(nodes) for nodes in curves] + [j.buffer(j.length, 2) for j in joins]
        self.margin = shapely.union_all([*margins, SQUARE.exterior.buffer(_FINE)])
        edges = shapely.get_parts(shapely.union_all(lines + joins))
        closed, bridges, tails, _ = shapely.polygonize_full(edges)
        self.faces = [face for whole in polygons(closed) for face in polygons(whole & SQUARE)]
        self._open = (bridges | tails).buffer(_HAIR, 1)

    def without(self, face: Polygon, cells: Geometry) -> list[Polygon]:
        """What is left of a face. With the cells, a curve that ends inside it may now divide it."""
        return [face] if cells.is_empty else polygons(face - cells - self._open)

    def core(self, face: Polygon) -> Geometry | None:
        """The part of a face that is surely on its side of every curve; None for a sliver."""
        core = face - self.margin
        return None if core.buffer(-THIN).is_empty else core


def polygons(shape: Geometry) -> list[Polygon]:
    return [part for part in shapely.get_parts(shape) if isinstance(part, Polygon) and part.area]


def deepest(shape: Geometry) -> tuple[Floats, float]:
    """The centre and the radius of the largest disc inside."""
    radius = shapely.maximum_inscribed_circle(shape, _FINE)
    return shapely.get_coordinates(radius)[0], radius.length


def scattered(core: Geometry, count: int) -> list[Floats]:
    """The deepest point, and then each time the one farthest from all before, off the edge."""
    centre, depth = deepest(core)
    inner = core.buffer(-min(depth / 3, 0.02))
    places, chosen = shapely.get_coordinates(inner.segmentize(0.05)), [centre]
    while len(chosen) < count:
        distances = np.linalg.norm(places[:, None] - chosen, axis=2).min(axis=1)
        chosen.append(places[distances.argmax()])
    return chosen


def _nodes(frame: Frame, branch: Branch) -> Floats:
    nodes = np.column_stack([frame.unit(k, branch[name]) for k, name in enumerate(frame.names)])
    nodes = nodes[np.isfinite(nodes).all(axis=1)]
    return nodes[np.linalg.norm(np.diff(nodes, axis=0, prepend=np.inf), axis=1) > tol.NEGLIGIBLE]


def _joins(lines: list[LineString]) -> Iterator[LineString]:
    """Cuts from each end of a curve to those that pass near it.

    A needless cut does no harm, since the faces on its two sides are each judged on their own.
    """
    for line in lines[1:]:
        for end in shapely.get_coordinates(line)[[0, -1]]:
            for other in lines:
                near = shapely.get_coordinates(shapely.shortest_line(Point(end), other))[1]
                gap = float(np.linalg.norm(near - end))
                if 0 < gap < GAP:
                    yield LineString([end, near + OVERSHOOT * (near - end) / gap])


def _margin(nodes: Floats) -> Geometry:
    """An arc strays from its chord by an eighth of its length times its turn. Allow twice that."""
    chords = np.diff(nodes[:, 0] + 1j * nodes[:, 1])
    lengths = abs(chords)
    bends = np.pad(2 * abs(np.angle(chords[1:] / chords[:-1])) / (lengths[1:] + lengths[:-1]), 1)
    strays = lengths**2 * np.maximum(bends[1:], bends[:-1]) / 4
    segments = shapely.linestrings(np.stack([nodes[:-1], nodes[1:]], axis=1))
    return shapely.union_all(shapely.buffer(segments, strays + _FINE / 2, quad_segs=2))
