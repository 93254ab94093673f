"""The regions of a diagram in two parameters, by what attracts in each."""

import warnings

from ..._core import InputError, Progress, computing, quiet
from ..._results.diagram import Diagram
from ..._results.region import Region


def regions(diagram: Diagram, *, progress: Progress | None = None) -> list[Region]:
    """Divide a diagram in two parameters into regions, by what attracts in each.

    The diagram's curves cut its box into faces. Diagrams in one parameter cross each face both
    ways and give its stable equilibria and cycles, and simulation looks for cycles that they miss.
    A face gets a label only if all of them agree. It is a search and not a proof.

    Parameters
    ----------
    diagram : Diagram
        In two parameters. If it leaves out cycles, the curves of them that are needed are traced.
    progress : callable, optional
        Called with a line of text as each stage starts.

    Returns
    -------
    list of Region
        The largest first. Slivers narrower than about a thousandth of the ranges are left out.

    Warns
    -----
    UserWarning
        For each region that is ``undetermined``, and each line that failed, with the reason.

    Examples
    --------
    >>> import pydsepi as ep
    >>> diagram = ep.diagram(ep.load("wang_ruan2004"), {"r": (0.5, 7), "A": (4, 10)})
    >>> [region.label for region in ep.regions(diagram)]
    ['endemic', 'no attractor found']
    """
    found, doubts = find_regions(diagram, progress or quiet)
    for message in doubts:
        warnings.warn(message, stacklevel=2)
    return found


def find_regions(diagram: Diagram, progress: Progress) -> tuple[list[Region], list[str]]:
    if not isinstance(diagram, Diagram):
        raise InputError(f"expected a Diagram, not {diagram!r:.60}. Make one with pydsepi.diagram.")
    if len(diagram.vary) != 2:
        raise InputError(f"regions need a diagram in two parameters, not {len(diagram.vary)}.")
    from .survey import Survey  # Shapely is loaded only here

    with computing(len(diagram.model.states)):
        survey = Survey(diagram, progress)
        found = survey.regions()
    return found, [*survey.warnings, *(region.warning for region in found if region.warning)]
