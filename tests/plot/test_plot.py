"""Figures, read back from their artists and compared with closed forms."""

import json
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import pydsepi as ep
from pydsepi._cli.main import main
from pydsepi._plot.style import symbol

SIS = ep.Model({"I": "beta*I*(1 - I) - I"}, {"beta": 2})


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure(layout="constrained")).figure.subplots()


@pytest.fixture(scope="module")
def plane():
    return ep.diagram(ep.load("cui2017"), {"mu1": (20, 70), "b": (0.07, 0.7)}, cycles=False)


def lines(ax, label):
    return [line for line in ax.lines if line.get_label().lstrip("_") == label]


def nodes(ax, label):
    return np.vstack([line.get_xydata() for line in lines(ax, label)]).T


def test_importing_the_package_loads_neither_matplotlib_nor_scipy(python):
    code = "import sys, pydsepi._cli.main; print({'matplotlib', 'scipy'} & set(sys.modules))"
    assert python(code).strip() == "set()"


def test_stability_changes_exactly_at_the_threshold(ax):
    assert ep.diagram(SIS, {"beta": (0.5, 3)}, cycles=False).plot(ax=ax) is ax
    beta, I = nodes(ax, "stable equilibrium")
    assert np.maximum(0, 1 - 1 / beta) == pytest.approx(I, abs=1e-7)
    beta, I = nodes(ax, "unstable equilibrium")
    assert not I.any() and (beta.min(), beta.max()) == pytest.approx((1, 3))
    assert {line.get_linestyle() for line in lines(ax, "unstable equilibrium")} == {"--"}
    assert ax.get_xlim() == (0.5, 3) and ax.get_ylim()[0] < 0


def test_a_hopf_curve_changes_style_at_the_generalized_hopf_point(ax, plane):
    plane.plot(ax=ax)
    (point,) = plane.points("GH")
    solid, dashed = (nodes(ax, f"{kind}critical Hopf") for kind in ("super", "sub"))
    assert {*map(tuple, solid.T)} & {*map(tuple, dashed.T)} == {(point["mu1"], point["b"])}
    assert dashed[1].max() == point["b"]
    entries = [text.get_text() for text in ax.get_legend().get_texts()]
    assert sorted(entries) == ["fold", "subcritical Hopf", "supercritical Hopf", "transcritical"]


@pytest.mark.parametrize("view", [{}, {"xlim": (38, 40)}, {"yscale": "log"}, {"xlim": (70, 20)}])
@pytest.mark.parametrize("inset", [False, True])
def test_labels_keep_apart_whatever_happens_to_the_axes(ax, plane, view, inset):
    ax = ax.inset_axes((0.5, 0.5, 0.4, 0.4)) if inset else ax
    plane.plot(ax=ax, legend=False).set(**view)
    ax.figure.canvas.draw()
    shown = [label for label in ax.texts if label._check_xy()]
    assert {label.get_text() for label in shown} == {"BT", "DBP", "GH"} - (
        {"GH"} if view.get("xlim") == (38, 40) else set()
    )
    boxes = [Text.get_window_extent(label) for label in shown]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert all(label.arrow_patch.get_visible() for label in shown if label.get_text() != "GH")


def test_cycles_show_their_maximum_and_minimum(ax):
    p, high, low = np.array([[1.0, 2, 1.5], [5, 6, 7], [5, 4, 3]])
    data = {"I_max": high, "I_min": low, "stable": np.array([True, False, False])}
    fold = ep.Point("LPC", "cycle", {"p": 2.0}, {"I": 4.5}, {"I_max": 6.0, "I_min": 4.0})
    branch = ep.Branch("cycle", {"p": p}, {}, {"I": high}, data, (ep.Stop.POINT,) * 2, (fold,))
    branch.plot(ax=ax, labels=False, legend=False)
    assert nodes(ax, "stable cycle")[1].tolist() == [5, 6, 5, 4]
    assert nodes(ax, "unstable cycle")[1].tolist() == [6, 7, 4, 3]
    assert nodes(ax, "LPC")[1].tolist() == [6, 4]
    assert not ax.texts and ax.get_legend() is None


def test_an_asymptote_does_not_flatten_the_rest(ax):
    model = ep.Model({"x": "1 - (2 - p)*x"}, {"p": 1})  # x = 1/(2 - p)
    ep.diagram(model, {"p": (0, 3)}, cycles=False).plot(ax=ax)
    assert nodes(ax, "stable equilibrium")[1].max() > 1e3
    assert 2 < ax.get_ylim()[1] < 20


