"""Whether the parts of a loaded diagram fit together, so that nothing fails on it later."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._core import BRANCHES, POINTS
from .._model.model import Model
from .branch import Branch
from .diagram import Diagram
from .point import Point
from .trajectory import Trajectory

_ENDS = ("_min", "_max")
_MEASURES = ("period", "omega", "l1", "l2", "R0")  # data that plots and `follow` compute with


def verify(diagram: Diagram) -> None:
    """Raises ValueError, with the part that is at fault."""
    model, vary, settings = diagram.model, diagram.vary, diagram.settings
    _require(bool(vary) and vary.keys() <= model.parameters.keys(), "what is varied")
    _require(all(_finite(ends) and ends[0] < ends[1] for ends in vary.values()), "a range")
    _require(_texts([diagram.engine, *diagram.versions.values()]), "the engine or a version")
    _require(_texts([model.name or "", model.source or ""]), "the model's name or source")
    _require(_texts(diagram.warnings), "a warning")
    marks = settings.get("mark", {})
    _require(isinstance(settings.get("cycles", True), bool), "a setting")
    _require(all(isinstance(v, list) and _finite(v) for v in marks.values()), "a mark")
    for branch in diagram.branches:
        _branch(branch, diagram)
    for point in diagram.points():
        _point(point, model)


def _require(sound: bool, what: str) -> None:
    if not sound:
        raise ValueError(f"{what} does not fit the rest")


def _real(value: object) -> bool:
    return type(value) is float or (type(value) is int and abs(value) < 2**63)


def _finite(values: Iterable[Any]) -> bool:
    return all(_real(value) and math.isfinite(value) for value in values)


def _texts(values: Iterable[object]) -> bool:
    return all(isinstance(value, str) for value in values)


def _columns(arrays: Iterable[Any], length: int, kinds: str = "f") -> bool:
    return all(
        isinstance(array, np.ndarray) and array.shape == (length,) and array.dtype.kind in kinds
        for array in arrays
    )


def _extent(data: Mapping[str, Any], model: Model) -> bool:
    """Whether each state has both a least and a greatest value, or none has either."""
    return len({state + end in data for state in model.states for end in _ENDS}) == 1


def _branch(branch: Branch, diagram: Diagram) -> None:
    model, kind = diagram.model, BRANCHES.get(branch.kind)
    _require(kind is not None and kind.codimension + 1 == len(diagram.vary), "a branch's kind")
    _require(tuple(branch.state) == model.states and len(branch) > 0, "a branch's state")
    _require(_columns(branch.state.values(), len(branch)), "a branch's state")
    _require(
        branch.parameters.keys() == diagram.vary.keys()
        and branch.fixed.keys() == model.parameters.keys() - diagram.vary.keys()
        and _finite(branch.fixed.values())
        and _columns(branch.parameters.values(), len(branch))
        and all(np.isfinite(values).all() for values in branch.parameters.values()),
        "a branch's parameter",
    )
    for key, array in branch.data.items():
        if key == "multipliers":
            sound = array.dtype.kind == "c" and array.ndim == 2 and len(array) == len(branch)
            sound = sound and array.shape[1] <= len(model.states)
        else:
            measure = key in _MEASURES or key.endswith(_ENDS)
            sound = _columns([array], len(branch), "f" if measure else "fib")
        _require(sound, f"a branch's {key:.40}")
    _require(_extent(branch.data, model), "the extent of a branch's orbits")
    _require(len(branch.orbits) in (0, len(branch)), "the number of a branch's orbits")
    _require(_texts(branch.warnings), "a warning")
    for orbit in branch.orbits:
        _orbit(orbit, model)
    for point in branch.points():
        _point(point, model)


def _point(point: Point, model: Model) -> None:
    _require(point.kind in POINTS and point.on in BRANCHES, "a point's kind")
    _require(tuple(point.state) == model.states, "a point's state")
    _require(point.parameters.keys() == model.parameters.keys(), "a point's parameter")
    _require(all(map(_real, point.state.values())), "a point's state")
    _require(_finite(point.parameters.values()), "a point's parameter")
    _require(_real(point.error) and isinstance(point.refined, bool), "a point's error")
    for key, value in point.data.items():
        if key.endswith(_ENDS):
            sound = _real(value)
        elif key == "multipliers":
            sound = isinstance(value, list) and all(isinstance(v, complex) for v in value)
        else:
            several = isinstance(value, list) and all(map(_real, value))
            other = (several or isinstance(value, str | bool)) and key not in _MEASURES
            sound = other or value is None or _real(value)
        _require(sound, f"a point's {key:.40}")
    _require(_extent(point.data, model), "the extent of a point's orbit")
    if point.orbit is not None:
        _orbit(point.orbit, model)


def _orbit(orbit: Trajectory, model: Model) -> None:
    _require(tuple(orbit.state) == model.states and len(orbit) > 1, "an orbit")
    _require(_columns([orbit.t, *orbit.state.values()], len(orbit)), "an orbit")
