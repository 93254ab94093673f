"""The two engines find the same points on the same curves."""

import numpy as np
import pytest
from pytest import approx
from support import slow

import pydsepi as ep

CASES = [
    ("cui2017", {"mu1": (20, 70)}),
    ("gao2017", {"r": (0.2, 0.6)}),
    ("hu2011", {"A": (0.05, 0.2)}),
    ("hu2012", {"I0": (0.02, 0.13)}),
    ("wang_ruan2004", {"r": (0.5, 7)}),
    ("cui2017", {"mu1": (20, 70), "b": (0.07, 0.7)}),
    ("hu2011", {"A": (0.03, 0.2), "v": (0.05, 0.5)}),
    ("hu2012", {"beta": (0.03, 0.3), "I0": (0.02, 0.13)}),
    ("wang_ruan2004", {"r": (1e-4, 9), "A": (0.1, 10), "gamma": (0.5, 2)}),
]


def table(points):
    """Each point's label and numbers, in an order that rounding cannot change."""
    rows = []
    for point in points:
        state = [point["period"]] if "period" in point.data else point.state.values()
        rows.append(((point.kind, point.on), [*point.parameters.values(), *state]))
    return sorted(rows, key=lambda row: (row[0], np.round(row[1], 6).tolist()))


@pytest.mark.parametrize(
    ("name", "vary"),
    [slow(n, v) if len(v) > 1 and n != "cui2017" else (n, v) for n, v in CASES],
    ids=[f"{n}-{len(v)}" for n, v in CASES],
)
def test_same_diagram(name, vary):
    # The engines step differently, so their curves are compared where they cross the marks.
    mark = {key: np.linspace(*ends, 7)[1:-1].tolist() for key, ends in vary.items()}
    first, second = (
        ep.diagram(ep.load(name), vary, mark=mark, cycles=len(vary) == 1, engine=engine)
        for engine in ("auto", "pycont")
    )
    assert first.points("UZ") and not first.warnings and not second.warnings
    outlines = [
        sorted((b.kind, sorted(b.stop), sorted(p.kind for p in b.points())) for b in d.branches)
        for d in (first, second)
    ]
    assert outlines[0] == outlines[1]
    for ours, theirs in zip(table(first.points()), table(second.points()), strict=True):
        assert ours[0] == theirs[0]
        assert ours[1] == approx(theirs[1], rel=1e-8, abs=1e-12)