def test_axes_are_logarithmic_only_where_points_would_be_squeezed(ax):
    model = ep.load("wang_ruan2004")
    ep.diagram(model, {"r": (1e-4, 9), "A": (0.1, 10)}, cycles=False).plot(ax=ax)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    other = ep.diagram(model, {"r": (1e-4, 9)}, cycles=False).plot(ax=Figure().subplots())
    assert other.get_xscale() == "linear"


def test_names_and_titles(ax, plane):
    names = ["mu1", "beta_h", "I0", "S_max", "recovery_rate", "beta1x"]
    expected = [r"$\mu_{1}$", r"$\beta_{h}$", "$I_{0}$", r"$S_{\mathrm{max}}$", *names[-2:]]
    assert [symbol(name) for name in names] == expected
    plane.plot(ax=ax, title=r"$\nonsense{ and 5$").figure.canvas.draw()
    with pytest.raises(ep.InputError, match="Did you mean 'mu1'"):
        plane.plot(x="Mu1", ax=ax)


def test_portrait_of_a_closed_population_is_planar(ax):
    equations = {"S": "R/2 - 3*S*I", "I": "3*S*I - I", "R": "I - R/2"}
    model = ep.Model(equations, initial={"S": 0.9, "I": 0.1, "R": 0}, infected=["I"])
    ep.portrait(model, ax=ax)
    S, I = nodes(ax, "$S$ nullcline")
    assert pytest.approx(3 * S * I, abs=1e-4) == (1 - S - I) / 2
    S, I = nodes(ax, "$I$ nullcline")
    assert ((I == 0) | (abs(S - 1 / 3) < 1e-6)).all() and (I == 0).any() and I.max() > 0.2
    assert nodes(ax, "saddle").ravel() == pytest.approx([1, 0])
    assert nodes(ax, "unstable separatrix")[:, -1] == pytest.approx([1 / 3, 2 / 9], abs=1e-3)
    assert not nodes(ax, "stable separatrix")[1].any()
    assert nodes(ax, "orbit").sum(axis=0).max() < 1 + 1e-4


def test_separatrices_lie_on_the_saddle_s_level_of_energy(ax):
    free = ("-inf", "inf")
    model = ep.Model({"x": "y", "y": "x - x^2"}, bounds={"x": free, "y": free})
    ep.portrait(model, ax=ax, xlim=(-1, 2), ylim=(-1, 1), starts=[])
    for kind in ("stable", "unstable"):
        x, y = nodes(ax, f"{kind} separatrix")
        assert x.max() == pytest.approx(1.5, abs=1e-3)
        assert y**2 / 2 - x**2 / 2 + x**3 / 3 == pytest.approx(0, abs=1e-3)
    assert ax.get_xlim() == (-1, 2) and not lines(ax, "orbit")


def test_phase_line(ax):
    ep.portrait(SIS, ax=ax)
    I, rate = nodes(ax, "rate")
    assert rate == pytest.approx(I - 2 * I**2)
    assert [arrow.xy[0] > arrow.xyann[0] for arrow in ax.texts] == [True, False]


def test_three_free_states_are_projected(ax):
    model = ep.Model({"S": "1 - S - 9*S*I", "E": "9*S*I - 2*E", "I": "E - 2*I"}, infected=["I"])
    ep.portrait(model, ax=ax)
    assert not lines(ax, "$S$ nullcline")
    assert lines(ax, "orbit")
    for orbit in lines(ax, "orbit"):
        assert orbit.get_xydata()[-1] == pytest.approx([4 / 9, 5 / 36], abs=1e-4)


def test_an_epidemic_without_births_is_drawn_with_a_warning(ax):
    with pytest.warns(UserWarning, match="not isolated"):
        ep.portrait(ep.Model({"S": "-3*S*I", "I": "3*S*I - I"}), ax=ax, starts=[{"S": 1, "I": 0.1}])
    S, I = nodes(ax, "orbit")
    assert S + I - np.log(S) / 3 == pytest.approx(1.1, abs=1e-4)


@pytest.mark.parametrize(
    "command", ["portrait --start S=3,I=2", "diagram --vary r=1:7 --no-cycles --y S"]
)
def test_commands_write_a_figure(command, tmp_path, capsys):
    path = tmp_path / "figure.png"
    assert main([*command.split(), "wang_ruan2004", "--json", "--plot", str(path)]) == 0
    assert json.loads(capsys.readouterr().out)["format"] == 1
    assert path.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", ["portrait", "diagram --vary r=1:7"])
@pytest.mark.parametrize("rest", ["a.txt", "a", "missing/a.png", ".", "a.png --y J"])
def test_a_bad_plot_is_refused_before_any_result(command, rest, capsys):
    assert main([*command.split(), "wang_ruan2004", "--plot", *rest.split()]) == 2
    output = capsys.readouterr()
    assert not output.out and output.err.startswith("pydsepi: ")
