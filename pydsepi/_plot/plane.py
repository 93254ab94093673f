"""The states that a phase portrait shows, and how the others follow from them."""

import numpy as np

from .._core.arrays import Array, Floats
from .._core.errors import InputError, unknown
from .._model.model import Model
from .._simulation.flow import Flow
from .._simulation.simulate import checked_start, given_states
from .._space.totals import conserved_totals


class Plane:
    """Two states, or one for a phase line. It is `exact` if they determine all the others."""

    def __init__(self, model: Model, x: str | None, y: str | None) -> None:
        self.model, self.flow = model, Flow(model)
        self.weights, self.totals = conserved_totals(model, {})
        dimension = self.flow.n - len(self.totals)
        self.names = _names(model, x, y, dimension)
        self.shown = [model.states.index(name) for name in self.names]
        self.hidden = [i for i in range(self.flow.n) if i not in self.shown]
        self.exact = dimension == len(self.shown) and (
            not self.hidden
            or np.linalg.matrix_rank(self.weights[:, self.hidden]) == len(self.hidden)
        )
        if len(self.shown) == 1 and not self.exact:
            raise InputError(f"x: {self.names[0]} never changes. Choose a state that does.")
        # Orthonormal columns for the directions that keep the totals.
        self.tangent = np.linalg.svd(self.weights)[2][len(self.totals) :].T
        self.bounds = self.flow.bounds.copy()
        for row, total in zip(self.weights, self.totals, strict=True):
            if (row >= 0).all() and (self.bounds[0, row > 0] >= 0).all():
                self.bounds[1, row > 0] = np.minimum(self.bounds[1, row > 0], total / row[row > 0])

    def lift(self, places: Floats) -> Floats:
        """The whole states at places in an exact plane."""
        states = np.zeros((*places.shape[:-1], self.flow.n))
        states[..., self.shown] = places
        if self.hidden:
            left = self.totals - states @ self.weights.T
            left[abs(left) < 1e-14 * abs(self.totals)] = 0
            states[..., self.hidden] = left @ np.linalg.inv(self.weights[:, self.hidden]).T
        return states

    def feasible(self, states: Floats) -> Array:
        low, high = self.flow.bounds
        return ((low <= states) & (states <= high)).all(axis=-1)

    def start(self, given: object) -> Floats:
        values = given_states(self.model, given)
        if self.exact and set(values) == set(self.names):
            state = self.lift(np.array([values[name] for name in self.names]))
            values = dict(zip(self.model.states, state.tolist(), strict=True))
        return checked_start(self.model, values)

    def scattered(self, centre: Floats, sizes: Floats, count: int) -> Floats:
        """States around a centre that have the model's totals, the same ones every time."""
        noise = np.random.default_rng(0).uniform(-0.7, 0.7, (count, self.flow.n))
        positive = np.where(centre > 0, centre, 0.05 * sizes) * np.exp(noise)
        states = np.where(self.bounds[0] < 0, centre + sizes * noise, positive)
        states = np.clip(states, *self.bounds)
        for state in states if len(self.totals) else ():
            for _ in range(20):  # each state gives way by its size, so that none turns negative
                moves = self.weights * abs(state)
                excess = self.weights @ state - self.totals
                change = np.linalg.lstsq(moves @ self.weights.T, excess)[0] @ moves
                state -= np.minimum(change, 0.9 * abs(state))
        return states[self.feasible(states)]


def _names(model: Model, x: str | None, y: str | None, dimension: int) -> list[str]:
    states = model.states
    for axis, name in (("x", x), ("y", y)):
        if name is not None and name not in states:
            raise InputError(f"{axis}: {unknown('state', name, states)}")
    if y is not None and len(states) == 1:
        raise InputError(f"y: the model has one state, so its portrait is the rate of {states[0]}.")
    if x is not None and x == y:
        raise InputError(f"x and y are both {x}. Choose two different states.")
    if y is None and (dimension == 1 or len(states) == 1):
        return [x or (*model.infected, *states)[0]]
    if len(states) > 2 and y is None:
        y = next((name for name in model.infected[::-1] if name != x), None)
    x = x or next(name for name in states if name != y)
    return [x, y or next(name for name in states if name != x)]
