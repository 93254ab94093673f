"""Claims as text, SymPy or functions, all brought to one form: comparisons of two sides."""

import inspect
import keyword
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.errors import Error, InputError, unknown
from ..._model.evaluate import Evaluator
from ..._model.formula import parse, variables
from ..._model.graph import Graph, Op, inputs_of
from ..._model.typography import plain_formula

Values = Mapping[str, Array]
_RELATION = re.compile(r"(<=|>=|==|!=|<|>|=)")
_SPELLINGS = {"==": "="}


class Comparison(NamedTuple):
    """`relation` is =, <, <=, > or >=. A truth value is a left side that must equal True."""

    relation: str
    names: list[str]
    sides: Callable[[Values], tuple[Any, Any]]


def describe(claim: object) -> str:
    if isinstance(claim, str) or hasattr(claim, "free_symbols"):
        return " ".join(str(claim).split())
    return getattr(claim, "__name__", "function")


def comparisons(
    claim: Any, known: list[str], definitions: Mapping[str, str], where: str = "claim"
) -> list[Comparison]:
    """The parts of a claim, all of which must hold. `known` are the names that have values."""
    if isinstance(claim, str):
        parts = re.split(r"\band\b", claim) if "and" not in known else [claim]
        return [c for part in parts for c in _from_text(part, known, definitions, where)]
    if hasattr(claim, "free_symbols"):
        return _from_sympy(claim, known, where)
    if callable(claim):
        return [_from_function(claim, known, where)]
    raise InputError(
        f"{where}: expected text such as 'R0 = beta/gamma', a SymPy relation or a function, not "
        f"{claim!r:.60}. With SymPy write Eq(left, right), since == gives True or False at once."
    )


def _split(text: str) -> list[str]:
    """Sides and relations in turn. A comparison within brackets belongs to an `if`."""
    pieces, depth = [""], 0
    for k, piece in enumerate(_RELATION.split(text)):
        if k % 2 and depth <= 0:
            pieces += [piece, ""]
        else:
            pieces[-1] += piece
            depth += piece.count("(") - piece.count(")")
    return pieces


def _from_text(
    text: str, known: list[str], definitions: Mapping[str, str], where: str
) -> list[Comparison]:
    pieces = _split(plain_formula(text))
    if len(pieces) < 3 or "!=" in pieces:
        raise InputError(f"{where}: expected two sides joined by one of = < <= > >=.")
    graph = Graph()
    names = {name: graph.leaf(Op.INPUT, i) for i, name in enumerate(known)}
    # Definitions are written out, so that the rounding of their terms is taken into account.
    waiting = [name for side in pieces[::2] for name in variables(side) if name in definitions]
    done: set[str] = set()
    while waiting:
        name = waiting[-1]
        missing = [n for n in variables(definitions[name]) if n in definitions and n not in done]
        if missing:
            waiting += missing
            continue
        names[name] = parse(definitions[name], graph, names, f"definition {name}")
        done.add(waiting.pop())
    sides = [parse(side, graph, names, where) for side in pieces[::2]]
    return [
        _compiled(_SPELLINGS.get(relation, relation), graph, [left, right], known)
        for left, relation, right in zip(sides, pieces[1::2], sides[1:], strict=False)
    ]


def _compiled(relation: str, graph: Graph, sides: list[int], known: list[str]) -> Comparison:
    columns = inputs_of(graph.nodes, sides)
    evaluate = Evaluator(graph, sides)

    def both(values: Values) -> tuple[Any, Any]:
        table = np.zeros((max((len(v) for v in values.values()), default=1), len(known)))
        for column in columns:
            table[:, column] = values[known[column]]
        left, right = evaluate(table).T
        return left, right

    return Comparison(relation, [known[column] for column in columns], both)


def _from_sympy(claim: Any, known: list[str], where: str) -> list[Comparison]:
    import sympy

    if isinstance(claim, sympy.And):
        return [c for part in claim.args for c in _from_sympy(part, known, where)]
    if isinstance(claim, sympy.core.relational.Relational) and claim.rel_op != "!=":
        relation, sides = _SPELLINGS.get(claim.rel_op, claim.rel_op), [claim.lhs, claim.rhs]
    elif isinstance(claim, sympy.Expr):
        relation, sides = "=", [claim, sympy.S.Zero]
    else:
        raise InputError(
            f"{where}: {claim} is no equation or inequality. SymPy may have decided it already; "
            "write it with evaluate=False."
        )
    symbols = sorted(claim.free_symbols, key=str)
    names = [_known(symbol.name, known, where) for symbol in symbols]
    function = sympy.lambdify(symbols, sides, "numpy", dummify=True)
    return [Comparison(relation, names, lambda values: function(*(values[n] for n in names)))]


def _known(name: str, known: list[str], where: str) -> str:
    if name not in known and keyword.iskeyword(name[:-1]):
        name = name[:-1]  # lambda_ for lambda
    if name not in known:
        raise InputError(f"{where}: {unknown('name', name, known)}")
    return name


def _from_function(function: Callable[..., Any], known: list[str], where: str) -> Comparison:
    """Its arguments are names. It returns two sides, a residual, or a truth value."""
    arguments: dict[str, str] = {}
    for argument in inspect.signature(function).parameters.values():
        if argument.kind is argument.VAR_KEYWORD:
            # R0 costs time and may not exist, so it is passed only where it is named.
            spare = [n for n in known if n != "R0" and n not in arguments.values()]
            arguments |= {name: name for name in spare}
        elif argument.default is argument.empty or argument.name in known:
            arguments[argument.name] = _known(argument.name, known, where)

    def call(values: Values) -> Any:
        given = {argument: values[name] for argument, name in arguments.items()}
        try:
            return function(**given)
        except (TypeError, ValueError):  # it takes one point at a time, as `math.sqrt` does
            count = max((len(v) for v in given.values()), default=1)
            results = [_at(function, {a: v[k] for a, v in given.items()}) for k in range(count)]
            if any(isinstance(result, tuple) for result in results):
                return tuple(np.array([r if isinstance(r, tuple) else (r, r) for r in results]).T)
            return np.array(results)

    def sides(values: Values) -> tuple[Any, Any]:
        result = call(values)
        if isinstance(result, tuple) and len(result) == 2:
            return result
        if result is None or np.asarray(result).dtype.kind not in "bfiuc":
            raise InputError(f"{where}: the function must return two sides, a residual or a bool.")
        return result, np.asarray(result).dtype.kind == "b"

    return Comparison("=", list(arguments.values()), sides)


def _at(function: Callable[..., Any], given: dict[str, Any]) -> Any:
    try:
        return function(**given)
    except Error:
        raise
    except (ValueError, ArithmeticError):  # such as the square root of a negative number
        return np.nan
