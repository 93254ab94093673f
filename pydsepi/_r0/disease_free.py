"""The disease-free states that are stable while there is no disease."""

from collections.abc import Collection
from functools import lru_cache, reduce

import numpy as np

from .._core import Array, Floats, InputError, same, solve, tol
from .._equilibria.equilibria import equilibria
from .._model.conserved import conserved_weights
from .._model.evaluate import Evaluator
from .._model.formula import parse, used_by
from .._model.graph import Op, Program, inputs_of
from .._model.model import Model
from .linearization import Linearization
from .start import MissingStart, indispensable, unstated

Weights = tuple[tuple[float, ...], ...]
ParameterValues = tuple[float | None, ...]
SEARCHES = 5  # among many points, those from whose states Newton's method starts at the others
MORE_SEARCHES = 25  # at points that it then fails to reach
_CONVERGED = 1e-11  # relative to each state: Newton's last step, which leaves only rounding


@lru_cache(maxsize=32)
def _program(system: Linearization) -> Program:
    """The model without disease. An infected state gets a rate that keeps it out of any total."""
    graph, rates = system.graph, system.free_rates.copy()
    for i in system.infected:
        rates[i] = graph.call(Op.EXP, graph.leaf(Op.INPUT, i))
    return Program.of(graph, rates, len(system.model.parameters))


def weights(system: Linearization, values: ParameterValues) -> tuple[Weights, Weights]:
    """The totals that are conserved without disease; and those that always are, if as many.

    Fewer do not fix the disease-free state, and are often an accident: an outbreak conserves
    S + I + (1 + delta/gamma)*R, since deaths keep pace with recoveries.
    """
    free = conserved_weights(_program(system), values) if system.healthy else ()
    always = conserved_weights(system.model._program, values) if free else ()
    return free, always if len(always) == len(free) else ()


def disease_free(system: Linearization, model: Model, varied: Collection[str]) -> "DiseaseFree":
    values = tuple(None if name in varied else v for name, v in model.parameters.items())
    return _cached(system, *weights(system, values))


