"""A model as an `.ode` file."""

import math
import textwrap
from collections.abc import Iterable
from fractions import Fraction
from graphlib import TopologicalSorter

from ..._core.errors import InputError
from ..._model.formula import parse, variables
from ..._model.graph import Graph, Op, needed
from ..._model.model import Model
from .lines import listed
from .naming import Names
from .text import ATOM, POWER, PRODUCT, SUM, Text, literal

# Found by trial with XPPAUT 6.11. It misreads a 295th parameter, and a formula of 1,024 tokens, of
# which each number takes three.
MAX_PARAMETERS = 294
MAX_VARIABLES = 1700  # states and fixed variables
_LENGTH, _BRACKETS = 400, 25

_INFIX = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*", Op.DIVIDE: "/", Op.POWER: "^"}
_FORMS = {
    Op.LOG: "ln({0})",
    Op.ATANH: "(ln((1+({0}))/(1-({0})))/2)",
    # Two branches, because the sum under the logarithm cancels for a negative argument.
    Op.ASINH: "if(({0})<0)then(-ln(sqrt(({0})^2+1)-({0})))else(ln(sqrt(({0})^2+1)+({0})))",
}


def write(model: Model) -> tuple[str, list[str]]:
    """The text of an `.ode` file with the model's right-hand side, and notices on what changed."""
    names = Names([*model.states, *model.parameters, *model.definitions])
    values = [f"{names[p]}={literal(value).text}" for p, value in model.parameters.items()]
    printer = _Printer(names)
    uses = {
        name: [other for other in variables(text) if other in model.definitions]
        for name, text in model.definitions.items()
    }
    for name in TopologicalSorter(uses).static_order():  # XPPAUT computes them in the file's order
        formula = printer.formula(model.definitions[name])
        printer.fixed.append(f"{names[name]}={formula}")
    rates = [f"{names[s]}'={printer.formula(text)}" for s, text in model.equations.items()]
    fixed = values[MAX_PARAMETERS:] + printer.fixed
    if len(fixed) + len(rates) > MAX_VARIABLES:
        raise InputError(
            f"the model needs {len(fixed) + len(rates):,} variables in XPPAUT, which has room for "
            f"{MAX_VARIABLES:,}. Write it as TOML instead."
        )
    initial = [f"{names[s]}={literal(value).text}" for s, value in model.initial.items()]
    renamed = [f"{ours} is {theirs}" for ours, theirs in names.changed.items()]
    lines = [
        *_comment(model.name),
        *_comment(model.source),
        *_wrapped("par", values[:MAX_PARAMETERS]),
        *fixed,
        *rates,
        *_wrapped("init", initial),
        "@ bound=1e30",  # or XPPAUT stops once a state passes 100
        *_comment(f"Renamed: {', '.join(renamed)}" * bool(renamed)),
        *_comment(
            f"Infected: {', '.join(names[s] for s in model.infected)}" * bool(model.infected)
        ),
        "done",
    ]
    return "\n".join(lines) + "\n", _notices(model, renamed)


def _notices(model: Model, renamed: list[str]) -> list[str]:
    lost = {
        "the bounds": any(math.isfinite(end) for ends in model.bounds.values() for end in ends),
        "the infected compartments": model.infected,
        "the new infections": model.new_infections,
    }
    lists = {
        "Renamed for XPPAUT": renamed,
        "An .ode file cannot state": [what for what, present in lost.items() if present],
        "Written as fixed variables, for lack of room": list(model.parameters)[MAX_PARAMETERS:],
        "No initial value, so 0 in XPPAUT": [s for s in model.states if s not in model._initial],
        "Initial values that no longer follow the parameters": [
            s for s, text in model._initial.items() if isinstance(text, str) and variables(text)
        ],
    }
    return [f"{heading}: {listed(items)}." for heading, items in lists.items() if items]


def _comment(text: str) -> list[str]:
    # A backslash would swallow the next line, and #include would read a file.
    plain = "".join(c if c.isprintable() and c not in "\\#" else " " for c in text[:50_000])
    return [f"# {line}" for line in textwrap.wrap(plain, 98)]


def _wrapped(command: str, items: Iterable[str]) -> list[str]:
    return [f"{command} {line.rstrip(',')}" for line in textwrap.wrap(", ".join(items), 90)]


