"""The model near a batch of equilibria, free of units and of conserved totals."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._core import tolerances as tol
from .._core.arrays import Array, Floats
from .space import Chart

_FAINT = 1e-30  # of its size: an absent state at which its rate per head has reached its limit
Block = tuple[int, ...]


class Local:
    """Vectors and matrices have one entry for each kept state, in units of that state's size.

    Every array has the points along its first axis.
    """

    def __init__(self, chart: Chart, points: Floats) -> None:
        self.chart, self.points = chart, np.atleast_2d(points)
        self.field, self.modes, self.kept = chart.field, chart.modes, chart.kept
        self.units = chart.units(self.points)[:, self.kept]
        # Maps a change in the kept states to the change in all states.
        self.embedding = np.eye(chart.space.n)[:, self.kept]
        self.embedding[list(chart.laws.dropped)] = -chart.laws.weights[:, self.kept]

    def _reduced(self, matrix: Floats) -> Floats:
        """A matrix with rows for the rates and columns for the states, in our coordinates."""
        n = self.chart.space.n
        inner = (
            matrix[:, self.kept, :n] @ self.embedding if len(self.kept) < n else matrix[:, :n, :n]
        )
        return inner * self.units[:, None, :] / self.units[:, :, None]

    @cached_property
    def jacobian(self) -> Floats:
        with np.errstate(all="ignore"):
            return self._reduced(self.field.jacobians(self.points, self.modes))

    def in_states(self, vectors: Array) -> Array:
        """Vectors in the user's states and units. Further axes may stand before the last."""
        units = self.units.reshape(len(self.units), *[1] * (vectors.ndim - 2), -1)
        return (vectors * units) @ self.embedding.T

    def series(self, paths: Floats) -> Floats:
        """As `Field.series`."""
        terms = self.field.series(self.points, self.modes, self.in_states(paths))
        return terms[:, :, self.kept] / self.units[:, None, :]

    def term(self, *coefficients: Floats) -> Floats:
        """The coefficient of t^k in f(x + c1 t + ... + ck t^k)."""
        return self.series(np.stack(coefficients, axis=1)[:, None])[:, 0]

    def bend(self, direction: Floats) -> tuple[Floats, Floats]:
        """The derivatives along `direction` of the Jacobian and of the slopes in the parameters."""
        n, varied = self.chart.space.n, self.chart.space.varied
        second = self.field.seconds(self.points, self.modes, self.in_states(direction), varied)
        return self._reduced(second), second[:, self.kept, n:] / self.units[:, :, None]

    def parameter_slopes(self) -> Floats:
        n, varied = self.chart.space.n, self.chart.space.varied
        slopes = self.field.jacobians(self.points, self.modes, varied)[:, self.kept, n:]
        return slopes / self.units[:, :, None]

    @cached_property
    def blocks(self) -> list[Block]:
        """Groups of states that share no eigenvalue: the face's own, then each that can invade."""
        own = self.chart.own_block
        absent = [i for i in self.kept if i not in own]
        if len(absent) < 2:
            return [own, *((i,) for i in absent)]
        reach = (self.matrix(absent) != 0).any(axis=0) | np.eye(len(absent), dtype=bool)
        for _ in range(len(absent).bit_length()):
            reach = reach @ reach
        groups = (tuple(np.compress(row, absent).tolist()) for row in reach & reach.T)
        return [own, *dict.fromkeys(groups)]

    def places(self, block: Sequence[int]) -> list[int]:
        return [self.kept.index(i) for i in block]

    def matrix(self, block: Sequence[int]) -> Floats:
        if len(block) == len(self.kept):
            return self.jacobian
        places = self.places(block)
        return self.jacobian[:, places][:, :, places]

    def eigenvalues(self, block: Sequence[int]) -> Array:
        """NaN at a point where the block is not finite."""
        matrix = self.matrix(block)
        if len(block) < 2:
            return matrix.reshape(len(matrix), len(block)).astype(complex)
        finite = np.isfinite(matrix).all(axis=(1, 2))
        values = np.full(matrix.shape[:2], np.nan, dtype=complex)
        values[finite] = np.linalg.eigvals(matrix[finite])
        return values

    def noise(self, block: Sequence[int], eigenvalues: Array) -> Floats:
        """For each point, the size below which the real parts of the block are rounding."""
        return tol.ROUNDING * np.maximum(
            abs(eigenvalues).max(axis=1, initial=0),
            self._turnover[:, list(block)].max(axis=1, initial=0),
        )

    @property
    def floor(self) -> Floats:
        """A diagonal matrix of the terms that the Jacobian's diagonal is made of."""
        return self._turnover[:, self.kept, None] * np.eye(len(self.kept))

    @cached_property
    def _turnover(self) -> Floats:
        """Each state's terms over its size: the rates whose rounding enters the diagonal."""
        points, n = self.points.copy(), self.chart.space.n
        units = self.chart.units(points)
        absent = [i for i in range(n) if i not in self.chart.free]
        units[:, absent] *= _FAINT
        points[:, absent] = units[:, absent]
        terms = self.field.balances(points, self.modes)
        # An absent state's gain comes from others, whose sizes are unknown. Its loss is its own.
        terms[:, absent, 0] = terms[:, absent, 1]
        return terms.sum(axis=2) / units


def solve(matrices: Array, vectors: Array) -> Array:
    """One solution for each point; NaN where the matrix is singular."""
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return vectors * matrices[:, 0] * np.nan
        return np.concatenate(
            [solve(m[None], v[None]) for m, v in zip(matrices, vectors, strict=True)]
        )


def bordered(matrices: Array, column: Array, row: Array, vectors: Array, last: float = 0) -> Array:
    """The x with M x + s column = vector for some s, and row . x = last."""
    count, size, _ = matrices.shape
    whole = np.zeros((count, size + 1, size + 1), dtype=np.result_type(matrices, column, row))
    whole[:, :size, :size], whole[:, :size, size], whole[:, size, :size] = matrices, column, row
    return solve(whole, np.column_stack([vectors, np.full(count, last)]))[:, :size]


def null_vectors(matrices: Array) -> tuple[Array, Array]:
    """Unit vectors v and w with M v = 0 and w M = 0, for matrices of nullity one."""
    count, size, _ = matrices.shape
    if size == 2:  # the common case, in closed form: at right angles to the longer row or column
        both = np.concatenate([matrices, matrices.mT])
        lengths = norm(both)
        longer = np.where(lengths[:, :1] >= lengths[:, 1:], both[:, 0], both[:, 1])
        vectors = longer[:, ::-1] * [1, -1] / lengths.max(axis=1)[:, None]
        return vectors[:count], vectors[count:]
    largest = abs(matrices).max(axis=(1, 2), keepdims=True)
    scaled = matrices / np.where(largest > 0, largest, 1)
    right = left = np.tile(generic(size), (count, 1))
    # Any borders give the exact vectors, and the second pass has well-conditioned ones.
    for _ in range(2):
        zero = np.zeros((count, size))
        right, left = (
            bordered(scaled, left.conj(), right.conj(), zero, 1),
            bordered(scaled.transpose(0, 2, 1), right.conj(), left.conj(), zero, 1),
        )
        right, left = right / norm(right)[:, None], left / norm(left)[:, None]
    return right, left


def generic(size: int) -> Floats:
    """A fixed vector that no symmetry of a model singles out."""
    return np.cos(np.arange(1.0, size + 1) ** 2)


def dot(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=-1)


def norm(vectors: Array) -> Floats:
    return np.sqrt((abs(vectors) ** 2).sum(axis=-1))


def apply(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]
