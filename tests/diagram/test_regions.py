"""Regions, held to closed forms and to simulation at seeded random points."""

import json
import warnings
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp
from support import slow

import pydsepi as ep
from pydsepi._cli.main import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

BAUTIN = ep.Model(
    {"x": "g*u - 2*w", "y": "2*u + g*w"},
    {"p": 0, "q": 0},
    definitions={"u": "x - 3", "w": "y - 4", "s": "u^2 + w^2", "g": "p + q*s - s^2"},
)
SIS = ep.Model({"I": "beta*I*(1 - I) - g*I"}, {"beta": 2, "g": 1}, infected=["I"])


def bautin(p, q):
    if p > 0:
        return "oscillating"
    return "bistable: an equilibrium and a cycle" if q > 2 * (-p) ** 0.5 else "one equilibrium"


def shape(region):
    return shapely.Polygon(region.outline[0], region.outline[1:])


def label_at(regions, place):
    found = [region.label for region in regions if shapely.contains_xy(shape(region), *place)]
    assert len(found) <= 1
    return found[0] if found else "undetermined"


def pairs(diagram, regions, truth, count=400):
    """The label and the truth at random points, but not within rounding of a boundary."""
    low, high = np.array(list(diagram.vary.values())).T
    nudges = 1e-3 * (high - low) * [[1, 1], [1, -1], [-1, 1], [-1, -1]]
    for place in np.random.default_rng(0).uniform(low, high, (count, 2)):
        if len({truth(*near) for near in place + nudges}) == 1:
            yield label_at(regions, place), truth(*place)


def assert_right(diagram, regions, truth, share=1.0):
    found = list(pairs(diagram, regions, truth))
    assert len(found) > 300
    assert {pair for pair in found if pair[0] not in (pair[1], "undetermined")} == set()
    assert np.mean([label == true for label, true in found]) >= share


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure(layout="constrained")).figure.subplots()


@pytest.fixture(scope="module")
def gao():
    diagram = ep.diagram(ep.load("gao2017"), {"r": (0.2, 0.6), "nu": (0.02, 0.12)})
    return diagram, ep.regions(diagram)


@pytest.fixture(scope="module")
def planted():
    return ep.diagram(BAUTIN, {"p": (-1, 0.5), "q": (-1, 1.5)})


def gao_rates(_, state, r, nu):
    S, I = state
    return 1 - 0.1 * S - 0.15 * S * I + nu * (10 - S - I), I * (
        0.15 * S - 0.1 - r - 1 / (1 + 2 * I)
    )


def test_stable_equilibria_are_those_of_the_closed_forms(gao):
    def truth(r, nu):
        slope, excess = 0.15 * nu + 0.15 * (0.1 + r), (0.1 + nu) * (1.4 - r)
        roots = np.roots([2 * slope, slope - 2 * excess + 0.15, 0.1 + nu - excess])
        I = roots.real.max()
        exists = not roots.imag.any() and I > 0
        return r > 0.4, bool(exists and 0.1 + nu + 0.15 * I > 2 * I / (1 + 2 * I) ** 2)

    found = list(pairs(*gao, truth, 1500))
    assert all(("disease-free" in label, "endemic" in label) == true for label, true in found)
    assert len({true for _, true in found}) == 4


def test_cycles_are_those_that_integration_finds(gao):
    diagram, regions = gao
    random, tried = np.random.default_rng(1), set()
    for region in regions[:5]:
        inner = shape(region).buffer(-1.5e-3)
        places = random.uniform(inner.bounds[:2], inner.bounds[2:], (500, 2))
        for place in places[shapely.contains_xy(inner, *places.T)][:2]:
            model = diagram.model.with_parameters(r=place[0], nu=place[1])
            start = 1.01 * np.array([*ep.equilibria(model)[-1].state.values()]) + 1e-3
            times = np.linspace(3000, 4000, 500)
            run = solve_ivp(
                gao_rates, (0, 4000), start, "LSODA", times, args=place, rtol=1e-8, atol=1e-40
            )
            cyclic = "cycle" in region.label or region.label == "oscillating"
            assert (np.ptp(run.y[1]) > 0.02) == cyclic == bool(region.cycles)
            tried.add(region.label)
    assert tried == {region.label for region in regions[:5]}
    assert sum(bool(region.cycles) for region in regions[:5]) == 2


@pytest.mark.slow
def test_nothing_attracts_beyond_the_hopf_curve_of_constant_removal(ax):
    def truth(r, A):
        roots = np.roots([1.1, 0.11 + r - A, 0.1 * r])
        I = roots.real.max()
        stable = not roots.imag.any() and I > 0 and r / I < 0.1 + I
        return "endemic" if stable else "no attractor found"

    diagram = ep.diagram(ep.load("wang_ruan2004"), {"r": (1e-4, 9), "A": (0.1, 10)})
    regions = ep.regions(diagram)
    assert_right(diagram, regions, truth)
    diagram.plot(ax=ax, regions=regions).figure.canvas.draw()
    assert ax.get_xscale() == "log" and len(shown_labels(ax)) == 2


@pytest.mark.parametrize("cycles", [True, slow(False)])
def test_a_planted_fold_of_cycles_bounds_its_region(planted, cycles):
    diagram = planted if cycles else ep.diagram(BAUTIN, planted.vary, cycles=False)
    regions = ep.regions(diagram)
    assert_right(diagram, regions, bautin)
    assert sum(len(region.cycles) for region in regions) == 2
    for region in regions:
        p, q = region.sample.values()
        for cycle in region.cycles:
            radius = np.sqrt(q / 2 + np.sqrt(q**2 / 4 + p))
            assert np.hypot(cycle["x"] - 3, cycle["y"] - 4) == pytest.approx(radius, rel=1e-4)


