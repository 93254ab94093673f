"""A model as plain data, for files of results and for telling two studies apart."""

import math
from collections.abc import Mapping
from typing import Any

from .model import Model


def to_record(model: Model) -> dict[str, Any]:
    """The arguments that make the model again. Strict JSON can hold them."""
    bounds = {
        state: [end if math.isfinite(end) else repr(end) for end in ends]
        for state, ends in model.bounds.items()
    }
    return {
        "name": model.name,
        "source": model.source,
        "infected": list(model.infected),
        "equations": dict(model.equations),
        "definitions": dict(model.definitions),
        "parameters": dict(model.parameters),
        "initial": dict(model._initial),
        "bounds": bounds,
        "new_infections": dict(model._new_infections),
    }


def from_record(record: Mapping[str, Any]) -> Model:
    return Model(**record)
