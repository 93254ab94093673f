"""The space in which a study takes place: a model, its ranges, and the scale of everything."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._core.arrays import Array, Floats
from .._core.errors import InputError
from .._engines.field import Field, Modes, compiled
from .._engines.system import Axis, Laws, Map, System
from .._model.accumulators import accumulators
from .._model.model import Model, require_continuous
from .._results.branch import Branch
from .._results.point import Point
from .._results.stop import Stop
from .._results.trajectory import Trajectory
from .faces import Face, Faces
from .totals import conserved_totals, solved_for

Ranges = Mapping[str, tuple[float, float]]
WIDTH = 4.0  # of a range, in z
WIDE = 30  # a range with a larger ratio of its ends is stepped through logarithmically


class Space:
    """A point of it is an array of all states, then all parameters."""

    def __init__(self, model: Model, ranges: Ranges) -> None:
        self.model, self.ranges = model, ranges
        require_continuous(model, ranges)
        if idle := [model.states[i] for i in accumulators(model._program)]:
            raise InputError(
                f"{', '.join(idle)} only accumulate{'s' * (len(idle) == 1)}: no rate depends on "
                "that, so the equilibria are not isolated. Leave such equations out."
            )
        self.field = compiled(model._program)
        self.n = n = len(model.states)
        self.names = (*model.states, *model.parameters)
        self.base = np.array([0.0] * n + list(model.parameters.values()))
        self.low, self.high = np.array(list(model.bounds.values())).T
        self.axes = tuple(
            _parameter_axis(self.names.index(name), low, high, model.parameters[name])
            for name, (low, high) in ranges.items()
        )
        self.varied = [axis.entry for axis in self.axes]
        self.weights, self.totals = conserved_totals(model, ranges)
        # A size for each state, at which its z is about 0. `rescale` learns it from equilibria.
        self.typical = np.ones(n)
        self.warnings: list[str] = []
        self._laws: dict[Face, Laws | None] = {}

    @cached_property
    def faces(self) -> Faces:
        inner = self.base.copy()
        for axis in self.axes:
            inner[axis.entry] = axis.low + 0.618 * (axis.high - axis.low)
        return Faces(self.field, inner, self.low, self.high, self.weights, self.totals)

    def rescale(self, points: Floats) -> None:
        """Take each state's typical size from equilibria. Charts made before keep the old one."""
        sizes = [np.sort(abs(column[column != 0])) for column in points[:, : self.n].T]
        medians = np.array([size[len(size) // 2] if len(size) else 0 for size in sizes])
        self.typical = np.where(medians > 0, medians, medians.max() / 100 or 1)

    def laws(self, face: Face) -> Laws | None:
        """The totals, each solved for a state of the face; None if the face cannot hold them."""
        if face not in self._laws:
            order = sorted(face, key=self.faces.dependence) if len(self.totals) else []
            self._laws[face] = solved_for(self.weights, self.totals, order)
        return self._laws[face]

    def state_axis(self, i: int, logarithmic: bool = True) -> Axis:
        low, high, size = self.low[i], self.high[i], self.typical[i]
        # Rounding must not put an equilibrium that lies on a bound outside it.
        high += 1e-10 * abs(high)
        if logarithmic and low >= 0:
            return Axis(i, Map.LOGARITHMIC, 0, size, low * (1 - 1e-10), high)
        return Axis(i, Map.HYPERBOLIC, 1, size, low - 1e-10 * (abs(low) or size), high)

    def chart(self, point: Floats, modes: Modes | None = None) -> "Chart":
        """Coordinates for the equilibria near a point, on the smallest face that holds it."""
        face = self.faces.around(point)
        laws = self.laws(face)
        assert laws is not None, "an equilibrium meets the totals"
        axes = tuple(self.state_axis(i, point[i] > 0) for i in sorted(face))
        return Chart(self, axes, laws, self.field.piece(point) if modes is None else modes)

    def branch(
        self,
        kind: str,
        nodes: Floats,
        data: Mapping[str, Array],
        stops: tuple[Stop, Stop],
        points: tuple[Point, ...],
        orbits: tuple[Trajectory, ...] = (),
    ) -> Branch:
        model = self.model
        varied = {self.names[i]: nodes[:, i].copy() for i in self.varied}
        fixed = {name: value for name, value in model.parameters.items() if name not in varied}
        state = {name: nodes[:, i].copy() for i, name in enumerate(model.states)}
        return Branch(kind, varied, fixed, state, data, stops, points, model, orbits)

    def describe(self, point: Floats) -> str:
        return ", ".join(f"{self.names[i]} = {point[i]:.6g}" for i in self.varied)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)


@dataclass(frozen=True, eq=False)
class Chart:
    """One smooth piece of one face: the states that are not in `axes` stay zero."""

    space: Space
    axes: tuple[Axis, ...]
    laws: Laws
    modes: Modes

    @property
    def field(self) -> Field:
        return self.space.field

    @cached_property
    def free(self) -> list[int]:
        return [axis.entry for axis in self.axes]

    @cached_property
    def kept(self) -> list[int]:
        """The states that are left when each conserved total has removed one."""
        return [i for i in range(self.space.n) if i not in self.laws.dropped]

    @cached_property
    def own_block(self) -> tuple[int, ...]:
        """The kept states that are free: their eigenvalues belong to motion within the face."""
        return tuple(i for i in self.kept if i in self.free)

    def system(self, *details: Any, **more: Any) -> System:
        """The defining system in the varied parameters. The arguments are `System`'s last ones."""
        space = self.space
        return System(
            space.field, space.base, self.modes, self.laws, self.axes, space.axes, *details, **more
        )

    def frozen(self, point: Floats) -> System:
        """The equilibrium equations at the parameters of a point."""
        return System(self.field, point, self.modes, self.laws, self.axes, ())

    def across(self, switch: int) -> "Chart":
        """The same face on the other side of a border."""
        modes = tuple(-mode if k == switch else mode for k, mode in enumerate(self.modes))
        return Chart(self.space, self.axes, self.laws, modes)

    def units(self, points: Floats) -> Floats:
        """For each point and state, a change in it that counts as large."""
        units = np.hypot(points[:, : self.space.n], self.space.typical)
        positive = [axis.entry for axis in self.axes if axis.map is Map.LOGARITHMIC]
        units[:, positive] = points[:, positive]
        return units


def _parameter_axis(entry: int, low: float, high: float, own: float) -> Axis:
    nearest = min(max(0.0, low), high)
    # In a range from zero, a much smaller value of the model's own says where the interest lies.
    small = abs(nearest or own)
    if 0 < WIDE * small < max(-low, high):
        span = math.asinh(high / small) - math.asinh(low / small)
        rate = span / min(max(0.6 * span, WIDTH), 4 * WIDTH)
        return Axis(entry, Map.HYPERBOLIC, rate, small, low, high)
    return Axis(entry, Map.LINEAR, nearest, (high - low) / WIDTH, low, high)


def spread(axes: Sequence[Axis], fractions: Floats) -> Floats:
    """The z that lie these fractions of the way through each range."""
    low, high = np.array([[axis.z(axis.low), axis.z(axis.high)] for axis in axes]).reshape(-1, 2).T
    return low + fractions * (high - low)
