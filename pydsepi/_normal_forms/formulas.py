"""Normal-form coefficients in any dimension, from exact derivatives.

The formulas are the homological equations of Kuznetsov, Elements of Applied Bifurcation Theory,
chapters 5 and 8. Eigenvectors have length 1 in the user's own states.
"""

from typing import NamedTuple

import numpy as np

from .._core import Array, Floats, apply, bordered, dot, norm, null_vectors, solve
from .._space.local import Block, Local

DEGENERATE = 1e-11  # a coefficient below this share of its terms has no known sign
# Of omega. In a linear system every term of l1 is rounding, so they alone cannot be its scale.
_LEAST_TERM = 1e-4


class Coefficient(NamedTuple):
    """A value at each point, and the size of the terms that were summed to give it."""

    value: Floats
    size: Floats

    @property
    def relative(self) -> Floats:
        return self.value / np.where(self.size > 0, self.size, 1)

    @property
    def sign(self) -> int:
        """Of the first point; 0 if it is degenerate or not defined."""
        return int(np.sign(self.value[0])) if abs(self.relative[0]) > DEGENERATE else 0


def critical_vectors(local: Local, block: Block) -> tuple[Floats, Floats]:
    """Right and left null vectors of the Jacobian, where that block is singular.

    The right one has length 1 in the user's states, and its largest entry in the block is positive.
    """
    places = local.places(block)
    right, left = np.zeros((2, *local.units.shape))
    right[:, places], left[:, places] = null_vectors(local.matrix(block))
    if len(places) < len(local.kept):
        # The Jacobian is block triangular, so the other entries follow from these.
        jacobian = local.jacobian
        for vector, matrix in ((right, jacobian), (left, jacobian.mT)):
            if fed := _fed_by(matrix, places):
                vector[:, fed] = -solve(matrix[:, fed][:, :, fed], apply(matrix[:, fed], vector))
    # Within a face all states count, so that it does not matter which of them a total removes.
    part = local.in_states(right)[:, local.chart.free if block == local.chart.own_block else block]
    leading = np.take_along_axis(part, abs(part).argmax(axis=1)[:, None], axis=1)
    return right * np.sign(leading) / norm(local.in_states(right))[:, None], left


def _fed_by(matrices: Floats, places: list[int]) -> list[int]:
    """The other entries that these drive. A strain that they do not may be critical as well."""
    links = (matrices != 0).any(axis=0)
    reached = np.zeros(len(links), dtype=bool)
    reached[places] = True
    while (more := links[:, reached].any(axis=1) & ~reached).any():
        reached |= more
    reached[places] = False
    return np.flatnonzero(reached).tolist()


def quadratic(local: Local, left: Floats, first: Floats, second: Floats) -> Coefficient:
    """left . B(first, second), where B is the second derivative of the rates."""
    bend = local.bend(first)[0]
    size = dot(abs(left), apply(abs(bend), abs(second)))
    # Terms can cancel within one entry of B, so those of the Jacobian set the scale as well.
    moved = abs(first) * np.isin(local.kept, local.chart.free)
    linear = dot(abs(left), apply(abs(local.jacobian) + local.floor, abs(second)))
    size += linear * moved.max(axis=1)
    return Coefficient(dot(left, apply(bend, second)), size)


def fold(local: Local, block: Block) -> Coefficient:
    """a in x' = a x^2."""
    right, left = critical_vectors(local, block)
    value, size = quadratic(local, left / dot(left, right)[:, None], right, right)
    return Coefficient(value / 2, size / 2)


def cubic(local: Local, block: Block) -> Coefficient:
    """c in x' = c x^3, where the quadratic coefficient vanishes."""
    right, left = critical_vectors(local, block)
    left = left / dot(left, right)[:, None]
    zero = np.zeros_like(right)
    second = bordered(local.jacobian, right, left, -local.term(right, zero))
    direct, mixed = local.term(right, zero, zero), quadratic(local, left, right, second)
    reach = abs(right).max(axis=1)
    size = (
        dot(abs(left), abs(direct)) + mixed.size + quadratic(local, left, right, right).size * reach
    )
    return Coefficient(dot(left, direct) + mixed.value, size)


def takens(local: Local, block: Block) -> tuple[Coefficient, Coefficient]:
    """a and b in x' = y, y' = a x^2 + b x y."""
    q0, p1 = critical_vectors(local, block)
    jacobian, unit_q0, unit_p1 = local.jacobian, q0 / norm(q0)[:, None], p1 / norm(p1)[:, None]
    q1 = bordered(jacobian, unit_p1, unit_q0, q0)
    p1 = p1 / dot(p1, q1)[:, None]
    p0 = bordered(jacobian.mT, unit_q0, unit_p1, p1)
    p0 = p0 - dot(p0, q1)[:, None] * p1
    a = quadratic(local, p1, q0, q0)
    first, second = quadratic(local, p0, q0, q0), quadratic(local, p1, q0, q1)
    b = Coefficient(first.value + second.value, first.size + second.size)
    return Coefficient(a.value / 2, a.size / 2), b


def hopf_vectors(local: Local, omega: Floats) -> tuple[Array, Array]:
    """q and p with J q = i omega q, p J = i omega p, |q| = 1 in the user's states, p . q = 1."""
    q, p = null_vectors(local.jacobian - 1j * omega[:, None, None] * np.eye(len(local.kept)))
    q = q / norm(local.in_states(q))[:, None]
    return q, p / dot(p, q)[:, None]


def lyapunov(local: Local, omega: Floats, order: int = 1) -> Coefficient:
    """The first or second Lyapunov coefficient: Re(c)/omega in w' = i omega w + c1 w^2 w* + ...

    The centre manifold is the sum of h[j, k] w^j w*^k. Its terms of one degree are the Fourier
    coefficients of a Taylor coefficient of the rates, taken along rays w = t exp(i angle).
    """
    q, p = hopf_vectors(local, omega)
    identity, top = np.eye(len(local.kept)), 2 * order + 1
    h = {(1, 0): q, (0, 1): q.conj()}
    c = c1 = size = np.zeros(len(q))
    for degree in range(2, top + 1):
        angles = np.pi * np.arange(degree + 1) / (degree + 1)
        paths = np.zeros((len(q), len(angles), degree, len(local.kept)))
        for (j, k), term in h.items():
            paths[:, :, j + k - 1] += (term[:, None] * np.exp(1j * (j - k) * angles)[:, None]).real
        along = local.series(paths)
        for k in range(degree // 2 + 1) if degree < top else [order]:
            j = degree - k
            forcing = (along * np.exp(-1j * (j - k) * angles)[:, None]).mean(axis=1)
            if degree > 3 and k:
                forcing -= ((j - 1) * c1 + (k - 1) * c1.conj())[:, None] * h[j - 1, k - 1]
            shifted = 1j * (j - k) * omega[:, None, None] * identity - local.jacobian
            if j - k == 1:
                c = dot(p, forcing)
                least = omega * abs(q).max(axis=1) ** (degree - 1) * _LEAST_TERM
                size = dot(abs(p), abs(along).max(axis=1)) + least
                if degree == top:
                    break
                c1, h[j, k] = c, bordered(shifted, q, p, forcing)
            else:
                h[j, k] = solve(shifted, forcing)
            h[k, j] = h[j, k].conj()
    return Coefficient(c.real / omega, size / omega)
