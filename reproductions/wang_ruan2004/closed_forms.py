"""The formulas of Wang and Ruan (2004), in their symbols. Each takes numbers or arrays."""

from typing import Any, NamedTuple

import numpy as np
from numpy import sqrt

Real = Any  # a float or an array of floats


class Symbols(NamedTuple):
    """The parameters of system (1.3); `lam` is lambda."""

    A: Real
    d: Real
    lam: Real
    gamma: Real
    r: Real


def at(values: Any) -> Symbols:
    """The parameters of anything that gives them by name: a mapping, a point or a branch."""
    return Symbols(*(values[name] for name in ("A", "d", "lambda", "gamma", "r")))


def R0(s: Symbols) -> Real:
    """The reproduction number without removal, below (2.1)."""
    return s.lam * s.A / (s.d * (s.d + s.gamma))


def H(s: Symbols) -> Real:
    """The scaled removal rate, below (2.1)."""
    return s.lam * s.r / (s.d * (s.d + s.gamma))


def threshold_A(s: Symbols) -> Real:
    """The A at which R0 = 1, below (2.2)."""
    return s.A / R0(s)


def susceptibles(I: Real, s: Symbols) -> Real:
    """S at an equilibrium, above (2.1)."""
    return s.A / (s.d + s.lam * I)


def endemic_r(I: Real, s: Symbols) -> Real:
    """(2.1) solved for r, which stays well conditioned at the fold."""
    A, d, lam, gamma, _ = s
    return (-lam * (d + gamma) * I**2 + (lam * A - gamma * d - d**2) * I) / (lam * I + d)


def endemic_A(I: Real, s: Symbols) -> Real:
    """(2.2) with r = 0, solved for A, which stays well conditioned at I = 0."""
    return threshold_A(s) * (1 + s.lam * I / s.d)


def Delta(s: Symbols) -> Real:
    """The discriminant of (2.2), above (3.3)."""
    return (R0(s) - 1 - H(s)) ** 2 - 4 * H(s)


def endemic_I(s: Symbols) -> tuple[Real, Real]:
    """I1 and I2, below (H1)."""
    middle, root = R0(s) - 1 - H(s), sqrt(Delta(s))
    return s.d / (2 * s.lam) * (middle - root), s.d / (2 * s.lam) * (middle + root)


def endemic_count(s: Symbols) -> Real:
    """The number of endemic states off the fold, from (2.3) and (2.5)."""
    return np.where((R0(s) > 1) & (H(s) < (sqrt(R0(s)) - 1) ** 2), 2, 0)


def det_J2(s: Symbols) -> Real:
    """The determinant at E2, above Theorem 2.1. That at E1 is its negative."""
    return s.d * (s.d + s.gamma) * sqrt(Delta(s))


def trace_J2(s: Symbols) -> Real:
    """The trace at E2, (2.17)."""
    _, d, _, gamma, _ = s
    D2 = (-2 * d + gamma * (R0(s) - 1 - H(s))) / (2 * d + gamma)
    return -(2 * d + gamma) / 2 * (sqrt(Delta(s)) - D2)


def fold_r(s: Symbols) -> Real:
    """The r at which E1 and E2 merge, from (2.4)."""
    return (sqrt(R0(s)) - 1) ** 2 * s.d * (s.d + s.gamma) / s.lam


def fold_state(s: Symbols) -> tuple[Real, Real]:
    """S* and I*, (2.21)."""
    return s.A / (s.d * sqrt(R0(s))), s.d / s.lam * (sqrt(R0(s)) - 1)


def stable_r(s: Symbols) -> Real:
    """The r at and above which E2 is stable whatever h0 is, (2.6); also the bound in (2.18)."""
    A, d, lam, gamma, _ = s
    return (lam * A - 3 * d**2 - d * gamma - 2 * d**3 / gamma) / lam


def h0(s: Symbols) -> Real:
    """The r at which the trace vanishes, (2.16)."""
    A, d, lam, gamma, _ = s
    root = sqrt(1 + 4 * lam * A / (gamma + d) ** 2)
    return (2 * lam * A + (2 * d + gamma) * (d + gamma) * (1 - root)) / (2 * lam)


