"""Between a formula graph and SymPy. Importing this module imports SymPy."""

import ctypes
import operator
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeVar

import sympy

from .graph import Graph, Op, needed

Result = TypeVar("Result")
MAX_SIZE = 3000  # nodes of a formula written out as a tree
_FUNCTIONS: dict[Op, Callable[..., Any]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: operator.truediv,
    Op.NEGATE: operator.neg,
    Op.POWER: operator.pow,
    **{op: getattr(sympy, op.name.lower()) for op in Op if op >= Op.EXP},
}


class TooHard(SystemExit):
    """The work passed its bound. SymPy does not catch this kind, and threads end on it quietly."""


def within(seconds: float, work: Callable[[], Result]) -> Result | None:
    """The result of `work`, or None if it fails or takes more than this much processor time.

    It runs in a thread into which an exception can be thrown; signals reach only the main one.
    """
    results: list[Result] = []

    def run() -> None:
        # SymPy gives up in many ways, and each means only that there is no closed form to show.
        with suppress(TooHard, Exception):
            results.append(work())

    deadline, thread = time.process_time() + seconds, threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        while thread.is_alive() and time.process_time() < deadline:
            thread.join(0.02)
    finally:
        for _ in range(20):  # one that lands in a finalizer is dropped
            if thread.is_alive():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread.ident or 0), ctypes.py_object(TooHard)
                )
                thread.join(0.1)
    return results[0] if results else None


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
            raise TooHard
        if op is Op.CONSTANT:
            found[k] = _constant(Fraction(value))
        elif op is Op.INPUT:
            found[k] = inputs[int(value)]
        elif op is Op.CHOOSE:
            found[k] = inner[1] if signs[operands[0]] >= 0 else inner[2]
        elif op is Op.POWER and inner[0] == 0:
            # A negative power is kept as a symbol: it may yet be multiplied by zero.
            power = signs[operands[1]]
            found[k] = sympy.Dummy() if power < 0 else sympy.Integer(power == 0)
        elif op is Op.POWER and inner[1].is_number and abs(inner[1]) > 12:
            raise TooHard
        else:
            found[k] = _FUNCTIONS[op](*inner)
    return [found[k] for k in outputs]


def _constant(value: Fraction) -> Any:
    short = value.limit_denominator(10**6)
    exact = short if float(short) == float(value) else Fraction(repr(float(value)))
    return sympy.Rational(exact.numerator, exact.denominator)


class _Printer(sympy.printing.str.StrPrinter):
    def _print_Max(self, expression: Any) -> str:
        return f"max({self.stringify(expression.args, ', ')})"

    def _print_Abs(self, expression: Any) -> str:
        return f"abs({self._print(expression.args[0])})"

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "sqrt(-1)"  # never `I`, which may be a name in the model


def to_text(expression: Any) -> str:
    """An expression in the formula language."""
    return str(_Printer().doprint(expression)).replace("**", "^")


class _ExactPrinter(_Printer):
    def _print_Float(self, expression: Any) -> str:
        return repr(float(expression))

    def _print_Min(self, expression: Any) -> str:
        return f"min({self.stringify(expression.args, ', ')})"

    def _print_Pi(self, _: Any) -> str:
        return repr(float(sympy.pi))  # never `pi`, which may be a name in the model

    def _print_Function(self, expression: Any) -> str:
        """S(t) is the state S. Any other argument, such as a delay, is left to be refused."""
        plain = isinstance(expression, sympy.core.function.AppliedUndef)
        if plain and [str(argument) for argument in expression.args] == ["t"]:
            return str(expression.name)
        return str(super()._print_Function(expression))


def to_formula(expression: Any) -> str:
    """A user's expression in the formula language, with every digit kept."""
    return str(_ExactPrinter().doprint(expression)).replace("**", "^")
