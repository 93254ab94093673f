"""A fold right beside a branch point keeps its digits."""

import pytest

import pydsepi as ep


@pytest.mark.parametrize("people", [1, 1e6])
@pytest.mark.parametrize("excess", [3e-4, 1e-4])
def test_a_barely_backward_bifurcation(people, excess):
    """The branch is d = b*(1 - y)*(1 + k*y), with y = I/N. It turns at y = (k - 1)/(2*k)."""
    k = 1 + excess
    model = ep.Model(
        {"S": "d*I - infection", "I": "infection - d*I"},
        {"b": 8, "d": 1, "k": k, "N": people},
        definitions={"infection": "b*S*I/N*(1 + k*I/N)"},
        initial={"S": "N", "I": 0},
    )
    diagram = ep.diagram(model, {"d": (1, 8.8)}, cycles=False)
    assert not diagram.warnings
    (fold,) = diagram.points("LP")
    assert fold["d"] == pytest.approx(2 * (k + 1) ** 2 / k, rel=1e-14)
    assert fold["I"] == pytest.approx(people * (k - 1) / (2 * k), rel=1e-10, abs=0)
