"""Units, and the order and names of the states, change no result."""

import re
from functools import cache

import numpy as np
import pytest
from support import MODELS, slow

import pydsepi as ep

SEEDS = range(1)
# The model, values other than its own, and the ranges. One parameter alone is the first.
CASES = {
    "cui2017": ({"b": 0.07}, {"mu1": (20, 70), "b": (0.01, 0.7)}),
    "gao2017": ({}, {"r": (0.01, 1.5), "nu": (0.01, 0.2)}),
    "hu2011": ({}, {"A": (0.01, 1), "mu": (0.05, 0.8)}),
    "hu2012": ({}, {"beta": (0.01, 0.5), "I0": (0.01, 0.3)}),
    "wang_ruan2004": ({}, {"r": (1e-3, 9), "A": (0.1, 10)}),
    "kribs2000": ({}, {"beta": (0, 30), "sigma": (0, 1)}),
    "hethcote1981": ({"epsilon": 0.005}, {"beta": (0.5, 20), "epsilon": (0.002, 0.2)}),
}
SIGNED = ("a", "b", "c", "l1", "l2", "l1_matcont", "l2_matcont")


@cache
def original(name):
    model = ep.load(name if name in ep.catalog() else MODELS / f"{name}.toml")
    return model.with_parameters(CASES[name][0])


@cache
def reference(name, count):
    vary = dict(list(CASES[name][1].items())[:count])
    diagram = ep.diagram(original(name), vary, cycles=False)
    assert diagram.points()
    assert not diagram.warnings
    return diagram


def converted(model, factors, names):
    """Each state, parameter and "time" is its factor times the original. `names` has the order.

    The factors are parameters, so that all changes of units share one compiled model.
    """

    def formula(text):
        def replace(match):
            word = match[0]
            return f"({names.get(word, word)}/per_{word})" if word in factors else word

        return re.sub(r"(?<![\w.])[^\W\d]\w*", replace, text)

    return ep.Model(
        {new: f"({formula(model.equations[s])})*per_{s}/per_time" for s, new in names.items()},
        {key: value * factors[key] for key, value in model.parameters.items()}
        | {f"per_{key}": factor for key, factor in factors.items()},
        definitions={key: formula(text) for key, text in model.definitions.items()},
        initial={names[s]: value * factors[s] for s, value in model.initial.items()},
        bounds={names[s]: [end * factors[s] for end in ends] for s, ends in model.bounds.items()},
        infected=[names[s] for s in model.infected],
    )


def assert_same(name, count, changes, names=None):
    model, expected = original(name), reference(name, count)
    factors = dict.fromkeys([*model.states, *model.parameters, "time"], 1.0) | changes
    names = names or {s: s for s in model.states}
    vary = {key: (a * factors[key], b * factors[key]) for key, (a, b) in expected.vary.items()}
    found = ep.diagram(converted(model, factors, names), vary, cycles=False)
    assert not found.warnings
    assert [p.kind for p in found.points()] == [p.kind for p in expected.points()]
    assert sorted((b.kind, sorted(s.value for s in b.stop)) for b in found.branches) == sorted(
        (b.kind, sorted(s.value for s in b.stop)) for b in expected.branches
    )
    uniform = len({factors[s] for s in model.states}) == 1
    for new, old in zip(found.points(), expected.points(), strict=True):
        for key in [*vary, *model.states]:
            assert new[names.get(key, key)] / factors[key] == pytest.approx(old[key], rel=1e-8)
        assert new.data.keys() == old.data.keys()
        for key, value in old.data.items():
            if key.startswith("omega"):
                assert new.data[key] * factors["time"] == pytest.approx(value, rel=1e-8)
            elif key not in SIGNED and isinstance(value, float):  # it has no unit
                assert new.data[key] == pytest.approx(value, rel=1e-8), key
            elif key not in SIGNED or value is None:
                assert new.data[key] == value, key
            elif uniform or old.kind not in ("LP", "BT"):
                # At those two the sign is that of the eigenvector's largest entry.
                assert np.sign(new.data[key]) == np.sign(value), key
                if not changes:
                    assert new.data[key] == pytest.approx(value, rel=1e-7), key


every_case = pytest.mark.parametrize(
    ("name", "count"),
    [slow(n, c) if c == 2 and n != "cui2017" else (n, c) for n in CASES for c in (1, 2)],
)


@pytest.mark.parametrize(
    ("name", "count"), [*((name, 1) for name in CASES), ("cui2017", 2), slow("kribs2000", 2)]
)
@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("what", ["population", "time", "parameter"])
def test_units(name, count, what, factor):
    keys = {"population": original(name).states, "time": ["time"], "parameter": CASES[name][1]}
    assert_same(name, count, dict.fromkeys(keys[what], factor))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_units_of_each_state_alone(name, factor):
    for state in original(name).states:
        assert_same(name, 1, {state: factor})


@every_case
@pytest.mark.parametrize("seed", SEEDS)
def test_all_units_at_once(name, count, seed):
    keys = [*original(name).states, *original(name).parameters, "time"]
    powers = np.random.default_rng(seed).uniform(-9, 9, len(keys))
    assert_same(name, count, {key: 10**k for key, k in zip(keys, powers, strict=True)})


@every_case
def test_order_and_names_of_states(name, count):
    states = original(name).states[::-1]
    assert_same(name, count, {}, dict(zip(states, ["ζ", "in", "y1", "Y", "t0"], strict=False)))
