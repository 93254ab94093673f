"""Formulas as sums of signed products, and back to nodes and to text."""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from .graph import OPERATORS, Graph, Op, needed
from .text import POWER, SUM, Text, call, combined, literal, power, product, signed_sum

Factors = frozenset[tuple[int, int]]  # (node, integer power)
MAX_TERMS = 1000  # a product with more stays one factor
MAX_NUMBER, MAX_EXPONENT = 10**100, 64  # in one term; repeated squaring soon passes them
_SUMS = (Op.ADD, Op.SUBTRACT)


class Term(NamedTuple):
    number: Fraction | int
    rate: Factors = frozenset()  # the factors that hold no state
    shape: Factors = frozenset()  # those that do

    def __neg__(self) -> "Term":
        return Term(-self.number, self.rate, self.shape)

    def times(self, other: "Term", power: int = 1) -> "Term":
        number = self.number * Fraction(other.number) ** power if other.number != 1 else self.number
        rate = _product(self.rate, other.rate, power)
        return Term(number, rate, _product(self.shape, other.shape, power))


def _product(a: Factors, b: Factors, power: int) -> Factors:
    if not b:
        return a
    powers = dict(a)
    for node, k in b:
        powers[node] = powers.get(node, 0) + k * power
    return frozenset(item for item in powers.items() if item[1])


class Expansion:
    """Multiplies out the formulas of a graph.

    Unless `fully`, it leaves whole what a reader takes for one quantity: a sum of parameters, such
    as `1 - p`, and a complement of the infected, such as `N - I - R`.
    """

    def __init__(self, graph: Graph, states: int, infected: Collection[int], fully: bool) -> None:
        self.graph, self.count, self.infected, self.fully = graph, states, infected, fully
        self.complements: set[int] = set()
        self._states: dict[int, frozenset[int]] = {}
        self._terms: dict[int, list[Term]] = {}

    def states(self, factors: Iterable[tuple[int, int]]) -> frozenset[int]:
        """The states in these factors."""
        return frozenset().union(*(self._states[node] for node, _ in factors))

    def __call__(self, node: int) -> list[Term]:
        if node not in self._terms:
            for k in needed(self.graph.nodes, [node]):
                if k not in self._terms:
                    self._terms[k] = self._expand(k)
        return self._terms[node]

    def whole(self, node: int) -> Term:
        factor = frozenset([(node, 1)])
        return Term(1, shape=factor) if self._states[node] else Term(1, factor)

    def _expand(self, node: int) -> list[Term]:
        op, operands, value = self.graph.nodes[node]
        own = frozenset([int(value)] if op is Op.INPUT and value < self.count else [])
        self._states[node] = own.union(*(self._states[k] for k in operands))
        if op is Op.CONSTANT:
            return [Term(int(value) if value.denominator == 1 else value)] if value else []
        if op is Op.NEGATE:
            return [-term for term in self._terms[operands[0]]]
        if op in _SUMS and (self.fully or self._states[node]):
            a, b = (self._terms[k] for k in operands)
            if len(a) + len(b) <= MAX_TERMS:
                return a + (b if op is Op.ADD else [-term for term in b])
        terms = []
        if op is Op.MULTIPLY:
            a, b = map(self._factor, operands)
            terms = [s.times(t) for s in a for t in b] if len(a) * len(b) <= MAX_TERMS else []
        elif op is Op.DIVIDE:
            terms = [t.times(self._single(operands[1]), -1) for t in self._factor(operands[0])]
        elif op is Op.POWER and (exponent := self.graph.value(operands[1])) in range(-9, 10):
            terms = [Term(1).times(self._single(operands[0]), int(exponent or 0))]
        return terms if terms and all(map(_manageable, terms)) else [self.whole(node)]

    def _single(self, node: int) -> Term:
        terms = self._terms[node]
        return terms[0] if len(terms) == 1 else self.whole(node)

    def _factor(self, node: int) -> list[Term]:
        terms = self._terms[node]
        if self.fully or len(terms) == 1 or not self._is_complement(terms):
            return terms
        self.complements.add(node)
        return [self.whole(node)]

    def _is_complement(self, terms: list[Term]) -> bool:
        moving, fixed = [t for t in terms if t.shape], [t for t in terms if not t.shape]
        return (
            all(t.number < 0 for t in moving)
            and any(not self.states(t.shape).isdisjoint(self.infected) for t in moving)
            and any(t.number > 0 for t in fixed)
            # `beta - beta*I - gamma` is a net rate; `1 - I - vaccinated` is a share.
            and (all(t.number > 0 for t in fixed) or not any(t.rate for t in moving))
        )


def _manageable(term: Term) -> bool:
    small = max(abs(term.number.numerator), term.number.denominator) <= MAX_NUMBER
    return small and all(abs(k) <= MAX_EXPONENT for _, k in (*term.rate, *term.shape))


def total(graph: Graph, terms: Iterable[Term]) -> int:
    """The node for a sum of terms."""
    result = graph.zero
    for term in terms:
        size = max(term.number, -term.number)
        whole = graph.constant(size)
        for node, k in sorted([*term.rate, *term.shape], key=lambda f: (f[1] < 0, f)):
            factor = graph.power(node, graph.constant(abs(k)))
            whole = (graph.multiply if k > 0 else graph.divide)(whole, factor)
        result = (graph.add if term.number > 0 else graph.subtract)(result, whole)
    return result


class TermPrinter:
    """Writes terms in the formula language, with the names that some nodes have."""

    def __init__(self, graph: Graph, names: Mapping[int, str]) -> None:
        self.graph = graph
        self._texts = {node: Text(name) for node, name in names.items()}

    def __call__(self, term: Term) -> str:
        factors = [*sorted(term.rate), *sorted(term.shape)]
        above = [self._power(node, k) for node, k in factors if k > 0]
        below = [self._power(node, -k) for node, k in factors if k < 0]
        if abs(term.number) != 1 or not above:
            above.insert(0, literal(abs(float(term.number))).text)
        return ("-" if term.number < 0 else "") + "/".join(["*".join(above), *below])

    def _power(self, node: int, exponent: int) -> str:
        for k in () if node in self._texts else needed(self.graph.nodes, [node]):
            if k not in self._texts:
                self._texts[k] = self._write(k)
        text = self._texts[node]
        return (text if exponent == 1 else power(text, literal(exponent))).within(POWER)

    def _write(self, node: int) -> Text:
        op, operands, value = self.graph.nodes[node]
        match op, [self._texts[k] for k in operands]:
            case Op.CONSTANT, _:
                return literal(float(value))
            case Op.NEGATE, [a]:
                return signed_sum([(-1, a)])
            case Op.ADD, [a, b]:
                return Text(f"{a.text} + {b.text}", SUM)
            case Op.MULTIPLY, [a, b]:
                return product(a, b)
            case _, [a, b]:
                return combined(a, OPERATORS[op], b)
            case Op.CHOOSE, [switch, above, below]:
                if self.graph.subtract(operands[1], operands[2]) == operands[0]:
                    return call("max", above, below)
                if self.graph.subtract(operands[2], operands[1]) == operands[0]:
                    return call("min", below, above)
                return call("abs", switch)
        return call(op.name.lower(), self._texts[operands[0]])
