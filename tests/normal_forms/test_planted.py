"""Normal forms hidden by a random change of coordinates are recovered with their coefficients.

The form is written in u0, u1, ...; the remaining directions are hyperbolic. The model's states are
x = centre + M y, and u comes from y by two polynomial shears. These are invertible everywhere, so
the counts are exact, and tangent to the identity, so only the columns of M scale a coefficient.
"""

from functools import cache

import numpy as np
import pytest
from numpy.linalg import norm
from support import slow

import pydsepi as ep

SEEDS = range(2)
BOX = {"p": (-0.4, 0.5), "q": (-0.45, 0.35)}
LINE = {"p": BOX["p"]}


def rotation(growth, turn, x="u0", y="u1"):
    return f"({growth})*{x} - ({turn})*{y}", f"({turn})*{x} + ({growth})*{y}"


FORMS = {
    "scalar": ("p + q*u0 + A*u0^2 + B*u0^3",),
    "crossing": ("u0*(C*p + (A + D*q)*u0 + B*u0^2)",),
    "moving": ("(u0 - q*p)*(p - q/3 + A*(u0 - q*p) + B*(u0 - q*p)^2)",),
    "hopf": rotation("p + (A + D*q)*r + B*r^2", "w + C*r"),
    "takens": ("u1", "p + q*u1 + A*u0^2 + B*u0*u1"),
    "fold-hopf": ("p + A*u0^2 + u1^2 + u2^2", *rotation("q + B*u0", "w", "u1", "u2")),
    "hopf-hopf": (*rotation("p + A*r", "w"), *rotation("q + D*p + B*u2^2", "C", "u2", "u3")),
    "two hopf": rotation("30*(p - A)*(p - B) - r", "w"),
}


@cache
def template(form, n, free):
    """With free=False the states are positive, as an epidemic model's are."""
    rates = [*FORMS[form], *(f"k{i}*u{i}" for i in range(len(FORMS[form]), n))]
    names = {"r": "u0^2 + u1^2"}
    for i in range(n):
        j = i + 1
        names[f"y{i}"] = " + ".join(f"W{i}{k}*(x{k} - c{k})" for k in range(n))
        names[f"v{i}"] = f"y{i}" + (f" + s{i}*y{j}^2" if j < n else "")
        names[f"u{i}"] = f"v{i}" + (f" + t{i}*v0^2 + g{i}*v0^3" if i else "")
        names[f"dv{i}"] = rates[i] + (f" - (2*t{i}*v0 + 3*g{i}*v0^2)*dv0" if i else "")
        names[f"dy{i}"] = f"dv{i}" + (f" - 2*s{i}*y{j}*dy{j}" if j < n else "")
    equations = {f"x{i}": " + ".join(f"M{i}{k}*dy{k}" for k in range(n)) for i in range(n)}
    indices = [f"{i}{k}" for i in range(n) for k in range(n)]
    parameters = [*"pqwABCD", *(a + b for a in "MW" for b in indices)]
    parameters += [f"{a}{i}" for a in "cstgk" for i in range(n)]
    return ep.Model(
        equations=equations,
        definitions=names,
        parameters=dict.fromkeys(parameters, 0),
        bounds=dict.fromkeys(equations, (-30, 30) if free else (0, 30)),
    )


class Hidden:
    def __init__(self, form, n, seed, **values):
        random = np.random.default_rng([seed, n])
        turns = [np.linalg.qr(random.normal(size=(n, n)))[0] for _ in range(2)]
        self.M = turns[0] * random.uniform(0.5, 1.5, n) @ turns[1]
        self.centre = random.uniform(-1, 1, n) if seed % 2 else random.uniform(4, 6, n)
        tables = {"c": self.centre, "k": -random.uniform(1.5, 3, n)}
        tables["k"][-1] *= -1 if seed % 4 in (1, 2) else 1
        tables |= {a: random.uniform(-0.2, 0.2, n) * (seed % 3 < 2) for a in "stg"}
        tables |= {"M": self.M, "W": np.linalg.inv(self.M)}
        values |= {
            a + "".join(map(str, index)): float(value)
            for a, table in tables.items()
            for index, value in np.ndenumerate(table)
        }
        self.model = template(form, n, bool(seed % 2)).with_parameters(
            {"p": 0.13, "q": 0.17, "w": 1.3} | values
        )
        # x = centre + w q + conj(w q) with |q| = 1 has |w|^2 = radius2 (u0^2 + u1^2).
        self.radius2 = (self.M[:, :2] ** 2).sum() / 4
        column = self.M[:, 0]
        self.length = norm(column) * np.sign(column[abs(column).argmax()])

    def points(self, vary, **counts):
        """The points by kind, after checking that there are just these and no warning."""
        self.diagram = diagram = ep.diagram(self.model, vary, cycles=False)
        assert sorted(point.kind for point in diagram.points()) == sorted(
            kind for kind, count in counts.items() for _ in range(count)
        ), diagram.warnings
        assert diagram.branches and not diagram.warnings
        assert all(point.refined for point in diagram.points())
        return diagram.points()

    def only(self, kind, vary, tolerance=1e-9):
        """The one point, which lies at the origin."""
        (point,) = self.points(vary, **{kind: 1})
        assert [point[name] for name in vary] == pytest.approx([0] * len(vary), abs=1e-10)
        assert list(point.state.values()) == pytest.approx(self.centre, abs=tolerance)
        return point

    def curves(self):
        return sorted(branch.kind for branch in self.diagram.branches)


