"""The public entry points of continuation."""

import numpy as np

from .._engines import walk
from .._errors import ComputationError, InputError
from .._model.model import Model
from .._results.branch import Branch
from .._results.diagram import Diagram
from .._results.point import Equilibrium, Point
from .arguments import (
    MarksLike,
    RangesLike,
    checked_marks,
    checked_model,
    checked_ranges,
    few_threads,
)
from .branches import CURVE_OF, explore
from .defining import start
from .space import Space
from .special import Special
from .study import Progress, Study
from .switching import Seed, onward

_PARAMETERS = {"equilibrium": 1, "fold": 2, "hopf": 2, "transcritical": 2, "border": 2, "bt": 3}


def _quiet(message: str) -> None:
    """The default for `progress`."""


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

    In one parameter it has every branch of equilibria within the bounds. In two it has the curves
    of their special points, found from the edges of the box and from slices through it. In three
    it follows each Bogdanov-Takens point of the first two.

    Parameters
    ----------
    model : Model
    vary : mapping
        ``(low, high)`` for each of one, two or three parameters.
    mark : mapping, optional
        Values, one or several for a parameter that varies. Wherever a branch crosses one, it gets
        an exact point of kind ``UZ``.
    cycles : bool
        Whether to follow limit cycles too.
    engine : str
        What traces the branches.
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
    ranges = checked_ranges(checked_model(model), vary)
    marks = checked_marks(model, ranges, mark)
    with few_threads(len(model.states)), np.errstate(all="ignore"):
        study = explore(model, ranges, walk.engine(engine), marks, progress or _quiet)
    points = sorted(
        (special.public() for special in study.specials),
        key=lambda point: [float(f"{point[name]:.11e}") for name in (*ranges, *model.states)],
    )
    warnings = tuple(study.space.warnings)
    return Diagram(model, ranges, engine, tuple(study.branches), tuple(points), warnings)


def follow(
    model: Model,
    point: Point | Equilibrium,
    vary: RangesLike,
    *,
    kind: str | None = None,
    mark: MarksLike | None = None,
    engine: str = walk.DEFAULT,
) -> Branch:
    """Trace the one branch through a point, in both directions.

    Parameters
    ----------
    model : Model
        The equations. Parameter values come from the point.
    point : Point or Equilibrium
        From `diagram`, `follow` or `equilibria`.
    vary : mapping
        ``(low, high)`` for each parameter. One gives the branch of equilibria. Two give the curve
        of a fold, a Hopf point, a branch point or a border collision; three, that of a
        Bogdanov-Takens point.
    kind : str, optional
        The kind of branch, where the point lies on several: ``"hopf"`` or ``"fold"`` from a
        Bogdanov-Takens point, say. By default it is the kind on which the point was found.
    mark, engine
        As for `diagram`.

    Returns
    -------
    Branch

    Examples
    --------
    >>> import pydsepi as ep
    >>> model = ep.load("wang_ruan2004")
    >>> fold = ep.diagram(model, {"r": (0.5, 7)}, cycles=False).points("LP")[0]
    >>> curve = ep.follow(model, fold, {"r": (1e-4, 9), "A": (0.1, 10)})
    >>> round(curve.points("BT")[0].parameters["A"], 10)
    0.1331
    """
    model = _at(checked_model(model), point)
    ranges = checked_ranges(model, vary)
    marks = checked_marks(model, ranges, mark)
    for name, (low, high) in ranges.items():
        value = model.parameters[name]
        if not low - 1e-12 * abs(low) <= value <= high + 1e-12 * abs(high):
            raise InputError(f"the point has {name} = {value:g}, outside {low:g}:{high:g}.")
    kind = _branch_kind(point, kind, len(ranges))
    with few_threads(len(model.states)), np.errstate(all="ignore"):
        study = Study(Space(model, ranges), walk.engine(engine), marks, _quiet)
        for _, seed in _seeds(study.space, point, kind):
            if study.add(kind, seed) is not None:
                return study.branches[0]
    raise ComputationError(
        f"no regular {kind} branch in {', '.join(ranges)} passes through the point. It may be "
        "degenerate, or the parameters may have no effect on it."
    )


def _at(model: Model, point: object) -> Model:
    if not isinstance(point, Point | Equilibrium):
        raise InputError(f"expected a Point or an Equilibrium to start from, not {point!r:.60}.")
    if set(point.state) != set(model.states) or set(point.parameters) != set(model.parameters):
        raise InputError("the point belongs to another model: its states or parameters differ.")
    return model.with_parameters(point.parameters)


def _branch_kind(point: Point | Equilibrium, wanted: str | None, parameters: int) -> str:
    label, kinds = "an equilibrium", ["equilibrium"]
    if isinstance(point, Point):
        label = f"this {point.kind}"
        meeting = {"BT": ["fold", "hopf"], "ZH": ["fold", "hopf"], "DBP": ["fold", "transcritical"]}
        kinds = [point.on, CURVE_OF.get(point.kind, ""), *meeting.get(point.kind, []), *kinds]
        kinds += meeting["BT"] if point.on == "bt" else []
    kinds = [kind for kind in dict.fromkeys(kinds) if kind in _PARAMETERS]
    for kind in kinds:
        if _PARAMETERS[kind] == parameters and wanted in (None, kind):
            return kind
    choices = "; ".join(f"{kind!r} in {_PARAMETERS[kind]}" for kind in kinds)
    raise InputError(
        f"{label} has no {wanted + ' ' if wanted else ''}branch in {parameters} parameter(s). "
        f"The branches through it, with their numbers of parameters, are {choices}."
    )


def _seeds(space: Space, point: Point | Equilibrium, kind: str) -> list[Seed]:
    values = {**point.state, **point.parameters}
    u = np.array([values[name] for name in space.names])
    if not abs(space.field.imbalances(u, space.field.as_written)).max() < 1e-5:
        raise InputError("the point is not an equilibrium of this model.")
    space.rescale(u[None])
    chart = space.chart(u)
    if not isinstance(point, Point):
        return [(kind, start(kind, chart, u))]
    if kind == "hopf" and (point.kind == "BT" or point.on == "bt"):
        return list(onward(Special("BT", "fold", chart, u, 0)))
    if kind == "fold" and point.kind == "DBP":
        block = start("transcritical", chart, u).system.block
        return list(onward(Special("DBP", "transcritical", chart, u, 0, block=block)))
    if point.kind != "BC" and point.on != "border":
        return [(kind, start(kind, chart, u))]
    # On a border, rounding decides the piece. The curve's own is the one whose system holds.
    sides = space.field.rates(u, chart.modes)[space.n :]
    sizes = abs(space.field.jacobians(u, chart.modes)[space.n :]) @ chart.units(u[None])[0]
    switch = int(np.argmin(abs(sides) / (sizes + 1e-300)))
    border = switch if kind == "border" else -1
    guesses = [start(kind, side, u, border) for side in (chart, chart.across(switch))]
    guesses.sort(key=lambda guess: abs(guess.system.correct(guess.z)[0] - guess.z).max())
    return [(kind, guesses[0])]