@pytest.mark.slow
def test_a_curve_that_ends_short_leaves_a_band_undetermined(planted):
    (fold,) = planted.curves("lpc")
    part = {name: values[fold["q"] < 0.8] for name, values in fold.parameters.items()}
    diagram = replace(planted, branches=(*planted.curves("hopf"), replace(fold, parameters=part)))
    with pytest.warns(UserWarning, match="a curve that the diagram does not have"):
        assert_right(diagram, ep.regions(diagram), bautin, share=0.9)


@pytest.mark.parametrize(
    ("p", "q", "share"),
    [((0.2, 0.5), (-1, 1), 1), ((-0.2, -0.1), (1.2, 1.5), 1), ((-0.6, -0.1), (1.2, 1.5), 0)],
)
def test_cycles_that_are_born_outside_the_box_are_not_overlooked(p, q, share):
    diagram = ep.diagram(BAUTIN, {"p": p, "q": q})
    with warnings.catch_warnings(action="error" if share else "ignore"):
        assert_right(diagram, ep.regions(diagram), bautin, share)


@pytest.mark.slow
def test_chaos_is_undetermined():
    free = dict.fromkeys("xyz", ("-inf", "inf"))
    equations = {"x": "s*(y - x)", "y": "x*(r - z) - y", "z": "x*y - 8/3*z"}
    lorenz = ep.Model(equations, {"s": 10, "r": 28}, bounds=free)
    with pytest.warns(UserWarning, match="reach no equilibrium or cycle"):
        (region,) = ep.regions(ep.diagram(lorenz, {"r": (27, 29), "s": (9, 11)}))
    assert region.label == "undetermined" and not region.equilibria


@pytest.mark.slow
def test_strains_are_told_apart_in_a_closed_population():
    equations = {"S": "A + B - a*S*A - b*S*B", "A": "a*S*A - A - A^2", "B": "b*S*B - B - B^2"}
    equations["S"] += " + A^2 + B^2"
    start = {"S": 1, "A": 0, "B": 0}
    model = ep.Model(equations, {"a": 2, "b": 3}, initial=start, infected=["A", "B"])

    def truth(a, b):
        if max(a, b) < 1:
            return "disease-free"
        if min(a, b) * 2 / (1 + max(a, b)) > 1:
            return "endemic"
        return f"endemic ({'A' if a > b else 'B'} only)"

    diagram = ep.diagram(model, {"a": (0.3, 3), "b": (0.4, 3.3)})
    assert_right(diagram, ep.regions(diagram), truth)


def shown_labels(ax):
    return [text for text in ax.texts if text.get_style() == "italic" and text.get_visible()]


@pytest.mark.parametrize("axes", [{}, {"x": "nu"}, {"y": "r"}])
def test_labels_lie_in_their_regions(gao, ax, axes):
    diagram, regions = gao
    diagram.plot(ax=ax, regions=regions, **axes).figure.canvas.draw()
    shown = shown_labels(ax)
    assert len(shown) >= 3
    for text in shown:
        for corner in ax.transData.inverted().transform(text.get_window_extent().corners()):
            label = label_at(regions, corner[::-1] if axes else corner)
            assert label.startswith(text.get_text().replace("\n", " "))
    entries = {text.get_text() for text in ax.get_legend().get_texts()}
    assert entries >= {"bistable: disease-free and a cycle", "oscillating", "fold"}
    looks = {p.get_label().lstrip("_"): (p.get_facecolor(), p.get_hatch()) for p in ax.patches}
    assert len(looks) >= 3
    assert all(one != other for one, other in combinations(looks.values(), 2))


def test_both_ends_of_a_loop_are_marked(ax):
    diagram = ep.diagram(ep.load("wang_ruan2004"), {"r": (0.5, 7)})
    (loop,) = diagram.points("HOM")
    (marker,) = [line for line in diagram.plot(ax=ax).lines if line.get_label() == "_HOM"]
    assert marker.get_ydata().tolist() == [loop["I"], loop["I_max"]]


def test_bad_arguments(ax, gao):
    line = ep.diagram(SIS, {"beta": (1, 4)})
    plane = ep.diagram(SIS, {"beta": (1, 4), "g": (0.5, 2)})
    for call, words in [
        (lambda: ep.regions(SIS), "expected a Diagram"),
        (lambda: ep.regions(line), "two parameters"),
        (lambda: line.plot(ax=ax, regions=True), "two parameters"),
        (lambda: plane.plot(y="I", ax=ax, regions=True), "plane of beta and g"),
        (lambda: plane.plot(ax=ax, regions=gao[1]), "this diagram's"),
    ]:
        with pytest.raises(ep.InputError, match=words):
            call()
    assert not ax.has_data()


def test_the_command(tmp_path, capsys):
    command = ["diagram", "wang_ruan2004", "--vary", "r=0.5:7", "--regions"]
    assert main(command) == 2
    assert "two parameters" in capsys.readouterr().err
    figure = tmp_path / "regions.png"
    assert main([*command, "--vary", "A=4:10", "--json", "--plot", str(figure)]) == 0
    endemic, empty = json.loads(capsys.readouterr().out)["regions"]
    assert (endemic["label"], empty["label"]) == ("endemic", "no attractor found")
    assert endemic["equilibria"][0]["stable"] and not empty["equilibria"]
    assert set(endemic["outline"][0]) == set(endemic["sample"]) == {"r", "A"}
    assert figure.read_bytes().startswith(b"\x89PNG")


def test_importing_the_package_does_not_load_shapely(python):
    assert "shapely" not in python("import sys, pydsepi._cli.main; print(*sys.modules)").split()
