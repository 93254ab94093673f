"""Published models outside the catalog give their known points with default settings.

Bykov's and Lorenz's are held to printed values. For the epidemic models the closed forms are
derived here from the equations, not copied from the papers, and use nothing of pydsepi.
"""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from pytest import approx
from scipy.optimize import brentq
from support import MODELS

import pydsepi as ep


def load(name):
    return ep.load(MODELS / f"{name}.toml")


def points(model, vary, kinds, **options):
    """The points on equilibria and their curves, which must be of just these kinds in order."""
    diagram = ep.diagram(model, vary, **options)
    assert not diagram.warnings
    found = [p for p in diagram.points() if p.on not in ("cycle", "lpc", "homoclinic")]
    assert [point.kind for point in found] == kinds.split()
    return found


def table(found, *names):
    return np.array([[point[name] for name in names] for point in found])


def test_bykov_in_one_parameter():
    found = points(load("bykov1978"), {"q2": (0.5, 2)}, "H LP H LP")
    printed = [1.040991, 1.042049, 1.051557, 1.052200]  # Kuznetsov's MatCont tutorial IV
    assert [point["q2"] for point in found] == approx(printed, abs=1e-6)


def test_bykov_in_two_parameters():
    box = {"q2": (0.5, 2), "k": (0.1, 2)}
    found = points(load("bykov1978"), box, "GH GH CP BT BT", cycles=False)
    printed = [  # from the same tutorial
        [0.891319, 0.232487],
        [0.924255, 0.305879],
        [1.006408, 0.355991],
        [1.161199, 0.722339],
        [1.417628, 0.971397],
    ]
    assert table(found, "q2", "k") == approx(np.array(printed), abs=1e-6)


def test_lorenz84():
    """The values are those in the tests of BifurcationKit.jl. The model is symmetric in T."""
    model = load("lorenz84")
    fold, *hopfs = points(model, {"F": (-1.5, 2.9)}, "LP H H H", cycles=False)
    assert fold["F"] == approx(1.5466483727, abs=2e-10)
    intervals = [(1.619657, 1.619666), (2.467211, 2.467247), (2.859863, 2.859898)]
    assert all(low < h["F"] < high for h, (low, high) in zip(hopfs, intervals, strict=True))
    box = {"F": (1, 3), "T": (-0.1, 0.1)}
    cusp, _, bt, gh, hh = points(model, box, "CP ZH ZH BT BT GH GH HH HH", cycles=False)[::2]
    assert (cusp["T"], cusp["U"], cusp["X"]) == approx((0, 0, 1.04 / 0.987), abs=1e-10)  # U forks
    assert (bt["a"], bt["b"]) == approx((0.2144233509, 0.6065145518), rel=1e-7)
    assert gh["omega"] == approx(0.69036367, abs=1e-5)
    assert gh["l2"] * gh["omega"] == approx(0.15555, abs=1e-3)  # theirs is Re(c2)
    assert hh["T"] == approx(0.02627393, rel=1e-5)


def test_kribs_zaleta_and_velasco_hernandez():
    model = load("kribs2000")
    _, mu, c, phi, theta, sigma = model.parameters.values()
    fold, invasion = points(model, {"beta": (0, 10)}, "LP BP")
    threshold = (mu + c) * (mu + theta + phi) / (mu + theta + sigma * phi)
    assert (invasion["beta"], invasion["direction"]) == (approx(threshold, rel=1e-10), "backward")
    # Where the discriminant of the quadratic for I vanishes.
    root = 2 * np.sqrt(sigma * (1 - sigma) * (mu + c) * phi)
    assert fold["beta"] == approx(mu + c + (root - mu - theta - sigma * phi) / sigma, rel=1e-10)
    assert sum(fold.state.values()) == approx(1e6, rel=1e-12)

    # It is backward where (mu + theta + sigma phi)^2 < (mu + c) sigma (1 - sigma) phi.
    s = Polynomial([0, 1])
    turns = ((mu + theta + s * phi) ** 2 - (mu + c) * s * (1 - s) * phi).roots()
    found = points(model, {"sigma": (0, 1), "beta": (0, 30)}, "DBP DBP")
    assert [point["sigma"] for point in found] == approx(turns, rel=1e-9)


