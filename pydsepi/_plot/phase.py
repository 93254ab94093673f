"""What a phase portrait holds: a plane, a window, equilibria, separatrices and some orbits."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._core import Array, Floats, InputError, tol, unknown
from .._equilibria.equilibria import equilibria
from .._model.model import Model
from .._results.point import Equilibrium
from .._results.stop import Stop
from .._simulation.flow import Flow
from .._simulation.simulate import checked_start, given_states
from .._space.totals import conserved_totals

Limits = tuple[float, float] | None
TOLERANCE = 1e-7  # of the integration, relative to each state: far less than a line's width
_NEUTRAL = 1e-9  # relative to the largest eigenvalue: a real part that is zero but for rounding
_NO_EXTENT = 1e-9  # relative to a state's size or to the window: a distance that is only rounding
# Of the distance to the next equilibrium. A separatrix starts this near to its saddle, where its
# eigenvector is off by the square of that.
_OFFSET = 1e-3
ORBITS, _STEPS = 9, 2500  # how many orbits are added; the steps of one that the user chose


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
            left[abs(left) < tol.ROUNDING * abs(self.totals)] = 0
            states[..., self.hidden] = left @ np.linalg.inv(self.weights[:, self.hidden]).T
        return states

    def feasible(self, states: Floats) -> Array:
        low, high = self.flow.bounds
        return ((low <= states) & (states <= high)).all(axis=-1)

    def rate(self, k: int, places: Floats) -> Floats:
        """That of the state on axis `k`, and NaN outside the bounds."""
        states = self.lift(places)
        return np.where(self.feasible(states), self.flow.rates(states)[..., self.shown[k]], np.nan)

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


class Phase:
    """A path is an array of places in the plane, in the order of time.

    `window` has the low ends in its first row and the high ends in its second.
    """

    def __init__(
        self,
        plane: Plane,
        limits: Sequence[Limits],
        starts: list[Floats] | None,
        until: float | None,
    ) -> None:
        self.plane, self.flow, self.limits, self.until = plane, plane.flow, limits, until
        model, shown = plane.model, plane.shown
        self.warnings: list[str] = []
        self.equilibria: list[Equilibrium] = []
        try:
            self.equilibria = equilibria(model)
        except InputError as error:  # such as the plain SIR model, whose orbits are worth seeing
            self.warnings.append(f"no equilibrium is marked: {error}")
        self.steady = np.reshape([[*e.state.values()] for e in self.equilibria], (-1, self.flow.n))
        own = [plane.start({})] if len(model.initial) == self.flow.n else []
        self.starts = np.array(starts or []).reshape(-1, self.flow.n)
        known = np.vstack([self.steady, *(starts or own)])
        if not len(known):
            known = np.clip(np.ones((1, self.flow.n)), *plane.bounds)
        self.sizes = self._sizes(known)
        self.horizon = self._horizon(known)

        self.box = self.flow.bounds
        self.separatrices: dict[int, list[Floats]] = {1: [], -1: []}
        self.orbits = [self._path(s, 1, _STEPS, until)[0] for s in self.starts if len(shown) > 1]
        if len(shown) > 1 and not plane.exact:
            if starts is None:
                others = plane.scattered(known[len(self.steady) - 1], self.sizes, 4 - len(own))
                self.orbits = [self._path(s, 1, 1500, until)[0] for s in (*own, *others)]
            places = np.vstack([known[:, shown], *self.orbits])
            self.window = self._framed(places, 0.05)
        else:
            self.window = self._framed(self._in_view(known), 0.25)
        for k, ends in enumerate(limits[: len(shown)]):
            self.window[:, k] = ends or self.window[:, k]
        if len(shown) > 1 and plane.exact:
            self._fill(own if starts is None else None)

    def _sizes(self, states: Floats) -> Floats:
        """A state that is zero throughout gets the size at which it would affect the others."""
        largest = abs(states).max(axis=0)
        matrix = abs(self.flow.jacobian(states[0]))
        ratios = (np.diag(matrix) * largest)[:, None] / matrix
        least = np.where(ratios > 0, ratios, np.inf).min(axis=0)
        guess = np.where(np.isfinite(least), 2 * least, largest.max() / 2 or 1)
        return np.where(largest > 0, largest, np.minimum(guess, np.ptp(self.plane.bounds, axis=0)))

    def _horizon(self, states: Floats) -> float:
        """A time in which even the slowest mode has run its course."""
        values = np.hstack([np.linalg.eigvals(self.flow.jacobian(state)) for state in states])
        speeds = abs(values.real)[abs(values.real) > _NEUTRAL * abs(values).max()]
        return 100 / min(speeds, default=abs(values).max() or 1)

    def _path(
        self, start: Floats, direction: int, steps: int, until: float | None = None
    ) -> tuple[Floats, Stop]:
        """The places from `start` on, which is against time if `direction` is -1."""
        box = np.array([np.minimum(self.box[0], start), np.maximum(self.box[1], start)])
        if until is None:
            orbit = self.flow.orbit(start, direction * self.horizon, TOLERANCE, steps, box)
        else:
            orbit = self.flow.orbit(start, until, TOLERANCE / 100)
        between = orbit.t[:-1, None] + np.diff(orbit.t)[:, None] * np.arange(4) / 4
        states = np.vstack([orbit.at(between.ravel()), orbit.states[-1]])
        return states[:, self.plane.shown], orbit.stop

    def _departures(self, kinds: tuple[str, ...]) -> Iterator[tuple[Floats, int]]:
        """Starts next to equilibria along their eigenvectors, each with its direction in time."""
        tangent = self.plane.tangent
        for rest, item in zip(self.steady, self.equilibria, strict=True):
            if item.type not in kinds:
                continue
            gaps = abs((self.steady - rest) / self.sizes).max(axis=1)
            step = (_OFFSET if item.type == "saddle" else 0.1) * min(gaps[gaps > 0], default=1)
            values, vectors = np.linalg.eig(tangent.T @ self.flow.jacobian(rest) @ tangent)
            for value, vector in zip(values, (tangent @ vectors).real.T, strict=True):
                unit = vector / self.sizes / abs(vector / self.sizes).max()
                # Rounding must not lift a separatrix off the invariant axis that it runs along.
                offset = step * self.sizes * np.where(abs(unit) > tol.NEGLIGIBLE, unit, 0)
                for start in (rest + offset, rest - offset):
                    if self.plane.feasible(start) and value.imag >= 0:
                        yield start, 1 if value.real > 0 else -1

    def _in_view(self, known: Floats) -> Floats:
        """The equilibria and starts, with what leaves them and stays near, such as a cycle."""
        places = known[:, self.plane.shown]
        if places.shape[1] == 1:
            return places
        paths = list(self.orbits)
        extent = np.ptp(places, axis=0)
        reach = 4 * np.where(extent > 0, extent, self.sizes[self.plane.shown])
        low, high = places.min(axis=0) - reach, places.max(axis=0) + reach
        trials = list(self._departures(("saddle", "unstable focus")))
        trials += [] if paths else [(start, 1) for start in known[len(self.steady) :]]
        whole = list(paths) if self.until else []
        for start, way in trials:
            path, stop = self._path(start, way, 500)
            near = ((low <= path) & (path <= high)).all(axis=1)
            if stop in (Stop.RANGE, Stop.TOO_LONG) and (way > 0 or near.all()):
                (paths if len(self.steady) or stop is Stop.TOO_LONG else whole).append(path)
        # One great outbreak must not shrink the equilibria to a dot.
        return np.vstack([np.clip(np.vstack([places, *paths]), low, high), *whole])

    def _framed(self, places: Floats, margin: float) -> Floats:
        low, high = places.min(axis=0), places.max(axis=0)
        sizes = self.sizes[self.plane.shown]
        pad = np.where(high - low > _NO_EXTENT * sizes, margin * (high - low), sizes)
        bottom = np.where((low >= 0) & (low < 2 * pad), np.minimum(low - pad, 0), low - pad)
        return np.clip([bottom, high + pad], *self.plane.bounds[:, self.plane.shown])

    def unit(self, places: Floats) -> Floats:
        """Places as fractions of the window."""
        return (places - self.window[0]) / (self.window[1] - self.window[0])

    def _fill(self, own: list[Floats] | None) -> None:
        """Adds the separatrices and, unless `own` is None, orbits wherever there is most room."""
        shown, (low, high) = self.plane.shown, self.window
        # An orbit may leave the window and come back, and a saddle outside it may reach into it.
        held = np.vstack([self.window, self.steady[:, shown]])
        reach = [held.min(axis=0) - 3 * (high - low), held.max(axis=0) + 3 * (high - low)]
        self.box = self.box.copy()
        self.box[:, shown] = np.clip(reach, *self.box[:, shown])
        for start, way in self._departures(("saddle",)):
            path = self._truncated(self._path(start, way, 900)[0], 6)
            self.separatrices[way].append(path[::way])
        if own is None:
            return
        self.orbits += [self._path(start, 1, _STEPS, self.until)[0] for start in own]
        # What spirals out of a focus shows the cycle around it.
        for start, _ in list(self._departures(("unstable focus",)))[::2]:
            self.orbits.append(self._path(start, 1, 900, self.until)[0])
        # A stable focus inside an unstable cycle is reached by no separatrix.
        ends = self.unit(np.vstack([np.empty((0, 2)), *(p[-1] for p in self.separatrices[1])]))
        for place, item in zip(self.steady[:, shown], self.equilibria, strict=True):
            start = self.plane.lift(place + np.array([0, 0.03]) * (high - low))
            reached = (abs(ends - self.unit(place)).max(axis=1) < 0.05).any()
            if item.type == "stable focus" and not reached and self.plane.feasible(start):
                self.orbits.append(self._truncated(self._path(start, -1, 600)[0], 4)[::-1])
        grid = np.stack(np.meshgrid(*[np.linspace(0.06, 0.94, 12)] * 2), axis=-1).reshape(-1, 2)
        seeds = self.plane.lift(low + grid * (high - low))
        room = np.where(self.plane.feasible(seeds), 0.5 - 0.1 * abs(grid - 0.5).max(axis=1), 0)
        paths = [*self.separatrices[1], *self.separatrices[-1], *self.orbits]
        for count in range(ORBITS):
            for path in paths:
                ink = _evenly(self.unit(path), 400)
                room = np.minimum(room, np.linalg.norm(grid[:, None] - ink, axis=2).min(axis=1))
            if room.max() < 0.07:
                break
            seed = seeds[room.argmax()]
            ahead = self._path(seed, 1, 400, self.until)[0]
            behind = self._truncated(self._path(seed, -1, 150)[0], 0.5)
            if self.until is None:
                ahead = self._truncated(ahead, 1 if count else 4)
            paths = [np.vstack([behind[::-1], ahead])]
            self.orbits += paths

    def _truncated(self, path: Floats, turns: float) -> Floats:
        """The path up to so many turns, beyond which a spiral only blackens the figure."""
        steps = np.diff(self.unit(path), axis=0)
        moving = np.flatnonzero(abs(steps).max(axis=1, initial=0) > _NO_EXTENT)
        angles = np.unwrap(np.arctan2(steps[moving, 1], steps[moving, 0]))
        over = moving[abs(angles - angles[:1]) > 2 * np.pi * turns]
        return path[: over[0] + 1] if len(over) else path


def _evenly(path: Floats, count: int) -> Floats:
    """Points at equal distances along a path."""
    length = np.append(0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())
    along = np.linspace(0, length[-1], count)
    return np.column_stack([np.interp(along, length, side) for side in path.T])
