"""Every branch of equilibria is traced once, on models where all of them are known."""

import numpy as np
import pytest
from support.diagrams import kinds, values

import pydsepi as ep


@pytest.mark.parametrize("radius", [0.3, 1e-2, 1e-3])
@pytest.mark.parametrize("unit", [1, 1e9])
def test_a_small_isola_beside_another_branch(radius, unit):
    rates = {"x": "(r^2 - (y/u - 3)^2 - (p - 6.2)^2)*(y/u - 1)*u", "y": "z - y", "z": "x - z"}
    diagram = ep.diagram(
        ep.Model(rates, {"p": 1, "r": radius, "u": unit}), {"p": (0, 10)}, cycles=False
    )
    assert values(diagram, "p", "LP") == pytest.approx([6.2 - radius, 6.2 + radius], rel=1e-10)
    assert sorted(branch.stop[0] for branch in diagram.branches) == ["closed", "range"]


def erlang(stages, incidence):
    rates = {"S": f"mu*N - mu*S - {incidence}", "I1": f"{incidence} - (k + mu)*I1"}
    rates |= {f"I{i}": f"k*I{i - 1} - (k + mu)*I{i}" for i in range(2, stages + 1)}
    total = " + ".join(f"I{i}" for i in range(1, stages + 1))
    given = {"N": 1e9, "mu": 4e-5, "k": stages / 10, "beta": 1e-14}
    return ep.Model(rates, given, definitions={"I": total})


@pytest.mark.parametrize("stages", [3, 29])
def test_an_endemic_branch_that_meets_no_face(stages):
    """With incidence beta S I^2 the fold has S = N/2, and the disease-free state stays stable."""
    model = erlang(stages, "beta*S*I^2")
    mu, k, N = (model.parameters[name] for name in ("mu", "k", "N"))
    duration = (1 - (k / (k + mu)) ** stages) / mu
    fold = 4 / (mu * (N * duration) ** 2)
    diagram = ep.diagram(model, {"beta": (0, 1e-13)}, cycles=False)
    assert values(diagram, "beta", "LP") == pytest.approx([fold], rel=1e-9)
    assert len(diagram.branches) == 2
    assert len(ep.equilibria(model.with_parameters(beta=1.001 * fold))) == 3
    assert len(ep.equilibria(model.with_parameters(beta=0.999 * fold))) == 1


@pytest.mark.parametrize("own", [5e-10, 0.5, 0])
def test_a_threshold_at_a_ten_billionth_of_the_range(own):
    rates = {"S": "mu*N - beta*S*I - mu*S", "E": "beta*S*I - (s + mu)*E", "I": "s*E - (g + mu)*I"}
    model = ep.Model(rates, {"N": 1.4e9, "mu": 4e-5, "beta": own, "s": 0.125, "g": 0.2})
    diagram = ep.diagram(model, {"beta": (0, 1)})
    assert kinds(diagram) == ["BP"]
    # R0 = 1 at beta = (s + mu)(g + mu)/(s N).
    assert values(diagram, "beta") == pytest.approx(
        [0.12504 * 0.20004 / 0.125 / 1.4e9], rel=1e-10, abs=0
    )
    assert len(diagram.branches) == 2


@pytest.mark.parametrize("imports", [1e-4, 1e-12, 1e-24])
def test_imported_cases_leave_one_branch_and_no_branch_point(imports):
    model = ep.Model({"I": "e + beta*I*(1 - I) - I"}, {"beta": 2, "e": imports})
    diagram = ep.diagram(model, {"beta": (0, 3)})
    assert kinds(diagram) == []
    (branch,) = diagram.branches
    assert branch["I"][[0, -1]] == pytest.approx([imports, 2 / 3], rel=1e-3, abs=0)


@pytest.mark.parametrize("name", ["mu", "A", "gamma", "omega"])
def test_a_range_may_start_at_a_rate_of_zero(name):
    rates = {
        "S": "A - beta*S*I - mu*S + omega*R",
        "I": "beta*S*I - (gamma + mu)*I",
        "R": "gamma*I - (mu + omega)*R",
    }
    model = ep.Model(rates, {"A": 0.3, "beta": 0.2, "mu": 0.1, "gamma": 0.2, "omega": 0.05})
    expected = {"mu": [np.sqrt(0.07) - 0.1], "A": [0.15], "gamma": [0.5], "omega": []}[name]
    diagram = ep.diagram(model, {name: (0, 1)})
    assert kinds(diagram) == ["BP"] * len(expected)
    assert values(diagram, name) == pytest.approx(expected, rel=1e-10)
    assert len(diagram.branches) == 2


def test_a_closed_branch_across_a_border_is_traced_once():
    model = ep.Model({"x": "1 - abs(x - 3) - (p - 2)^2"}, {"p": 2})
    diagram = ep.diagram(model, {"p": (0, 4)})
    assert kinds(diagram) == ["BC", "BC"]
    assert values(diagram, "p") == pytest.approx([1, 3])
    assert [branch.stop for branch in diagram.branches] == [("closed", "closed")]


def test_a_branch_that_stalls_keeps_its_nodes_and_says_why():
    model = ep.Model({"x": "2 + sqrt(1 - p) - x"}, {"p": 0.5})
    diagram = ep.diagram(model, {"p": (0.1, 2)})
    (branch,) = diagram.branches
    assert branch.stop == ("range", "stalled")
    assert branch["p"] == pytest.approx(1 - (branch["x"] - 2) ** 2, abs=1e-8)
    assert "stalled" in diagram.warnings[0]


def test_results_are_deterministic():
    model = ep.load("gao2017")
    first, second = (ep.diagram(model, {"r": (0.2, 0.6)}).to_dict() for _ in range(2))
    assert first == second


@pytest.mark.parametrize("ends", [(0, 1), (-1, 0), (1, 2), (0.5, 1)])
def test_a_hopf_point_on_the_very_end_of_the_range(ends):
    at = 0 if 0 in ends else 1
    rates = {"x": "(p - at - x^2 - y^2)*x - y", "y": "(p - at - x^2 - y^2)*y + x"}
    free = dict.fromkeys(rates, (-np.inf, np.inf))
    diagram = ep.diagram(ep.Model(rates, {"p": 0.5, "at": at}, bounds=free), {"p": ends})
    assert kinds(diagram) == ["H"]
    assert values(diagram, "p") == pytest.approx([at], abs=1e-13)
    radius = max(branch["x"].max() for branch in diagram.branches)
    assert radius == pytest.approx(np.sqrt(ends[1] - at), abs=1e-4)
