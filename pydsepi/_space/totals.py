"""The values of a model's conserved totals, and which state each one removes."""

from collections.abc import Collection, Sequence

import numpy as np

from .._core import Floats, InputError, same, tol
from .._engines.system import Laws
from .._model.conserved import conserved_weights
from .._model.model import Model


def conserved_totals(model: Model, varied: Collection[str]) -> tuple[Floats, Floats]:
    """The weights, one row a total, and the values that [initial] gives those totals."""
    values = tuple(None if name in varied else v for name, v in model.parameters.items())
    weights = np.array(conserved_weights(model._program, values)).reshape(-1, len(model.states))
    if not len(weights):
        return weights, np.zeros(0)
    initial = model.initial
    for row in weights:
        missing = [s for s, w in zip(model.states, row, strict=True) if w and s not in initial]
        if missing:
            raise InputError(
                f"{formula(model, row)} is conserved, so the equilibria depend on its value. "
                f"Give {', '.join(missing)} under [initial]."
            )
    totals = _totals(model, weights)
    for name in varied:
        moved = _totals(model.with_parameters({name: 1.01 * model.parameters[name] or 1}), weights)
        if changed := np.flatnonzero(
            ~same(moved[:, None], totals[:, None], tol.NEGLIGIBLE)
        ).tolist():
            raise InputError(
                f"{name} sets the conserved total {formula(model, weights[changed[0]])} through "
                f"[initial], and cannot vary there. Replace one equation by a definition that "
                f"subtracts the other states from {name}."
            )
    return weights, totals


def _totals(model: Model, weights: Floats) -> Floats:
    initial = model.initial
    return weights @ [initial.get(state, 0.0) for state in model.states]


def formula(model: Model, weights: Floats) -> str:
    terms = [
        f"{'-' if w < 0 else '+'} {'' if abs(w) == 1 else f'{abs(w):.6g}*'}{state}"
        for state, w in zip(model.states, weights, strict=True)
        if w
    ]
    return " ".join(terms).removeprefix("+ ")


def solved_for(weights: Floats, totals: Floats, free: Sequence[int]) -> Laws | None:
    """The totals, combined so that each holds a state of its own: the first of `free` that it can.

    Returns None if a total that is not zero holds none of the free states.
    """
    table = np.column_stack([weights, totals])
    dropped = []
    for k, row in enumerate(table):
        pivot = next((i for i in free if row[i]), None)
        if pivot is None:
            if row[-1]:
                return None
            pivot = int(np.flatnonzero(row)[0])
        row /= row[pivot]
        change = np.outer(table[:, pivot], row)
        change[k] = 0
        table -= change
        table[abs(table) < tol.CANCELLED * abs(change)] = 0
        dropped.append(pivot)
    return Laws(table[:, :-1], table[:, -1], tuple(dropped))
