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


def mu_omega2(s: Symbols) -> Real:
    """The first form of the Lyapunov quantity, in the proof of Theorem 2.2, times omega^2."""
    _, d, lam, gamma, _ = s
    S2, I2 = hopf_state(s)
    omega2 = -d * lam * S2 + d**2 + gamma * d + lam * d * I2 + lam * gamma * I2
    bracket = -3 * d**2 - 4 * gamma * d - gamma**2 + omega2 - 2 * (d + gamma) * lam * I2
    factor = lam**2 * (-lam * S2 + lam * I2 + d) ** 2 * (d + lam * I2)
    return -factor * bracket / (8 * (d + gamma) ** 2)


def mu_omega2_simplified(s: Symbols, printed: bool) -> Real:
    """The second form, times omega^2. As printed, its term d lambda I2 reads d lambda S2."""
    _, d, lam, gamma, _ = s
    S2, I2 = hopf_state(s)
    term = d * lam * (S2 if printed else I2)
    bracket = 2 * d**2 + 3 * gamma * d + gamma**2 + lam * S2 * d + term + gamma * lam * I2
    return lam**2 * (d + lam * I2) * bracket / 8


def mu_per_l1(lam: Real, S: Real, I: Real, omega: Real) -> Real:
    """From the unit eigenvector of l1 to the (u, v) of (2.20). Not in the paper."""
    return omega * lam**2 * S * (S + I) / 4


def hopf_A(u: Real, s: Symbols) -> Real:
    """The A whose Hopf point has lambda I2 = u, from (2.9). BT is at u = d^2/gamma."""
    return (s.d + u) * (2 * s.d + s.gamma + u) / s.lam


def quadratic_system(s: Symbols) -> tuple[Real, Real, Real, Real]:
    """delta, l, m and n of system (3.3), from (3.4)."""
    _, d, lam, gamma, _ = s
    unit, D = (d * (d + gamma)) ** -0.5, Delta(s)
    return (
        unit * D**-0.25 * trace_J2(s),
        lam / gamma * unit * D**-0.25,
        lam * (2 * d + gamma) / (gamma * d * (d + gamma)) * D**-0.5,
        lam * unit * D**-0.75 / gamma,
    )


# (3.10) solved for A, with Delta0 as a parameter.
PATH = "d*(d + gamma)/lambda*(1 + sqrt(Delta0 + 4*lambda*r/(d*(d + gamma)))) + r"
