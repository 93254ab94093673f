"""Cycles of the five papers, with their folds and loops, against reference values."""

import pytest
from pytest import approx
from references.cycle_values import (
    CYCLES,
    FAMILIES,
    HU2011_FOLD_PERIOD,
    HU2011_FOLDS,
    HU2011_LOOPS,
    HU2011_SADDLE,
)
from support.cycles import kinds, marks, places

import pydsepi as ep


@pytest.mark.parametrize(("paper", "values", "name", "ends", "folds", "loops"), FAMILIES)
def test_folds_and_loops_of_the_papers(paper, values, name, ends, folds, loops):
    diagram = ep.diagram(ep.load(paper).with_parameters(values), {name: ends})
    assert places(diagram, "LPC", name) == approx(folds, rel=1e-9)
    assert places(diagram, "HOM", name) == approx(loops, rel=1e-8)
    assert len(diagram.curves("cycle")) == max(1, len(loops)) and not diagram.warnings


@pytest.mark.parametrize("paper", CYCLES)
def test_cycles_of_the_papers(paper):
    name, ends, value, period, multiplier = CYCLES[paper]
    (point,) = marks(ep.diagram(ep.load(paper), {name: ends}, mark={name: value}))
    assert (point["period"], *point["multipliers"]) == approx((period, multiplier), rel=1e-7)
    assert point["stable"] == (multiplier < 1)


@pytest.mark.parametrize(("people", "time"), [(1e9, 1), (1e-9, 1), (1, 1e9), (1, 1e-9)])
def test_units_change_nothing(people, time):
    rates = {"d": 0.01 * time, "mu": 0.36 * time, "v": 0.09 * time}
    model = ep.load("hu2011").with_parameters(
        rates | {"beta": 0.1 * time / people**3, "alpha": 0.02 / people**2}
    )
    unit = people * time
    diagram = ep.diagram(model, {"A": (0.05 * unit, 0.2 * unit)})
    (branch,) = diagram.curves("cycle")
    assert kinds(branch) == ["H", "LPC", "HOM"] and not diagram.warnings
    _, fold, loop = branch.points()
    assert (fold["A"] / unit, loop["A"] / unit) == approx(
        (HU2011_FOLDS[0.09], HU2011_LOOPS[0.09]), 1e-9
    )
    assert fold["period"] * time == approx(HU2011_FOLD_PERIOD, rel=1e-6)
    assert loop["I"] / people == approx(HU2011_SADDLE, rel=1e-7)


def test_a_range_that_is_a_hundred_thousandth_of_its_parameter():
    model = ep.load("hu2012").with_parameters(beta=0.10849089982128629)
    wide = ep.diagram(model, {"I0": (0.06, 0.08)})
    narrow = ep.diagram(model, {"I0": (0.06939745, 0.06939831)})
    assert not narrow.warnings
    assert narrow.points("HOM")[0]["I0"] == pytest.approx(wide.points("HOM")[0]["I0"], rel=1e-11)
