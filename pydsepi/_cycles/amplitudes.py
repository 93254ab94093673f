"""The parts of a cycle that shrink to nothing where its branch begins or ends."""

from collections.abc import Callable

import numpy as np

from .._engines.orbit import Orbit

# The part of an orbit that vanishes where its branch is born.
Amplitude = Callable[[Orbit], Orbit]


def height(part: Orbit) -> float:
    return float(abs(part.z).max())


def mean_square(part: Orbit) -> float:
    """Over the period, of the state in which that is largest."""
    return float((part.shares @ part.z**2).max())


def oscillation(orbit: Orbit) -> Orbit:
    part = orbit.like(np.zeros(len(orbit.values)))
    part.z[:] = orbit.z - orbit.shares @ orbit.z
    return part


def alternation(orbit: Orbit) -> Orbit:
    """How the two rounds of a doubled cycle differ."""
    part = orbit.like(np.zeros(len(orbit.values)))
    halves = orbit.times + np.where(orbit.times < 0.5, 0.5, -0.5)
    mesh = np.unique(np.concatenate([halves, [0, 1]]))
    later = orbit.on(mesh).z[np.searchsorted(mesh, halves) * orbit.degree]
    part.z[:] = (orbit.z - later) / 2
    return part
