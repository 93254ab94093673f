"""Between a formula graph and SymPy. Importing this module imports SymPy."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from .graph import ARITHMETIC, Graph, Op, needed, simplest

MAX_SIZE = 3000  # nodes of a formula written out as a tree
MAX_POWER = 12  # SymPy would multiply a higher power of a sum out
_FUNCTIONS = {op: getattr(sympy, op.name.lower()) for op in Op if op >= Op.EXP}
_FUNCTIONS |= {**ARITHMETIC, Op.POWER: pow}


class NoClosedForm(Exception):
    """There is none that we can derive. The message says why."""

    def __init__(self, reason: str = "it would be too large") -> None:
        super().__init__(reason)


def to_sympy(
    graph: Graph, outputs: Sequence[int], inputs: Sequence[Any], signs: Mapping[int, float]
) -> list[Any]:
    """The outputs in terms of `inputs`.

    `signs` has the value of each switch, which selects a piece, and of each exponent, which says
    what a power of zero is.
    """
    found: dict[int, Any] = {}
    sizes: dict[int, int] = {}
    for k in needed(graph.nodes, outputs):
        op, operands, value = graph.nodes[k]
        inner = [found[operand] for operand in operands]
        sizes[k] = 1 + sum(sizes[operand] for operand in operands)
        if sizes[k] > MAX_SIZE:
            raise NoClosedForm
        if op is Op.CONSTANT:
            found[k] = sympy.Rational(simplest(float(value)))
        elif op is Op.INPUT:
            found[k] = inputs[int(value)]
        elif op is Op.CHOOSE:
            found[k] = inner[1] if signs[operands[0]] >= 0 else inner[2]
        elif op is Op.POWER and inner[0] == 0:
            # A negative power is kept as a symbol: it may yet be multiplied by zero.
            power = signs[operands[1]]
            found[k] = sympy.Dummy() if power < 0 else sympy.Integer(power == 0)
        elif op is Op.POWER and inner[1].is_number and abs(inner[1]) > MAX_POWER:
            raise NoClosedForm
        else:
            found[k] = _FUNCTIONS[op](*inner)
    return [found[k] for k in outputs]


class _SympyPrinter(sympy.printing.str.StrPrinter):
    def _print_Max(self, expression: Any) -> str:
        return f"{type(expression).__name__.lower()}({self.stringify(expression.args, ', ')})"

    _print_Min = _print_Abs = _print_Max

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "sqrt(-1)"  # never `I`, which may be a name in the model

    def _print_Float(self, expression: Any) -> str:
        return repr(float(expression))

    def _print_Pi(self, _: Any) -> str:
        return repr(float(sympy.pi))  # never `pi`, which may be a name in the model

    def _print_Function(self, expression: Any) -> str:
        """S(t) is the state S. Any other argument, such as a delay, is left to be refused."""
        plain = isinstance(expression, sympy.core.function.AppliedUndef)
        if plain and [str(argument) for argument in expression.args] == ["t"]:
            return str(expression.name)
        return str(super()._print_Function(expression))


def to_formula(expression: Any) -> str:
    """An expression in the formula language, with every digit kept."""
    return str(_SympyPrinter().doprint(expression)).replace("**", "^")
