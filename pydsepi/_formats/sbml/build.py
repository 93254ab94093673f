"""Sorts a network's formulas into the tables of a model."""

import math
import re
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from ..._core.errors import InputError
from ..._model.formula import parse, variables
from ..._model.graph import Graph, reachable
from ..._model.model import MAX_STATES, Model
from ..._model.typography import listed
from .equations import Equations
from .network import Network

_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*+(?!\()")
_MAX_INLINE, _MAX_BRACKETS = 1000, 30
_QUANTITIES = ("compartment", "species", "parameter")
_POSITIVE = ("compartment", "species")
_NO_OTHERWISE = "a piecewise has no <otherwise>, so its last piece holds wherever no other does, in"


def build(network: Network) -> tuple[Model, list[str]]:
    system, symbols = Equations(network), network.symbols
    if not system.states:
        raise InputError(
            "<model>: no reaction or rate rule changes anything, so there are no differential "
            "equations to analyse."
        )
    if len(system.states) > MAX_STATES:
        raise InputError(f"<model>: {len(system.states)} states; the limit is {MAX_STATES}.")
    rates = {state: system.rate(name).text for state, name in system.states.items()}
    starts = {
        state: (system.use(name, True) if state == name else system.initial_amount(name)).text
        for state, name in system.states.items()
        if symbols[name].start or symbols[name].value is not None
    }
    system.finish()

    table = _Formulas(system.formulas)
    # In the file's order, with the names that we made last.
    names = [name for name in {**symbols, **system.formulas} if name in system.formulas]
    parameters = {
        name: table.number(name, f"the value of {name}")
        for name in names
        if name in system.values
        or (name in symbols and symbols[name].kind in _QUANTITIES and not table.uses[name])
    }
    needed = table.reach(rates.values(), parameters)
    used = {n: system.formulas[n] for n in names if n in needed and n not in parameters}
    inlined = table.inlined(starts.values(), parameters)
    numbers = {state: table.number(text, f"initial {state}") for state, text in starts.items()}
    written = {state: _inline(text, inlined) for state, text in starts.items()}
    initial: dict[str, str | float] = {
        state: text if text and variables(text) else numbers[state]
        for state, text in written.items()
    }
    real = [s for s, name in system.states.items() if symbols[name].kind not in _POSITIVE]
    negative = [state for state, value in numbers.items() if value < 0 and state not in real]
    bounds = dict.fromkeys([*real, *negative], (-math.inf, math.inf))
    title = network.title
    model = Model(rates, parameters, definitions=used, initial=initial, bounds=bounds, name=title)

    present = {*system.formulas, *system.states.values()}
    remarks = {
        "not used by the equations, and left out": [
            name
            for name, symbol in symbols.items()
            if name not in present and (symbol.kind in _QUANTITIES[1:] or symbol.rule)
        ],
        "the compartment changes size, so these states are amounts": [
            state for state, name in system.states.items() if state != name
        ],
        _NO_OTHERWISE: list(system.incomplete),
        "no initial value is given for": [state for state in rates if state not in starts],
        "these start below zero, so they may be any real number": negative,
        "these initial values are too long to follow the parameters, and are now numbers": [
            state for state, text in written.items() if text is None
        ],
    }
    return model, [f"{remark}: {listed(which, 6)}" for remark, which in remarks.items() if which]


def _inline(text: str, inlined: Mapping[str, str | None]) -> str | None:
    """The formula in parameters alone, as initial values must be, or None if that is too long."""
    if text in inlined:
        return inlined[text]
    parts = [inlined.get(name, name) for name in variables(text)]
    if None in parts or sum(len(part or "") for part in parts) > _MAX_INLINE:
        return None

    def replace(found: re.Match[str]) -> str:
        part = inlined.get(found[0]) or found[0]
        return part if re.fullmatch(r"[\w.]+", part) else f"({part})"

    text = _NAME.sub(replace, text)
    return text if len(text) <= _MAX_INLINE and text.count("(") <= _MAX_BRACKETS else None


class _Formulas:
    """Named formulas that use each other."""

    def __init__(self, formulas: Mapping[str, str]) -> None:
        self.formulas = formulas
        self.uses = {name: _NAME.findall(text) for name, text in formulas.items()}
        try:
            order = TopologicalSorter(self.uses).static_order()
            self.rank = {name: rank for rank, name in enumerate(order)}
        except CycleError as error:
            raise InputError(
                f"<model>: {listed(error.args[1][:0:-1], 6)}: defined in a circle, which is "
                "an algebraic loop. Solve it for one of them."
            ) from None
        self.graph = Graph()
        self.constants: dict[str, int] = {}

    def reach(self, texts: Iterable[str], ends: Mapping[str, object]) -> dict[str, None]:
        """The formulas that `texts` need, short of `ends`, each after those that it uses."""
        starts = [name for text in texts for name in _NAME.findall(text)]
        found = reachable(starts, lambda name: () if name in ends else self.uses.get(name, ()))
        found = [name for name in found if name in self.formulas and name not in ends]
        return dict.fromkeys(sorted(found, key=self.rank.__getitem__))

    def number(self, text: str, where: str) -> float:
        for name in self.reach([text], self.constants):
            self.constants[name] = parse(self.formulas[name], self.graph, self.constants, where)
        return float(self.graph.nodes[parse(text, self.graph, self.constants, where)].value)

    def inlined(self, texts: Iterable[str], ends: Mapping[str, float]) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.reach(texts, ends):
            found[name] = _inline(self.formulas[name], found)
        return found
