"""Claims in text, SymPy or functions as comparisons of two sides, and the residual of one."""

import inspect
import keyword
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._core import Array, Error, Floats, InputError, tol, unknown
from ..._model.evaluate import Evaluator
from ..._model.formula import named_nodes, parse, used_by
from ..._model.graph import Graph, inputs_of
from ..._model.misreadings import checked_formula

Values = Mapping[str, Array]
_RELATION = re.compile(r"(<=|>=|==|!=|<|>|=)")
# Relative to each value: computed points have about eleven true digits. What a change of that size
# does to the two sides is noise, and counts as an error of `tol.AGREEMENT`.
NOISE = 1e-11
_STRICT = 1e-2  # of that noise, and so about rounding: the gap that a strict inequality must have


class Comparison(NamedTuple):
    """`relation` is =, <, <=, > or >=. A truth value is a left side that must equal True."""

    relation: str
    names: list[str]
    sides: Callable[[Values], Any]  # the left and the right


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
    pieces = _split(checked_formula(text, where))
    if len(pieces) < 3 or "!=" in pieces:
        raise InputError(f"{where}: expected two sides joined by one of = < <= > >=.")
    graph = Graph()
    # Definitions are written out, so that the rounding of their terms is taken into account.
    names = named_nodes(graph, known, used_by(pieces[::2], definitions))
    sides = [parse(side, graph, names, where) for side in pieces[::2]]
    return [
        _compiled(relation.replace("==", "="), graph, [left, right], known)
        for left, relation, right in zip(sides, pieces[1::2], sides[1:], strict=False)
    ]


def _compiled(relation: str, graph: Graph, sides: list[int], known: list[str]) -> Comparison:
    columns = inputs_of(graph.nodes, sides)
    evaluate = Evaluator(graph, sides)

    def both(values: Values) -> Floats:
        table = np.zeros((max((len(v) for v in values.values()), default=1), len(known)))
        for column in columns:
            table[:, column] = values[known[column]]
        return evaluate(table).T

    return Comparison(relation, [known[column] for column in columns], both)


def _from_sympy(claim: Any, known: list[str], where: str) -> list[Comparison]:
    import sympy

    if isinstance(claim, sympy.And):
        return [c for part in claim.args for c in _from_sympy(part, known, where)]
    if isinstance(claim, sympy.core.relational.Relational) and claim.rel_op != "!=":
        relation, sides = claim.rel_op.replace("==", "="), [claim.lhs, claim.rhs]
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


class Residual(NamedTuple):
    left: Floats
    right: Floats
    error: Floats  # NaN where a side is not a finite real number
    holds: Array


def _sides(comparison: Comparison, values: Values, count: int) -> Floats:
    try:
        sides = np.array([np.broadcast_to(side, count) for side in comparison.sides(values)])
        real = np.where(sides.imag == 0, sides.real, np.nan).astype(float)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"claim: each side must be one number at each point ({error}).") from None
    return np.where(np.isfinite(real), real, np.nan)


def residual(
    comparison: Comparison, values: Values, count: int, tolerance: float, scale: Any
) -> Residual:
    """The error is |left - right| over the larger side, or over `scale` if one is given.

    Where terms cancel, as in `trace = 0`, the noise of the inputs takes the place of that size.
    """
    sides = _sides(comparison, values, count)
    truth = np.asarray(comparison.sides(values)[0]).dtype.kind == "b"
    moved = [
        _sides(comparison, {**values, name: column * (1 + sign * NOISE)}, count)
        for name, column in values.items()
        if column.dtype.kind == "f" and not truth
        for sign in (1, -1)
    ]
    for up, down in zip(moved[::2], moved[1::2], strict=True):
        # At a fold a discriminant is zero, and rounding alone may make its root NaN. Such a point
        # is on the edge of the formula's domain, which a pole or a 0/0 is not.
        here, above, below = (np.isnan(pair).any(axis=0) for pair in (sides, up, down))
        sides = np.where(here & (above != below), np.where(above, down, up), sides)
    left, right = sides
    gap = left - right
    shifts = np.array([abs(a - b - gap) for a, b in moved]).reshape(-1, 2, count)
    # The smaller of the two ways, so that a jump or a pole on one side is not taken for noise.
    noise = np.nan_to_num(np.fmin(shifts[:, 0], shifts[:, 1])).sum(axis=0)
    size = abs(sides).max(axis=0) + noise / tol.AGREEMENT if scale is None else abs(scale)
    excess = {"=": abs(gap), "<": gap, ">": -gap}[comparison.relation[0]]
    error = np.where(excess <= 0, 0, excess / size)
    if comparison.relation in ("<", ">"):
        return Residual(left, right, error, excess < -_STRICT * noise)
    return Residual(left, right, error, error <= tolerance)
