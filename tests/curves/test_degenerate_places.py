"""Normal forms as users type them: at the origin, in symmetric boxes, and on the ends of ranges."""

from math import inf

import pytest
from pytest import approx
from support import slow

import pydsepi as ep

R = "(x^2 + y^2)"


def rotation(growth, turn="1", x="x", y="y"):
    return f"({growth})*{x} - {turn}*{y}; {turn}*{x} + ({growth})*{y}"


def diagram(rates, vary, bounds=(-5, 5), **values):
    equations = dict(zip("xyzw", rates.split(";"), strict=False))
    model = ep.Model(
        equations, {"p": 0, "q": 0, "r": 0} | values, bounds=dict.fromkeys(equations, bounds)
    )
    found = ep.diagram(model, vary, cycles=False)
    assert found.branches and not found.warnings
    for name, (low, high) in vary.items():
        assert all(low <= b[name].min() and b[name].max() <= high for b in found.branches)
        assert all(low <= point[name] <= high for point in found.points())
    return found


@pytest.mark.parametrize("ends", [(-1, 1), (0, 1)], ids=str)
@pytest.mark.parametrize(
    ("rates", "kind"),
    [
        ("p - x^2", "LP"),
        ("p*x - x^2", "BP"),
        ("p*x - x^2; x - y", "BP"),
        ("p*x - x^3", "BP"),
        ("y; -p*x - x^3 - y", "BP"),
        (rotation(f"p - {R}"), "H"),
    ],
)
def test_codimension_one_at_zero(rates, kind, ends):
    (point,) = diagram(rates, {"p": ends}).points()
    assert point.kind == kind and point["p"] == approx(0, abs=1e-10)


@pytest.mark.parametrize("ends", [(-1, 1), slow((0, 1))], ids=str)
@pytest.mark.parametrize(
    ("rates", "kind"),
    [
        ("p + q*x - x^3", "CP"),
        ("y; p + q*x - x^3 - y", "CP"),
        ("y; p + q*x + x^2 - x*y", "BT"),
        ("x*(p + q*x - x^2)", "DBP"),
        (rotation(f"p + q*{R} - {R}^2"), "GH"),
        (rotation(f"p - {R}") + ";" + rotation("q - z^2 - w^2", "1.7", "z", "w"), "HH"),
    ],
)
def test_codimension_two_at_the_origin(rates, kind, ends):
    (point,) = diagram(rates, {"p": ends, "q": (-1, 1)}).points()
    assert point.kind == kind and (point["p"], point["q"]) == approx((0, 0), abs=1e-9)


def test_a_fast_real_eigenvalue_is_not_taken_for_the_hopf_pair():
    """On the curve p = 0 the other eigenvalues are q and -1, so they pass through -omega too."""
    rates = rotation(f"p - {R} + z") + "; q*z - z^2 + x^2 + y^2; -w"
    found = diagram(rates, {"p": (-0.1, 0.1), "q": (-2, -0.5)}, bounds=(-0.4, 0.4))
    assert found.curves("hopf") and not found.points("ZH") + found.points("HH")


@pytest.mark.parametrize("terms", ["r*x^2 + x*y + x^3", "x^2 + r*x*y"], ids=["a", "b"])
def test_either_coefficient_vanishes_along_a_curve_of_takens_points(terms):
    model = ep.Model(
        {"x": "y", "y": f"p + q*y + {terms}"},
        {"p": 0, "q": 0, "r": 0.5},
        bounds=dict.fromkeys("xy", (-2, 2)),
    )
    start = ep.Point("BT", "bt", model.parameters, {"x": 0, "y": 0}, {})
    curve = ep.follow(model, start, {"p": (-1, 1), "q": (-1, 1), "r": (-1, 1)})
    if "x^3" in terms:  # the curve x = 0 crosses another there, so only the signs are compared
        clear = abs(curve["r"]) > 1e-3
        assert set(curve["ab_sign"][clear] * curve["r"][clear] > 0) == {True}
        assert {-1, 1} <= set(curve["ab_sign"])
    else:
        (point,) = curve.points("BT")
        assert point["degenerate"] and point["r"] == approx(0, abs=1e-9)


@pytest.mark.parametrize("square", [1e-12, 1e-10, 1e-6])
def test_a_tiny_closed_branch_has_two_folds_and_no_branch_point(square):
    found = diagram("r - (x - 3)^2 - (p - 7.3)^2", {"p": (0, 20)}, (0, inf), p=7.3, r=square)
    assert [point.kind for point in found.points()] == ["LP", "LP"]
    assert [point["p"] - 7.3 for point in found.points()] == approx(
        [-(square**0.5), square**0.5], rel=1e-4
    )


@pytest.mark.parametrize(
    ("name", "high", "more"),
    [
        ("mu", 0.025, {}),
        ("mu", 0.1, {"w": 0}),
        ("w", 0.1, {"mu": 0}),
        ("w", 1, {"mu": 0, "beta": 3}),
    ],
)
def test_a_rate_of_zero_is_no_threshold(name, high, more):
    equations = {
        "S": "mu*(1 - S) - beta*S*I + w*(1 - S - I)",
        "I": "beta*S*I - (gamma + mu)*I",
    }
    values = {"beta": 0.5, "gamma": 0.2, "mu": 0.01, "w": 0} | more
    found = ep.diagram(ep.Model(equations, values, infected=["I"]), {name: (0, high)})
    assert not found.points() and not found.warnings
    assert [branch.stop for branch in found.branches] == [("range", "range")] * 2
    assert min(branch[name].min() for branch in found.branches) == 0


def test_lyapunov_coefficients_in_both_conventions():
    """With x + iy = sqrt(2) z, c1 is -2, and c2 is -4 where c1 vanishes."""
    hopf = diagram(rotation(f"p - {R}", "3"), {"p": (-1, 1)}).points("H")[0]
    assert (hopf["l1"], hopf["l1_matcont"]) == approx((-2 / 3, -2))
    plane = diagram(rotation(f"p + q*{R} - {R}^2", "3"), {"p": (-1, 1), "q": (-1, 1)})
    (bautin,), (curve,) = plane.points("GH"), plane.curves("hopf")
    assert (bautin["l2"], bautin["l2_matcont"]) == approx((-4 / 3, -4))
    assert curve["l1_matcont"] == approx(2 * curve["q"], abs=1e-12)
