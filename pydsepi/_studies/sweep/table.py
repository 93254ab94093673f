"""From the outcomes of the samples to columns."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..._core.arrays import Array, Floats
from ..._model.model import Model
from ..._results.sweep import column_name
from .job import Outcome

# These are there even if no point has them, so that a script need not ask first.
_USUAL = {"direction": str, "criticality": str, "l1": float, "omega": float, "R0": float}
_BLANKS: dict[type, Any] = {float: np.nan, str: "", bool: None}


def columns(
    model: Model,
    vary: Iterable[str],
    samples: Mapping[str, Floats],
    outcomes: Callable[[], Iterable[Outcome]],
) -> dict[str, Array]:
    """Reads the outcomes twice, for the shape and for the values, and so holds one at a time."""
    sizes, types = [], dict(_USUAL)
    for outcome in outcomes():
        sizes.append(len(outcome.get("points", ())) or 1)
        for point in outcome.get("points", ()):
            for key, value in point["data"].items():
                types.setdefault(key, type(value) if isinstance(value, str | bool) else float)
    sample = np.repeat(np.arange(len(sizes)), sizes)

    def blank(kind: type) -> Array:
        return np.full(len(sample), _BLANKS[kind], dtype=float if kind is float else object)

    at = {name: blank(float) for name in (*vary, *model.states)}
    data = {key: blank(kind) for key, kind in types.items()}
    own = {name: blank(str) for name in ("kind", "on", "status", "reason", "warnings")}
    own |= {"error": blank(float), "refined": blank(bool)}
    row = 0
    for outcome in outcomes():
        for point in outcome.get("points") or [{}]:
            notes = {"warnings": " | ".join(outcome.get("warnings", ()))}
            _put(own, row, outcome | notes | point)
            _put(at, row, point.get("at", {}))
            _put(data, row, point.get("data", {}))
            row += 1

    def ours(*names: str) -> dict[str, Array]:
        return {column_name(model, name): own[name] for name in names}

    return {
        column_name(model, "sample"): sample,
        **{name: values[sample] for name, values in samples.items()},
        **ours("status", "kind", "on"),
        **at,
        **{column_name(model, key): column for key, column in data.items()},
        **ours("error", "refined", "reason", "warnings"),
    }


def _put(table: dict[str, Array], row: int, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if name in table:
            table[name][row] = sys.intern(value) if isinstance(value, str) else value
