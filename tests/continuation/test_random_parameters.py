"""At random parameters, a diagram has exactly the folds and Hopf points that algebra gives.

Each endemic branch is explicit in I, so the truth is a scan of one variable that needs no
continuation.
"""

import numpy as np
import pytest
from scipy.optimize import brentq

import pydsepi as ep
from pydsepi._engines.walk import ENGINES


def cui2017(I, A, beta, d, alpha, epsilon, mu0, b, **_):
    force = beta * I / (1 + alpha * I)
    S = A / (d + force)
    excess = beta * S / (1 + alpha * I) - d - epsilon - mu0
    j12, j22 = -beta * S / (1 + alpha * I) ** 2, -alpha * force * S / (1 + alpha * I)
    j22 = j22 + excess * I / (I + b)
    return mu0 + excess * (I + b) / b, (-d - force, j12, force, j22)


def gao2017(I, B, d, nu, beta, alpha, **more):
    k = more["lambda"] * d / B
    S = (B + nu * (B / d - I)) / (d + nu + k * I)
    jacobian = (-d - nu - k * I, -k * S - nu, k * I, alpha * beta * I / (1 + alpha * I) ** 2)
    return k * S - d - beta / (1 + alpha * I), jacobian


def wang_ruan2004(I, A, d, gamma, **more):
    force = more["lambda"] * I
    growth = more["lambda"] * A / (d + force) - d - gamma
    return growth * I, (-d - force, -growth - d - gamma, force, growth)


def hu2011(I, p, q, beta, alpha, mu, d, v, **_):
    f = beta * I**p / (1 + alpha * I**q)
    g = (d + mu) * (p - q * alpha * I**q / (1 + alpha * I**q) - 1) - f
    return d * (I + mu * I / (d + v) + (d + mu) * I / f), (g, -f, mu + 0 * I, -d - v + 0 * I)


CASES = {
    "cui2017": (cui2017, "mu1", (12, 90), {"b": 0.2}),
    "gao2017": (gao2017, "r", (0.01, 1.5), {"nu": 0.04}),
    "wang_ruan2004": (wang_ruan2004, "r", (1e-4, 20), {"A": 2}),
    "hu2011": (hu2011, "A", (0.01, 1), {}),
}


def truth(branch, values, low, high):
    def test(I, kind):
        a, b, c, d = branch(I, **values)[1]
        return a * d - b * c if kind == "LP" else a + d

    grid = np.geomspace(1e-8, 1e4, 60_000)
    found = {"LP": [], "H": []}
    for kind, roots in found.items():
        for k in np.flatnonzero(np.diff(np.sign(test(grid, kind)))):
            I = brentq(test, grid[k], grid[k + 1], args=(kind,), xtol=1e-300, rtol=1e-15)
            value = branch(I, **values)[0]
            if low < value < high and (kind == "LP" or test(I, "LP") > 0):
                roots.append(value)
    return found


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", CASES)
def test_folds_and_hopf_points_are_those_of_the_algebra(name, engine, samples=12):
    branch, parameter, ends, centre = CASES[name]
    base = ep.load(name).with_parameters(centre)
    random = np.random.default_rng(1)
    seen = 0
    for _ in range(samples):
        values = {key: v * np.exp(0.4 * random.normal()) for key, v in base.parameters.items()}
        model = base.with_parameters(values)
        diagram = ep.diagram(model, {parameter: ends}, cycles=False, engine=engine)
        assert not diagram.warnings, values
        for kind, expected in truth(branch, values, *ends).items():
            found = [point.parameters[parameter] for point in diagram.points(kind)]
            assert found == pytest.approx(sorted(expected), rel=1e-9), (kind, values)
            seen += len(found)
    assert seen >= samples / 2