def close(value):
    return pytest.approx(value, rel=1e-8)


def cases(*dimensions):
    """The formulas grow as the square of the dimension, and from four on take seconds to build."""
    pairs = [slow(n, seed) if n >= 4 else (n, seed) for n in dimensions for seed in SEEDS]
    return pytest.mark.parametrize(("n", "seed"), pairs)


@cases(2, 5)
def test_fold(n, seed):
    hidden = Hidden("scalar", n, seed, q=0, A=0.7)
    assert hidden.only("LP", LINE)["a"] == close(0.7 / hidden.length)


@cases(2, 5)
def test_cusp(n, seed):
    B = (-1) ** seed * 0.8
    hidden = Hidden("scalar", n, seed, B=B)
    assert hidden.only("CP", BOX)["c"] == close(B / hidden.length**2)
    assert hidden.curves() == ["fold"]


@cases(2, 6)
def test_hopf(n, seed):
    A = (-1) ** seed * 0.6
    hidden = Hidden("hopf", n, seed, A=A, B=0.3, C=0.4)
    point = hidden.only("H", LINE)
    assert (point["omega"], point["l1"]) == close((1.3, A / hidden.radius2 / 1.3))
    assert point["criticality"] == ("subcritical" if A > 0 else "supercritical")


@cases(2, 6)
def test_generalized_hopf(n, seed):
    B = (-1) ** seed * 0.5
    hidden = Hidden("hopf", n, seed, B=B, C=0.4, D=1)
    point = hidden.only("GH", BOX)
    assert (point["omega"], point["l2"]) == close((1.3, B / hidden.radius2**2 / 1.3))
    assert hidden.curves() == ["hopf"]


@cases(2, 4)
def test_bogdanov_takens(n, seed):
    B = (-1) ** seed * 1.1
    hidden = Hidden("takens", n, seed, A=0.7, B=B)
    point = hidden.only("BT", BOX)
    assert (point["a"], point["b"]) == close((0.7 / hidden.length, B / hidden.length))
    assert point["ab_sign"] == np.sign(B)
    assert hidden.curves() == ["fold", "hopf"]


@cases(3)
def test_fold_hopf(n, seed):
    """l1 has a pole there, and changes sign through it."""
    hidden = Hidden("fold-hopf", n, seed, A=0.7, B=(-1) ** seed * 0.9)
    assert hidden.only("ZH", BOX)["omega"] == close(1.3)
    assert hidden.curves() == ["fold", "hopf"]


@cases(4)
def test_double_hopf(n, seed):
    hidden = Hidden("hopf-hopf", n, seed, A=-0.7, B=0.4, C=0.47)
    point = hidden.only("HH", BOX)
    assert (point["omega1"], point["omega2"]) == close((1.3, 0.47))
    assert hidden.curves() == ["hopf", "hopf"]


@cases(3)
@pytest.mark.parametrize(("A", "B"), [(0.8, 0), (0, -0.8)], ids=["transcritical", "pitchfork"])
def test_branch_point_off_any_face(n, seed, A, B):
    hidden = Hidden("crossing", n, seed, A=A, B=B, C=1)
    assert not hidden.only("BP", LINE)["invasion"]
    assert hidden.curves() == ["equilibrium"] * 2


@cases(2)
@pytest.mark.parametrize(("A", "B"), [(0.8, 0), (0, -0.8)], ids=["transcritical", "pitchfork"])
def test_curve_of_branch_points_off_any_face(n, seed, A, B):
    hidden = Hidden("moving", n, seed, A=A, B=B)
    hidden.points(BOX)
    (curve,) = hidden.diagram.branches
    assert curve.kind == "transcritical"
    assert curve["p"] == pytest.approx(curve["q"] / 3, abs=1e-9)
    assert (curve["q"].min(), curve["q"].max()) == close(BOX["q"])


