"""R0 in a diagram: along the branches, at the threshold and at the fold."""

import math
import pickle

import pytest
from matplotlib.figure import Figure
from support.epidemics import CASES, SIR, build

import pydsepi as ep


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("case", "name"), [("treatment", "b1"), ("vector", "bs"), ("vaccine", "A"), ("water", "xi")]
)
def test_the_branch_point_lies_at_one(case, name, seed):
    model = build(*CASES[case][:2], seed)
    (point,) = ep.diagram(model, {name: (1e-3, 1e3)}, cycles=False).points("BP")
    assert ep.r0(model.with_parameters(point.parameters)).value == pytest.approx(1, rel=1e-9)


TREATED = ep.Model(
    {"I": "beta*I*(1 - I) - gamma*I - c*I/(1 + k*I)"},
    {"beta": 1, "gamma": 0.5, "c": 2, "k": 10},
    infected=["I"],
)


def test_backward_bifurcation():
    diagram = ep.diagram(TREATED, {"beta": (0.5, 4)})
    (fold,), (threshold,) = diagram.points("LP"), diagram.points("BP")
    # At the fold, beta (1 + 1/k) - gamma = 2 sqrt(beta c/k).
    beta = ((math.sqrt(0.2) + math.sqrt(0.2 + 1.1 * 0.5)) / 1.1) ** 2
    assert fold.data["R0"] == pytest.approx(beta / 2.5, rel=1e-9)
    assert threshold.data["critical_R0"] == pytest.approx(beta / 2.5, rel=1e-9)
    # The second derivative in I is 2 (c k - beta), and the mixed one with beta is 1.
    assert (threshold.data["a"], threshold.data["b"]) == pytest.approx((2 * (20 - 2.5), 1))
    branches = pickle.loads(pickle.dumps(diagram)).branches
    assert {point.kind for branch in branches for point in branch.points()} == {"LP", "BP"}
    for branch in branches:
        assert branch["R0"] == pytest.approx(branch["beta"] / 2.5)
        for point in branch.points():
            assert point.data == pytest.approx(diagram.points(point.kind)[0].data)
    assert ep.diagram(TREATED, {"beta": (2, 4)}).points("BP")[0].data["critical_R0"] is None

    ax = diagram.plot(x="R0", ax=Figure().subplots())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$R_{0}$", "$I$")
    assert sorted(label.xy[0] for label in ax.texts) == pytest.approx([beta / 2.5, 1])
    assert any(list(line.get_xdata()) == [1, 1] for line in ax.lines)


def test_b_follows_the_disease_free_state():
    values = {"beta": 2, "mu": 0.5, "gamma": 1.5}
    (point,) = ep.diagram(build(SIR, "I", values=values), {"A": (0.1, 2)}).points("BP")
    # The null vector is (-(gamma + mu)/mu, 1) over its length; the left one picks out I.
    # So a = 2 beta w_S, and b = beta dS/dA.
    assert point.data["a"] == pytest.approx(2 * 2 * -4 / math.sqrt(17))
    assert point.data["b"] == pytest.approx(2 / 0.5)
    assert "critical_R0" not in point.data


def test_a_diagram_without_r0():
    diagram = ep.diagram(ep.load("wang_ruan2004"), {"r": (0.5, 7)}, cycles=False)
    assert "R0" not in diagram.points("LP")[0].data
    with pytest.raises(ep.InputError, match="no disease-free state"):
        diagram.plot(x="R0", ax=Figure().subplots())


def test_a_model_keeps_its_own_r0():
    model = ep.Model(TREATED.equations, TREATED.parameters, definitions={"R0": "beta/gamma"})
    branch = ep.diagram(model, {"beta": (0.5, 4)}).branches[0]
    assert branch["R0"] == pytest.approx(2 * branch["beta"])
