"""Values of the parameter that a branch of cycles tends to, and reaches only in the limit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._continuation.special import Special
from .._continuation.study import Study
from .._core import Floats, Kind, tol
from .._engines.orbit import Orbit
from .._results.stop import Stop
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
        axis, come_far = system.axes[-1], abs(z) < abs(orbits[0].scalars[0]) / 10
        to_zero = come_far and 0 in (axis.low, axis.high) and self._clear(z, 0)
        if to_zero and _vanishes_with_parameter(orbit, tangent):
            return Stop.RANGE
        for point in self.thresholds:
            end = float(axis.z(point.point[axis.entry]))
            near = abs(end - z) < _WITHIN[point.kind] and tangent.scalars[-1] > 0
            # The share of the way that is covered as the period grows by a factor of e.
            share = slope / tangent.scalars[-1] / (end - z) if near else 0
            tends = share > 0.7 and (share < 1.5 or point.kind is Kind.BC)
            if tends and self._clear(z, end) and _passes(orbit, point):
                return Stop.THRESHOLD
        return None

    def clear(self, orbit: Orbit, point: Floats) -> bool:
        """Whether a branch may go from the orbit straight to the point, and skip nothing."""
        axis = orbit.system.axes[-1]
        return self._clear(orbit.scalars[0], float(axis.z(point[axis.entry])))

    def _clear(self, z: float, end: float) -> bool:
        inner = abs(self.landmarks - end) > tol.ACCURACY
        return not (inner & ((self.landmarks - z) * (self.landmarks - end) < 0)).any()


def limits_of(study: Study) -> Limits:
    axis = study.space.axes[0]
    marks = study.marks.get(study.space.names[axis.entry], ())
    values = [
        axis.low,
        axis.high,
        *marks,
        *(special.point[axis.entry] for special in study.specials),
    ]
    points = [
        special
        for special in study.specials
        if special.kind is Kind.BC or special.data.get("direction") == "backward"
    ]
    return Limits(points, np.asarray(axis.z(np.array(values))))


def _vanishes_with_parameter(orbit: Orbit, tangent: Orbit) -> bool:
    """Whether a state or the frequency falls as a power of the parameter, and has fallen far.

    In their logarithms, such a branch never arrives. Long periods are costly, and so end sooner.
    """
    z, logs = orbit.scalars[0], orbit.system.logarithmic
    if not z * tangent.scalars[0] < 0:
        return False
    least = -tangent.scalars[0] / z / 4
    if abs(z) < tol.NODE_ACCURACY and abs(tangent.z[:, logs]).max(initial=0) > least:
        return True
    return bool(abs(z) < tol.SMALLEST_SCALE and least < tangent.scalars[-1] < 8 * least)


def _passes(orbit: Orbit, point: Special) -> bool:
    """Whether the orbit spends much of its period near the point."""
    state = point.point[: orbit.states.shape[1]]
    near = (abs(orbit.states - state) <= NEAR * abs(orbit.extent).max(axis=0)).all(axis=1)
    return bool(orbit.shares @ near > 0.3)