def h0_printed(s: Symbols) -> Real:
    """(3.9), which has 1/2 where (2.16) has 1/(2 lambda)."""
    return s.lam * h0(s)


def E2_is_stable(s: Symbols) -> Real:
    """Theorem 2.1: (2.6) or (2.7) holds."""
    return (stable_r(s) <= s.r) | (s.r < h0(s))


def hopf_state(s: Symbols) -> tuple[Real, Real]:
    """S2 and I2 at r = h0, in the proof of Theorem 2.2."""
    A, d, lam, gamma, _ = s
    root = sqrt(1 + 4 * lam * A / (d + gamma) ** 2)
    S2 = (d + gamma) / (2 * lam) * (1 + root)
    return S2, (d + gamma) / lam * (-d / (d + gamma) - 1 / 2 + root / 2)


def omega_to_the_fourth(s: Symbols) -> Real:
    """From omega^2 = det J2, above (2.19). A root of Delta would lose half its digits at BT."""
    return (s.d * (s.d + s.gamma)) ** 2 * Delta(s)


def takens_parameters(s: Symbols) -> tuple[Real, Real]:
    """A0 and r0, from (H2) and (H3)."""
    root = 1 + s.d / s.gamma
    unit = s.d * (s.d + s.gamma) / s.lam
    return unit * root**2, unit * (root - 1) ** 2


def takens_lambda(s: Symbols) -> Real:
    """(H3) solved for lambda: the lambda0 of Figure 1."""
    return s.d * (s.d + s.gamma) * (1 + s.d / s.gamma) ** 2 / s.A


def takens_state(s: Symbols) -> tuple[Real, Real]:
    """S* and I* at the Bogdanov-Takens point, (2.27)."""
    return (s.d + s.gamma) ** 2 / (s.lam * s.gamma), s.d**2 / (s.lam * s.gamma)


def takens_coefficients(s: Symbols) -> tuple[Real, Real]:
    """The coefficients of x^2 and x y in (2.25), where x = S - S*."""
    _, d, lam, gamma, _ = s
    S, _ = takens_state(s)
    a11, a12 = (lam * S - d - gamma) / S, 1 / S
    return (d + gamma) * a11, (d + gamma) * a12 + 2 * a11


def takens_unit(s: Symbols) -> Real:
    """The x of (2.24) for a null vector of length 1. It scales both coefficients of (2.25)."""
    S, I = takens_state(s)
    return s.lam * S / np.hypot(s.lam * S, s.d + s.lam * I)


# A local curve is the coefficients of lambda1, lambda2, lambda1^2, lambda1 lambda2 and lambda2^2
# in a quadratic that vanishes on it, where lambda1 = A - A0 and lambda2 = r - r0.
Quadratic = tuple[Real, Real, Real, Real, Real]


def local_SN(s: Symbols) -> Quadratic:
    """The fold curve near the Bogdanov-Takens point, below Theorem 2.4."""
    _, d, lam, gamma, _ = s
    return (
        4 * d**2 * (d + gamma) ** 2,
        -4 * d * (d + gamma) ** 3,
        lam * gamma * (gamma + 5 * d),
        -2 * lam * gamma * (3 * gamma + 5 * d),
        5 * lam * gamma * (d + gamma),
    )


def local_H(s: Symbols) -> Quadratic:
    """The Hopf curve near the Bogdanov-Takens point, below Theorem 2.4."""
    _, d, lam, gamma, _ = s
    return (
        (d + gamma) ** 3 * d * (gamma + 2 * d) ** 2,
        -((d + gamma) ** 4) * (gamma + 2 * d) ** 2,
        lam * gamma**2 * (gamma**2 - 2 * d**2),
        lam * gamma**2 * (gamma + 2 * d) * (d + gamma),
        0.0,
    )


def expansion(quadratic: Quadratic) -> tuple[Real, Real]:
    """c and k in lambda2 = c lambda1 + k lambda1^2 + ... on a local curve. Not in the paper."""
    c1, c2, c11, c12, c22 = quadratic
    c = -c1 / c2
    return c, -(c11 + c12 * c + c22 * c**2) / c2
