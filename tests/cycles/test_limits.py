"""Recurrent epidemics, whose cycles grow long and deep before they end."""

import pytest
from pytest import approx

import pydsepi as ep

BEDS = ep.Model(
    {
        "S": "mu - beta*S*I - mu*S",
        "I": "beta*S*I - gamma*I - r*b*I/(b + I) - mu*I",
    },
    {"mu": 0.002, "beta": 0.12, "gamma": 0.057, "r": 0.034, "b": 0.0003},
    infected=["I"],
)
THRESHOLD = 0.12 - 0.057 - 0.002  # the r at which R0 = 1


def test_cycles_end_at_a_backward_branch_point():
    diagram = ep.diagram(BEDS, {"r": (0, 0.1)})
    (branch,) = diagram.curves("cycle")
    assert branch.stop[1] == "threshold" and not diagram.warnings
    assert 0 < THRESHOLD - branch["r"][-1] < 1e-3 * 0.1
    # The time to regrow from a trough of fixed depth is inverse to the growth rate.
    regrowth = (branch["period"] * (THRESHOLD - branch["r"]))[-2:]
    assert regrowth[0] == approx(regrowth[1], rel=0.1)


def test_a_mark_beside_the_threshold_is_still_reached():
    diagram = ep.diagram(BEDS, {"r": (0, 0.1)}, mark={"r": THRESHOLD - 1e-5})
    (mark,) = [point for point in diagram.points("UZ") if point.on == "cycle" and point["stable"]]
    assert mark["period"] > 1 / 1e-5 and not diagram.warnings


def test_cycles_whose_last_stage_of_immunity_empties_with_the_parameter():
    model = ep.Model(
        {
            "S": "mu + 2*omega*R2 - force*S - mu*S",
            "I": "force*(S + epsilon*R2) - gamma*I - mu*I",
            "R1": "gamma*I - 2*omega*R1 - mu*R1",
            "R2": "2*omega*R1 - force*epsilon*R2 - 2*omega*R2 - mu*R2",
        },
        {"mu": 0.1, "beta": 19, "gamma": 5.2, "omega": 0.98, "a": 6.7, "epsilon": 0.28},
        definitions={"force": "beta*I*(1 + a*I)"},
    )
    diagram = ep.diagram(model, {"omega": (0, 2)})
    (branch,) = diagram.curves("cycle")
    assert branch.stop[1] == "range" and not diagram.warnings
    assert 0 < branch["omega"][-1] < 3e-5 * 2
    start = {"S": 0.3, "I": 0.01, "R1": 0.69, "R2": 0}
    late = ep.simulate(model.with_parameters(omega=0), 600, start)
    assert branch["S_max"][-1] == approx(late["S"][late.t > 500].max(), rel=1e-2)


@pytest.mark.slow
def test_infected_states_keep_their_ratio_in_troughs_of_any_depth():
    model = ep.Model(
        {
            "S": "mu - beta*S*I - mu*S",
            "E": "beta*S*I - sigma*E - mu*E",
            "I": "sigma*E - gamma*I - r*I/(1 + h*I) - mu*I",
        },
        {"mu": 3.8e-5, "beta": 1.5, "gamma": 0.35, "r": 0.1, "h": 5e4, "sigma": 2.2},
    )
    diagram = ep.diagram(model, {"r": (0, 0.04)})
    (branch,) = diagram.curves("cycle")
    assert branch.stop[1] == "range" and not diagram.warnings
    assert 0 < branch["I_min"][-1] < 1e-120
    # At the bottom of the trough nothing grows or falls, so sigma*E = (gamma + r + mu)*I.
    assert branch["E_min"][-1] / branch["I_min"][-1] == approx(0.39 / 2.2, rel=1e-2)


@pytest.mark.slow
def test_regions_take_the_cycles_up_to_the_threshold():
    plane = ep.diagram(BEDS, {"r": (0, 0.1), "beta": (0.11, 0.13)})
    assert "undetermined" not in {region.label for region in ep.regions(plane)}
