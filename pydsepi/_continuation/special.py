"""Special points while a study runs: their refinement, and when two are the same."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._core.arrays import Floats
from .._cycles.family import trajectory
from .._engines.orbit import Orbit
from .._engines.system import Condition, grain
from .._results.point import Point
from .._space.local import Block, Local
from .._space.space import Chart
from .defining import Start

ACCURACY = 1e-10
ORBIT_ACCURACY = 1e-7
ORBIT_KINDS = ("cycle", "lpc", "homoclinic")
REACH = 1e-2  # in z; a refinement that moves further has found some other point


@dataclass(frozen=True, eq=False)
class Special:
    kind: str
    on: str
    chart: Chart
    point: Floats
    error: float
    data: dict[str, Any] = field(default_factory=dict)
    block: Block = ()  # whose eigenvalue is critical
    switch: int = -1  # on whose border it lies
    orbit: Orbit | None = None

    @property
    def refined(self) -> bool:
        rounding = grain(self.chart.space.axes)
        if self.on in ORBIT_KINDS:
            return bool(self.error <= max(ORBIT_ACCURACY, 1e4 * rounding))
        return bool(self.error <= max(ACCURACY, rounding))

    @property
    def local(self) -> Local:
        return Local(self.chart, self.point)

    def described(self, data: dict[str, Any]) -> "Special":
        return replace(self, data=data)

    def same(self, other: "Special") -> bool:
        if self.kind != other.kind or (self.kind in ("UZ", "BC") and self.on != other.on):
            return False
        space, slack = self.chart.space, min(10 * max(self.error, other.error), 1e-4)
        slack = max(slack, ORBIT_ACCURACY if self.orbit is not None else 0)
        for axis in space.axes:
            mine, theirs = axis.z(self.point[axis.entry]), axis.z(other.point[axis.entry])
            relative = max(abs(float(mine)), 1e-4) if axis.low <= 0 <= axis.high else 1
            if abs(mine - theirs) > max(slack, 1e-9 * min(relative, 1)):
                return False
        if self.orbit is not None and self.kind != "HOM":
            # The state is just one point of the cycle, so the extents tell cycles apart.
            keys = [key for key in self.data if key.endswith(("_min", "_max"))]
            return all(math.isclose(self.data[k], other.data[k], rel_tol=1e-4) for k in keys)
        gaps = abs(self.point - other.point)[: space.n] / self.chart.units(self.point[None])[0]
        return bool(gaps.max() <= max(slack, 1e-7))

    def public(self) -> Point:
        space, values = self.chart.space, (self.point + 0.0).tolist()
        return Point(
            self.kind,
            self.on,
            dict(zip(space.names[space.n :], values[space.n :], strict=True)),
            dict(zip(space.names[: space.n], values[: space.n], strict=True)),
            self.data,
            float(self.error),
            self.refined,
            trajectory(self.orbit, space.model.states) if self.orbit else None,
            space.model,
        )


def refine(kind: str, on: str, start: Start, reach: float = REACH) -> tuple[Special, Floats]:
    """Newton's method on a point's defining system. If it fails, the guess has infinite error."""
    chart, system, guess = start
    z, move = system.correct(guess)
    if ACCURACY < move < 1e-5:
        # Rounding blurs the logarithm of a state far below its typical size, and kappa near zero.
        # What counts is each state against that size, and each parameter against its own value.
        change = abs(system.correct(z)[0] - z)[: system.free]
        small = np.minimum(1, chart.units(system.point(z)[None])[0] / chart.space.typical)
        change[: system.states] *= small[chart.free]
        point, slopes = system.expand(z)
        change[system.states :] /= np.maximum(
            1, abs(point[chart.space.varied] / slopes[system.states :])
        )
        move = max(change.max(), move * 1e-4)
    if system.condition is Condition.CROSSING:
        move = max(move, abs(z[system.free]))  # the branches only pass close unless mu is 0
    if not (move < 1e-6 and abs(z - guess)[: system.free].max() <= reach):
        z, move = guess, np.inf
    return Special(kind, on, chart, system.point(z), move, {}, system.block, system.border), z
