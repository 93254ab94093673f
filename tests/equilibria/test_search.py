"""The search finds every equilibrium, on models where all of them are known."""

from itertools import combinations

import numpy as np
import pytest
from support import slow
from support.diagrams import kinds, values

import pydsepi as ep
from pydsepi._core import Warnings
from pydsepi._equilibria.search import Search
from pydsepi._space.space import Space


@pytest.mark.parametrize("n", [3, slow(6)])
def test_each_face_of_competing_species(n):
    random = np.random.default_rng(2)
    rates = {
        f"x{i}": f"x{i}*(r{i} - " + " - ".join(f"a{i}{j}*x{j}" for j in range(n)) + ")"
        for i in range(n)
    }
    for _ in range(2):
        units = 10 ** random.uniform(-6, 9, n)
        a = (np.eye(n) + random.uniform(0, 0.7, (n, n))) / units
        r = random.uniform(0.5, 1.5, n)
        given = {f"a{i}{j}": a[i, j] for i, j in np.ndindex(n, n)}
        model = ep.Model(rates, given | {f"r{i}": r[i] for i in range(n)})
        expected = {()}
        for size in range(1, n + 1):
            for face in combinations(range(n), size):
                if (np.linalg.solve(a[np.ix_(face, face)], r[list(face)]) > 0).all():
                    expected.add(face)
        found = [tuple(np.flatnonzero(list(e.state.values()))) for e in ep.equilibria(model)]
        assert sorted(found) == sorted(expected)


@pytest.mark.parametrize("patches", [2, 3, 4])
def test_weakly_coupled_bistable_patches_have_every_combination(patches):
    rates = {
        f"I{i}": f"(beta + {i})*I{i}^2*(1 - I{i}) - I{i} + m*(I{(i + 1) % patches} - I{i})"
        for i in range(patches)
    }
    found = ep.equilibria(ep.Model(rates, {"beta": 6, "m": 1e-3}))
    assert len(found) == 3**patches
    assert sum(e.stable for e in found) == 2**patches


def test_a_disease_free_state_that_lies_on_no_face():
    rates = {"S": "mu - beta*S*(1 - S - R) - mu*S", "R": "gamma*(1 - S - R) - mu*R"}
    model = ep.Model(rates, {"beta": 1, "mu": 0.1, "gamma": 0.4})
    assert [e.state["R"] for e in ep.equilibria(model)] == pytest.approx([0, 0.4])
    diagram = ep.diagram(model, {"beta": (0.1, 2)})
    assert kinds(diagram) == ["BP"]
    assert values(diagram, "beta") == pytest.approx([0.5], rel=1e-10)
    assert len(diagram.branches) == 2


def test_births_that_balance_deaths_by_value_conserve_the_total():
    rates = {"S": "b*(S + I) - beta*S*I + g*I - mu*S", "I": "beta*S*I - (g + mu)*I"}
    model = ep.Model(
        rates, {"b": 0.1, "mu": 0.1, "g": 0.4, "beta": 0.01}, initial={"S": 99, "I": 1}
    )
    assert [e.state["I"] for e in ep.equilibria(model)] == pytest.approx([0, 50])
    assert [len(e.eigenvalues) for e in ep.equilibria(model)] == [1, 1]


def test_an_epidemic_without_births_is_explained():
    rates = {"S": "-beta*S*I", "I": "beta*S*I - gamma*I", "R": "gamma*I"}
    model = ep.Model(rates, {"beta": 0.5, "gamma": 0.2}, initial={"S": 0.9, "I": 0.1, "R": 0})
    with pytest.raises(ep.InputError, match="not isolated"):
        ep.equilibria(model)
    with pytest.raises(ep.InputError, match="not isolated"):
        ep.diagram(model, {"beta": (0, 1)})