class _AsWritten(Graph):
    """Keeps the terms of sums and products in their order."""

    def add(self, a: int, b: int) -> int:
        return self._binary(Op.ADD, a, b)

    def multiply(self, a: int, b: int) -> int:
        return self._binary(Op.MULTIPLY, a, b)


class _Printer:
    """Prints formulas from their graph, and moves parts of long ones into fixed variables."""

    def __init__(self, names: Names) -> None:
        self.names, self.graph = names, _AsWritten()
        self.fixed: list[str] = []
        self.leaves = {name: self.graph.leaf(Op.INPUT, k) for k, name in enumerate(names)}
        self.texts = {self.leaves[ours]: Text(theirs) for ours, theirs in names.items()}

    def formula(self, text: str) -> str:
        root = parse(text, self.graph, self.leaves, "formula")
        for node in needed(self.graph.nodes, [root]):
            if node not in self.texts:
                self.texts[node] = self._fitted(node)
        return self.texts[root].text

    def _fitted(self, node: int) -> Text:
        operands = self.graph.nodes[node].operands
        if self.graph.nodes[node].op is Op.CHOOSE:
            operands += self._sides(operands[0])
        found = self._text(node)
        for part in sorted(set(operands), key=lambda k: (-len(self._of(k).text), k)):
            if len(found.text) <= _LENGTH and found.text.count("(") <= _BRACKETS:
                break
            name = self.names.fresh("part")
            self.fixed.append(f"{name}={self._of(part).text}")
            self.texts[part] = Text(name)
            found = self._text(node)
        return found

    def _of(self, node: int) -> Text:
        return self.texts.get(node) or self._text(node)

    def _sides(self, switch: int) -> tuple[int, ...]:
        """The two sides of the comparison, the first being larger where the switch is positive."""
        op, operands, _ = self.graph.nodes[switch]
        if op is Op.NEGATE:
            return self.graph.zero, operands[0]
        return operands if op is Op.SUBTRACT else (switch, self.graph.zero)

    def _text(self, node: int) -> Text:
        op, operands, value = self.graph.nodes[node]
        if op is Op.CONSTANT:
            return _constant(Fraction(value))
        if op is Op.CHOOSE:
            return self._choice(*operands)
        a, b = self._of(operands[0]), self._of(operands[-1])
        if op is Op.NEGATE:
            return Text(f"-{a.within(PRODUCT)}", SUM)
        if op is Op.POWER and b.text == "0.5":
            return Text(f"sqrt({a.text})")
        if op is Op.POWER:
            return Text(f"{a.within(ATOM)}^{b.within(ATOM)}", POWER)
        if op in _INFIX:  # a minus sign cannot follow an operator, so it binds like a sum
            binding = SUM if op in (Op.ADD, Op.SUBTRACT) else PRODUCT
            if binding == PRODUCT and self._is_negative(operands[0]):
                return Text(a.text + _INFIX[op] + b.within(POWER), SUM)
            return Text(a.within(binding) + _INFIX[op] + b.within(binding + 1), binding)
        return Text(_FORMS.get(op, op.name.lower() + "({0})").format(a.text))

    def _is_negative(self, node: int) -> bool:
        """Whether it is a product with a minus sign in front, which needs no brackets there."""
        additive = self.graph.nodes[node].op in (Op.ADD, Op.SUBTRACT)
        return not additive and self._of(node).text.startswith("-")

    def _choice(self, switch: int, above: int, below: int) -> Text:
        sides, first, second = self._sides(switch), self._of(above).text, self._of(below).text
        if above == switch and below == self.graph.negate(switch):
            return Text(f"abs({first})")
        if sides in ((above, below), (below, above)):
            return Text(f"{'max' if sides[0] == above else 'min'}({first},{second})")
        left, right = (self._of(side).within(ATOM) for side in sides)
        return Text(f"if({left}>={right})then({first})else({second})")


def _constant(value: Fraction) -> Text:
    decimal = literal(float(value))
    if float(value) == math.pi:
        return Text("pi")
    if len(str(value)) < len(decimal.text) - 4:
        return Text(str(value), SUM if value < 0 else PRODUCT)
    return decimal
