"""Identical groups and strains, where several eigenvalues vanish together."""

import numpy as np
import pytest

import pydsepi as ep


def close(value):
    return pytest.approx(value, rel=1e-8)


def identical_groups(n, **values):
    """Each has a backward bifurcation, so that the symmetric endemic state loses its symmetry."""
    total = " + ".join(f"I{i}" for i in range(n))
    rate = "beta*(I + eps*(total - I))*(1 + a*I)*(1 - I) - I"
    equations = {f"I{i}": rate.replace("I", f"I{i}") for i in range(n)}
    parameters = {"beta": 1, "eps": 0.05, "a": 4} | values
    return ep.Model(equations, parameters, definitions={"total": total})


def symmetry_breaking(n, a, eps=0.05):
    """The beta at which the symmetric state has a zero eigenvalue of multiplicity n - 1."""
    I, coupling = np.polynomial.Polynomial([0, 1]), 1 + (n - 1) * eps
    g = (1 + a * I) * (1 - I)
    return sorted(1 / (coupling * g((coupling * I * g.deriv() - n * eps * g).roots())))


@pytest.mark.parametrize("a", [3.2218, 4, 5, 6])
def test_two_identical_groups(a):
    diagram = ep.diagram(identical_groups(2, a=a), {"beta": (0.3, 1.02)}, cycles=False)
    assert not diagram.warnings
    found = [point["beta"] for point in diagram.points("BP")]
    assert found == close([*symmetry_breaking(2, a), 1 / 1.05])
    assert diagram.points("LP")
    assert all(abs(point["a"]) > 1e-2 for point in diagram.points("LP"))


def test_three_identical_groups():
    """Where two eigenvalues vanish together there is no regular system to refine the point on."""
    diagram = ep.diagram(identical_groups(3), {"beta": (0.3, 1.02)}, cycles=False)
    points = [p for p in diagram.points("BP") if np.ptp(list(p.state.values())) < 1e-4]
    assert [p["beta"] for p in points] == pytest.approx([*symmetry_breaking(3, 4), 1 / 1.1])
    assert len(diagram.warnings) == sum(not point.refined for point in diagram.points())
    assert {point.refined for point in diagram.points("LP")} == {True}


@pytest.mark.parametrize("n", [2, 3])
def test_identical_strains_invade_at_one_point(n):
    strains = {f"I{i}": f"I{i}*(beta*S - 2 - I{i})" for i in range(n)}
    model = ep.Model({"S": f"1 - S - beta*S*({' + '.join(strains)})"} | strains, {"beta": 1})
    diagram = ep.diagram(model, {"beta": (0.5, 5)}, cycles=False)
    (point,) = diagram.points()
    assert (point["beta"], point["a"], point["b"]) == close((2, -2 * 5**0.5, 1))
    assert len(diagram.branches) == 2**n
    assert not diagram.warnings
