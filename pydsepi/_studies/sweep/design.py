"""The samples of a sweep: a grid, or a Sobol or Latin hypercube sample."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from ..._core import Floats, InputError, tol, unknown
from ..._model.arguments import RangesLike, whole_number
from ..._model.formula import number
from ..._model.model import Model, parameter

MAX_SAMPLES = 1_000_000
METHODS = ("sobol", "lhs")

Design = dict[str, Any]  # as study.json has it


def checked_design(
    model: Model, vary: RangesLike, over: Any, samples: Any, method: Any, seed: Any
) -> Design:
    if not isinstance(over, Mapping) or not over:
        raise InputError('over: expected ranges by parameter, such as {"beta": (0.1, 0.5, 9)}.')
    for name in over:
        if parameter(model, name) in vary:
            raise InputError(f"{name} is both varied and swept over. Choose one.")
    if samples is None:
        if method is not None or seed is not None:
            raise InputError("a method or a seed needs the number of samples to draw.")
        axes = {name: _grid_axis(given, f"sweep over {name}") for name, given in over.items()}
        if (size := math.prod(axis["count"] for axis in axes.values())) > MAX_SAMPLES:
            raise InputError(
                f"the grid has {size:,} samples; the limit is {MAX_SAMPLES:,}. "
                "Take fewer values, or a Sobol sample."
            )
        return {"method": "grid", "samples": size, "seed": None, "over": axes}
    if method not in (None, *METHODS):
        raise InputError(unknown("method", method, METHODS))
    return {
        "method": method or METHODS[0],
        "samples": whole_number(samples, "samples", 1, MAX_SAMPLES),
        "seed": whole_number(0 if seed is None else seed, "seed", 0, 2**32 - 1),
        "over": {name: _drawn_axis(given, f"sweep over {name}") for name, given in over.items()},
    }


def _items(given: Any, where: str) -> tuple[list[Any], bool]:
    """The entries, and whether a last one asked for a logarithmic scale."""
    flat = isinstance(given, np.ndarray) and given.ndim == 1
    if not (flat or isinstance(given, tuple | list | range)):
        raise InputError(f"{where}: expected a range or a list of values, not {given!r:.60}.")
    if not 1 <= len(given) <= MAX_SAMPLES:
        raise InputError(f"{where}: expected 1 to {MAX_SAMPLES:,} values.")
    items = list(given)
    log = isinstance(items[-1], str) and items[-1] == "log"
    return items[: len(items) - log], log


def _grid_axis(given: Any, where: str) -> dict[str, Any]:
    items, log = _items(given, where)
    if not isinstance(given, tuple) and not log:
        if isinstance(given, list) and len(items) == 3 and isinstance(items[2], Integral):
            raise InputError(
                f"{where}: {given} could be a range or three values. "
                f"Write {tuple(given)} for the range, or numpy.array({given}) for the values."
            )
        return {"values": [number(item, where) for item in items], "count": len(items)}
    if len(items) != 3:
        raise InputError(
            f"{where}: a grid needs the low end, the high end and a count. "
            "To draw from a range instead, give the number of samples."
        )
    count = whole_number(items[2], f"{where}, count", 1, MAX_SAMPLES)
    axis = _ends(items, log, where)
    if (count == 1) != (axis["low"] == axis["high"]):
        raise InputError(f"{where}: the ends must be equal for a count of 1, and differ for more.")
    return axis | {"count": count}


def _drawn_axis(given: Any, where: str) -> dict[str, Any]:
    items, log = _items(given, where)
    if len(items) != 2:
        raise InputError(f"{where}: to draw samples, give the low and the high end, and no count.")
    axis = _ends(items, log, where)
    if not axis["low"] < axis["high"]:
        raise InputError(f"{where}: the low end must be below the high end.")
    return axis


def _ends(items: list[Any], log: bool, where: str) -> dict[str, Any]:
    low, high = number(items[0], where), number(items[1], where)
    if log and min(low, high) <= 0:
        raise InputError(f"{where}: on a logarithmic scale both ends must be positive.")
    if math.isinf(high - low):
        raise InputError(f"{where}: the range is too wide; the limit is about 1e308.")
    return {"low": low, "high": high, "log": log}


def draw(design: Design) -> dict[str, Floats]:
    """Each swept parameter's value at every sample. On a grid, the last one changes fastest."""
    axes = design["over"]
    if design["method"] == "grid":
        columns = [c.ravel() for c in np.meshgrid(*map(_spaced, axes.values()), indexing="ij")]
    else:
        columns = list(map(_scaled, axes.values(), _unit_cube(design).T))
    return dict(zip(axes, columns, strict=True))


def _spaced(axis: dict[str, Any]) -> Floats:
    if "values" in axis:
        return np.array(axis["values"])
    values = _scaled(axis, np.linspace(0, 1, axis["count"]))
    # 0.3 rather than 0.30000000000000004, so that a row can be picked by its value.
    short = np.array([float(f"{value:.14g}") for value in values])
    close = abs(short - values) <= tol.NEGLIGIBLE * abs(axis["high"] - axis["low"])
    values = np.where(close, short, values)
    values[[0, -1]] = axis["low"], axis["high"]
    return values


def _scaled(axis: dict[str, Any], shares: Floats) -> Floats:
    low, high = axis["low"], axis["high"]
    if axis["log"]:
        return np.exp(math.log(low) * (1 - shares) + math.log(high) * shares)
    return low * (1 - shares) + high * shares


def _unit_cube(design: Design) -> Floats:
    from inspect import signature

    from scipy.stats import qmc

    count, size = design["samples"], len(design["over"])
    keyword = "rng" if "rng" in signature(qmc.Sobol).parameters else "seed"  # before SciPy 1.15
    seeded = {keyword: np.random.default_rng(design["seed"])}
    if design["method"] == "lhs":
        return qmc.LatinHypercube(size, **seeded).random(count)
    return qmc.Sobol(size, **seeded).random_base2((count - 1).bit_length())[:count]
