"""R0 in closed form. Importing this module imports SymPy."""

import random
import time
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np
import sympy

from .._core import Floats, groups, same, tol
from .._engines.timeout import Overrun, within
from .._model.evaluate import Evaluator
from .._model.formula import number
from .._model.graph import Op, inputs_of, needed
from .._model.symbolic import NoClosedForm, to_formula, to_sympy
from .._results.r0 import ClosedForm
from .disease_free import DiseaseFree
from .linearization import Matrices

SECONDS = 5.0  # of processor time
MAX_ENTRIES = 8  # compartments of one strain that new infections enter
MAX_OPERATIONS = 1500
_FACTORED = 60  # operations; a longer sum is not multiplied out in the hope that it factors

# Relative to the terms of a coefficient that is found in 60 digits, of which 15 may be rounding.
_VANISHING = Fraction(1, 10**45)
_BY_SIGN = (Op.CHOOSE, Op.POWER)  # the switch picks a piece, and the exponent says what 0^p is
Matrix = list[list[Any]]


def closed_form(
    free: DiseaseFree, matrices: Matrices, point: Floats, strains: list[list[int]], value: float
) -> ClosedForm:
    """The largest R0 of these strains, if it is found in time and agrees with `value`."""
    system = free.system
    values = dict(zip(system.model.parameters, point[system.n :].tolist(), strict=True))
    if any(matrices.pattern[0][np.ix_(g, g)].any(axis=1).sum() > MAX_ENTRIES for g in strains):
        return ClosedForm(reason=f"new infections enter more than {MAX_ENTRIES} compartments")

    def derive() -> ClosedForm:
        derivation = _Derivation(free, matrices, point)
        parts = [part for group in strains for part in derivation.radii(group)]
        parts = [part for part in dict.fromkeys(parts) if part != 0] or [sympy.Integer(0)]
        expression = parts[0] if len(parts) == 1 else sympy.Max(*parts, evaluate=False)
        if expression.has(sympy.I):  # as in Cardano's formula for three real roots
            raise NoClosedForm("it cannot be written with real numbers alone")
        text = to_formula(expression)
        if not same(found := number(text, "R0", values), value, tol.AGREEMENT):
            raise ArithmeticError(f"{text:.200} gives {found:.10g}, but R0 is {value:.10g}")
        return ClosedForm(expression, text)

    try:
        return within(SECONDS, derive, clock=time.process_time)
    except Overrun:
        return ClosedForm(reason=f"none was found in {SECONDS:g} seconds")
    except NoClosedForm as error:
        return ClosedForm(reason=str(error))
    except NotImplementedError:
        return ClosedForm(reason="SymPy has no method for its equations")
    except Exception as error:  # a fault of ours or of SymPy's, which must not cost the number
        fault = f"the closed form of R0 failed: {type(error).__name__}: {str(error).rstrip('.')}"
        return ClosedForm(reason="its derivation failed", warnings=(fault,))