def test_arino_mccluskey_and_van_den_driessche():
    model = load("arino2003")
    beta, d, gamma, nu, theta, phi, alpha, _ = model.parameters.values()

    def quadratic(sigma):
        """The balance of V, as a polynomial in the share of infectives."""
        I = Polynomial([0, 1])
        both = 1 - I * (1 + gamma / (d + nu))  # S + V, while S + sigma V = (d + gamma)/beta
        V = (both - (d + gamma) / beta) / (1 - sigma)
        return (alpha * d + phi * (both - V) - (d + theta + sigma * beta * I) * V).coef

    def discriminant(sigma):
        c, b, a = quadratic(sigma)
        return b**2 - 4 * a * c

    fold, invasion = points(model, {"sigma": (0, 1)}, "LP BP")
    threshold = brentq(lambda sigma: quadratic(sigma)[0], 0.01, 0.9, xtol=1e-15)
    assert (invasion["sigma"], invasion["direction"]) == (approx(threshold, rel=1e-10), "backward")
    assert fold["sigma"] == approx(brentq(discriminant, 0.05, threshold, xtol=1e-15), rel=1e-10)


def test_feng_castillo_chavez_and_capurro():
    model = load("feng2000")
    _, _, mu, k, r, p, _, _ = model.parameters.values()
    threshold = (mu + r) * (mu + k) / k
    fold, invasion = points(model, {"beta": (0, 15)}, "LP BP")
    assert (invasion["beta"], invasion["direction"]) == (approx(threshold, rel=1e-10), "backward")
    # At an endemic state x = I/N solves a x^2 + b x + c = 0.
    beta = Polynomial([0, 1])
    a, b = p * beta**2, p * beta * (mu + r) + beta * (k + mu + r) - p * beta**2
    c = (mu + r) * (mu + k) - k * beta
    assert fold["beta"] == approx((b**2 - 4 * a * c).roots().real.max(), rel=1e-9)

    (turn,) = points(model, {"beta": (0, 15), "p": (0, 1)}, "DBP")
    share = k / (mu + k)
    assert turn["p"] == approx((1 + k / (mu + r)) * share / (1 - share), rel=1e-9)


def test_ruan_and_wang():
    model = load("ruan2003")
    _, m, p, q = model.parameters.values()
    fold, hopf = points(model, {"A": (1, 20)}, "LP H")
    assert fold["A"] ** 2 == approx(4 * m * (m * p + q + 1), rel=1e-10)
    I = np.sqrt((m - 1) / (m * p + p + 1))  # where the trace vanishes
    assert (hopf["I"], hopf["A"]) == approx((I, m / I + (m * p + q + 1) * I), rel=1e-10)

    (takens,) = points(model, {"A": (1, 40), "m": (1.1, 15)}, "BT", cycles=False)
    m = (q + 1) / (q - 2 * p)
    assert (takens["m"], takens["A"] ** 2) == approx((m, 4 * m * (m * p + q + 1)), rel=1e-10)


@pytest.mark.parametrize("epsilon", [0.002, 0.005])
def test_hethcote_stech_and_van_den_driessche(epsilon):
    """Three stages of immunity suffice for oscillations."""

    def growth(beta):
        force = beta * (1 - 1 / beta) / (1 + 3 / epsilon)  # gamma is 1
        z = Polynomial([0, 1])
        stage = 1 + z / epsilon
        delay = (stage**2 + stage + 1) / epsilon
        return ((z + force) * stage**3 + force * delay).roots().real.max()

    model = load("hethcote1981").with_parameters(epsilon=epsilon)
    invasion, *hopfs = points(model, {"beta": (0, 20)}, "BP H H")
    assert (invasion["beta"], invasion["direction"]) == (approx(1, rel=1e-10), "forward")
    grid = 1 + np.geomspace(1e-3, 19, 200)
    changes = np.flatnonzero(np.diff(np.sign([growth(beta) for beta in grid])))
    expected = [brentq(growth, *grid[k : k + 2], xtol=1e-14) for k in changes]
    assert [point["beta"] for point in hopfs] == approx(expected, rel=1e-9)
