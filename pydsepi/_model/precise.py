"""The rates in many digits, for the few places where double precision cancels."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._core import Floats
from .graph import ARITHMETIC, Op, Program

_DIGITS = 80
# Along the direction. A central difference over it is good to 50 digits, and cancels 25.
_STEP = 1e-25


def precise_rates(
    program: Program, modes: Sequence[int], point: Floats, direction: Floats
) -> tuple[Floats, Floats]:
    """The rates of one smooth piece and their derivative along a direction in the states.

    Both are rounded only at the end. They are NaN where they are undefined.
    """
    from mpmath import MPContext

    context = MPContext()
    context.dps = _DIGITS
    sides = dict(zip(program.switches, modes, strict=True))

    def rates(distance: float) -> Any:
        inputs = [context.mpf(value) for value in point.tolist()]
        for i, slope in enumerate(direction.tolist()):
            inputs[i] += context.mpf(distance) * slope
        values: list[Any] = []
        for op, operands, number in program.nodes:
            given = [values[k] for k in operands]
            if op is Op.CONSTANT:
                value = context.mpf(Fraction(number).numerator) / Fraction(number).denominator
            elif op is Op.INPUT:
                value = inputs[int(number)]
            elif op is Op.CHOOSE:
                value = given[1] if (sides[operands[0]] or given[0]) >= 0 else given[2]
            else:
                try:
                    value = (ARITHMETIC.get(op) or getattr(context, op.name.lower()))(*given)
                except ZeroDivisionError:  # which may be in a piece that is not used
                    value = context.nan
            values.append(value if isinstance(value, context.mpf) else context.nan)
        return np.array([values[k] for k in program.rates], dtype=object)

    slopes = (rates(_STEP) - rates(-_STEP)) / (2 * _STEP)
    return rates(0).astype(float), slopes.astype(float)
