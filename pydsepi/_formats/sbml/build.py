"""A network as a model: its differential equations, and every quantity that they need."""

import math
import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import NoReturn

from ..._core import InputError, unknown
from ..._model.formula import parse, variables
from ..._model.graph import Graph, reachable
from ..._model.model import MAX_STATES, Model
from ..._model.text import ONE, ZERO, Text, literal, product, quotient, signed_sum
from ..._model.typography import listed
from .mathml import Writer
from .network import Math, Network

_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*+(?!\()")
_MAX_INLINE, _MAX_BRACKETS = 1000, 30
_QUANTITIES = ("compartment", "species", "parameter")
_POSITIVE = ("compartment", "species")
_NO_OTHERWISE = "a piecewise has no <otherwise>, so its last piece holds wherever no other does, in"
_TIME = " "  # no symbol's name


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
    bounds = dict.fromkeys(real, (-math.inf, math.inf))
    title = network.title
    model = Model(rates, parameters, definitions=used, initial=initial, bounds=bounds, name=title)
    signed = [s for s, (low, _) in model.bounds.items() if low < 0 and s not in real]
    assigned = [
        name
        for name in names
        if name in symbols and symbols[name].kind in _QUANTITIES
        if name not in system.varying and name not in parameters
    ]
    if assigned:
        kept = table.reach([*assigned, *starts.values()], parameters)
        model._assignments = _Assigned(assigned, {n: system.formulas[n] for n in kept}, starts)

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
        "these start below zero, so they may be any real number": [
            state for state in signed if numbers.get(state, 0) < 0
        ],
        "these can follow them below zero": [s for s in signed if numbers.get(s, 0) >= 0],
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


@dataclass(frozen=True)
class _Assigned:
    """The constants that rules and initial assignments compute from other constants."""

    names: list[str]
    formulas: dict[str, str]  # theirs, and all that they and the initial values use
    starts: dict[str, str]

    def _table(self, parameters: Mapping[str, float]) -> _Formulas:
        return _Formulas(self.formulas | {name: repr(v) for name, v in parameters.items()})

    def value(self, name: str, parameters: Mapping[str, float]) -> float:
        return self._table(parameters).number(name, f"the value of {name}")

    def initial(self, parameters: Mapping[str, float]) -> dict[str, str | float]:
        table = self._table(parameters)
        inlined = table.inlined(self.starts.values(), parameters)
        written = {state: _inline(text, inlined) for state, text in self.starts.items()}
        return {
            s: text if text and variables(text) else table.number(self.starts[s], f"initial {s}")
            for s, text in written.items()
        }


def varying(network: Network) -> set[str]:
    """The symbols whose values may change during a run."""
    timed = {_TIME}
    users = defaultdict(list)
    sources: list[tuple[str, Math | None, dict[str, str]]]
    sources = [(f, function.body, {}) for f, function in network.functions.items()]
    sources += [(name, symbol.rule, symbol.local) for name, symbol in network.symbols.items()]
    for name, formula, local in sources:
        for node in formula.walk() if formula else ():
            if node.kind == "call" or (node.kind == "name" and name in network.symbols):
                users[local.get(node.name, node.name)].append(name)
            elif node.kind in ("time", "delay"):
                users[_TIME].append(name)
    for name, symbol in network.symbols.items():
        if symbol.rate or symbol.changes:
            timed.add(name)
        elif symbol.concentration and not symbol.rule:
            users[symbol.compartment].append(name)
    return set(reachable(timed, users.__getitem__))


class Equations:
    """Formulas are written on demand, so that what the equations do not use is never refused.

    Most methods take `start`: whether they are to give the value at the start of a run.
    """

    def __init__(self, network: Network) -> None:
        self.network, self.symbols = network, network.symbols
        self.varying, self.writer = varying(network), Writer(network)
        self.formulas: dict[str, str] = {}  # of all but the states
        self.values: set[str] = set()  # the formulas that only give a parameter its value
        self.names: dict[tuple[str, str], str] = {}
        self.incomplete: dict[str, None] = {}
        self.pending: deque[tuple[str, Callable[[], Text]]] = deque()
        moving = [name for name, symbol in self.symbols.items() if symbol.rate or symbol.changes]
        # Each state's symbol.
        self.states = {self.amount(n).text if self.by_amount(n) else n: n for n in moving}

    def by_amount(self, name: str) -> bool:
        """Whether a concentration is best defined as an amount over a size that changes."""
        symbol = self.symbols[name]
        if not symbol.concentration or symbol.rule or symbol.rate:
            return False
        diluted = symbol.changes and self.symbols[symbol.compartment].rate
        return symbol.compartment in self.varying and not diluted

    def named(self, name: str, suffix: str, write: Callable[[], Text] | None) -> Text:
        if (name, suffix) not in self.names:
            self.names[name, suffix] = self.network.fresh(f"{name}_{suffix}") if suffix else name
            if write:
                self.pending.append((self.names[name, suffix], write))
        return Text(self.names[name, suffix])

    def finish(self) -> None:
        while self.pending:
            name, write = self.pending.popleft()
            self.formulas[name] = write().text

    def use(self, name: str, start: bool = False) -> Text:
        """The name that stands for a symbol in formulas."""
        symbol = self.symbols[name]
        if start and name in self.varying:
            return self.named(name, "initial", lambda: self.initial(name))
        if self.by_amount(name):
            size = symbol.compartment
            return self.named(name, "", lambda: quotient(self.amount(name), self.use(size)))
        if rule := symbol.rule:
            return self.named(name, "", lambda: self.write(rule, name, False))
        if symbol.rate or symbol.changes:
            return Text(name)
        if symbol.kind == "species" and not symbol.start:
            self.values.add(name)
        return self.named(name, "", lambda: self.initial(name))

    def amount(self, name: str) -> Text:
        fixed = not self.symbols[name].changes
        term = self.named(name, "amount", (lambda: self.initial_amount(name)) if fixed else None)
        if fixed and not self.symbols[name].start:
            self.values.add(term.text)
        return term

    def initial_amount(self, name: str) -> Text:
        symbol = self.symbols[name]
        if symbol.start or symbol.value_is_concentration:
            return product(self.use(name, True), self.use(symbol.compartment, True))
        return self.given(name)

    def initial(self, name: str) -> Text:
        symbol = self.symbols[name]
        if formula := symbol.rule or symbol.start:
            return self.write(formula, name, True)
        value = self.given(name)
        if symbol.concentration == symbol.value_is_concentration or value.text == "0":
            return value
        size = self.use(symbol.compartment, True)
        return quotient(value, size) if symbol.concentration else product(value, size)

    def given(self, name: str) -> Text:
        symbol = self.symbols[name]
        if symbol.kind == "reaction":
            raise InputError(f"{symbol.place}: its kinetic law is missing. Give it a rate.")
        what = "size" if symbol.kind == "compartment" else "value"
        if symbol.value is None or math.isnan(symbol.value):
            raise InputError(f"{symbol.place}: its {what} is missing. Give it one.")
        if math.isinf(symbol.value):
            raise InputError(f"{symbol.place}: its {what} is infinite. Give it a finite one.")
        return literal(symbol.value)

    def rate(self, name: str, start: bool = False) -> Text:
        """The time derivative of the state that a symbol gives."""
        symbol = self.symbols[name]
        if symbol.rate:
            return self.write(symbol.rate, name, start)
        terms = []
        for number, coefficient, reaction in symbol.changes:
            factor = self.use(coefficient, start) if coefficient else ONE
            terms.append((number, product(literal(abs(number)), factor, self.use(reaction, start))))
        change = signed_sum(terms)
        if symbol.factor:
            change = product(self.use(symbol.factor, start), change)
        if not symbol.concentration or self.by_amount(name):
            return change
        if self.symbols[symbol.compartment].rate:
            dilution = product(self.use(name, start), self.rate_of(symbol.compartment, start))
            change = signed_sum([(1, change), (-1, dilution)])
        return quotient(change, self.use(symbol.compartment, start))

    def rate_of(self, name: str, start: bool) -> Text:
        return self.named(name, "initial_rate" if start else "rate", lambda: self.rate(name, start))

    def write(self, formula: Math, owner: str, start: bool) -> Text:
        term = self.writer.write(formula, _SymbolNamespace(self, owner, start))
        if self.writer.incomplete:
            self.incomplete[owner] = None
        return term


@dataclass
class _SymbolNamespace:
    equations: Equations
    owner: str
    start: bool

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.equations.symbols[self.owner].place}: {message}")

    def find(self, written: str) -> str:
        symbols = self.equations.symbols
        if name := symbols[self.owner].local.get(written):
            return name
        if written not in symbols:
            if written.lower() in ("t", "time"):
                self.time()
            self.fail(unknown("id", written[:200], symbols))
        if symbols[written].private:
            self.fail(f"{written} is local to a reaction. Make it a parameter of the model.")
        return written

    def name(self, written: str) -> Text:
        return self.equations.use(self.find(written), self.start)

    def time(self) -> Text:
        if not self.start:
            self.fail(
                "it depends on time, so the model has no equilibria to follow and cannot be "
                "analysed. Put a parameter in the place of time, or of the term that has it."
            )
        return ZERO

    def rate_of(self, written: str) -> Text:
        name, equations = self.find(written), self.equations
        if name not in equations.varying:
            return ZERO
        if name not in equations.states:
            self.fail(f"rateOf({name}) is not the rate of a state. Write the rate out.")
        return equations.rate_of(name, self.start)

    def define(self, text: str) -> Text:
        name = self.equations.network.fresh(f"{self.owner}_part")
        self.equations.formulas[name] = text
        return Text(name)