class DiseaseFree:
    """The equations of the uninfected states, with one replaced by each conserved total."""

    def __init__(self, system: Linearization, free: Weights, always: Weights) -> None:
        self.system, self.laws, self.notes = system, (free, always), list[str]()
        graph, healthy = system.graph, system.healthy
        self.weights = np.array(free).reshape(-1, system.n)
        # In the basis that we are given, each total's last state is in no other.
        self.dropped = [int(np.flatnonzero(row)[-1]) for row in self.weights]
        self.totals = self._totals(np.array(always).reshape(-1, system.n)) if free else []
        self.equations = self._equations()
        slopes = system.slopes(self.equations, healthy)
        self.linear = not any(i < system.n for i in inputs_of(graph.nodes, slopes))
        self._evaluate = Evaluator(graph, self.equations + slopes, system.n)
        self._kept = [k for k, i in enumerate(healthy) if i not in self.dropped]
        embedding = np.eye(system.n)
        embedding[self.dropped] = -self.weights
        self._embedding = embedding[healthy][:, healthy][:, self._kept]
        bounds = np.array(list(system.model.bounds.values()))[healthy]
        self._bounds = (bounds + tol.NEGLIGIBLE * abs(bounds) * [-1, 1]).T

    def _equations(self) -> list[int]:
        system, graph = self.system, self.system.graph
        rows = {i: system.free_rates[i] for i in system.healthy}
        for i, row, value in zip(self.dropped, self.weights, self.totals, strict=True):
            states = [graph.leaf(Op.INPUT, k) for k in range(system.n)]
            rows[i] = graph.subtract(self._sum(row, states), value)
        return list(rows.values())

    def _sum(self, row: Floats, nodes: list[int]) -> int:
        graph = self.system.graph
        parts = [graph.multiply(graph.constant(w), k) for w, k in zip(row, nodes, strict=True) if w]
        return reduce(graph.add, parts, graph.zero)

    def _totals(self, always: Floats) -> list[int]:
        system, model, graph = self.system, self.system.model, self.system.graph
        texts = [model._initial.get(state, 0) for state in model.states]
        start = [
            parse(t if isinstance(t, str) else repr(float(t)), graph, system.names, "[initial]")
            for t in texts
        ]
        absent = [i for i, state in enumerate(model.states) if state not in model._initial]
        first = next(system.candidates(), None)
        sources = system.flows.susceptibles(first.split) if first else {}
        needed = indispensable(system, set(sources.values()))
        if len(always) and np.linalg.det(always[:, self.dropped]):
            lacking = set(unstated(system))
            for row in always[always[:, system.infected].any(axis=1)]:
                if lacking.issuperset(members := np.flatnonzero(row).tolist()):
                    needed += [i for i in members if i in system.healthy]
            self._require(
                [i for i in needed + absent if always[:, i].any()], "a total is conserved"
            )
            self.notes.append("The conserved totals take their values from [initial]")
            rows = np.linalg.solve(always[:, self.dropped], always)
            return [self._sum(row, start) for row in rows]

        why = "the disease-free states are not isolated"
        asked = set().union(*sources.values()) or set(system.healthy)
        needed += asked.intersection(absent)
        self._require([i for i in needed if self.weights[:, i].any()], why)
        always = self._head_counts()
        returned = start.copy()
        for i in system.infected:
            places = sorted(sources.get(i, ()))
            places = [k for k in places if start[k] != graph.zero] or places[:1]
            if start[i] != graph.zero and (
                any((always[:, k] != always[:, i]).any() for k in places)
                or (not places and always[:, i].any())
            ):
                raise InputError(
                    f"{why}, and it is not clear whose susceptibles those in {model.states[i]} "
                    "were. Give the state before the outbreak under [initial], with no infected."
                )
            whole = reduce(graph.add, [start[k] for k in places], graph.zero)
            for k in places:
                share = graph.divide(start[k], whole) if len(places) > 1 else graph.one
                returned[k] = graph.add(returned[k], graph.multiply(share, start[i]))
        zero = [model.states[i] for i in absent if self.weights[:, i].any()]
        self.notes.append(
            f"{why.capitalize()}. This one comes from [initial], with the infected returned to "
            "the susceptibles" + (f" and {', '.join(zero)} taken as 0" if zero else "")
        )
        return [self._sum(row, returned) for row in self.weights]

    def _head_counts(self) -> Floats:
        """The totals that count individuals: whole weights, whatever the parameters are."""
        model = self.system.model
        laws = conserved_weights(model._program, (None,) * len(model.parameters))
        rows = np.array(laws).reshape(-1, self.system.n)
        return rows[(rows == rows.round()).all(axis=1)]

    def _require(self, missing: list[int], why: str) -> None:
        if missing:
            model = self.system.model
            names = [model.states[i] for i in sorted(set(missing))]
            empty = any(name in model._initial and name not in model._assumed for name in names)
            raise MissingStart(why, names, empty)

    def residual(self, points: Floats) -> tuple[Floats, Floats]:
        """The equations and their Jacobian."""
        size = len(self.equations)
        values = self._evaluate.limit(points, self.system.infected)
        return values[:, :size], values[:, size:].reshape(len(points), size, size)

    def _stable(self, jacobians: Floats) -> Array:
        if not self._kept:
            return np.ones(len(jacobians), dtype=bool)
        inner: Floats = jacobians[:, self._kept] @ self._embedding
        if len(self._kept) == 1:
            return inner[:, 0, 0] < 0
        finite = np.asarray(np.isfinite(inner).all(axis=(1, 2)))
        values = np.linalg.eigvals(np.where(finite[:, None, None], inner, 0))
        return values.real.max(axis=1) < -tol.ROUNDING * abs(values).max(axis=1)

    def _from(self, points: Floats, guess: Floats | float) -> Floats:
        """The points with the stable state that Newton's method reaches, or with NaN."""
        healthy, points = self.system.healthy, points.copy()
        points[:, healthy] = guess
        for _ in range(1 if self.linear else 40):
            values, jacobians = self.residual(points)
            step = solve(jacobians, values)
            # Rounding in the solve must not move a state off zero that nothing flows into.
            resting = (values == 0) & (points[:, healthy] == 0)
            for _ in healthy if resting.any() else ():
                fed = ((jacobians != 0) & ~resting[:, None, :]).any(axis=2) & resting
                if not fed.any():
                    break
                resting &= ~fed
            points[:, healthy] -= (step := np.where(resting, 0, step))
            moving = (abs(step) > _CONVERGED * abs(points[:, healthy])).any(axis=1)
            if not moving.any():
                break
        states, (low, high) = points[:, healthy], self._bounds
        good = ((low <= states) & (states <= high)).all(axis=1) & self._stable(jacobians)
        points[np.flatnonzero(~good if self.linear else ~good | moving)[:, None], healthy] = np.nan
        return points

    def search(self, point: Floats) -> tuple[list[Floats], int]:
        """The stable states at the parameters of one point, and how many others there are."""
        system, model = self.system, self.system.model
        names = [model.states[i] for i in system.healthy]
        equations = {name: model.equations[name] for name in names}
        definitions = dict.fromkeys(model.infected, "0")
        definitions |= used_by(equations.values(), model.definitions)
        values = dict(zip(model.parameters, point[system.n :].tolist(), strict=True))
        initial = {s: v for s, v in model.with_parameters(values).initial.items() if s in names}
        totals = Evaluator(system.graph, self.totals, system.n)(point[None])[0]
        initial |= {model.states[i]: 0.0 for i in np.flatnonzero(self.weights.any(axis=0))}
        initial |= {model.states[i]: v for i, v in zip(self.dropped, totals.tolist(), strict=True)}
        bounds = {name: model.bounds[name] for name in names}
        found = equilibria(
            Model(equations, values, definitions=definitions, initial=initial, bounds=bounds)
        )
        stable = [np.array(list(e.state.values())) for e in found if e.stable]
        return stable, len(found) - len(stable)

    def states(self, points: Floats) -> tuple[list[Floats], int]:
        """Copies of the points, each with one stable state or NaN; and a count of unstable ones."""
        if not self.system.healthy:
            return [points], 0
        if self.linear:
            return [self._from(points, 0.0)], 0
        layers: list[Floats] = []
        reached, searched = np.zeros((2, len(points)), dtype=bool)
        planned, unstable = np.linspace(0, len(points) - 1, SEARCHES).astype(int).tolist(), 0
        for turn in range(SEARCHES + MORE_SEARCHES):
            left = np.flatnonzero(~reached & ~searched)
            k = planned[turn] if turn < SEARCHES else left[len(left) // 2] if len(left) else 0
            if searched[k]:
                continue
            searched[k] = True
            try:
                stable, unstable = self.search(points[k])
            except InputError:  # among many points, one that has no R0 gets NaN
                if len(points) == 1:
                    raise
                continue
            for state in stable:
                known = (layer[k, self.system.healthy] for layer in layers)
                if not any(same(other, state, tol.AGREEMENT) for other in known):
                    layers.append(self._from(points, state))
                    if np.isnan(layers[-1][k]).any():  # on a border, which has no Jacobian
                        layers[-1][k, self.system.healthy] = state
                    # Reaching the state with no population does not show that there is no other.
                    living = layers[-1][:, self.system.healthy]
                    reached |= ~np.isnan(living).any(axis=1) & living.any(axis=1)
        return layers, unstable


_cached = lru_cache(maxsize=32)(DiseaseFree)
