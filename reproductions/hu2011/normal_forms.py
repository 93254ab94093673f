"""The expansions of Hu, Bi, Ma and Ruan (2011) at Hopf and BT points, in their symbols."""

import numpy as np

from . import closed_forms as forms
from .closed_forms import Real, Symbols, f, root, susceptibles


def f3(I: Real, s: Symbols) -> Real:
    """The third derivative of (33)."""
    share = s.alpha * I**s.q / (1 + s.alpha * I**s.q)
    power, turn = s.p - s.q * share, s.q**2 * share * (1 - share)
    cubic = power * (power - 1) * (power - 2) - turn * (3 * power - 3 + s.q * (1 - 2 * share))
    return f(I, s)[0] * cubic / I**3


def J(I: Real, s: Symbols) -> Real:
    """(35)."""
    f0, f1, _ = f(I, s)
    rows = f1 * susceptibles(I, s) - (s.d + s.mu) - f0, -f0, s.mu, -(s.d + s.v)
    return np.array(np.broadcast_arrays(*rows))


def dulac(I: Real, s: Symbols) -> Real:
    """The divergence of B (P, Q) in the proof of Theorem 3.5."""
    p, q, beta, alpha, mu, d, v, _ = s
    top = (d + mu) * (1 - p) + d + v + ((d + mu) * (1 - p + q) + d + v) * alpha * I**q
    return -1 - top / (beta * I**p)


def M(I: Real, s: Symbols) -> tuple[Real, Real, Real, Real]:
    """M_xx, M_xy, M_xxy and M_xxx, below (45)."""
    (_, f1, f2), S = f(I, s), susceptibles(I, s)
    return f2 * S - 2 * f1, -f1, -f2, f3(I, s) * S - 3 * f2


def cubic_term(I: Real, s: Symbols, sign: int = 1) -> Real:
    """The coefficient of x^3 in (36), corrected. As printed, `sign` is -1."""
    return sign * f3(I, s) * susceptibles(I, s) / 6 - f(I, s)[2] / 2


def Phi(I: Real, s: Symbols) -> Real:
    """(44)."""
    f0, f1, f2 = f(I, s)
    top = (f0 * f2 - f1**2) * susceptibles(I, s) + f1 * (s.d + s.mu - f0)
    return top * forms.omega_squared(I, s)


def kappa(I: Real, s: Symbols) -> Real:
    """(45)."""
    (xx, xy, xxy, xxx), w, mu, omega2 = M(I, s), s.d + s.v, s.mu, forms.omega_squared(I, s)
    cubic = 2 * w * mu * xxy + (w**2 + omega2) * xxx
    return (cubic + (mu * xy + w * xx) * (2 * w * mu * xy + (w**2 + omega2) * xx) / omega2) / 16


def on_hopf(I: Real, s: Symbols) -> Symbols:
    """The v and A at which the trace (32) vanishes at the endemic state with this I."""
    s = s._replace(v=forms.hopf_v(I, s))
    return s._replace(A=forms.endemic_A(I, s))


def bautin_point(s: Symbols) -> tuple[Real, Symbols]:
    """I and the parameters where (45) vanishes, between BT and v = 0. Not in the paper."""
    low = root(lambda I: forms.hopf_v(I, s) - forms.takens_v(I, s), 1e-9, 1e3)
    high = root(lambda I: forms.hopf_v(I, s), 1e-9, 1e3)
    I = root(lambda I: kappa(I, on_hopf(I, s)), low * (1 + 1e-6), high)
    return I, on_hopf(I, s)


def a_tilde(I: Real, s: Symbols, v_BT: float) -> Real:
    """The entries of (52), row by row."""
    (f0, f1, _), (mu, d, v) = f(I, s), (s.mu, s.d, s.v)
    w, g = d + v_BT, susceptibles(I, s) * f1
    last = d**2 + mu**2 + mu * v_BT + v * v_BT + d * (2 * mu + v + v_BT) - mu * g
    return np.array(
        [
            -((w + mu) * f0 + mu * (d + v) + w * (d - g)) / (w + mu),
            mu * (v + g) / (w + mu) ** 2,
            -(w + mu) * f0 - w * (d + mu + v_BT - v - g),
            -last / (w + mu),
        ]
    )


def conditions(s: Symbols) -> tuple[Real, Real]:
    """Theorem 4.2 (i) times f'', and the right side of (ii) less its left. Neither may vanish."""
    I, (mu, d, v, A) = forms.I_BT(s), s[4:]
    (_, f1, f2), w = f(I, s), d + v
    sum_ = d**2 + v**2 + v * mu + mu**2 + 2 * d * (v + mu)
    first = f1 - f2 * (A - d * (I + forms.recovered(I, s))) * w / (d * (2 * w + mu))
    return first, 2 * d**2 * (w + mu) * sum_**3 / (mu**3 * (d + mu) ** 2 * w * A**2) - f2


def unfolding(r10: Real, r01: Real, takens: Symbols) -> tuple[Real, Real]:
    """rho (r10 + rho r20) Lambda and the linear coefficient of (56), with rho = -r01/r11.

    SN of Theorem 4.2 is 4 first = second^2, and P is 25 first = -6 second^2.
    """
    I = forms.I_BT(takens)
    r20, r11, r02 = forms.r20(I, takens), forms.r11(I, takens), forms.r02(I, takens)
    rho = -r01 / r11
    constant, linear = rho * (r10 + rho * r20), r10 + 2 * rho * r20
    Lambda = r02**2 * constant - 2 * r02 * linear + r20  # (57)
    return constant * Lambda, linear - 2 * r02 * constant


def loop_A(v: Real, takens: Symbols) -> Real:
    """A on P of Theorem 4.2 (c), with r10 = -det J and r01 = tr J at E2."""
    s = takens._replace(v=v)

    def residual(I: Real) -> Real:
        t = s._replace(A=forms.endemic_A(I, s))
        first, second = unfolding(-forms.det_J(I, t), forms.trace_J(I, t), takens)
        return 25 * first + 6 * second**2

    # To leading order the root is 2/5 as far beyond the Hopf point as the fold is before it.
    hopf = root(lambda I: forms.trace_J(I, s), 1e-9 + 0 * v, 1e3 + 0 * v)
    return forms.endemic_A(root(residual, hopf, 2 * hopf - forms.fold_point(s)[1]), s)


def loop_ratio(takens: Symbols) -> Real:
    """The limit of tr J/det J at E2 along P, corrected. The printed rho gives the other sign."""
    I = forms.I_BT(takens)
    return -forms.r11(I, takens) / (7 * forms.r20(I, takens))
