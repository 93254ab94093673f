"""One branch through a point that the user has picked."""

from dataclasses import replace

import numpy as np

from .._continuation.defining import start
from .._continuation.special import Special
from .._continuation.study import Study
from .._core.arrays import Floats
from .._core.errors import ComputationError, InputError
from .._core.reporting import quiet
from .._curves.switching import Seed, onward
from .._cycles.cycles import Curves, add_branch
from .._cycles.family import orbit_axes, orbit_system
from .._engines import walk
from .._engines.orbit import Orbit, degree_for
from .._model.arguments import (
    MarksLike,
    RangesLike,
    checked_marks,
    checked_model,
    checked_ranges,
    few_threads,
)
from .._model.model import Model
from .._results.branch import Branch
from .._results.point import Equilibrium, Point
from .._space.space import Space
from .seeding import CURVE_OF

_PARAMETERS = {
    **dict.fromkeys(("equilibrium", "cycle"), 1),
    **dict.fromkeys(("fold", "hopf", "transcritical", "border", "lpc", "homoclinic"), 2),
    "bt": 3,
}
_ALSO_ON = {
    "H": ["cycle"],
    "BT": ["fold", "hopf"],
    "ZH": ["fold", "hopf"],
    "GH": ["hopf"],
    "DBP": ["fold", "transcritical"],
}
_OF_ORBITS = {"LPC": "lpc", "HOM": "homoclinic", "PD": "cycle"}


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
        of a fold, a Hopf point, a branch point, a border collision, a fold of cycles or a loop;
        three, that of a Bogdanov-Takens point.
    kind : str, optional
        The kind of branch, where the point lies on several: ``"hopf"`` or ``"fold"`` from a
        Bogdanov-Takens point, or ``"cycle"`` from a Hopf point. By default it is the kind on which
        the point was found. From a period doubling, ``"cycle"`` is the doubled branch.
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
        study = Study(Space(model, ranges), walk.engine(engine), marks, quiet)
        if isinstance(point, Point) and kind in ("cycle", "lpc", "homoclinic"):
            _follow_orbits(study, point, kind)
        else:
            any(study.add(kind, seed) is not None for _, seed in _seeds(study.space, point, kind))
    if study.branches:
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
        if point.orbit is not None:
            kinds = [_OF_ORBITS.get(point.kind, "" if point.on == "cycle" else point.on)]
        else:
            own = "BT" if point.on == "bt" else "H" if point.on == "hopf" else ""
            kinds = [point.on if point.on not in _OF_ORBITS.values() else "", *kinds]
            kinds += [
                CURVE_OF.get(point.kind, ""),
                *_ALSO_ON.get(point.kind, _ALSO_ON.get(own, [])),
            ]
    kinds = [kind for kind in dict.fromkeys(kinds) if kind in _PARAMETERS]
    for kind in kinds:
        if _PARAMETERS[kind] == parameters and wanted in (None, kind):
            return kind
    choices = "; ".join(f"{kind!r} in {_PARAMETERS[kind]}" for kind in kinds)
    raise InputError(
        f"{label} has no {wanted + ' ' if wanted else ''}branch in {parameters} parameter(s). "
        f"Its branches, with their numbers of parameters, are {choices or 'none'}."
    )


def _placed(space: Space, point: Point | Equilibrium) -> Floats:
    """The point as an array. It also gives the states their scale."""
    values = {**point.state, **point.parameters}
    u = np.array([values[name] for name in space.names])
    sizes = u.copy()
    if isinstance(point, Point) and point.orbit is not None:
        states = np.array([point.orbit[name] for name in space.model.states])
        u[: space.n], sizes[: space.n] = states.mean(axis=1), abs(states).max(axis=1)
    elif not abs(space.field.imbalances(u, space.field.as_written)).max() < 1e-5:
        raise InputError("the point is not an equilibrium of this model.")
    space.rescale(sizes[None])
    return u


def _follow_orbits(study: Study, point: Point, kind: str) -> None:
    space = study.space
    u = _placed(space, point)
    chart = space.chart(u)
    special = Special(point.kind, point.on, chart, u, point.error, dict(point.data))
    if point.orbit is not None:
        system = orbit_system(chart, orbit_axes(chart, u))
        nodes = np.tile(u, (len(point.orbit), 1))
        nodes[:, : space.n] = np.column_stack([point.orbit[name] for name in space.model.states])
        z, period = system.coordinates(nodes), point.orbit.t[-1]
        if not np.isfinite(z).all():
            raise ComputationError("the orbit's troughs are too deep to start from; use diagram.")
        values = np.hstack([z[:, : system.states].ravel(), z[0, system.states :], np.log(period)])
        mesh = point.orbit.t[:: degree_for(system.states)] / period
        special = replace(special, orbit=Orbit(system, mesh, values))
    if kind == "cycle":
        add_branch(study, replace(special, kind="PD" if special.orbit else "H"))
        return
    # Either parameter may be the one along which the curve runs here.
    curves = Curves(study)
    any(curves.add(special, held) for held in (1, 0))


def _seeds(space: Space, point: Point | Equilibrium, kind: str) -> list[Seed]:
    u = _placed(space, point)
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
