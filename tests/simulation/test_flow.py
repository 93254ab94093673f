"""The solver's Jacobian. A wrong one changes no solution, and only makes stiff ones slow."""

import numpy as np
from pytest import approx

import pydsepi as ep
from pydsepi._simulation.flow import Flow, _Leg


@np.errstate(all="ignore")  # as for every caller of a leg
def test_it_is_the_derivative_of_the_rates_in_logarithmic_and_plain_coordinates():
    flow = Flow(ep.load("wang_ruan2004"))
    leg = _Leg(flow, np.array([3.0, 2.0]), 0, 1, 1e-8, flow.bounds)
    assert leg.logs.tolist() == [True, False]
    z, steps = leg.z[0] + 0.3, 1e-6 * np.eye(2)
    slopes = [(leg.rates(0, z + step) - leg.rates(0, z - step)) / 2e-6 for step in steps]
    assert leg.jacobian(0, z) == approx(np.transpose(slopes), rel=1e-6)
