"""A model linearized in its infected compartments: all of R0 that no parameter value changes."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from .._core import Floats, InputError
from .._model.derivatives import gradients
from .._model.evaluate import Evaluator, without
from .._model.formula import named_nodes, number, parse, variables
from .._model.graph import Graph
from .._model.model import Model
from .._model.terms import TermPrinter, total
from .split import GUESSES, Flows, Split


class Linearization:
    """Its graph grows with use, so hold `number.LOCK`. Points are states, then parameters."""

    def __init__(self, model: Model, zeros: frozenset[int] = frozenset()) -> None:
        self.model, self.n = model, len(model.states)
        self.zeros = zeros  # the states that start at 0, or have no initial value
        self.graph, self.rates = Graph(model._program.nodes), model._program.rates
        self.infected = [model.states.index(name) for name in model.infected]
        self.healthy = [i for i in range(self.n) if i not in self.infected]
        self.flows = Flows(self.graph, self.rates, self.infected)
        self.free_rates = without(self.graph, self.rates, self.infected)
        self.imports = Evaluator(self.graph, [self.free_rates[i] for i in self.infected], self.n)
        self._candidates: list[Matrices | None] = []  # for each split that was asked for so far

    @cached_property
    def names(self) -> dict[str, int]:
        """The node of every name in the model."""
        model = self.model
        return named_nodes(self.graph, [*model.states, *model.parameters], model.definitions)

    @cached_property
    def printer(self) -> TermPrinter:
        return TermPrinter(self.graph, {node: name for name, node in reversed(self.names.items())})

    def _split(self, attempt: int) -> Split:
        given, states = self.model.new_infections.items(), self.model.states
        nodes = {states.index(s): parse(text, self.graph, self.names, s) for s, text in given}
        return self.flows.given(nodes) if nodes else self.flows.guess(attempt)

    def candidates(self) -> Iterator["Matrices"]:
        """F and V for each different split that has new infections, the preferred one first."""
        for attempt in range(1 if self.model.new_infections else GUESSES):
            if attempt == len(self._candidates):
                split, known = self._split(attempt), [m.split[:2] for m in self._candidates if m]
                useful = any(split.new.values()) and split[:2] not in known
                self._candidates.append(Matrices(self, split) if useful else None)
            if matrices := self._candidates[attempt]:
                yield matrices

    def slopes(self, outputs: Sequence[int], inputs: Sequence[int]) -> list[int]:
        """The nodes of a Jacobian, row by row."""
        rows = gradients(self.graph, outputs, {i: {i: self.graph.one} for i in inputs})
        return [row.get(i, self.graph.zero) for row in rows for i in inputs]


class Matrices:
    """F and V of one split, as nodes and as numbers."""

    def __init__(self, system: Linearization, split: Split) -> None:
        self.system, self.split = system, split
        graph, infected = system.graph, system.infected
        new = [total(graph, split.new[i]) for i in infected]
        out = [total(graph, [-term for term in split.transfers[i]]) for i in infected]
        self.whole = system.slopes(new + out, infected)  # for where only a limit gives the value
        self.nodes = without(graph, self.whole, infected)
        self.shape = (2, len(infected), len(infected))
        self.baseline = Evaluator(graph, without(graph, new, infected), system.n)
        self.pattern = np.reshape(self.nodes, self.shape) != graph.zero
        self._evaluate = Evaluator(graph, self.nodes, system.n)

    @cached_property
    def _limits(self) -> Evaluator:
        return Evaluator(self.system.graph, self.whole, self.system.n)

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        values = self._evaluate(points)
        if np.isnan(values).any():
            limits = self._limits.limit(points, self.system.infected)
            values = np.where(np.isnan(values), limits, values)
        values = values.reshape(len(points), *self.shape)
        return values[:, 0], values[:, 1]


@dataclass(frozen=True)
class _Structure:
    """A model that equals those that differ from it in the values of parameters alone."""

    key: object
    zeros: frozenset[int]
    model: Model = field(compare=False)


@lru_cache(maxsize=32)
def _linearization(structure: _Structure) -> Linearization:
    return Linearization(structure.model, structure.zeros)


def _starts_at_zero(model: Model, state: str, varied: Collection[str]) -> bool:
    given = model._initial.get(state, 0)
    if not isinstance(given, str):
        return given == 0
    try:
        return set(varied).isdisjoint(variables(given)) and not number(given, "", model.parameters)
    except InputError:  # a value that is undefined matters only where it is used
        return False


def linearization(model: Model, varied: Collection[str] = ()) -> Linearization:
    if not model.infected:
        example = next((s for s in model.states if s[0] in "Ii"), model.states[-1])
        raise InputError(
            f"R0 needs to know which compartments are infected. Give --infected {example}, or "
            f'infected = ["{example}"] in Python or above the first heading of a TOML file.'
        )
    for name in model.infected:
        if not model.bounds[name][0] <= 0 < model.bounds[name][1]:
            raise InputError(f"there is no R0: the bounds of {name} leave no disease-free state.")
    tables = (
        model.equations,
        model.definitions,
        model.new_infections,
        model._initial,
        model.bounds,
        sorted(model._assumed),
    )
    zeros = frozenset(i for i, s in enumerate(model.states) if _starts_at_zero(model, s, varied))
    key = repr((tables, [*model.parameters], model.infected))
    return _linearization(_Structure(key, zeros, model))
