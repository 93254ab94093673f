"""The `data` of each kind of point: its normal-form coefficients and what they say."""

import numpy as np

from .._continuation.detector import Data
from .._core import Floats, apply, dot, solve
from .._space.local import Block, Local
from .._space.pieces import differentiable, persists
from .._space.space import Chart
from . import formulas
from .formulas import Coefficient


def _number(coefficient: Coefficient, factor: float = 1) -> float | None:
    """None where it is not defined, and exactly 0 where it cannot be told from rounding."""
    value = float(coefficient.value[0]) * factor
    return None if not np.isfinite(value) else value if coefficient.sign else 0.0


def _named(coefficient: Coefficient, negative: str, positive: str) -> str:
    return {-1: negative, 0: "degenerate", 1: positive}[coefficient.sign]


def fold(local: Local) -> Data:
    a = formulas.fold(local, local.chart.own_block)
    return {"a": _number(a), "degenerate": not a.sign}


def hopf(local: Local, omega: float) -> Data:
    l1 = formulas.lyapunov(local, np.array([omega]))
    criticality = _named(l1, "supercritical", "subcritical")
    return {
        "omega": omega,
        "l1": _number(l1),
        "l1_matcont": _number(l1, omega),
        "criticality": criticality,
        "degenerate": not l1.sign,
    }


def generalized_hopf(local: Local, omega: float) -> Data:
    l2 = formulas.lyapunov(local, np.array([omega]), order=2)
    return {
        "omega": omega,
        "l2": _number(l2),
        "l2_matcont": _number(l2, omega),
        "degenerate": not l2.sign,
    }


def cusp(local: Local, block: Block) -> Data:
    c = formulas.cubic(local, block)
    return {"c": _number(c), "degenerate": not c.sign}


def takens(local: Local) -> Data:
    a, b = formulas.takens(local, local.chart.own_block)
    sign = a.sign * b.sign
    return {"a": _number(a), "b": _number(b), "ab_sign": sign, "degenerate": not sign}


def invasion_coefficients(local: Local, block: Block) -> tuple[Coefficient, Floats]:
    """Castillo-Chavez and Song's a and b, the latter for the first parameter that varies.

    b follows the disease-free state as that parameter moves it, as their theorem assumes.
    """
    right, left = formulas.critical_vectors(local, block)
    left = left / dot(left, right)[:, None]
    own = local.places(local.chart.own_block)
    shift = np.zeros_like(right)
    shift[:, own] = -solve(local.matrix(local.chart.own_block), local.parameter_slopes()[:, own, 0])
    bend, mixed = local.bend(right)
    b = dot(left, apply(bend, shift) + mixed[:, :, 0])
    return formulas.quadratic(local, left, right, right), b


def invades(local: Local, block: Block) -> bool:
    """Whether the branch that crosses here has the block's states all positive on one side."""
    part = formulas.null_vectors(local.matrix(block))[0][0]
    return block != local.chart.own_block and bool((part > 0).all() or (part < 0).all())


def branch_point(local: Local, block: Block) -> Data:
    if not invades(local, block):
        return {"invasion": False}
    a, b = invasion_coefficients(local, block)
    # Where a vanishes the branch is a pitchfork, and the cubic term decides.
    deciding = a if a.sign else formulas.cubic(local, block)
    return {
        "invasion": True,
        "direction": _named(deciding, "forward", "backward"),
        "a": _number(a) if differentiable(local, twice=True) else None,
        "b": float(b[0]) if np.isfinite(b[0]) else None,
        "degenerate": not a.sign,
    }


def collision(chart: Chart, point: Floats, switch: int) -> Data:
    return {"type": "persistence" if persists(chart, point, switch)[0] else "nonsmooth-fold"}