def test_exactly_at_a_threshold_one_equilibrium_is_nonhyperbolic():
    sis = ep.Model({"I": "beta*I*(1 - I) - gamma*I"}, {"beta": 0.2, "gamma": 0.2})
    assert [(e.state["I"], e.type) for e in ep.equilibria(sis)] == [(0, "nonhyperbolic")]
    (fold,) = ep.equilibria(ep.Model({"x": "4*x - x^2 - 4"}))
    assert (fold.state["x"], fold.type, fold.stable) == (
        pytest.approx(2, rel=1e-6),
        "nonhyperbolic",
        False,
    )


def test_a_strain_that_has_underflowed_is_absent():
    model = ep.Model({"I1": "I1*(1 - I1)", "I2": "0.3*C - I2", "C": "0.3*I2*I1 - C"})
    space = Space(model, {})
    search = Search(space, Warnings())
    search._keep(np.array([[1, 1e-323, 5e-324]]))
    assert search.found.tolist() == [[1, 0, 0]]


def test_a_rate_buried_in_the_rounding_of_huge_terms_is_no_root():
    model = ep.Model(
        {"S": "-1.3*u - (1.3 + 1.4*I)*growth", "I": "growth"},
        {"p": 1.13},
        definitions={"growth": "I*(1.7*(p - 1) - I^3 + u)", "u": "S - 40 - p + 1.3*I + 0.7*I^2"},
    )
    # At rest u = 0, so I^3 = 1.7 (p - 1).
    assert [e.state["I"] for e in ep.equilibria(model)] == pytest.approx([0, 0.221 ** (1 / 3)])
    assert kinds(ep.diagram(model, {"p": (0.6, 1.5)})) == ["BP"]


@pytest.mark.parametrize(
    ("force", "roots"),
    [("2*x - x^3", [-(2**0.5), 0, 2**0.5]), ("-sin(x)", np.pi * np.arange(-2, 3))],
)
def test_roots_beside_one_at_the_origin(force, roots):
    model = ep.Model({"x": "y", "y": f"{force} - y/5"}, {}, bounds={"x": (-7, 7), "y": (-9, 9)})
    assert sorted(e.state["x"] for e in ep.equilibria(model)) == pytest.approx(roots)


def test_an_angle_without_bounds_is_warned_of():
    model = ep.Model({"x": "1 - x + sin(x)"}, {})
    with pytest.warns(UserWarning, match="x is an angle with no bounds"):
        ep.equilibria(model)


def test_identical_strains_have_a_line_of_equilibria():
    equations = {"S": "1 - S - 3*S*(I + J)", "I": "3*S*I - I", "J": "b*S*J - J"}
    assert len(ep.equilibria(ep.Model(equations, {"b": 3.000001}))) == 3
    with pytest.raises(ep.InputError, match="not isolated"):
        ep.equilibria(ep.Model(equations, {"b": 3}))


def test_a_test_of_parameters_is_no_border():
    equations = {"S": "1 - S - rate*S*I", "I": "rate*S*I - min(g, h)*I"}
    values = {"b": 3, "g": 1, "h": 1, "scenario": 2}
    definitions = {"rate": "if(scenario == 2, b, 7)"}
    model = ep.Model(equations, values, definitions=definitions, infected=["I"])
    free, endemic = ep.equilibria(model)
    assert (free.type, endemic.stable) == ("saddle", True)
    assert endemic.state == pytest.approx({"S": 1 / 3, "I": 2 / 3})
    result = ep.r0(model)
    assert result.value == pytest.approx(3) and result.elasticities["b"] == pytest.approx(1)
    assert np.isnan([result.elasticities[name] for name in ("g", "h", "scenario")]).all()
    assert float(result.expression.subs(values)) == pytest.approx(3)
    assert float(result.expression.subs(values | {"b": 5})) == pytest.approx(5)
    assert ep.r0(model.with_parameters(scenario=1, h=2)).value == pytest.approx(7)
    assert ep.r0(model.with_parameters(h=0.5)).value == pytest.approx(6)
    (point,) = ep.diagram(model, {"b": (0.5, 4)}).points()
    assert point.kind == "BP" and point.parameters["b"] == pytest.approx(1)