@cases(3)
def test_fold_curve_through_a_curve_of_branch_points_makes_no_cusp(n, seed):
    hidden = Hidden("crossing", n, seed, B=-0.8, C=1, D=1)
    assert hidden.only("DBP", BOX)["c"] == close(-0.8 / hidden.length**2)
    assert hidden.curves() == ["fold", "transcritical"]


@cases(2)
@pytest.mark.parametrize("order", ["pq", "qp"])
def test_crossing_that_the_second_parameter_pulls_apart_starts_no_curve(n, seed, order):
    hidden = Hidden("scalar", n, seed, p=0, A=1)
    hidden.points({name: BOX[name] for name in order})
    assert hidden.curves() == ["fold"]


@cases(2)
def test_inflection_is_no_fold(n, seed):
    Hidden("scalar", n, seed + 2, q=0, B=0.8).points(LINE)


@cases(2)
def test_hopf_point_without_l1_has_no_sign(n, seed):
    point = Hidden("hopf", n, seed, B=0.5, C=0.4).only("H", LINE)
    assert (point["l1"], point["criticality"], point["degenerate"]) == (0, "degenerate", True)


@cases(2, 6)
def test_generalized_hopf_point_without_l2_has_no_sign(n, seed):
    point = Hidden("hopf", n, seed, C=0.4, D=1).only("GH", BOX)
    assert (point["l2"], point["degenerate"]) == (0, True)


@cases(2)
def test_curve_without_l1_has_no_generalized_hopf_point(n, seed):
    Hidden("hopf", n, seed, B=0.5, C=0.4).points(BOX)


@cases(2, 4)
def test_bogdanov_takens_point_without_b_has_no_sign(n, seed):
    hidden = Hidden("takens", n, seed, A=0.7)
    point = hidden.only("BT", BOX)
    assert (point["b"], point["ab_sign"], point["degenerate"]) == (0, 0, True)


GAP = 0.9e-6  # a millionth of the window


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("form", "n"), [("two hopf", 2), slow("hopf-hopf", 4)])
def test_close_hopf_points(form, n, seed):
    """One pair crosses and comes back, or two pairs cross."""
    values = {"B": GAP} if n == 2 else {"q": -GAP, "A": -1, "B": -1, "C": 0.47, "D": 1}
    points = Hidden(form, n, seed, **values).points(LINE, H=2)
    assert [point["p"] for point in points] == pytest.approx([0, GAP], abs=1e-9)


@pytest.mark.parametrize(
    "rates",
    [
        {"I": "I*(30*(p - A)*(p - B) - I)"},
        {"E": "I - E", "I": "E*(1 + 30*(p - A)*(p - B)) - I - I^2"},
    ],
    ids=["one state", "two states"],
)
def test_close_branch_points(rates):
    model = ep.Model({"S": "1 - S - I"} | rates, {"p": 0, "A": 0.1, "B": 0.1 + GAP})
    diagram = ep.diagram(model, {"p": (-0.05, 0.85)}, cycles=False)
    assert not diagram.warnings
    found = [point["p"] for point in diagram.points("BP")]
    assert found == pytest.approx([0.1, 0.1 + GAP], abs=1e-9)


@cases(2, 5)
def test_close_folds(n, seed):
    hidden = Hidden("scalar", n, seed, q=3 * (GAP / 4) ** (2 / 3), B=-1)
    points = hidden.points(LINE, LP=2)
    assert [point["p"] for point in points] == pytest.approx([-GAP / 2, GAP / 2], abs=1e-12)


@cases(3)
def test_fold_close_to_a_branch_point(n, seed):
    points = Hidden("crossing", n, seed, A=2 * GAP**0.5, B=-1, C=1).points(LINE, LP=1, BP=1)
    assert [point["p"] for point in points] == pytest.approx([-GAP, 0], abs=1e-12)


@cases(2, 4)
def test_hopf_point_close_to_a_fold(n, seed):
    points = Hidden("takens", n, seed, A=1, B=1, q=GAP**0.5).points(LINE, H=1, LP=1)
    assert [point["p"] for point in points] == pytest.approx([-GAP, 0], abs=1e-12)


@cases(2, 4)
def test_neutral_saddle_is_no_hopf_point(n, seed):
    Hidden("takens", n, seed, A=1, B=1, q=-0.3).only("LP", LINE)


