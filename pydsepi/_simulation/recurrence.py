"""Whether a rough simulation has come to repeat itself."""

from typing import NamedTuple

import numpy as np

from .._core import Floats

_SMALLEST = 1e-3  # in z: a smaller swing may be the jitter of the solver
_RETURN = 0.02  # of the swing: an orbit that comes back this near is worth refining
_DAMPED = 0.7  # an orbit that keeps less of its swing over a quarter of the run is dying out
_STEADY = 1e-3  # and one that changes it by less has settled
MOST_TURNS = 8
_LARGE = 0.5  # in z: a swing that no jitter makes, nor the last creeping up to an equilibrium


class Recurrence(NamedTuple):
    """The last period of a simulation, with times from 0."""

    times: Floats
    z: Floats
    settled: bool


def undecided(times: Floats, z: Floats) -> bool:
    """Whether an orbit still swings widely, and has turned too seldom to show if it repeats."""
    late = z[len(z) // 2 :]
    # A state that only falls is dying out, however far it goes.
    rises = (late - np.minimum.accumulate(late)).max(axis=0)
    heights = late[:, rises.argmax()]
    turns = np.count_nonzero(np.diff(heights > heights.max() - rises.max() / 2)) // 2
    return bool(rises.max() > _LARGE and turns <= MOST_TURNS and not recurrence(times, z))


def recurrence(times: Floats, z: Floats) -> Recurrence | None:
    late = z[len(z) // 2 :]
    before, swings = (np.ptp(half, axis=0) for half in np.array_split(late, 2))
    k = int(swings.argmax())
    if not swings[k] > max(_SMALLEST, _DAMPED * before[k]):
        return None
    heights = z[:, k] - (late[len(late) // 2 :, k].max() - swings[k] / 2)
    steps = np.flatnonzero((heights[:-1] < 0) & (heights[1:] >= 0))[-1 - MOST_TURNS :]
    shares = heights[steps] / (heights[steps] - heights[steps + 1])
    crossed = times[steps] + shares * (times[steps + 1] - times[steps])
    hits = z[steps] + shares[:, None] * (z[steps + 1] - z[steps])
    sizes = np.maximum(swings, _SMALLEST)
    for turns in range(1, len(steps)):
        if (abs(hits[-1] - hits[-1 - turns]) < _RETURN * sizes).all():
            inner = slice(steps[-1 - turns] + 1, steps[-1] + 1)
            t = np.concatenate([[crossed[-1 - turns]], times[inner], [crossed[-1]]])
            settled = bool((abs(swings - before) < _STEADY * sizes).all())
            return Recurrence(t - t[0], np.vstack([hits[-1], z[inner], hits[-1]]), settled)
    return None
