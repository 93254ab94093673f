"""Which states may be negative, in a model that starts below zero and gives no bounds."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from .._core import Floats, tol
from .evaluate import Evaluator
from .formula import variables
from .graph import Graph, Program

_SAMPLES = 400  # states at which each rate is tried
_DECADES = 3  # either side of each state's initial size


def rounding(given: str | float, parameters: Mapping[str, float]) -> float:
    """How far an initial value may be off: 1 - a - b is not quite 0 for a = 0.9 and b = 0.1."""
    used = variables(given) if isinstance(given, str) else []
    return tol.ROUNDING * max((abs(parameters.get(name, 0)) for name in used), default=0)


def signed_states(
    program: Program,
    values: Sequence[float],
    start: Floats,
    bounds: Floats,
    negative: Collection[int],
    undecided: Collection[int],
) -> list[int]:
    """The `negative` states, and each `undecided` one whose rate can then take it below zero."""
    count, generator = len(start), np.random.default_rng(0)
    shape = (_SAMPLES, count)
    sizes = np.where(start == 0, 1, abs(start)) * 10 ** generator.uniform(
        -_DECADES, _DECADES, shape
    )
    sizes *= generator.choice([-1, 1], shape)
    graph, signed = Graph(program.nodes), list(negative)
    rates = {i: Evaluator(graph, [program.rates[i]]) for i in undecided if i not in signed}
    points = np.hstack([sizes, np.tile(values, (_SAMPLES, 1))])

    def falls(i: int) -> bool:
        on_face = points.copy()
        on_face[:, i] = 0
        return bool((rates[i](on_face) < 0).any())

    low, high = bounds.T.copy()
    with np.errstate(all="ignore"):
        while True:
            low[signed] = -np.inf
            points[:, :count] = np.clip(np.where(low < 0, sizes, abs(sizes)), low, high)
            if not (more := [i for i in rates if i not in signed and falls(i)]):
                return signed
            signed += more