@cache
def invasion():
    """A normal form in I about p = q = 1. The disease-free S moves with p, and u is stable."""
    return ep.Model(
        {"S": "-w*u - (k + 2*s*I)*growth", "I": "growth"},
        {"p": 1.13, "q": 1.17, "w": 1.3} | dict.fromkeys("ABCDFks", 0),
        definitions={
            "growth": "I*(C*(p - 1) + (A + D*(q - 1))*I + B*I^2 + F*I^3 + u)",
            "u": "S - 40 - p + k*I + s*I^2",
        },
        bounds={"S": (0, 100), "I": (0, 10)},
        infected=["I"],
    )


def invaded(seed, vary, kind, **values):
    """The one point of that kind, and the length of its eigenvector with I = 1."""
    k, s = np.random.default_rng(seed).uniform(0.2, 2, 2).tolist()
    vary = {name: (low + 1, high + 1) for name, (low, high) in vary.items()}
    diagram = ep.diagram(invasion().with_parameters(values, C=1.7, k=k, s=s), vary, cycles=False)
    assert not diagram.warnings
    (point,) = diagram.points(kind)
    assert [point[name] for name in vary] == pytest.approx([1] * len(vary), abs=1e-10)
    return point, np.hypot(1, k)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("A", "direction"), [(-0.6, "forward"), (0.6, "backward")])
def test_invasion(seed, A, direction):
    point, length = invaded(seed, LINE, "BP", A=A)
    assert (point["a"], point["b"]) == close((2 * A / length, 1.7))
    assert point["direction"] == direction


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("B", "F", "direction"), [(-1, 0, "forward"), (1, 0, "backward"), (0, -1, "degenerate")]
)
def test_invasion_without_a(seed, B, F, direction):
    point, _ = invaded(seed, LINE, "BP", B=B, F=F)
    assert (point["a"], point["degenerate"], point["direction"]) == (0, True, direction)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("B", [-0.8, 0.8, 0])
def test_forward_turns_backward(seed, B):
    point, length = invaded(seed, BOX, "DBP", B=B, D=1, F=0 if B else -1)
    assert (point["c"], point["degenerate"]) == (close(B / length**2), not B)


def test_exact_degenerate_bogdanov_takens_point():
    """Substituted in the equations, the point makes the rates, trace and determinant exactly 0."""
    values = {"B": 1.725, "d": 0.09, "lambda": 1.725, "beta": 1.25, "alpha": 1}
    model, box = ep.load("gao2017").with_parameters(values), {"r": (0.3, 0.8), "nu": (0.1, 0.3)}
    fold = ep.diagram(model.with_parameters(nu=0.2), {"r": box["r"]}, cycles=False).points("LP")[0]
    for result in (ep.diagram(model, box, cycles=False), ep.follow(model, fold, box)):
        (point,) = result.points("BT")
        assert (point["r"], point["nu"], point["S"], point["I"]) == close((0.51, 0.15, 15, 2 / 3))
        assert (point["b"], point["ab_sign"], point["degenerate"]) == (0, 0, True)


def test_a_slice_that_runs_along_a_fold_curve():
    Hidden("takens", 2, 0, p=0, A=0.7, B=1.1).only("BT", BOX)


def test_a_fold_curve_ends_where_its_parameters_are_zero():
    rates = {"S": "1 - S - I", "I": "I*(p + q*I - I^2 + (S + I - 1))"}
    diagram = ep.diagram(ep.Model(rates, {"p": 0.1, "q": 0.1}), BOX, cycles=False)
    assert not diagram.warnings
    assert [point.kind for point in diagram.curves("fold")[0].points()] == ["DBP"]


def test_a_hopf_curve_finds_its_fold_hopf_point_by_itself():
    """Hopf points have z = -p and q = z^2, and the third eigenvalue there is -2z."""
    equations = {"x": "g*x - 3*y", "y": "g*y + 3*x", "z": "q - z^2 - x^2 - y^2"}
    model = ep.Model(
        equations,
        {"p": 0, "q": 0.25},
        definitions={"g": "p + z"},
        bounds=dict.fromkeys(equations, (-9, 9)),
    )
    start = ep.diagram(model, {"p": (-1, 1)}, cycles=False).points("H")[0]
    (point,) = ep.follow(model, start, {"p": (-1, 1), "q": (-1, 2)}).points("ZH")
    assert (point["p"], point["q"], point["omega"]) == pytest.approx((0, 0, 3), abs=1e-9)
