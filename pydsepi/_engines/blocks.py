"""Splits the disturbances of a cycle into blocks, each with multipliers of its own.

The recovered may act on no one, and the total population may settle whatever the disease does. Then
the monodromy matrix is block triangular. Taken whole, its zeros would be filled with rounding. In a
canard, which magnifies a disturbance by e^100, that rounding decides the multipliers, and a planar
cycle seems to double its period.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._core import Array, Floats

# Relative to the terms that were summed. An eigenvector of a stiff matrix is known to about this,
# and a weaker coupling is below the error of any multiplier.
_UNCOUPLED = 1e-9


class Block(NamedTuple):
    """Its Jacobian is `rows @ J @ basis`."""

    states: Array
    rows: Floats
    basis: Floats  # the disturbance of every state, for one of each of these

    def of(self, jacobian: Floats) -> Floats:
        return self.rows @ jacobian @ self.basis

    def terms(self, magnitudes: Floats) -> Floats:
        return abs(self.rows) @ magnitudes @ abs(self.basis)

    def part(self, which: Array) -> "Block":
        return Block(self.states[which], self.rows[which], self.basis[:, which])


class Jacobians(NamedTuple):
    """Two unlike sums of the Jacobian along an orbit, each with the sum of its magnitudes.

    Whatever structure both have, the Jacobian has at all times.
    """

    integral: Floats
    integral_terms: Floats
    mixture: Floats
    mixture_terms: Floats


def blocks(sums: Jacobians, extent: Floats) -> list[Block]:
    """Each comes before those that it acts on. `extent` has each state's least and largest size."""
    identity = np.eye(extent.shape[1])
    return list(_split(Block(np.arange(len(identity)), identity, identity), sums, extent))


def _split(block: Block, sums: Jacobians, extent: Floats) -> Iterator[Block]:
    for part in _groups(block, sums):
        total = _total(part, sums, extent[1, part.states]) if len(part.states) > 2 else None
        if total is None:
            yield part
            continue
        # The total fixes one state. The best leaves the smallest blocks, and is never tiny.
        least = abs(total) * extent[0, part.states]
        rests = {k: _without(part, total, k) for k in np.flatnonzero(total).tolist()}
        fixed = min(rests, key=lambda k: (_loops(_reach(rests[k], sums)), -least[k]))
        alone = part.part(np.array([fixed]))
        yield alone._replace(rows=(total / total[fixed])[None] @ part.rows)
        yield from _split(rests[fixed], sums, extent)


def _reach(block: Block, sums: Jacobians) -> Array:
    """Whether the state of each column acts on that of each row, through any others."""
    reach = abs(block.of(sums.mixture)) > _UNCOUPLED * block.terms(sums.mixture_terms)
    reach |= np.eye(len(reach), dtype=bool)
    for _ in range(len(reach).bit_length()):
        reach = reach @ reach.astype(float) > 0
    return reach


def _loops(reach: Array) -> int:
    return int((reach & reach.T).sum())


def _groups(block: Block, sums: Jacobians) -> list[Block]:
    """The sets of states that all act on each other."""
    reach = _reach(block, sums)
    mutual = reach & reach.T
    firsts = sorted(set(mutual.argmax(axis=1)), key=lambda k: reach[k].sum())
    return [block.part(np.flatnonzero(mutual[k])) for k in firsts]


def _total(block: Block, sums: Jacobians, sizes: Floats) -> Floats | None:
    """The weights of a sum of states on which only that sum acts: a common left eigenvector."""
    scales = sizes / sizes[:, None]
    values, vectors = np.linalg.eig((block.of(sums.mixture) * scales).T)
    candidates = vectors.T[values.imag == 0].real
    images = candidates @ (block.of(sums.integral) * scales)
    misses = images - (images * candidates).sum(axis=1, keepdims=True) * candidates
    terms = abs(candidates) @ (block.terms(sums.integral_terms) * scales)
    for weights in candidates[abs(misses).max(axis=1) < _UNCOUPLED * terms.max(axis=1)]:
        return np.where(abs(weights) > _UNCOUPLED, weights / sizes, 0)
    return None


def _without(block: Block, total: Floats, fixed: int) -> Block:
    """The disturbances that leave the total as it is."""
    basis = block.basis - np.outer(block.basis[:, fixed], total / total[fixed])
    return block._replace(basis=basis).part(np.delete(np.arange(len(total)), fixed))
