"""R0 as a number, at many values of the parameters at once."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core import Array, Floats, InputError, same, tol
from .._model.model import Model, parameter
from .disease_free import disease_free
from .growth import growth
from .linearization import Linearization, Matrices, linearization
from .start import MissingStart, trial_starts

LOCK = threading.RLock()
_CANCELLED = 1e-14  # relative to an entry of F: what is left in V of that term minus itself
_ZERO_PIVOT = 1e-13  # relative to V's diagonal entry: the rounding that elimination gathers


class Fault(IntEnum):
    """The first of van den Driessche and Watmough's conditions that fails."""

    NONE = 0
    BASELINE = 1  # new infections without any infected
    NOT_FINITE = 2
    NEGATIVE_F = 3
    POSITIVE_V = 4  # off its diagonal
    NO_DECAY = 5


class Generation(NamedTuple):
    """F, V, the inverse of V and R0, with the points along the first axis."""

    new: Floats
    out: Floats
    stay: Floats
    value: Floats
    fault: Array


def generation(matrices: Matrices, points: Floats) -> Generation:
    new, out = matrices.at(points)
    fault, off_diagonal = np.zeros(len(points), dtype=int), ~np.eye(new.shape[1], dtype=bool)
    out[(abs(out) < _CANCELLED * abs(new)) & off_diagonal] = 0
    stay, decays = _inverse(out)
    fault[~decays] = Fault.NO_DECAY
    fault[((out > 0) & off_diagonal).any(axis=(1, 2))] = Fault.POSITIVE_V
    fault[(new < 0).any(axis=(1, 2))] = Fault.NEGATIVE_F
    fault[~np.isfinite(new + out).all(axis=(1, 2))] = Fault.NOT_FINITE
    if matrices.baseline.outputs:
        fault[(abs(matrices.baseline(points)) > 0).any(axis=1)] = Fault.BASELINE
    # Only the compartments that new infections enter add to the spectrum.
    rows = np.flatnonzero(matrices.pattern[0].any(axis=1))
    return Generation(new, out, stay, radius(new[:, rows] @ stay[:, :, rows], fault == 0), fault)


def radius(matrices: Floats, valid: Array) -> Floats:
    valid = valid & np.isfinite(matrices).all(axis=(1, 2))
    if matrices.shape[1] < 2:
        return np.where(valid, matrices.sum(axis=(1, 2)), np.nan)
    values = np.full(len(matrices), np.nan)
    values[valid] = abs(np.linalg.eigvals(matrices[valid])).max(axis=1)
    return values


def _inverse(out: Floats) -> tuple[Floats, Array]:
    """The inverse, and whether all pivots are positive, which makes a Z-matrix an M-matrix.

    With no pivoting, the result does not depend on units and keeps its zeros and signs.
    """
    if out.shape[1] == 1:
        return 1 / out, out[:, 0, 0] > 0
    work, decays = out.copy(), np.ones(len(out), dtype=bool)
    for k in range(out.shape[1]):
        pivot, column = work[:, k, k].copy(), work[:, :, k].copy()
        decays &= pivot > _ZERO_PIVOT * abs(out[:, k, k])
        column[:, k], work[:, :, k] = 0, 0
        work[:, k, k] = 1
        work[:, k] /= pivot[:, None]
        work -= column[:, :, None] * work[:, None, k]
    return work, decays


def zero_over_zero(matrices: Matrices, empty: Floats) -> Array:
    """At points with no population, whether the least one would have an R0 above 0."""
    few = empty.copy()
    few[:, matrices.system.healthy] = tol.NEAR_ZERO
    return generation(matrices, few).value > tol.NEGLIGIBLE


def imports(system: Linearization, points: Floats) -> Floats:
    """The rates of the infected compartments when they are empty and the others are not."""
    if not system.imports.outputs:
        return np.zeros((len(points), len(system.infected)))
    sample = points.copy()
    sample[:, system.healthy] = 0.7 + 0.2 * np.cos(system.healthy)
    return system.imports.limit(sample, system.infected)


def parameter_points(model: Model, values: Mapping[str, ArrayLike]) -> Floats:
    """One row for each point: zero for the states, then all parameters."""
    names, n = list(model.parameters), len(model.states)
    points = np.zeros((max((np.size(v) for v in values.values()), default=1), n + len(names)))
    points[:, n:] = list(model.parameters.values())
    for name, column in values.items():
        points[:, n + names.index(parameter(model, name))] = column
    return points


