"""Cycles of the five papers, with their folds and loops, against reference values."""

import pytest
from pytest import approx
from support.cycles import kinds, marks, places

import pydsepi as ep

REFERENCES = [
    ("cui2017", {}, "mu1", (20, 70), [], []),
    ("cui2017", {"b": 0.07}, "mu1", (20, 70), [], [54.7987402334]),
    ("cui2017", {"b": 0.25}, "mu1", (20, 70), [30.8337340227], []),
    ("cui2017", {"b": 0.15}, "mu1", (20, 38), [36.2477410607], []),
    ("cui2017", {"mu1": 41}, "b", (0.07, 0.7), [], [0.115088597465]),
    ("gao2017", {}, "r", (0.2, 0.6), [], [0.431758331146]),
    ("gao2017", {"nu": 0.03}, "r", (0.2, 0.6), [0.292247762217], [0.403642541994, 0.406884703198]),
    ("hu2011", {}, "A", (0.05, 0.2), [0.0958069765852], [0.0958069951501]),
    ("hu2011", {"v": 0.12}, "A", (0.05, 0.2), [0.080345839126], [0.0803783662703]),
    ("hu2011", {"v": 0.345}, "A", (0.03, 0.2), [], [0.0473580314534]),
    ("hu2012", {}, "I0", (0.02, 0.13), [0.100646637197, 0.101275771232], []),
    ("hu2012", {"I0": 0.09}, "beta", (0.03, 0.2), [], [0.1614830669]),
    ("wang_ruan2004", {}, "r", (0.5, 7), [], [5.08592180289]),
    ("wang_ruan2004", {"A": 4, "d": 0.3, "lambda": 0.3, "gamma": 0.8}, "r", (0.1, 1), [],
     [0.800321312408]),
]  # fmt: skip


@pytest.mark.parametrize(("paper", "values", "name", "ends", "folds", "loops"), REFERENCES)
def test_folds_and_loops_of_the_papers(paper, values, name, ends, folds, loops):
    diagram = ep.diagram(ep.load(paper).with_parameters(values), {name: ends})
    assert places(diagram, "LPC", name) == approx(folds, rel=1e-9)
    assert places(diagram, "HOM", name) == approx(loops, rel=1e-8)
    assert len(diagram.curves("cycle")) == max(1, len(loops)) and not diagram.warnings


@pytest.mark.parametrize(
    ("paper", "name", "ends", "value", "period", "multiplier"),
    [
        ("cui2017", "mu1", (20, 70), 36, 12.7510626402, 0.781830159637),
        ("gao2017", "r", (0.2, 0.6), 0.42, 57.4413274002, 0.611677152576),
        ("hu2011", "A", (0.05, 0.2), 0.096, 17.5638261, 0.626605045),
        ("wang_ruan2004", "r", (0.5, 7), 5.1, 5.78456957093, 93.6056386),
    ],
)
def test_cycles_of_the_papers(paper, name, ends, value, period, multiplier):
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
    assert (fold["A"] / unit, loop["A"] / unit) == approx((0.0958069765852, 0.0958069951501), 1e-9)
    assert fold["period"] * time == approx(34.762045, rel=1e-6)
    assert loop["I"] / people == approx(0.795444805188, rel=1e-7)


def test_a_range_that_is_a_hundred_thousandth_of_its_parameter():
    model = ep.load("hu2012").with_parameters(beta=0.10849089982128629)
    wide = ep.diagram(model, {"I0": (0.06, 0.08)})
    narrow = ep.diagram(model, {"I0": (0.06939745, 0.06939831)})
    assert not narrow.warnings
    assert narrow.points("HOM")[0]["I0"] == pytest.approx(wide.points("HOM")[0]["I0"], rel=1e-11)
