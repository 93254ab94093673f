"""Results as values that strict JSON can hold."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

FORMAT = 1


def plain(value: Any) -> Any:
    """`value` with arrays as lists, complex numbers as tables, and None for NaN and infinity."""
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "b" or (value.dtype.kind == "f" and np.isfinite(value).all()):
            return value.tolist()
        return plain(value.tolist())
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return {"re": plain(value.real), "im": plain(value.imag)}
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