def r0_at(model: Model, values: Mapping[str, ArrayLike]) -> Floats:
    """R0 where some parameters take these values, one-dimensional arrays of the same length.

    It is NaN at a point that has no R0. An InputError says that the model has none anywhere.
    """
    try:
        return _r0_at(model, values)
    except MissingStart as lack:
        found = whatever_the_start(trial_starts(model, lack.states), values)
        if np.isnan(found).all():
            raise
        return found


def whatever_the_start(trials: list[Model], values: Mapping[str, ArrayLike]) -> Floats:
    """R0 where it is the same for all of these models, and NaN elsewhere."""
    first, *others = (_r0_at(trial, values) for trial in trials)
    agree = [same(first[:, None], other[:, None], tol.AGREEMENT) for other in others]
    return np.where(np.all(agree, axis=0), first, np.nan)


def _r0_at(model: Model, values: Mapping[str, ArrayLike]) -> Floats:
    with LOCK, np.errstate(all="ignore"):
        system, points = linearization(model, values), parameter_points(model, values)
        result = np.full(len(points), np.nan)
        closed = (imports(system, points) == 0).all(axis=1)
        if not closed.any():
            return result
        best = result[closed]
        layers = disease_free(system, model, values).states(points[closed])[0]
        for layer in [*layers, *_growing(system, points[closed], layers)]:
            found = np.full(len(layer), np.nan)
            wanted = ~np.isnan(layer).any(axis=1)
            if system.imports.outputs:
                wanted &= (system.imports.limit(layer, system.infected) == 0).all(axis=1)
            faults = np.zeros(len(layer), dtype=int)
            for matrices in system.candidates() if wanted.any() else ():
                *_, found[wanted], faults[wanted] = generation(matrices, layer[wanted])
                empty = wanted & (found == 0) & ~layer[:, system.healthy].any(axis=1)
                if system.healthy and empty.any():
                    found[empty] = np.where(zero_over_zero(matrices, layer[empty]), np.nan, 0)
                wanted &= faults > Fault.NOT_FINITE
                if not wanted.any():
                    break
            best = np.fmax(best, found)
        result[closed] = best
        return result


def _growing(system: Linearization, points: Floats, layers: list[Floats]) -> list[Floats]:
    """One more layer, with a growing population's shares at the points that have no state."""
    lacking = np.ones(len(points), dtype=bool)
    for layer in layers:
        lacking &= np.isnan(layer).any(axis=1)
    added = np.full_like(points, np.nan)
    for k in np.flatnonzero(lacking):
        with suppress(InputError):  # among many points, one that has no R0 gets NaN
            if (shares := growth(system).shares(points[k])) is not None:
                added[k] = shares
    return [added] if lacking.any() else []


def refusal(system: Linearization, found: Generation) -> InputError:
    """Why the first point has no R0."""
    names, new, out = system.model.infected, found.new[0], found.out[0]
    cure = "List the new infections under [new_infections], or check `infected` and the values."

    def entry(mask: Array) -> tuple[str, str]:
        i, j = np.argwhere(mask)[0]
        return names[i], names[j]

    match found.fault[0]:
        case Fault.BASELINE:
            why = f"the new infections do not vanish when nobody is infected. {cure}"
        case Fault.NEGATIVE_F:
            i, j = entry(new < 0)
            why = f"F has a negative entry: {j} makes a negative number of new {i}. {cure}"
        case Fault.POSITIVE_V:
            i, j = entry(out * (1 - np.eye(len(out))) > 0)
            why = f"V is not an M-matrix: {j} removes from {i} even when {i} is empty. {cure}"
        case Fault.NO_DECAY:
            why = (
                "V is not an M-matrix: without new infections, the infected do not die out. "
                "Each infected compartment needs a way out; one that only accumulates does not "
                "belong in `infected`, and growth belongs under [new_infections]."
            )
        case Fault.NOT_FINITE:
            i, j = entry(~np.isfinite(new + out))
            return InputError(
                f"there is no finite R0: the equation of {i} has no finite derivative by {j} at "
                "the disease-free state, as with a power below 1."
            )
        case _:
            why = "the next-generation matrix overflows."
    return InputError(f"there is no R0: {why}")
