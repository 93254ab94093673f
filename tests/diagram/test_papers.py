"""The five papers' equilibria and local bifurcations, against reference values.

Each list of special points is complete, so a neutral saddle or a virtual fold fails its case.
"""

from collections import Counter

import pytest
from references.local_values import CUBE, DIAGRAMS, EQUILIBRIA, HOPF_CURVE, HU_BOX, MARKS
from support import slow

import pydsepi as ep
from pydsepi._engines.walk import ENGINES

LOCATION, COEFFICIENT = 1e-9, 1e-7


def close(expected, tolerance=LOCATION):
    return pytest.approx(expected, rel=tolerance, abs=1e-14)


def on_each_engine(cases):
    """PyCont steps in Python, which is slow over the many slices of a box."""
    return pytest.mark.parametrize(
        ("case", "engine"),
        [
            slow(case, engine) if engine == "pycont" and len(vary) > 1 else (case, engine)
            for case, (_, vary, *_) in cases.items()
            for engine in ENGINES
        ],
    )


def computed(model, vary, engine, mark=None):
    diagram = ep.diagram(model, vary, mark=mark, cycles=False, engine=engine)
    assert diagram.branches and diagram.warnings == ()
    assert all(end.complete for branch in diagram.branches for end in branch.stop)
    for point in diagram.points():
        assert point.refined and point.error <= 1e-10, point
    return diagram


def compare(points, vary, expected):
    assert Counter(point.kind for point in points) == Counter(kind for kind, *_ in expected)
    for kind, on, parameters, state, data in expected:
        matching = [
            point
            for point in points
            if point.kind == kind
            and on in (None, point.on)
            and tuple(point.parameters[name] for name in vary) == close(parameters)
            and (not state or tuple(point.state.values()) == close(state))
        ]
        assert len(matching) == 1, f"{kind} at {parameters}, {state} among {points}"
        for name, value in data.items():
            wanted = close(value, COEFFICIENT) if isinstance(value, float) else value
            assert matching[0].data[name] == wanted, name


@pytest.mark.parametrize("case", EQUILIBRIA)
def test_equilibria(case):
    model, expected = EQUILIBRIA[case]
    found = sorted((tuple(item.state.values()), item.stable) for item in ep.equilibria(model))
    assert found == [(close(item[:2]), item[2]) for item in sorted(expected)]


@on_each_engine(DIAGRAMS)
def test_special_points(case, engine):
    model, vary, expected = DIAGRAMS[case]
    compare(computed(model, vary, engine).points(), vary, expected)


@on_each_engine(MARKS)
def test_marks(case, engine):
    model, vary, mark, expected = MARKS[case]
    compare(computed(model, vary, engine, mark).points("UZ"), vary, expected)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_first_lyapunov_coefficient_along_a_hopf_curve(engine):
    diagram = computed(CUBE, HU_BOX, engine, {"v": list(HOPF_CURVE)})
    found = [(point["A"], point["l1"]) for point in diagram.points("UZ", "hopf")]
    assert found == [close(pair) for pair in sorted(HOPF_CURVE.values())]
