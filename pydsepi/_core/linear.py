"""Linear algebra on stacks of small matrices, one for each point along the first axis."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from .arrays import Array, Floats


@contextmanager
def computing(states: int) -> Iterator[None]:
    """The setting for all numerical work, in which NaN means that a value is not defined.

    BLAS gets one thread: on a busy machine, more make small matrices many times slower.
    """
    with ExitStack() as stack, np.errstate(all="ignore"):
        if states >= 8:  # for fewer, BLAS starts none
            from threadpoolctl import threadpool_limits

            stack.enter_context(threadpool_limits(1, user_api="blas"))
        yield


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


def groups(pattern: Array) -> list[list[int]]:
    """The irreducible blocks of a square matrix with this pattern of nonzeros."""
    reach = pattern | np.eye(len(pattern), dtype=bool)
    for _ in range(len(pattern).bit_length()):
        reach = reach @ reach
    found = dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in reach & reach.T)
    return [list(group) for group in found]
