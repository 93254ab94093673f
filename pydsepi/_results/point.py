"""Single points: equilibria, and the special points of a diagram."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._core import BRANCHES, POINTS, require_kind, unknown
from .._model import latex
from .._model.model import Model
from .plain import ByValue, plain
from .trajectory import Trajectory


@dataclass(frozen=True)
class Equilibrium:
    """An equilibrium at fixed parameters.

    Attributes
    ----------
    state, parameters : mapping
        Values by name.
    eigenvalues : tuple of complex
        Largest real part first, without the zeros of conserved totals. Empty where the model has
        no Jacobian, as for ``I^0.5`` at ``I = 0``.
    stable : bool
        Whether every eigenvalue has a negative real part.
    type : str
        ``stable node``, ``stable focus``, ``unstable node``, ``unstable focus`` or ``saddle``.
        ``nonhyperbolic``, ``on a border`` and ``no Jacobian`` say that the eigenvalues do not
        decide stability.
    """

    state: Mapping[str, float]
    parameters: Mapping[str, float]
    eigenvalues: tuple[complex, ...]
    stable: bool
    type: str
    _model: Model | None = field(default=None, compare=False, repr=False)

    def __repr__(self) -> str:
        return f"<{self.type}: {', '.join(f'{s}={v:.10g}' for s, v in self.state.items())}>"

    def _repr_latex_(self) -> str:
        return _latex(self.type, self.state, {})

    def to_dict(self) -> dict[str, Any]:
        """The equilibrium as it stands in the JSON output."""
        return plain({key: value for key, value in vars(self).items() if key != "_model"})


@dataclass(frozen=True, eq=False, repr=False)
class Point(ByValue):
    """A special point of a branch.

    Attributes
    ----------
    kind : str
        Such as ``LP``, ``H`` or ``BT``.
    on : str
        The kind of the branch on which it lies.
    parameters, state : mapping
        Values by name, for all parameters and all states.
    data : mapping
        Its coefficients and type, such as ``l1`` and ``criticality``.
    error : float
        An estimate of the relative error of its location: the last correction of the refinement.
    refined : bool
        False if the refinement did not converge. Such a point is a candidate, not a result.
    orbit : Trajectory or None
        One period, for a point on a branch of cycles. `state` is then one point of that orbit, or
        the saddle of a loop.
    """

    kind: str
    on: str
    parameters: Mapping[str, float]
    state: Mapping[str, float]
    data: Mapping[str, Any]
    error: float = 0.0
    refined: bool = True
    orbit: Trajectory | None = None
    _model: Model | None = field(default=None, compare=False, repr=False)

    def __getitem__(self, name: str) -> Any:
        """A state, else a parameter, else an item of `data`.

        Where a parameter is called `a` or `b` too, the coefficient is in `data` alone.
        """
        for table in (self.state, self.parameters, self.data):
            if name in table:
                return table[name]
        raise KeyError(unknown("name", name, [*self.state, *self.parameters, *self.data]))

    @property
    def _place(self) -> dict[str, float]:
        """The states, and the parameters that differ from the model's own."""
        own = self._model.parameters if self._model else {}
        moved = {name: v for name, v in self.parameters.items() if own.get(name) != v}
        return moved | dict(self.state)

    @property
    def _shown(self) -> dict[str, float | str]:
        """The data that are worth a place in one line. One that is true is given by its name."""
        return {
            key: key if item is True else item
            for key, item in self.data.items()
            if (item is True or isinstance(item, str | float)) and key[-4:] not in ("_min", "_max")
        }

    def _details(self, equals: str) -> list[str]:
        return [v if isinstance(v, str) else f"{k}{equals}{v:.6g}" for k, v in self._shown.items()]

    def __repr__(self) -> str:
        place = ", ".join(f"{name}={value:.10g}" for name, value in self._place.items())
        words = ([] if self.refined else ["not refined"]) + self._details("=")
        return f"<{self.kind} on {self.on}: {'; '.join(filter(None, (place, ', '.join(words))))}>"

    def _repr_latex_(self) -> str:
        return _latex(self.kind, self._place, self._shown)

    def to_dict(self) -> dict[str, Any]:
        """The point as it stands in the JSON output."""
        content = {key: item for key, item in vars(self).items() if key not in ("orbit", "_model")}
        if self.orbit is not None:
            content["orbit"] = {"t": self.orbit.t, "state": self.orbit.state}
        return plain(content)


def _latex(kind: str, place: Mapping[str, float], data: Mapping[str, float | str]) -> str:
    parts = [
        latex.words(v) if isinstance(v, str) else f"{latex.name(k)} = {latex.number(v, digits)}"
        for table, digits in ((place, 10), (data, 6))
        for k, v in table.items()
    ]
    return f"${latex.words(kind + ':')}\\ " + r",\ ".join(parts) + "$"


def select(points: Iterable[Point], kind: str | None, on: str | None = None) -> list[Point]:
    require_kind(kind, POINTS)
    require_kind(on or None, BRANCHES)
    return [point for point in points if kind in (None, point.kind) and on in (None, point.on)]
