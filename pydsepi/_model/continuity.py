"""Refuses a model whose rates jump where the condition of an `if` changes."""

from collections.abc import Mapping, Sequence

import numpy as np

from .._core import Floats, tol
from .evaluate import Evaluator
from .graph import Graph, Program

_SAMPLES, _PAIRS = 400, 12
_FLOOR = 1e-25  # of the distance between a pair: the size that a coordinate at zero is given
# Relative to the point on the border. The first distance only clears the rounding of the point. The
# second is so much longer that a continuous rate changes over it far more than across the border.
_ACROSS, _BESIDE = 2e-15, 1e-9
_JUMP = 1e-2  # of the change beside the border: a continuous rate changes 1e-6 of it across


def jumping_rate(
    program: Program,
    bounds: Floats,
    values: Sequence[float],
    ranges: Mapping[int, tuple[float, float]],
) -> int | None:
    """The first rate that jumps within the bounds, or within the ranges of these parameters.

    Random points of all sizes are paired across each border, and bisection closes in on it.
    """
    graph, n, random = Graph(program.nodes), len(program.rates), np.random.default_rng(0)
    shape = (_SAMPLES, n)
    common = random.uniform(-1, 1, (_SAMPLES, 1)) * random.choice([2, 8, 30], (_SAMPLES, 1))
    sizes = np.exp(common + random.normal(size=shape) * random.choice([0.5, 3], (_SAMPLES, 1)))
    low, high = bounds.T
    points = np.tile(np.concatenate([np.zeros(n), values]), (_SAMPLES, 1))
    with np.errstate(all="ignore"):
        states = np.where(np.isfinite(low), low + sizes, sizes * random.choice([-1, 1], shape))
        inside = np.where(np.isfinite(low), low + (high - low) * random.random(shape), high - sizes)
        points[:, :n] = np.where(states < high, states, inside)
        for i, ends in ranges.items():
            points[:, n + i] = random.uniform(*ends, _SAMPLES)
        rates = Evaluator(graph, program.rates)
        for switch in program.switches:
            side = Evaluator(graph, [switch])
            signs = side(points)[:, 0]
            a, b = points[signs > 0][:_PAIRS], points[signs < 0][:_PAIRS]
            if len(a) and len(b):
                a, b = (np.resize(ends, (_PAIRS, points.shape[1])) for ends in (a, b))
                if (jumps := _jumps(rates, side, a, b)).any():
                    return int(jumps.any(axis=0).argmax())
    return None


def _jumps(rates: Evaluator, side: Evaluator, a: Floats, b: Floats) -> np.ndarray:
    """Whether each rate changes far more across the border than over a longer way beside it."""
    start = a - b
    for _ in range(140):
        middle = (a + b) / 2
        positive = side(middle) > 0
        a, b = np.where(positive, middle, a), np.where(positive, b, middle)
    moving = start != 0
    stretch = np.where(moving, abs(start) / np.maximum(abs(a), _FLOOR * abs(start)), 0).max(axis=1)
    step = start / stretch[:, None]
    a, b = a + _ACROSS * step, b - _ACROSS * step  # one of them may lie on the border itself
    above, below = rates(a), rates(b)
    slopes = np.fmax(abs(rates(a + _BESIDE * step) - above), abs(rates(b - _BESIDE * step) - below))
    return abs(above - below) > _JUMP * slopes + tol.CANCELLED * abs(above)
