"""Cycles that slow down at a border, until an equilibrium appears on them there."""

from math import cos, inf, pi, sin

import pytest
from pytest import approx
from scipy.integrate import quad
from support.cycles import kinds

import pydsepi as ep


def circle(turning):
    """The cycle has the radius sqrt(p). Its angle is measured from the direction (0.6, 0.8)."""
    names = {"g": "p - x^2 - y^2", "u": "0.6*x + 0.8*y", "v": "0.6*y - 0.8*x", "w": turning}
    rates = {"x": "g*x - w*y", "y": "g*y + w*x"}
    return ep.Model(rates, {"p": 0.1}, definitions=names, bounds=dict.fromkeys("xy", (-inf, inf)))


@pytest.mark.parametrize("slope", [0.3, 1, 5])
def test_cycles_end_at_a_corner_of_their_speed(slope):
    """At p = 1 the angle comes to rest at 0, where a node and a saddle then appear."""
    diagram = ep.diagram(circle(f"1 - u + max(-v, {slope}*v)"), {"p": (-0.5, 1.5)})
    (branch,) = diagram.curves("cycle")
    assert kinds(branch) == ["H"] and branch.stop[1] == "threshold" and not diagram.warnings
    assert 0 < 1 - branch["p"][-1] < 3e-4 * 2
    radius = branch["p"][-1] ** 0.5

    def slowness(angle):
        return 1 / (1 - radius * (cos(angle) - max(-sin(angle), slope * sin(angle))))

    assert branch["period"][-1] == approx(quad(slowness, -pi, pi, points=[0])[0], rel=1e-4)


def test_a_mark_beside_the_collision_is_still_reached():
    diagram = ep.diagram(circle("1 - u + abs(v)"), {"p": (-0.5, 1.5)}, mark={"p": 1 - 1e-4})
    assert len(diagram.points("UZ", on="cycle")) == 1 and not diagram.warnings


def test_epidemics_end_where_treatment_becomes_enough():
    flow = "0.4*S*I/(S + I) - 0.07*I - min(0.2*I, 0.03)"
    model = ep.Model(
        {"S": "A - flow - 3e-4*S", "I": "flow - 3.3e-3*I"}, {"A": 3e-4}, definitions={"flow": flow}
    )
    diagram = ep.diagram(model, {"A": (0, 8e-4)})
    (branch,) = diagram.curves("cycle")
    infected = 0.03 / 0.2
    births = 3e-4 * infected / (1 - 0.2733 / 0.4) + 3e-3 * infected
    assert branch.stop[1] == "threshold" and not diagram.warnings
    assert 0 < branch["A"][-1] - births < 3e-4 * 8e-4
