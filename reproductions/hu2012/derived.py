"""Normal forms above the capacity, which the paper does not give.

With y = I' and n = 1 + alpha I, system (1.6) is I' = y, y' = F + G y + y^2/(n I), where
n F = -(b0 I^2 + b1 I + b2) and n G = u/I - b - h I. The coefficients are those of this oscillator,
scaled to an eigenvector of length 1 in (S, I).
"""

import numpy as np

from .closed_forms import Forms, Real

# Near a BT point, the loop is this many times as far from the fold as the Hopf point is.
LOOP_RATIO = 49 / 25


def l1(f: Forms) -> Real:
    """The first Lyapunov coefficient. It is positive, because omega^2 < b0 I."""
    I, u, square = f.I_hopf, f.u_hopf, f.omega_squared
    n = 1 + f.alpha * I
    cubic = (u / I**3 + (u / I**2 + f.h) * (f.b0 / square - 1 / I) / n) / n
    force = f.beta * I / n
    length_squared = 1 + (square + (f.b + force) ** 2) / force**2
    return cubic / (2 * np.sqrt(square) * length_squared)


def takens(f: Forms) -> tuple[Real, Real]:
    """a and b of x' = y, y' = a x^2 + b x y, for the eigenvector on which I falls."""
    I = f.I_bt
    scale = f.b / np.hypot(f.b, f.c) / (1 + f.alpha * I)
    return f.b0 * scale, (f.b / I + 2 * f.h) * scale
