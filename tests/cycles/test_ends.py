"""How a branch of cycles ends must not hang on the last bits."""

from math import inf

import numpy as np
import pytest
from pytest import approx

import pydsepi as ep

# The level p of the energy is a cycle, and both saddles lie at the level 1/4.
TWO_SADDLES = ep.Model(
    {"x": "y", "y": "k*(x^3 - x) + (1 + tilt*x)*(p - y^2/2/k - x^2/2 + x^4/4)*y"},
    {"p": 0, "k": 1, "tilt": 0},
    bounds=dict.fromkeys("xy", (-inf, inf)),
)


@pytest.mark.parametrize("seed", range(8))
def test_a_heteroclinic_loop_at_any_range_and_stiffness(seed):
    random = np.random.default_rng(seed)
    model = TWO_SADDLES.with_parameters(k=np.exp(random.normal()), tilt=seed % 2 / 2)
    (branch,) = ep.diagram(model, {"p": (-1 - random.random(), 2)}).curves("cycle")
    assert [point.kind for point in branch.points()] == ["H"] and branch.stop[1] == "period"
    assert branch["p"][-1] == approx(0.25, abs=1e-6)