class _Derivation:
    def __init__(self, free: DiseaseFree, matrices: Matrices, point: Floats) -> None:
        self.free, self.matrices, self.point = free, matrices, point
        system = self.system = free.system
        self.symbols = [sympy.Symbol(s) for s in (*system.model.states, *system.model.parameters)]
        self.values = {s: sympy.Float(v, 30) for s, v in zip(self.symbols, point, strict=True)}

    def _convert(self, nodes: list[int]) -> list[Any]:
        graph, infected = self.system.graph, self.system.infected
        used = [graph.nodes[k] for k in needed(graph.nodes, nodes)]
        deciding = [node.operands[node.op is Op.POWER] for node in used if node.op in _BY_SIGN]
        near = self.point.copy()
        near[infected] = tol.NEAR_ZERO
        signs = dict(zip(deciding, Evaluator(graph, deciding)(near[None])[0].tolist(), strict=True))
        inputs = [sympy.Integer(0) if i in infected else s for i, s in enumerate(self.symbols)]
        # The slope of I^p at 0 is finite and not zero for one p alone, so that p is no symbol.
        for op, operands, _ in used:
            if op is Op.POWER and operands[0] == graph.zero and signs[operands[1]] == 0:
                for i in inputs_of(graph.nodes, operands[1:]):
                    inputs[i] = sympy.Rational(repr(float(self.point[i])))
        return to_sympy(graph, nodes, inputs, signs)

    def _state(self, entries: list[Any]) -> dict[Any, Any]:
        """The disease-free values of the states in these entries."""
        states = [self.symbols[i] for i in self.system.healthy]
        nodes = dict(zip(states, self.free.equations, strict=True))
        wanted = [s for s in states if any(entry.has(s) for entry in entries)]
        equations = []
        for state in wanted:
            equations += self._convert([nodes[state]])
            wanted += [s for s in states if s not in wanted and equations[-1].has(s)]
        if not wanted:
            return {}
        if not self.free.linear:
            equations = [self._vanishing(equation, wanted) for equation in equations]
        for found in sympy.solve(equations, wanted, dict=True, simplify=False, check=False):
            if found.keys() == set(wanted) and all(self._matches(s, found[s]) for s in wanted):
                return {state: _factored(value) for state, value in found.items()}
        raise NoClosedForm("none was found for the disease-free state")

    def _matches(self, state: Any, value: Any) -> bool:
        own = float(self.values[state])
        size = abs(own) or tol.NEGLIGIBLE * abs(self.point[: self.system.n]).max()
        return abs(complex(value.xreplace(self.values)) - own) <= tol.AGREEMENT * size

    def _vanishing(self, equation: Any, states: list[Any]) -> Any:
        """The factor of an equation that is zero at the disease-free state."""

        def imbalance(factor: Any) -> float:
            terms = [float(t.xreplace(self.values)) for t in sympy.Add.make_args(factor)]
            return abs(sum(terms)) / (sum(map(abs, terms)) or 1)

        factors = sympy.Mul.make_args(sympy.factor(sympy.numer(sympy.together(equation))))
        bases = [f.base if f.is_Pow else f for f in factors if f.has(*states)]
        return min(bases, key=imbalance)

    def radii(self, group: list[int]) -> list[Any]:
        """The spectral radius of each irreducible part of one group's next-generation matrix."""
        nodes = np.reshape(self.matrices.nodes, self.matrices.shape)[:, group][:, :, group]
        entries, size = self._convert(nodes.ravel().tolist()), len(group)
        state = self._state(entries)
        entries = [_factored(entry.xreplace(state)) for entry in entries]
        new, out = np.reshape(entries, (2, size, size))
        rows = [i for i in range(size) if any(entry != 0 for entry in new[i])]
        if not rows:
            return []
        stay: Any = np.array(_inverse_columns(out.tolist(), rows))
        matrix = [[_tidy(sympy.Add(*(new[i] * column))) for column in stay.T] for i in rows]
        parts = groups(np.array([[entry != 0 for entry in row] for row in matrix]))
        return [self._radius([[matrix[i][j] for j in part] for i in part]) for part in parts]

    def _radius(self, k: Matrix) -> Any:
        size = len(k)
        trace = _tidy(sympy.Add(*(k[i][i] for i in range(size))))
        if size == 1 or (degree := self._degree(k)) == 1:
            return trace
        if all(sum(entry != 0 for entry in row) == 1 for row in k):  # a cycle of hosts
            return sympy.root(_tidy(sympy.Mul(*(e for row in k for e in row if e != 0))), size)
        if degree != 2:
            raise NoClosedForm("the next-generation matrix has more than two nonzero eigenvalues")
        pairs = list(combinations(range(size), 2))
        loops = _tidy(sympy.Add(*(k[i][j] * k[j][i] for i, j in pairs)))
        if trace == 0:
            return sympy.sqrt(loops)
        square = trace**2 - 4 * sympy.Add(*(k[i][i] * k[j][j] for i, j in pairs))
        if size == 2:
            square = (k[0][0] - k[1][1]) ** 2
        root = sympy.sqrt(square + 4 * loops)
        return sympy.Mul(sympy.Rational(1, 2), trace + root, evaluate=False)

    def _degree(self, k: Matrix) -> int:
        """How many eigenvalues are not zero, at generic parameters and in 60 digits."""
        generator = random.Random(0)
        values = {
            symbol: sympy.Float(float(value or 0.1) * generator.uniform(0.9, 0.99), 60)
            for symbol, value in self.values.items()
        }
        matrix = np.array([[Fraction(str(e.xreplace(values).evalf(60))) for e in r] for r in k])
        # Faddeev and LeVerrier's recursion gives the coefficients of the characteristic polynomial.
        identity = np.eye(len(k), dtype=int).astype(object)
        work, degree = identity, 0
        for order in range(1, len(k) + 1):
            size = np.trace(abs(matrix) @ abs(work))
            work = matrix @ work
            coefficient = -np.trace(work) / order
            if abs(coefficient) > _VANISHING * size:
                degree = order
            work = work + coefficient * identity
            if order > degree + 1 and degree:
                break
        return degree


def _inverse_columns(out: Matrix, columns: list[int]) -> Matrix:
    """Some columns of the inverse of an M-matrix, which needs no pivoting."""
    size = len(out)
    work = [[*row, *(sympy.Integer(i == j) for j in columns)] for i, row in enumerate(out)]
    for k in range(size):
        work[k] = [entry / work[k][k] for entry in work[k]]
        for i in range(size):
            if i != k and (factor := work[i][k]) != 0:
                work[i] = [
                    a if b == 0 else -factor * b if a == 0 else _factored(a - factor * b)
                    for a, b in zip(work[i], work[k], strict=True)
                ]
    return [row[size:] for row in work]


def _operations(expression: Any) -> int:
    if (count := sympy.count_ops(expression)) > MAX_OPERATIONS:
        raise NoClosedForm
    return count


def _factored(expression: Any) -> Any:
    return sympy.factor(expression) if _operations(expression) <= 3 * _FACTORED else expression


def _tidy(expression: Any) -> Any:
    """The shortest of a few forms, with `1 - p` for `-(p - 1)`."""
    forms = [sympy.factor(expression)] if _operations(expression) <= _FACTORED else []
    forms += [sympy.factor_terms(expression), expression]
    return min(map(_positive, forms), key=sympy.count_ops)


def _positive(expression: Any) -> Any:
    """With the signs of a product's sums turned, so that each reads as a positive quantity."""

    def turned(product: Any) -> Any:
        sign, factors = product.as_coeff_mul()
        sums = [f for f in factors if f.as_base_exp()[0].is_Add and f.as_base_exp()[1] in (1, -1)]
        sums = [f for f in sums if any(t.as_coeff_Mul()[0] < 0 for t in f.as_base_exp()[0].args)]
        shares = [f for f in sums if f.as_base_exp()[0].as_coeff_Add()[0] < 0]
        if (len(shares) % 2 == 1) != (sign < 0):
            spare = [f for f in sums if f not in shares]
            shares = shares + spare[:1] if spare else shares[1:] if sign > 0 else shares
        flipped = [
            (-f.as_base_exp()[0]) ** f.as_base_exp()[1] if f in shares else f for f in factors
        ]
        return sympy.Mul(sign * (-1) ** len(shares), *flipped)

    return expression.replace(lambda part: part.is_Mul, turned)
