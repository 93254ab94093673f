"""The model: named equations and values, checked and turned into a formula graph."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from graphlib import CycleError, TopologicalSorter
from types import MappingProxyType
from typing import Any

from .._errors import InputError, unknown
from .formula import NAME, number, parse, variables
from .graph import Graph, Op, Program

MAX_STATES = 200


class Model:
    """An autonomous system of ordinary differential equations, with values for its parameters.

    A model never changes: `with_parameters` returns a new one. Most come from `load`.

    Parameters
    ----------
    equations : mapping
        The time derivative of each state as a formula, in the order of the states.
    parameters : mapping
        A number, or a constant formula such as ``"1/(70*365)"``, for each parameter.
    definitions : mapping, optional
        Named formulas that the equations and other definitions may use.
    initial : mapping, optional
        Initial values, as numbers or formulas in the parameters. They fix conserved totals and
        start simulations.
    bounds : mapping, optional
        ``(low, high)`` for each state that does not lie in ``[0, inf]``.
    infected : sequence of str, optional
        The infected compartments.
    name, source : str, optional
        A title, and where the model was published.

    Examples
    --------
    >>> import pydsepi as ep
    >>> sis = ep.Model({"I": "beta*I*(1 - I) - gamma*I"}, {"beta": 0.5, "gamma": "1/5"})
    >>> sis.with_parameters(beta=1).parameters["beta"]
    1.0
    """

    def __init__(
        self,
        equations: Mapping[str, str | float],
        parameters: Mapping[str, str | float] | None = None,
        *,
        definitions: Mapping[str, str | float] | None = None,
        initial: Mapping[str, str | float] | None = None,
        bounds: Mapping[str, Sequence[str | float]] | None = None,
        infected: Sequence[str] = (),
        name: str = "",
        source: str = "",
    ) -> None:
        if not equations:
            raise InputError("[equations]: there are none. Give each state's time derivative.")
        if len(equations) > MAX_STATES:
            raise InputError(f"[equations]: {len(equations)} states; the limit is {MAX_STATES}.")
        parameters, definitions = parameters or {}, definitions or {}
        _check_names({"state": equations, "parameter": parameters, "definition": definitions})
        self._name, self._source = name, source
        self._equations = _formulas(equations, "equation")
        self._definitions = _formulas(definitions, "definition")
        self._parameters = {key: _value(key, parameters) for key in parameters}
        self._infected = tuple(dict.fromkeys(self._state(s, "infected") for s in infected))
        self._bounds = dict.fromkeys(equations, (0.0, math.inf))
        for state, pair in (bounds or {}).items():
            self._bounds[self._state(state, "[bounds]")] = _interval(pair, f"bounds of {state}")
        self._initial = {self._state(s, "[initial]"): v for s, v in (initial or {}).items()}
        self.initial  # noqa: B018 - evaluated now so that a bad value is refused now
        self._program = self._compose()

    def _state(self, name: str, where: str) -> str:
        if not isinstance(name, str) or name not in self._equations:
            raise InputError(f"{where}: {unknown('state', name, self._equations)}")
        return name

    def _compose(self) -> Program:
        graph = Graph()
        inputs = [*self._equations, *self._parameters]
        names = {name: graph.leaf(Op.INPUT, i) for i, name in enumerate(inputs)}
        uses = {
            name: [other for other in variables(text) if other in self._definitions]
            for name, text in self._definitions.items()
        }
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            circle = " -> ".join(reversed(error.args[1]))
            raise InputError(f"[definitions]: these are defined in a circle: {circle}.") from None
        # Entered before they are parsed, so that a misspelling can be matched against them all.
        names |= dict.fromkeys(order, graph.zero)
        for name in order:
            names[name] = parse(self._definitions[name], graph, names, f"definition {name}")
        rates = [parse(text, graph, names, f"equation {s}") for s, text in self._equations.items()]
        return Program.of(graph, rates, len(self._parameters))

    @property
    def name(self) -> str:
        """The title."""
        return self._name

    @property
    def source(self) -> str:
        """Where the model was published."""
        return self._source

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in the order of the equations."""
        return tuple(self._equations)

    @property
    def infected(self) -> tuple[str, ...]:
        """The infected compartments."""
        return self._infected

    @property
    def equations(self) -> Mapping[str, str]:
        """The time derivative of each state."""
        return MappingProxyType(self._equations)

    @property
    def definitions(self) -> Mapping[str, str]:
        """The named formulas."""
        return MappingProxyType(self._definitions)

    @property
    def parameters(self) -> Mapping[str, float]:
        """The value of each parameter."""
        return MappingProxyType(self._parameters)

    @property
    def bounds(self) -> Mapping[str, tuple[float, float]]:
        """The interval in which each state lies."""
        return MappingProxyType(self._bounds)

    @property
    def initial(self) -> Mapping[str, float]:
        """The initial values that were given, at the present parameters."""
        return MappingProxyType(
            {s: number(v, f"initial {s}", self._parameters) for s, v in self._initial.items()}
        )

    def with_parameters(
        self, values: Mapping[str, str | float] | None = None, /, **more: str | float
    ) -> "Model":
        """A copy with other parameter values. Nothing is compiled again.

        Parameters
        ----------
        values : mapping, optional
            New values; the way to set a name that Python reserves, such as ``lambda``.
        **more
            New values by keyword.
        """
        other = copy(self)
        other._parameters = dict(self._parameters)
        for name, value in {**(values or {}), **more}.items():
            other._parameters[parameter(self, name)] = number(value, f"parameter {name}")
        return other

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Model)
            and self.states == other.states
            and {**vars(self), "_program": None} == {**vars(other), "_program": None}
        )

    def __hash__(self) -> int:
        return hash((self.states, frozenset(self._parameters.items())))

    def __repr__(self) -> str:
        title = f" {self._name!r}" if self._name else ""
        values = ", ".join(f"{name}={value:g}" for name, value in self._parameters.items())
        return f"<Model{title}: states {', '.join(self.states)}; {values or 'no parameters'}>"


