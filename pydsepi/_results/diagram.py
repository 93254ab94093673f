"""A whole bifurcation diagram."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._errors import InputError, unknown
from .._model.model import Model
from .branch import BRANCH_KINDS, Branch
from .plain import FORMAT, plain
from .point import Point, select

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        *,
        ax: "Axes | None" = None,
        labels: bool = True,
        legend: bool = True,
        title: str | None = None,
    ) -> "Axes":
        """Draw the branches and their special points.

        Stable branches are solid and unstable ones dashed; cycles show their maximum and minimum.
        A Hopf curve is solid where it is supercritical and dashed where it is subcritical. On
        empty Axes, an axis becomes logarithmic if a linear one would squeeze the special points
        into its low end. Labels find their places when the figure is drawn, so limits and scales
        may be changed afterwards.

        Parameters
        ----------
        x, y : str, optional
            A parameter, a state, or an item of the branches' data such as ``period``. By default
            the first two parameters that vary; with only one, y is the first infected state.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new pyplot figure.
        labels, legend : bool
            Whether to label the special points, and whether to add a legend.
        title : str, optional
            Plain text, never read as mathematics.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import pydsepi as ep
        >>> ax = ep.diagram(ep.load("wang_ruan2004"), {"r": (0.5, 7)}, cycles=False).plot(y="I")
        >>> [label.get_text() for label in ax.texts]
        ['H', 'LP']
        """
        from .._plot.diagram import draw

        states, parameters = [*self.model.infected, *self.model.states], [*self.model.parameters]
        return draw(
            self.branches,
            self._points,
            self.vary,
            states,
            parameters,
            x=x,
            y=y,
            ax=ax,
            labels=labels,
            legend=legend,
            title=title,
        )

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
