"""All equilibria at fixed parameters."""

import warnings

import numpy as np

from .._core.arrays import Array, Floats
from .._core.errors import InputError
from .._model.arguments import checked_model, few_threads
from .._model.model import Model
from .._normal_forms import coefficients
from .._results.point import Equilibrium
from .._space.local import Local
from .._space.space import Space
from .isolation import not_isolated, singular
from .search import Search

MAX_EQUILIBRIA = 1000


def equilibria(model: Model) -> list[Equilibrium]:
    """Find the equilibria within the model's bounds, with their eigenvalues and stability.

    Newton's method runs from some hundreds of seeded guesses on each invariant face, so the result
    is always the same. It is a search and not a proof; `diagram` also follows branches.

    Parameters
    ----------
    model : Model

    Returns
    -------
    list of Equilibrium
        Those with more states at zero first, then by the infected states, smallest first.

    Raises
    ------
    InputError
        If the equilibria are not isolated, or a conserved total has no initial value.

    Examples
    --------
    >>> import pydsepi as ep
    >>> [e.type for e in ep.equilibria(ep.load("wang_ruan2004"))]
    ['saddle', 'stable focus']
    """
    found, doubts = find_equilibria(checked_model(model))
    for message in doubts:
        warnings.warn(message, stacklevel=2)
    return found


def find_equilibria(model: Model) -> tuple[list[Equilibrium], list[str]]:
    """The equilibria, and what makes the list uncertain."""
    space = Space(model, {})
    with few_threads(space.n), np.errstate(all="ignore"):
        search = Search(space, effort=4)
        search.survey()
        points = [_polished(space, point) for point in _all_distinct(search)]
        if len(flat := [point for point in points if singular(space, point)]) > 5:
            raise not_isolated(space, flat[0])
        found = [_classified(space, point) for point in points]

    order = [*model.infected, *model.states]
    found.sort(
        key=lambda e: (
            sum(value != 0 for value in e.state.values()),
            [float(f"{e.state[name]:.9e}") for name in order],
        )
    )
    return found, space.warnings


def _all_distinct(search: Search) -> list[Floats]:
    """Search around what is known until a round, or with many equilibria several, adds nothing."""
    space, dry = search.space, 0
    found = _distinct(space, search.found)
    while dry < min(1 + len(found) // 8, 6):
        if len(found) > MAX_EQUILIBRIA:
            raise InputError(
                f"the model has more than {MAX_EQUILIBRIA} equilibria. Narrow its [bounds]."
            )
        search.found = np.array(found).reshape(-1, space.field.size)
        search.again()
        before, found = len(found), _distinct(space, search.found)
        dry = 0 if len(found) > before else dry + 1
        if dry == 0 and sum(singular(space, point) for point in found[:50]) > 5:
            break
    return found


def _distinct(space: Space, points: Floats) -> list[Floats]:
    """Two solutions are one if the rates stay at rounding level between them, at any scale."""
    points = points[np.argsort((points[:, : space.n] != 0).sum(axis=1), kind="stable")]
    found = []
    while len(points):
        first, points = points[0], points[1:]
        found.append(first)
        # Not the midpoint, which for a symmetric pair is a third equilibrium.
        between = first + 0.382 * (points - first)
        rates = abs(space.field.imbalances(between, space.field.as_written)).max(axis=1, initial=0)
        joined, size = rates <= 1e-13, abs(first[: space.n]).max()
        # Solutions that are joined over a long way lie on a line of equilibria.
        line = joined & (abs(points - first).max(axis=1) > 0.1 * size)
        if size and line.sum() > 2:
            raise not_isolated(space, between[line.argmax()])
        points = points[~(joined | np.isclose(points, first, rtol=1e-9, atol=0).all(axis=1))]
    return found


def _polished(space: Space, point: Floats) -> Floats:
    system = space.chart(point).system()
    guess = system.coordinates(point)
    z, move = system.correct(guess)
    if move > 1e-10 or abs(z - guess).max(initial=0) > 1e-6:
        return point
    return np.where(point == 0, 0, system.point(z))


def _classified(space: Space, point: Floats) -> Equilibrium:
    chart = space.chart(point)
    local = Local(chart, point)
    values = np.hstack([local.eigenvalues(block)[0] for block in local.blocks])
    stable, unstable = (item[0] for item in coefficients.stability(local))
    kind = _type(local, values, int(unstable))
    for switch in _borders(space, point):
        if coefficients.matters(chart, point, switch):
            kind = "on a border"
            stable &= coefficients.stability(Local(chart.across(switch), point))[0][0]
    if not coefficients.differentiable(local):
        kind, values = "no Jacobian", values[:0]
    return Equilibrium(
        dict(zip(space.model.states, (point[: space.n] + 0.0).tolist(), strict=True)),
        dict(space.model.parameters),
        tuple(sorted(values.tolist(), key=lambda value: (-value.real, -value.imag))),
        bool(stable) and kind != "nonhyperbolic",
        kind,
        space.model,
    )


def _borders(space: Space, point: Floats) -> list[int]:
    field = space.field
    sides = field.rates(point, field.as_written)[space.n :]
    slopes = abs(field.jacobians(point, field.as_written)[space.n :])
    sizes = slopes @ abs(point[: space.n])
    # Where a border is a bound, as for max(I, 0), its other side does not count.
    near = point.copy()
    near[: space.n][(point[: space.n] == 0) & (space.low == 0)] = 1e-100
    bound = (sides == 0) & (field.rates(near, field.as_written)[space.n :] != 0)
    # A test of parameters alone divides no states.
    return np.flatnonzero((abs(sides) <= 1e-12 * sizes) & ~bound & slopes.any(axis=1)).tolist()


def _type(local: Local, values: Array, unstable: int) -> str:
    noise = max((local.noise(b, local.eigenvalues(b))[0] for b in local.blocks), default=0)
    if (abs(values.real) <= noise).any() or _at_fold(local):
        return "nonhyperbolic"
    if 0 < unstable < len(values):
        return "saddle"
    spirals = len(values) and values[abs(values.real).argmin()].imag != 0
    return f"{'unstable' if unstable else 'stable'} {'focus' if spirals else 'node'}"


def _at_fold(local: Local) -> bool:
    """A double root has half its digits, so its zero eigenvalue comes out as about 1e-8."""
    chart = local.chart
    if not chart.own_block or not np.isfinite(local.jacobian).all():
        return False
    values, vectors = np.linalg.eig(local.matrix(chart.own_block)[0])
    direction = np.zeros((2, len(chart.kept)))
    direction[:, local.places(chart.own_block)] = vectors[:, abs(values).argmin()].real * [
        [1],
        [-1],
    ]
    moved = np.tile(local.points, (2, 1))
    moved[:, : chart.space.n] += 2e-7 * local.in_states(direction[None])[0]
    signs = np.linalg.slogdet(Local(chart, moved).matrix(chart.own_block))[0]
    return bool(signs[0] != signs[1])
