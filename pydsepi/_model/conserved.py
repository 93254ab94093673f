"""Linear conserved totals, found exactly.

The rates are evaluated at random states in the integers modulo a large prime. A weighted sum that
vanishes there vanishes identically, however small a rate is next to the others; floating point
could not tell a death rate of 1e-17 from none.
"""

import random
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from math import isqrt

from .._core import InputError
from .graph import ARITHMETIC, Op, Program, simplest

# Mersenne primes. A larger one is tried if the weights have too many digits for the last.
PRIMES = tuple(2**power - 1 for power in (127, 521, 2203, 9689))


@lru_cache(maxsize=256)
def conserved_weights(
    program: Program, values: tuple[float | None, ...]
) -> tuple[tuple[float, ...], ...]:
    """A basis of the weights w with w . f = 0. A value of None stands for any value."""
    for prime in PRIMES:
        with suppress(OverflowError):  # the weights have too many digits for this prime
            return _weights(program, values, prime)
    raise InputError(
        "the model conserves a total whose weights are too intricate to find. "
        "Replace one equation by a definition that uses the total."
    )


def _weights(
    program: Program, values: tuple[float | None, ...], prime: int
) -> tuple[tuple[float, ...], ...]:
    generator = random.Random(0)
    fixed = [None if value is None else _residue(simplest(value), prime) for value in values]
    states = len(program.rates)
    rows: dict[int, list[int]] = {}  # the samples in reduced echelon form, by leading column
    while len(rows) < states:
        inputs = [generator.randrange(prime) if v is None else v for v in [None] * states + fixed]
        if not _insert(rows, _evaluate(program, inputs, generator, prime), prime):
            break
    return tuple(
        tuple(
            _rational(-rows[i][free], prime) if i in rows else float(i == free)
            for i in range(states)
        )
        for free in range(states)
        if free not in rows
    )


def _residue(value: Fraction | int, prime: int) -> int:
    return value.numerator * pow(value.denominator, -1, prime) % prime


def _rational(residue: int, prime: int) -> float:
    """The small fraction with this residue, by the extended Euclidean algorithm."""
    (r0, t0), (r1, t1) = (prime, 0), (residue % prime, 1)
    while r1 > isqrt(prime // 2):
        quotient = r0 // r1
        (r0, t0), (r1, t1) = (r1, t1), (r0 - quotient * r1, t0 - quotient * t1)
    if abs(r1 * t1) > prime >> 40:  # every residue has a fraction that large, so it means nothing
        raise OverflowError
    return r1 / t1


def _evaluate(
    program: Program, inputs: Sequence[int], generator: random.Random, prime: int
) -> list[int]:
    values: list[int] = []
    opaque: dict[tuple[int, ...], int] = {}

    def arbitrary(*key: int) -> int:
        """A function that is not rational takes a random value, the same for equal arguments."""
        return opaque.setdefault(key, generator.randrange(prime))

    for op, operands, number in program.nodes:
        a, b, c = (*(values[operand] for operand in operands), 0, 0, 0)[:3]
        match op:
            case Op.CONSTANT:
                value = _residue(number, prime)
            case Op.INPUT:
                value = inputs[int(number)]
            case Op.ADD | Op.SUBTRACT | Op.MULTIPLY | Op.NEGATE:
                value = ARITHMETIC[op](*(values[operand] for operand in operands))
            case Op.DIVIDE if b:
                value = a * pow(b, -1, prime)
            case Op.POWER if b <= 64:
                value = pow(a, b, prime)
            case Op.CHOOSE:
                value = c + arbitrary(op, a) * (b - c)
            case _:
                value = arbitrary(op, a, b)
        values.append(value % prime)
    return [values[rate] for rate in program.rates]


def _insert(rows: dict[int, list[int]], sample: list[int], prime: int) -> bool:
    """Add a sample to the echelon form. Returns whether it was independent of the others."""

    def eliminate(row: list[int], column: int, by: list[int]) -> list[int]:
        return [(x - row[column] * y) % prime for x, y in zip(row, by, strict=True)]

    for column, row in rows.items():
        sample = eliminate(sample, column, row)
    lead = next((column for column, value in enumerate(sample) if value), None)
    if lead is None:
        return False
    inverse = pow(sample[lead], -1, prime)
    sample = [value * inverse % prime for value in sample]
    for column, row in rows.items():
        rows[column] = eliminate(row, lead, sample)
    rows[lead] = sample
    return True