def parameter(model: Model, name: str) -> str:
    """`name`, if the model has such a parameter."""
    if name in model.parameters:
        return name
    if name in model.states:
        raise InputError(f"{name!r} is a state, not a parameter.")
    if name in model.definitions:
        raise InputError(
            f"{name!r} is a definition, not a parameter. "
            f"Change a parameter in its formula, {model.definitions[name]}."
        )
    raise InputError(unknown("parameter", name, model.parameters))


def _check_names(tables: Mapping[str, Mapping[str, Any]]) -> None:
    roles: dict[str, str] = {}
    for role, table in tables.items():
        for name in table:
            if not isinstance(name, str) or not NAME.fullmatch(name):
                raise InputError(
                    f"{role} {name!r:.60}: a name has only letters, digits and '_', "
                    "and does not start with a digit."
                )
            if roles.setdefault(name, role) != role:
                raise InputError(f"{role} {name}: it is also a {roles[name]}. Rename one of them.")


def _formulas(table: Mapping[str, str | float], role: str) -> dict[str, str]:
    return {
        name: value if isinstance(value, str) else repr(number(value, f"{role} {name}"))
        for name, value in table.items()
    }


def _value(name: str, parameters: Mapping[str, str | float]) -> float:
    value = parameters[name]
    if isinstance(value, str) and (used := [v for v in variables(value) if v in parameters]):
        raise InputError(
            f"parameter {name}: its value uses the parameter {used[0]!r}. "
            f"Move {name} to [definitions], where it will follow {used[0]}."
        )
    return number(value, f"parameter {name}")


def _interval(pair: Any, where: str) -> tuple[float, float]:
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise InputError(f"{where}: expected [low, high], such as [0, 1] or [-inf, inf].")
    infinite = (math.inf, -math.inf, "inf", "+inf", "-inf")
    low, high = (float(end) if end in infinite else number(end, where) for end in pair)
    if not low < high:
        raise InputError(f"{where}: the low end {low:g} is not below the high end {high:g}.")
    return low, high
