"""The differential equations of a network, and every quantity that they turn out to need."""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NoReturn

from ..._core.errors import InputError, unknown
from ..._model.graph import reachable
from ..._model.text import ONE, ZERO, Text, literal, product, quotient, signed_sum
from .mathml import Writer
from .network import Math, Network

_TIME = " "  # no symbol's name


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
