"""A whole bifurcation diagram."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, unknown
from .._model.model import Model
from .branch import BRANCH_KINDS, Branch
from .plain import FORMAT, plain
from .point import Point, select


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    """All branches within the ranges, and their special points.

    Attributes
    ----------
    model : Model
        With the values of the parameters that do not vary.
    vary : mapping
        The range of each parameter that varies.
    engine : str
        What traced the branches.
    branches : tuple of Branch
    warnings : tuple of str
        What is incomplete or uncertain. Read them before you trust a count.
    """

    model: Model
    vary: Mapping[str, tuple[float, float]]
    engine: str
    branches: tuple[Branch, ...]
    _points: tuple[Point, ...]
    warnings: tuple[str, ...] = ()

    def points(self, kind: str | None = None, on: str | None = None) -> list[Point]:
        """The special points, each once, in the order of the first parameter.

        Parameters
        ----------
        kind : str, optional
            Only points of this kind, such as ``"H"``.
        on : str, optional
            Only points on branches of this kind, such as ``"fold"``.
        """
        return select(self._points, kind, on and _branch_kind(on))

    def curves(self, kind: str) -> list[Branch]:
        """The branches of one kind, such as ``"hopf"``."""
        _branch_kind(kind)
        return [branch for branch in self.branches if branch.kind == kind]

    def __repr__(self) -> str:
        ranges = ", ".join(f"{name}={low:g}:{high:g}" for name, (low, high) in self.vary.items())
        counts = Counter(point.kind for point in self._points)
        points = ", ".join(f"{count} {kind}" for kind, count in counts.items()) or "no points"
        notes = f"; {len(self.warnings)} warnings" if self.warnings else ""
        return f"<Diagram {ranges}: {len(self.branches)} branches; {points}{notes}>"

    def to_dict(self) -> dict[str, Any]:
        """The diagram as the JSON output has it."""
        return {
            "format": FORMAT,
            "model": self.model.name,
            "engine": self.engine,
            "parameters": plain(self.model.parameters),
            "vary": plain(self.vary),
            "points": [point.to_dict() for point in self._points],
            "branches": [branch.to_dict() for branch in self.branches],
            "warnings": list(self.warnings),
        }


def _branch_kind(kind: str) -> str:
    if kind not in BRANCH_KINDS:
        raise InputError(unknown("kind of branch", kind, BRANCH_KINDS))
    return kind
