"""Cycles and loops of system (4) by direct integration, which shares no code with the package."""

from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import newton

from . import closed_forms as forms
from .closed_forms import Real, Symbols
from .normal_forms import J


def _solve(s: Symbols, start: Real, until: float, **options: Any) -> Any:
    """(4), with the integral of its divergence as a third state."""

    def rates(_: float, state: Real) -> list[float]:
        I, R, _ = state.tolist()
        (f0, f1, _), S, m, w = forms.f(I, s), s.A / s.d - I - R, s.d + s.mu, s.d + s.v
        return [f0 * S - m * I, s.mu * I - w * R, f1 * S - f0 - m - w]

    return solve_ivp(rates, (0, until), [*start, 0], "DOP853", rtol=1e-12, atol=1e-13, **options)


def turn(s: Symbols, t: Real, states: Real) -> tuple[Real, float]:
    """Where each of the states along a cycle is carried by the next time, and the multiplier.

    A turn is taken in pieces, since next to a loop a whole one magnifies an error of the start
    thousands of times.
    """
    pieces = zip(states[:-1], np.diff(t), strict=True)
    ends = np.array([_solve(s, start, span).y[:, -1] for start, span in pieces])
    return ends[:, :2], float(np.exp(ends[:, 2].sum()))


def _gap(s: Symbols) -> float:
    """How far apart the saddle's separatrices are where R peaks, on the line through E1 and E2."""
    I = forms.endemic_I(s)[0]
    values, vectors = np.linalg.eig(J(I, s).reshape(2, 2))

    def peak(_: float, state: Real) -> Real:
        return forms.recovered(state[0], s) - state[1]

    heights = []
    for value, vector in zip(values.real, vectors.real.T, strict=True):
        start = np.array([I, forms.recovered(I, s)]) + 1e-6 * vector * np.sign(vector[0])
        peak.terminal = True  # type: ignore[attr-defined]
        heights.append(np.sign(value) * _solve(s, start, 40 / value, events=peak).y[1, -1])
    return float(sum(heights))


def loop_A(s: Symbols) -> float:
    """The A next to the given one at which the separatrices meet."""
    return float(newton(lambda A: _gap(s._replace(A=float(A))), s.A, x1=s.A * 1.0001, tol=1e-11))
