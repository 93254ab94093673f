"""The command that shows a counterexample does not depend on units."""

import pytest

import pydsepi as ep


@pytest.mark.parametrize("unit", [1e-9, 1.0])
@pytest.mark.exact_inputs
def test_a_branch_from_zero_keeps_its_range(unit):
    model = ep.Model({"x": "1 + p/u - x"}, {"p": 0, "u": unit})
    branch = ep.diagram(model, {"p": (0, unit)}, cycles=False).branches[0]
    assert f"--vary p=0.0:{unit!r} " in ep.check(branch, "x < 1.5").command
