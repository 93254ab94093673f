"""The special points of many diagrams, as one table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import POINTS, Array, Floats, InputError, registry, require_kind, unknown
from .._model.model import Model
from .files import PathLike
from .plain import FORMAT, plain
from .tables import frame, write_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STATUSES = ("ok", "empty", "failed", "timeout", "crashed")
QUANTILES = {"min": 0, "5%": 0.05, "median": 0.5, "95%": 0.95, "max": 1}
_OWN = ("sample", "status", "kind", "on", "error", "refined", "reason", "warnings")
_TYPES = ("direction", "criticality", "type")  # the data that tell points of one kind apart
# The values that `points` and `count` accept. A misspelt one would otherwise give a count of zero.
_WORDS = {"direction": ("forward", "backward"), "criticality": ("supercritical", "subcritical")}


def column_name(model: Model, name: str) -> str:
    """Our name for a column. The model has first claim, and none of its names has a dot."""
    if name in model.states or name in model.parameters or name in model.definitions:
        return f"{'sweep' if name in _OWN else 'data'}.{name}"
    return name


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """One row for each special point of each sample, in the order of the samples.

    A sample with no point has one row, whose ``status`` and ``reason`` say why. ``sweep["l1"]`` is
    a column, and ``len(sweep)`` the number of rows.

    Attributes
    ----------
    model : Model
    vary : mapping
        The range of each parameter of the diagrams.
    samples : mapping
        For each swept parameter, its value at every sample.
    table : mapping
        Arrays by name: ``sample``, the swept parameters, ``status``, ``kind``, ``on``, the varied
        parameters, the states, the points' data, ``error``, ``refined``, ``reason``, ``warnings``.
        A name that the model uses too gets a prefix, as in ``data.b`` or ``sweep.kind``. What is
        missing is NaN among numbers, empty among text, and None among truth values.

    Examples
    --------
    >>> import pydsepi as ep
    >>> model = ep.load("cui2017")
    >>> beds = ep.sweep(model, {"mu1": (20, 70)}, {"b": [0.07, 0.7]}, cycles=False, workers=1)
    >>> beds["sample"].tolist(), beds["kind"].tolist()
    ([0, 0, 0, 1], ['BP', 'H', 'LP', 'BP'])
    >>> beds.count("H"), beds.points("H")["mu1"].round(4).tolist()
    (1, [55.2448])
    """

    model: Model
    vary: Mapping[str, tuple[float, float]]
    samples: Mapping[str, Floats]
    table: Mapping[str, Array]

    def __post_init__(self) -> None:
        for column in (*self.samples.values(), *self.table.values()):
            column.flags.writeable = False

    def __getitem__(self, name: str) -> Array:
        if name not in self.table:
            raise KeyError(unknown("column", name, self.table))
        return self.table[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.table)

    def __len__(self) -> int:
        return len(self._own("sample"))

    def _own(self, name: str) -> Array:
        return self.table[column_name(self.model, name)]

    def _samples_in(self, rows: Array) -> int:
        return len(np.unique(self._own("sample")[rows]))

    def _rows(self, kind: str | None, where: Mapping[str, Any]) -> Array:
        require_kind(kind, POINTS)
        rows = self._own("kind") != "" if kind is None else self._own("kind") == kind
        for name, value in {column_name(self.model, "refined"): True, **where}.items():
            if name not in self.table:
                raise InputError(unknown("column", name, self.table))
            if name in _WORDS and isinstance(value, str):
                known = sorted({*_WORDS[name], *map(str, self.table[name])})
                if value not in known:
                    raise InputError(unknown(name, value, filter(None, known)))
            rows &= self.table[name] == value
        return rows

    def _groups(self, kind: str | None = None) -> Iterator[tuple[str, str, Array]]:
        """Each kind and type of point that occurs, with its rows."""
        types = np.full(len(self), "", dtype=object)
        for name in (column_name(self.model, name) for name in _TYPES):
            if name in self.table:
                types = np.where(types == "", self.table[name], types)
        chosen = self._rows(kind, {})
        for each in POINTS:
            rows = chosen & (self._own("kind") == each)
            for word in sorted(set(types[rows])):
                yield each, word, rows & (types == word)

    @property
    def statuses(self) -> dict[str, int]:
        """How many samples are ``ok``, ``empty``, ``failed``, ``timeout`` and ``crashed``."""
        return {status: self._samples_in(self._own("status") == status) for status in STATUSES}

    def points(self, kind: str | None = None, /, **where: Any) -> dict[str, Array]:
        """The table's columns, cut down to some of the points.

        Parameters
        ----------
        kind : str, optional
            Only points of this kind, such as ``"H"``.
        **where
            Only points with these values, such as ``criticality="subcritical"``. Points that could
            not be refined are left out, here and in all counts; ``refined=False`` selects them.
        """
        rows = self._rows(kind, where)
        return {name: column[rows] for name, column in self.table.items()}

    def count(self, kind: str | None = None, /, **where: Any) -> int:
        """How many samples have at least one such point. The arguments are those of `points`."""
        return self._samples_in(self._rows(kind, where))

    def share(self, kind: str | None = None, /, **where: Any) -> float:
        """`count` over the number of samples whose diagram was computed, or NaN if none was."""
        return self.count(kind, **where) / (self._computed() or np.nan)

    def _computed(self) -> int:
        return self._samples_in((self._own("status") == "ok") | (self._own("status") == "empty"))

    def summary(self) -> list[dict[str, Any]]:
        """How often each kind and type of point occurs, and where.

        Returns
        -------
        list of dict
            With ``kind``; ``type``, such as ``backward``; the numbers of ``points`` and of
            ``samples``; the ``share``; and ``where``, which has the ``min``, ``5%``, ``median``,
            ``95%`` and ``max`` of each varied parameter over those points.
        """

        def spread(values: Floats) -> dict[str, float]:
            found = np.quantile(values, list(QUANTILES.values())).tolist()
            return dict(zip(QUANTILES, found, strict=True))

        computed = self._computed()
        return [
            {
                "kind": kind,
                "type": word,
                "points": int(rows.sum()),
                "samples": self._samples_in(rows),
                "share": self._samples_in(rows) / computed,
                "where": {name: spread(self.table[name][rows]) for name in self.vary},
            }
            for kind, word, rows in self._groups()
        ]

    def to_dict(self) -> dict[str, Any]:
        """The summary as the JSON output has it."""
        return {
            "format": FORMAT,
            "model": self.model.name,
            "vary": plain(self.vary),
            "over": list(self.samples),
            "samples": sum(self.statuses.values()),
            "statuses": self.statuses,
            "warned": self._samples_in(self._own("warnings") != ""),
            "summary": plain(self.summary()),
        }

    def to_frame(self) -> Any:
        """The table as a pandas DataFrame. This needs pandas."""
        return frame({name: column.copy() for name, column in self.table.items()})

    def to_csv(self, path: PathLike) -> None:
        """Write the table as ``points.csv`` has it: UTF-8, with numbers that read back exactly."""
        write_csv(self.table, path)

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        *,
        kind: str | None = None,
        ax: "Axes | None" = None,
        legend: bool = True,
    ) -> "Axes":
        """Draw each point, with a marker for its kind and a colour for its type.

        Parameters
        ----------
        x, y : str, optional
            Columns of numbers. By default the first two parameters: varied ones, then swept ones.
        kind : str, optional
            Only points of this kind.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new pyplot figure.
        legend : bool
            Whether to add a legend, which has each share.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return registry.function("plot_sweep")(self, x, y, kind, ax, legend)

    def __repr__(self) -> str:
        statuses = ", ".join(f"{n:,} {status}" for status, n in self.statuses.items() if n)
        return (
            f"<Sweep of {', '.join(self.vary)} over {', '.join(self.samples)}: "
            f"{len(self):,} rows; samples: {statuses}>"
        )
