"""A population that grows exponentially without disease: no equilibrium, but settled shares.

If F and V depend on those shares alone, as with standard incidence, they settle too and give R0.
"""

from collections.abc import Collection
from functools import lru_cache, reduce

import numpy as np

from .._core import Floats, InputError, generic, groups, same, solve, tol
from .._model.evaluate import Evaluator
from .._model.graph import Op, inputs_of, reachable
from .disease_free import DiseaseFree
from .linearization import Linearization
from .start import divisors

# Factors on the whole population, beyond any size at which a rate could begin to saturate.
_RESIZED = (1.0, 1e-20, 1e20)
# Relative to the whole population: a share that is on its way to 0, and shows in no sum.
_DWINDLED = 1e-30
_CURE = "To hold the population steady, give it a constant inflow, or births that equal its deaths."


class Growth(DiseaseFree):
    """The equations of the shares x: A x = r x, where A is the matrix of the linear demography.

    A constant inflow is left out, since the population outgrows it.
    """

    def __init__(self, system: Linearization) -> None:
        graph, healthy = system.graph, system.healthy
        self._matrices = next(system.candidates(), None)
        split = self._matrices.split if self._matrices else None
        self._susceptibles = set(system.flows.susceptibles(split).values() if split else ())
        # A counter, such as that of deaths, is in no rate and is no part of the population.
        acting = set(inputs_of(graph.nodes, system.rates)).intersection(healthy)
        # A state such as N holds the whole population by itself.
        self._whole = sorted(divisors(system).intersection(healthy) or acting) or healthy
        self._slopes = system.slopes([system.free_rates[i] for i in healthy], healthy)
        self._applies = not any(i < system.n for i in inputs_of(graph.nodes, self._slopes))
        self._demography = Evaluator(graph, self._slopes, system.n)
        super().__init__(system, (), ())

    def _equations(self) -> list[int]:
        graph, healthy = self.system.graph, self.system.healthy
        x = {i: graph.leaf(Op.INPUT, i) for i in healthy}
        rows = np.reshape(self._slopes, (len(healthy), len(healthy))).tolist()
        change = {
            i: reduce(graph.add, map(graph.multiply, row, x.values()))
            for i, row in zip(healthy, rows, strict=True)
        }
        size, gain = (reduce(graph.add, [part[i] for i in self._whole]) for part in (x, change))
        rate = graph.divide(gain, size)
        equations = {i: graph.subtract(change[i], graph.multiply(rate, x[i])) for i in healthy}
        equations[self._whole[0]] = graph.subtract(size, graph.one)
        return list(equations.values())

    def _matrix(self, point: Floats) -> Floats:
        return self._demography(point[None]).reshape(len(self.system.healthy), -1)

    def rate(self, point: Floats) -> float:
        """The rate r of exponential growth. It is 0 where there is none."""
        if not self._applies or not np.isfinite(matrix := self._matrix(point)).all():
            return 0.0
        values = np.linalg.eigvals(matrix)
        leading = values[values.real.argmax()]
        grows = leading.real > tol.ROUNDING * abs(values).max() and not leading.imag
        return float(leading.real) if grows else 0.0

    def shares(self, point: Floats) -> Floats | None:
        """The point with the shares that the population tends to, or None if it does not grow."""
        if not (rate := self.rate(point)):
            return None
        healthy, matrix, point = self.system.healthy, self._matrix(point), point.copy()
        if same(np.linalg.eigvals(matrix)[:, None], rate, tol.AGREEMENT).sum() > 1:
            raise _refusal(rate, "separate parts of it grow alike, so that no shares are settled")
        fastest = max(groups(matrix != 0), key=lambda group: _leading(matrix, group)[0])
        fed = reachable(fastest, lambda j: np.flatnonzero(matrix[:, j]).tolist())
        places = [healthy[k] for k in fed]
        point[healthy] = 0
        point[places] = _leading(matrix, fed)[1]
        point[places] /= point[self._whole].sum()
        if not (point[places] >= 0).all() or not np.isfinite(point).all():
            raise _refusal(rate, "its compartments do not grow together")
        # An eigenvector's small entries have few digits. Newton's method gives them the rest.
        values, jacobians = self.residual(point[None])
        point[places] -= solve(jacobians, values)[0, fed]
        self._require_shares_alone(point, rate)
        return point

    def _require_shares_alone(self, point: Floats, rate: float) -> None:
        system, healthy = self.system, self.system.healthy
        highs = np.array([high for _, high in system.model.bounds.values()])
        if np.isfinite(highs[point[: system.n] > 0]).any():
            raise _refusal(rate, "it leaves its bounds")
        for group in self._susceptibles:
            if not point[list(group)].any():
                raise _refusal(rate, f"it outgrows {_names(system, group)}")
        if not self._matrices:
            return
        trials = np.tile(point, (len(_RESIZED) + 2, 1))
        trials[2:, healthy] = np.outer(_RESIZED, np.exp(generic(len(healthy))))
        trials[1, healthy] = np.maximum(point[healthy], _DWINDLED)
        entries = np.hstack([part.reshape(len(trials), -1) for part in self._matrices.at(trials)])
        if not np.isfinite(entries[0]).all():  # a fault of its own, with its own message
            return
        if not same(entries[3:], entries[2], tol.AGREEMENT).all():
            raise InputError(
                f"there is no R0: without disease the population grows at the rate {rate:.6g}, "
                "and the spread of the disease changes with its size, as with beta*S*I. Divide "
                f"the incidence by the population, as in beta*S*I/N. {_CURE}"
            )
        if not same(entries[1], entries[0], tol.AGREEMENT, abs(entries[2])):
            left = [i for i in healthy if not point[i]]
            raise _refusal(rate, f"it outgrows {_names(system, left)}")


def _leading(matrix: Floats, group: list[int]) -> tuple[float, Floats]:
    """The rightmost eigenvalue of a block, and its eigenvector."""
    values, vectors = np.linalg.eig(matrix[np.ix_(group, group)])
    return float(values.real.max()), vectors[:, values.real.argmax()].real


def _names(system: Linearization, states: Collection[int]) -> str:
    return ", ".join(system.model.states[i] for i in sorted(states))


def _refusal(rate: float, why: str) -> InputError:
    return InputError(
        f"there is no R0: without disease the population grows at the rate {rate:.6g}, and {why}. "
        + _CURE
    )


growth = lru_cache(maxsize=32)(Growth)
