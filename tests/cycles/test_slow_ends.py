"""Ends that take a very long period to reach, and loops that lie close together."""

from math import inf

import pytest
from pytest import approx

import pydsepi as ep
from pydsepi._cycles import ends


def test_the_limit_on_the_period_does_not_cut_off_a_loop(monkeypatch):
    """The level p of the energy is a cycle, and the saddle's level is 1/6."""
    monkeypatch.setattr(ends, "LONGEST", 3)
    rates = {"x": "y", "y": "x^2 - x + (p - y^2/2 - x^2/2 + x^3/3)*y"}
    model = ep.Model(rates, {"p": 0}, bounds=dict.fromkeys("xy", (-inf, inf)))
    (branch,) = ep.diagram(model, {"p": (-1, 1)}).curves("cycle")
    assert branch.points("HOM")[0]["p"] == approx(1 / 6, abs=1e-9)
    assert branch["period"][-1] > 3.5 * branch["period"][0]


def test_the_limit_on_the_period_does_not_cut_off_a_threshold(monkeypatch):
    monkeypatch.setattr(ends, "LONGEST", 50)
    rates = {"S": "mu - 0.12*S*I - mu*S", "I": "0.12*S*I - 0.059*I - r*b*I/(b + I)"}
    model = ep.Model(rates, {"mu": 0.002, "r": 0.034, "b": 0.0003}, infected=["I"])
    (branch,) = ep.diagram(model, {"r": (0, 0.1)}).curves("cycle")
    assert branch.stop[1] == "threshold" and branch["r"][-1] == approx(0.12 - 0.059, abs=1e-4)
    assert branch["period"][-2] > 50 * branch["period"][0]


@pytest.mark.slow
def test_two_loops_to_one_saddle_stay_apart():
    """They lie a millionth of the range from each other, just beside a fold."""
    model = ep.Model(
        {
            "S": "mu + theta*V - force*S - phi*S - mu*S",
            "V": "phi*S - 0.3*force*V - theta*V - mu*V",
            "E": "force*(S + 0.3*V) - 5.1*E - mu*E",
            "I": "5.1*E - 7.82*I - 6.7*b/(I + b)*I - mu*I",
        },
        {"mu": 0.0012, "a": 6.9e10, "b": 3e-5, "phi": 0.00079, "theta": 0.00049},
        definitions={"force": "24*I/(1 + a*I^2)"},
    )
    diagram = ep.diagram(model, {"phi": (0.0002, 0.007)})
    assert len(diagram.points("HOM")) == 2 and not diagram.points("SNIC") and not diagram.warnings
    for branch in diagram.curves("cycle"):
        assert branch["phi"][-1] == approx(branch["phi"][-2], rel=1e-9)
        assert branch["I_min"][-1] == approx(branch["I_min"][-2], rel=1e-4)


def test_the_limit_on_the_period_does_not_cut_off_the_way_to_a_slow_hopf_point(monkeypatch):
    monkeypatch.setattr(ends, "LONGEST", 3)
    rates = {"x": "g*x - exp(-3*p)*y", "y": "g*y + exp(-3*p)*x"}
    growth = {"g": "p*(1 - p) - x^2 - y^2"}
    model = ep.Model(rates, {"p": 0}, definitions=growth, bounds=dict.fromkeys("xy", (-inf, inf)))
    diagram = ep.diagram(model, {"p": (-0.5, 1.5)})
    (branch,) = diagram.curves("cycle")
    assert [point["p"] for point in branch.points("H")] == approx([0, 1]) and not diagram.warnings
