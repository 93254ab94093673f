"""Finds every branch in one, two or three parameters."""

import numpy as np

from .._arrays import Floats
from .._engines.walk import Engine
from .._model.model import Model
from .arc import Arc
from .defining import Start, start
from .examine import Marks
from .isolation import require_isolated
from .search import Search
from .space import Ranges, Space, spread
from .special import Special
from .study import Progress, Study
from .switching import Seed

AUDITS = 6
# Unevenly spaced, so that none falls on a round value where a model may be degenerate.
SLICES = (0.137, 0.329, 0.521, 0.713, 0.887)
CURVE_OF = {"LP": "fold", "H": "hopf", "BP": "transcritical", "BC": "border", "BT": "bt"}


def explore(
    model: Model, ranges: Ranges, engine: Engine, marks: Marks, progress: Progress
) -> Study:
    study = Study(Space(model, ranges), engine, marks, progress)
    (_equilibria if len(ranges) == 1 else _curves)(study)
    return study


def _equilibria(study: Study) -> None:
    """Trace through what the search finds. Then audit: search afresh until nothing is new."""
    space = study.space
    study.progress("searching for equilibria")
    search = Search(space)
    points = search.survey()
    require_isolated(space, points)
    for audit in range(AUDITS):
        if not _cover(study, points) and audit:
            return
        known = [arc.points for _, arc in study.arcs]
        points = search.again(np.vstack(known) if known else None)
    space.warn(f"each of {AUDITS} searches found new branches, so there may be more")


def _cover(study: Study, points: Floats) -> bool:
    """Trace a branch through each point that lies on none. Returns whether there was one."""
    before, space = len(study.branches), study.space
    # Faces first, and the middle of the range first: its ends are where models degenerate.
    middle = spread(space.axes, np.array([0.5]))
    distance = abs(space.axes[0].z(points[:, space.varied[0]]) - middle)
    points = points[np.lexsort((distance, (points[:, : space.n] != 0).sum(axis=1)))]
    points, failures = points[~study.holds("equilibrium", points)], 0
    while len(points) and failures < 5 and not study.full():
        seed, points = start("equilibrium", space.chart(points[0]), points[0]), points[1:]
        if not _creeping(seed):
            count = len(study.branches)
            study.explore([("equilibrium", seed)])
            failures += len(study.branches) == count
            points = points[~study.holds("equilibrium", points)]
    return len(study.branches) > before


def _creeping(seed: Start) -> bool:
    """Whether the parameter has all but stopped there, as it has past a branch's last node."""
    tangent = seed.system.tangent(seed.z)
    if tangent is None:
        return False
    return bool(abs(Arc(seed.chart, seed.system, seed.z[None], tangent[None]).drift()) < 1e-8)


def _curves(study: Study) -> None:
    """Follow the special points of diagrams in one parameter fewer."""
    space, found = study.space, []
    slices = _slices(space)
    for k, (name, value) in enumerate(slices, 1):

        def progress(message: str, k: int = k) -> None:
            study.progress(f"slice {k} of {len(slices)}: {message}")

        ranges = {other: ends for other, ends in space.ranges.items() if other != name}
        inner = explore(
            space.model.with_parameters({name: value}), ranges, study.engine, {}, progress
        )
        found += [special for special in inner.specials if _starts_curve(special, len(ranges))]
        for message in inner.space.warnings:
            space.warn(f"at {name} = {value:.6g}, {message}")
    if found:
        space.rescale(np.array([special.point for special in found]))
        found.sort(key=lambda special: list(CURVE_OF).index(special.kind))
        study.explore(_seed(space, special) for special in found)


def _slices(space: Space) -> list[tuple[str, float]]:
    """Values at which to hold one parameter: the model's own, both edges, and some between."""
    slices = []
    last_only = len(space.axes) == 3
    for axis in space.axes[-1:] if last_only else space.axes[::-1]:
        name = space.names[axis.entry]
        # Just inside the edges; further inside at zero, where a rate vanishes.
        edges = (1e-7 if axis.low else 1e-4, 1 - (1e-7 if axis.high else 1e-4))
        fractions = np.array([*edges, *(SLICES[2:3] if last_only else SLICES)])
        values = axis.value(spread([axis], fractions)).tolist()
        own = space.model.parameters[name]
        slices += [(name, value) for value in [own] * (axis.low < own < axis.high) + values]
    return slices


def _starts_curve(special: Special, parameters: int) -> bool:
    if parameters == 2:
        return special.kind == "BT" and special.refined
    within = special.block == special.chart.own_block or special.data.get("invasion")
    return special.refined and (special.kind == "BC" or bool(within))


def _seed(space: Space, special: Special) -> Seed:
    kind, point = CURVE_OF[special.kind], special.point
    chart = space.chart(point, special.chart.modes)
    return kind, start(kind, chart, point, special.switch, special.block)
