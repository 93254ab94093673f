"""The points at which a claim is tested, as columns by name."""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..._core.arrays import Array
from ..._core.errors import InputError, unknown
from ..._core.kinds import BRANCHES, KINDS, POINTS, Kind
from ..._model.model import Model
from ..._r0.r0 import r0_along
from ..._results.branch import Branch
from ..._results.diagram import Diagram
from ..._results.point import Equilibrium, Point

Ranges = Mapping[str, tuple[float, float]]


@dataclass
class Block:
    """Points that come from one branch, or one point alone."""

    columns: dict[str, Array]
    model: Model | None = None
    ranges: Ranges = field(default_factory=dict)  # of a diagram that shows them
    is_branch: bool = False
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)


def _columns(own: Mapping[str, Any], data: Mapping[str, Any], count: int) -> dict[str, Array]:
    """A datum such as `b` is also `data_b`, since a parameter of the same name comes first."""
    usable = {}
    for name, value in data.items():
        column = np.asarray(np.nan if value is None else value)
        if column.dtype.kind in "bfiuU" and column.shape in ((), (count,)):
            usable[name] = usable[f"data_{name}"] = column
    return {name: np.broadcast_to(value, count) for name, value in (usable | dict(own)).items()}


def blocks(subject: Any, on: str | None, ranges: Ranges | None = None) -> Iterator[Block]:
    if isinstance(subject, Diagram):
        if on is None:
            raise InputError("say where in the diagram: give `on` a kind of branch or of point.")
        found = subject.curves(on) if on in BRANCHES else subject.points(on)
        yield from blocks(found, None, subject.vary)
    elif isinstance(subject, Branch):
        spans = {name: _span(values) for name, values in subject.parameters.items()}
        if on in POINTS:
            yield from blocks(subject.points(on), None, ranges or spans)
        elif on in (None, subject.kind):
            own = {**subject.fixed, **subject.parameters, **subject.state}
            columns = _columns(own, subject.data, len(subject))
            yield Block(columns, subject._model, ranges or spans, True, subject.warnings)
    elif isinstance(subject, Point):
        if on in (None, subject.kind, subject.on):
            columns = _columns({**subject.parameters, **subject.state}, subject.data, 1)
            yield Block(columns, subject._model, ranges or {})
    elif isinstance(subject, Equilibrium):
        if on in (None, Kind.EQUILIBRIUM):
            columns = _columns({**subject.parameters, **subject.state}, _spectrum(subject), 1)
            yield Block(columns, subject._model)
    elif isinstance(subject, Mapping):
        yield _table(subject)
    elif isinstance(subject, Iterable) and not isinstance(subject, str | np.ndarray):
        for item in subject:
            yield from blocks(item, on, ranges)
    else:
        raise InputError(
            f"cannot check a claim on {subject!r:.60}. Give a branch, points, equilibria, a "
            "diagram, a model, or arrays by name."
        )


def _span(values: Array) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    margin = 0.05 * abs(low) or 1.0
    return (low, high) if high - low > 1e-6 * margin else (low - margin, high + margin)


def _spectrum(equilibrium: Equilibrium) -> dict[str, Any]:
    values = np.array(equilibrium.eigenvalues or [np.nan], dtype=complex)
    return {
        "stable": equilibrium.stable,
        "type": equilibrium.type,
        "trace": values.sum().real,
        "det": values.prod().real,
        "growth": values.real.max(),
    }


def _table(subject: Mapping[str, Any]) -> Block:
    try:
        columns = np.broadcast_arrays(*(np.ravel(value) for value in subject.values()))
    except ValueError:
        raise InputError("the arrays to check a claim on differ in length.") from None
    return Block(dict(zip(subject, columns, strict=True)))


def checked_kind(on: str | None) -> None:
    kinds = [*KINDS, "parameters"]
    if on is not None and on not in kinds:
        raise InputError(unknown("kind of branch or point", on, kinds))


class Table:
    """Blocks one after the other. A column is put together when it is first asked for."""

    def __init__(self, parts: Sequence[Block], model: Model | None) -> None:
        self.parts = [part for part in parts if len(part)]
        self.model = model or next((part.model for part in self.parts if part.model), None)
        self.size = sum(map(len, self.parts))
        self._columns: dict[str, Array] = {}

    @cached_property
    def names(self) -> list[str]:
        names = [name for part in self.parts for name in part.columns]
        return list(dict.fromkeys([*names, *(["R0"] if self.model else [])]))

    @property
    def definitions(self) -> Mapping[str, str]:
        return self.model.definitions if self.model else {}

    @cached_property
    def ends(self) -> Array:
        """Which rows are the first or the last node of a branch."""
        rows = [np.isin(range(len(p)), (0, len(p) - 1)) & p.is_branch for p in self.parts]
        return np.concatenate(rows) if rows else np.zeros(0, dtype=bool)

    def __getitem__(self, name: str) -> Array:
        if name not in self._columns:
            if self.model and not any(name in part.columns for part in self.parts):
                values = {key: self[key] for key in self.model.parameters}
                varied = {key: column for key, column in values.items() if np.ptp(column)}
                fixed = {key: column[0] for key, column in values.items()}
                column = np.broadcast_to(
                    r0_along(self.model.with_parameters(fixed), varied), self.size
                )
            else:
                pieces = [p.columns.get(name, np.full(len(p), np.nan)) for p in self.parts]
                column = np.concatenate(pieces)
            self._columns[name] = column
        return self._columns[name]

    def _find(self, row: int) -> tuple[Block, int]:
        for part in self.parts:
            if row < len(part):
                return part, row
            row -= len(part)
        raise IndexError(row)

    def row(self, row: int, more: Iterable[str]) -> dict[str, Any]:
        own = [*self.model.parameters, *self.model.states] if self.model else []
        columns = self._find(row)[0].columns
        names = [*(name for name in own if name in columns), *more]
        return {name: self[name][row].item() for name in names}

    def command(self, row: int) -> str:
        """A command that shows one row's point."""
        (part, k), model = self._find(row), self.model
        if model is None:
            return ""
        values = {name: float(part.columns[name][k]) for name in model.parameters}
        verb = (
            "diagram" if part.ranges else "equilibria" if model.states[0] in part.columns else "r0"
        )
        words = ["pydsepi", verb, model._origin or "MODEL"]
        for name, value in values.items():
            if name in part.ranges:
                words += ["--vary", "{}={!r}:{!r}".format(name, *part.ranges[name])]
            else:
                words += ["--set", f"{name}={value!r}"]
        if part.is_branch:
            # Marked by the parameter that changes most there, so that the branch crosses the mark.
            near = slice(max(k - 1, 0), k + 2)
            spans = {name: high - low for name, (low, high) in part.ranges.items()}
            name = max(spans, key=lambda name: np.ptp(part.columns[name][near]) / spans[name])
            words += ["--mark", f"{name}={values[name]!r}"]
        return shlex.join(words)
