"""The whole diagram."""

from .._core import Progress, computing, quiet
from .._engines import walk
from .._model.arguments import MarksLike, RangesLike, checked_marks, checked_ranges, varied_model
from .._model.model import Model
from .._results.diagram import Diagram
from .seeding import complete_study
from .thresholds import add_r0


def diagram(
    model: Model,
    vary: RangesLike,
    *,
    mark: MarksLike | None = None,
    cycles: bool = True,
    engine: str = walk.DEFAULT,
    progress: Progress | None = None,
) -> Diagram:
    """Compute the whole bifurcation diagram within the ranges.

    In one parameter it has every branch of equilibria within the bounds, the cycles born on
    them, and whatever else a few simulations settle on. In two it has the curves of their special
    points, found from the edges of the box and from slices through it. In three it follows each
    Bogdanov-Takens point of the first two.

    Parameters
    ----------
    model : Model
    vary : mapping
        ``(low, high)`` for each of one, two or three parameters.
    mark : mapping, optional
        Values, one or several for a parameter that varies. Wherever a branch crosses one, it gets
        an exact point of kind ``UZ``.
    cycles : bool
        Whether to follow limit cycles, and in two parameters their folds and loops.
    engine : {"auto", "pycont"}
        What traces equilibria and their curves. Cycles are always AUTO's.
    progress : callable, optional
        Called with a line of text as each stage starts.

    Returns
    -------
    Diagram
        A branch that stalls keeps its nodes, and adds to the diagram's `warnings`.

    Examples
    --------
    >>> import pydsepi as ep
    >>> model = ep.load("cui2017").with_parameters(b=0.07)
    >>> hopf = ep.diagram(model, {"mu1": (20, 70)}, cycles=False).points("H")[0]
    >>> round(hopf.parameters["mu1"], 6), hopf.data["criticality"]
    (55.244784, 'subcritical')
    """
    model = varied_model(model, vary)
    ranges = checked_ranges(model, vary)
    marks = checked_marks(model, ranges, mark)
    progress = progress or quiet
    progress("compiling what is not in the cache yet")
    with computing(len(model.states)):
        study = complete_study(model, ranges, walk.engine(engine), marks, progress, cycles)
        add_r0(study)
        branches = tuple(map(study.public, study.branches))
        points = sorted(
            (special.public() for special in study.specials),
            key=lambda point: [float(f"{point[name]:.11e}") for name in (*ranges, *model.states)],
        )
    settings = {"mark": marks, "cycles": bool(cycles)}
    return Diagram(model, ranges, engine, branches, tuple(points), tuple(study.warnings), settings)
