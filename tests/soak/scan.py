"""Every equilibrium at given values of the parameter, from a dense scan of one function of I."""

from typing import NamedTuple

import numpy as np

# Relative to the largest possible I. A branch is still far above it at 1e-6 from its branch point.
SMALLEST = 1e-24
# In log I: 40 nodes to a decade where models have their features, and 4 further down.
GRID = np.log(np.r_[np.geomspace(SMALLEST, 1e-10, 56, endpoint=False), np.geomspace(1e-10, 1, 400)])
# In log I: further nodes about a border or a suspected fold, where roots may crowd into one cell.
CLOSE = np.outer([-1, 1], np.geomspace(1e-5, 0.2, 24)).ravel()
# In `gain`, which is of order 1. A hump that is lower than this is rounding.
FLAT = 1e-13
ZOOMS = 16  # each by 4, to 1e-11 in log I: a hump may be a corner, as with min()
BISECTIONS = 50


class Equilibrium(NamedTuple):
    state: np.ndarray
    I: float
    unstable: int  # -1 if it cannot be told
    past_border: bool


def _excess(system, values, logs):
    given = system.at(values)
    return given["gain"](given["most"]() * np.exp(logs) + 0 * values) - 1


def _grid(system, values, hints):
    given = system.at(values)
    if system.structure.treatment == "capacity":
        hints = [*hints, given["c"] / given["r"]]
    centres = [np.log(I / given["most"]() + 0 * values)[:, None] for I in hints]
    nodes = np.hstack([np.tile(GRID, (len(values), 1)), *(centre + CLOSE for centre in centres)])
    return np.sort(np.clip(nodes, GRID[0], GRID[-1]))


def _with_tips(system, values, hints):
    """The scan, with a node moved to the tip of each hump, where two roots could hide."""
    logs = _grid(system, values, hints)
    excess = _excess(system, values[:, None], logs)
    rise = np.diff(excess)
    turns = (rise[:, :-1] * rise[:, 1:] < 0) & (np.abs(np.diff(rise)) > FLAT)
    row, column = np.nonzero(turns & (np.diff(rise) * excess[:, 1:-1] > 0))
    column += 1
    sign, each = np.sign(excess[row, column])[:, None], np.arange(len(row))
    low, high = logs[row, column - 1], logs[row, column + 1]
    for _ in range(ZOOMS if len(row) else 0):
        trial = np.linspace(low, high, 9, axis=1)
        found = _excess(system, values[row, None], trial)
        best = np.argmin((sign * found)[:, 1:-1], axis=1) + 1
        low, high = trial[each, best - 1], trial[each, best + 1]
        logs[row, column], excess[row, column] = trial[each, best], found[each, best]
    return logs, excess


def equilibria(system, values, hints=()):
    """For each value a list: the disease-free state, then the endemic ones by rising I.

    The scan is finer about each I in `hints`.
    """
    values = np.asarray(values, dtype=float)
    logs, excess = _with_tips(system, values, hints)
    row, column = np.nonzero(np.diff(excess > 0))
    low, high, falls = logs[row, column], logs[row, column + 1], excess[row, column] > 0
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        before = (_excess(system, values[row], middle) > 0) == falls
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    I = np.r_[np.zeros(len(values)), system.at(values[row])["most"]() * np.exp(low)]
    row = np.r_[np.arange(len(values)), row]
    states = system.steady(I, values[row])
    unstable = system.unstable(states, values[row]).tolist()
    past = (system.past_border(states, values[row]) > 0).tolist()
    found = [[] for _ in values]
    for k, *entries in zip(row, states, I, unstable, past, strict=True):
        found[k].append(Equilibrium(*entries))
    return found


def reproduction_number(system, value):
    return float(_excess(system, np.float64(value), GRID[0])) + 1
