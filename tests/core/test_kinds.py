"""The table of kinds describes what diagrams hold, and the docs describe the table."""

import json
from pathlib import Path

import pytest

import pydsepi as ep
from pydsepi._core.kinds import BRANCHES, KINDS, POINTS, Kind
from pydsepi._curves.explore import DETECTORS

STUDIES = [
    ("cui2017", {"mu1": (20, 70)}, {"mu1": 36}, True),
    ("hu2012", {"I0": (0.02, 0.13)}, {}, True),
    ("hu2011", {"A": (0.05, 0.2)}, {}, True),
    ("cui2017", {"mu1": (20, 70), "b": (0.07, 0.7)}, {}, False),
]


@pytest.mark.parametrize(("paper", "vary", "mark", "cycles"), STUDIES)
def test_results_have_plain_labels_and_only_the_data_of_their_rows(paper, vary, mark, cycles):
    diagram = ep.diagram(ep.load(paper), vary, mark=mark, cycles=cycles)
    assert len(diagram.points()) > 1
    for item in (*diagram.points(), *diagram.branches):
        keys = {key for key in item.data if not key.endswith(("_min", "_max"))}
        marked = KINDS[item.on].data if item.kind == "UZ" else []
        assert type(item.kind) is str and keys <= {*KINDS[item.kind].data, *marked}
    assert {type(point.on) for point in diagram.points()} == {str}
    assert "Kind" not in json.dumps(diagram.to_dict()) + repr(diagram.points())


def test_what_continues_from_a_point_is_a_branch_that_can_be_traced():
    assert {kind for point in Kind for kind in point.continues} <= set(BRANCHES.values())
    assert set(DETECTORS) == {kind for kind in BRANCHES.values() if not kind.of_orbits}


def test_the_manual_lists_every_kind():
    page = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [label for label in (*POINTS, *BRANCHES) if f"`{label}`" not in page] == []
