"""One curve of a diagram."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core import Array, Floats, registry, unknown
from .._model.model import Model
from . import tables
from .files import PathLike
from .plain import ByValue, plain
from .point import Point, select
from .stop import Stop
from .trajectory import Trajectory

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Branch(ByValue):
    """A curve, as arrays with one entry for each of its nodes. ``branch["I"]`` gives one by name.

    The special points are among the nodes. ``branch["R0"]`` is the basic
    reproduction number at each node's parameters, unless the model has that name itself.

    Attributes
    ----------
    kind : str
        ``equilibrium`` or ``cycle`` in one parameter; ``fold``, ``hopf``, ``transcritical``,
        ``border``, ``lpc`` or ``homoclinic`` in two; ``bt`` in three.
    parameters : mapping
        An array for each parameter that varies.
    fixed : mapping
        The value of each other parameter.
    state : mapping
        An array for each state: its maximum over a cycle, or its value at the saddle of a loop.
    data : mapping
        Further arrays, such as ``stable`` on equilibria, or ``omega`` and ``l1`` on a Hopf curve.
        Cycles have ``period``, ``stable``, ``multipliers``, and ``I_min``, ``I_max`` and the like.
        An entry is NaN where the quantity is not defined.
    stop : (Stop, Stop)
        Why the first and the last node are the ends.
    orbits : tuple of Trajectory
        One period at each node, if the branch consists of cycles or loops.
    warnings : tuple of str
        What is incomplete or uncertain on this branch.
    """

    kind: str
    parameters: Mapping[str, Floats]
    fixed: Mapping[str, float]
    state: Mapping[str, Floats]
    data: Mapping[str, Array]
    stop: tuple[Stop, Stop]
    _points: tuple[Point, ...] = ()
    _model: Model | None = field(default=None, compare=False)
    orbits: tuple[Trajectory, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for array in (*self.parameters.values(), *self.state.values(), *self.data.values()):
            array.flags.writeable = False

    def points(self, kind: str | None = None) -> list[Point]:
        """The special points in their order along the branch: all, or those of one kind."""
        return select(self._points, kind)

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        *,
        ax: "Axes | None" = None,
        labels: bool = True,
        legend: bool = True,
        title: str | None = None,
    ) -> "Axes":
        """Draw the branch and its special points. The arguments are those of `Diagram.plot`.

        Examples
        --------
        >>> import pydsepi as ep
        >>> model = ep.load("wang_ruan2004")
        >>> branch = ep.follow(model, ep.equilibria(model)[0], {"r": (0.5, 7)})
        >>> branch.plot(y="S").get_ylabel()
        '$S$'
        """
        return registry.function("plot_diagram")(self, x, y, ax, False, labels, legend, title)

    @property
    def _columns(self) -> tables.Columns:
        return tables.flattened({**self.parameters, **self.state}, self.data)

    def to_frame(self) -> Any:
        """A pandas frame with a row for each node: the varied parameters, the states, the data.

        A datum that shares its name with a state or a parameter gets the prefix ``data_``.
        """
        return tables.frame(self._columns)

    def to_csv(self, path: PathLike) -> None:
        """Write the table of `to_frame` as CSV, with all digits. It needs no pandas."""
        tables.write_csv(self._columns, path)

    def __len__(self) -> int:
        return len(next(iter(self.state.values())))

    def __getitem__(self, name: str) -> Array:
        """A state, else a parameter, else an item of `data`."""
        if name in self.fixed:
            return np.full(len(self), self.fixed[name])
        for table in (self.state, self.parameters, self.data):
            if name in table:
                return table[name]
        if name == "R0" and self._model is not None:
            return self._r0_values
        names = [*self.state, *self.parameters, *self.fixed, *self.data]
        raise KeyError(unknown("name", name, names))

    @cached_property
    def _r0_values(self) -> Floats:
        values = registry.function("r0_along")(self._model, self.parameters)
        values.flags.writeable = False
        return values

    def __repr__(self) -> str:
        kinds = ", ".join(point.kind for point in self._points) or "no special points"
        return (
            f"<Branch {self.kind} in {', '.join(self.parameters)}: {len(self)} nodes; {kinds}; "
            f"ends: {self.stop[0]}, {self.stop[1]}>"
        )

    def to_dict(self) -> dict[str, Any]:
        """The branch as it stands in the JSON output."""
        arrays = {key: plain(getattr(self, key)) for key in ("parameters", "state", "data")}
        stop = [str(end) for end in self.stop]
        return {"kind": self.kind, "stop": stop, **arrays, "warnings": list(self.warnings)}
