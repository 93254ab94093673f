"""Values of the parameter that a branch of cycles tends to, and reaches only in the limit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._continuation.special import Special
from .._continuation.study import Study
from .._core import Floats, Kind, tol
from .._engines.orbit import Orbit
from .._results.stop import Stop
from .meshing import swings
from .saddles import NEAR

# In z. The period grows as one over the distance to a branch point, so a thousandth of the range
# is already far along. Towards a border it grows only as the logarithm.
_WITHIN = {Kind.BP: 4e-3, Kind.BC: 1e-5}


class Limits(NamedTuple):
    """The points at which a resting state appears, and the z of all that must not be skipped."""

    thresholds: Sequence[Special]
    landmarks: Floats

    def reached(self, orbits: Sequence[Orbit], tangent: Orbit) -> Stop | None:
        """`tangent` is the unit tangent at the last orbit."""
        orbit, slope = orbits[-1], tangent.scalars[0]
        z, system = orbit.scalars[0], orbit.system
        if 0 in (system.axes[-1].low, system.axes[-1].high):
            # As a rate vanishes, so may a state or the frequency. Each step then covers only a
            # share of the way that is left, where a branch that arrives would cover all of it.
            near = abs(z) < min(tol.SMALLEST_SCALE, abs(orbits[0].scalars[0]) / 10)
            lasting = swings(orbit).max() > 0.9 * swings(orbits[-2]).max()
            if near and lasting and self._clear(z, 0) and 0.01 < -slope / z < 100:
                return Stop.RANGE
        for point in self.thresholds:
            end = float(system.axes[-1].z(point.point[system.axes[-1].entry]))
            near = abs(end - z) < _WITHIN[point.kind] and tangent.scalars[-1] > 0
            # The share of the way that is covered as the period grows by a factor of e.
            share = slope / tangent.scalars[-1] / (end - z) if near else 0
            tends = share > 0.7 and (share < 1.5 or point.kind is Kind.BC)
            if tends and self._clear(z, end) and _passes(orbit, point):
                return Stop.THRESHOLD
        return None

    def _clear(self, z: float, end: float) -> bool:
        inner = abs(self.landmarks - end) > tol.ACCURACY
        return not (inner & ((self.landmarks - z) * (self.landmarks - end) < 0)).any()


def limits_of(study: Study) -> Limits:
    axis = study.space.axes[0]
    marks = study.marks.get(study.space.names[axis.entry], ())
    values = [*marks, *(special.point[axis.entry] for special in study.specials)]
    points = [
        special
        for special in study.specials
        if special.kind is Kind.BC or special.data.get("direction") == "backward"
    ]
    return Limits(points, np.asarray(axis.z(np.array(values))))


def _passes(orbit: Orbit, point: Special) -> bool:
    """Whether the orbit spends much of its period near the point."""
    state = point.point[: orbit.states.shape[1]]
    near = (abs(orbit.states - state) <= NEAR * abs(orbit.extent).max(axis=0)).all(axis=1)
    return bool(orbit.shares @ near > 0.3)
