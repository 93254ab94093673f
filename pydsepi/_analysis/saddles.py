"""Whether an orbit of long period is closing in on a saddle, and how close it has come."""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._engines.orbit import Orbit
from .._engines.system import Map
from .family import point_of
from .local import Local
from .meshing import swings
from .space import Chart

NEAR = 0.03  # of the orbit's size
# An orbit that stays near the saddle for this many of its slower time constants has the
# parameter of the loop to about NEAR * exp(-DWELL) of the range over which its cycles exist.
DWELL = 16.0


class Saddle(NamedTuple):
    chart: Chart
    point: Floats
    growth: complex  # the eigenvalues nearest to the imaginary axis on either side
    decay: complex
    stay: float  # the time that the orbit spends near it

    @property
    def rate(self) -> float:
        return min(self.growth.real, -self.decay.real)

    @property
    def quantity(self) -> float:
        """The saddle quantity. In the plane it is the trace, negative if the loop attracts."""
        return self.growth.real + self.decay.real

    def enough(self, orbit: Orbit) -> float:
        """The period at which the orbit stands for the loop."""
        return orbit.period - self.stay + DWELL / self.rate


def nearby_saddle(chart: Chart, orbit: Orbit) -> Saddle | None:
    """The hyperbolic saddle at which the orbit slows down, if there is one on its face."""
    swing = swings(orbit)
    sizes = np.maximum(np.minimum(swing, 1), 0.1 * min(1, swing.max()))
    speeds = abs(np.diff(orbit.z, axis=0) / sizes).max(axis=1) / np.diff(orbit.times)
    if speeds.min() > 0.05 * speeds.max():
        return None
    slowest = point_of(orbit, orbit.states[speeds.argmin()])
    chart = Chart(chart.space, chart.axes, chart.laws, chart.field.piece(slowest))
    system = chart.frozen(slowest)
    z, move = system.correct(system.coordinates(slowest))
    point = system.point(z)
    if move > 1e-9 or chart.field.piece(point) != chart.modes:
        return None
    values = Local(chart, point).eigenvalues(chart.own_block)[0]
    rising, falling = values[values.real > 0], values[values.real < 0]
    if not len(rising) or not len(falling) or len(rising) + len(falling) < len(values):
        return None
    axes = orbit.system.axes[: orbit.system.states]
    if any(axis.map is Map.LOGARITHMIC and point[axis.entry] <= 0 for axis in axes):
        return None
    centre = orbit.system.coordinates(point)[: len(axes)]
    depth = np.log(abs((orbit.z - centre) / sizes).max(axis=1) / NEAR + 1e-12)
    below = np.minimum(depth, 0)
    with np.errstate(invalid="ignore"):
        near = np.where(depth[1:] * depth[:-1] < 0, np.diff(below) / np.diff(depth), depth[1:] < 0)
    stay = orbit.period * float(near @ np.diff(orbit.times))
    if not stay:
        return None
    growth, decay = rising[rising.real.argmin()], falling[falling.real.argmax()]
    return Saddle(chart, point, complex(growth), complex(decay), stay)
