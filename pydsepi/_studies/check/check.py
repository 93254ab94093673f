"""Tests a claim against computed points."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._core import KINDS, Array, InputError, Kind, Progress, Warnings, quiet, tol, unknown
from ..._diagram.diagram import diagram
from ..._engines import walk
from ..._equilibria.equilibria import find_equilibria
from ..._model.arguments import (
    RangesLike,
    checked_range,
    checked_ranges,
    varied_model,
    whole_number,
)
from ..._model.formula import number
from ..._model.model import Model, parameter
from ..._results.branch import Branch
from ..._results.check import Check
from ..._results.diagram import Diagram
from ..._space.scaling import WIDE
from .claims import Residual, comparisons, describe, residual
from .table import PointGroup, PointTable, point_groups

_OF_CYCLES = [kind for kind in Kind if kind.of_orbits or kind is Kind.UZ]
_DRAWS = 500  # candidates for each sample that is wanted, where hypotheses turn some away
MAX_SAMPLES = 100_000


def check(
    subject: Any,
    claim: Any,
    *,
    on: str | None = None,
    given: Any = None,
    vary: RangesLike | None = None,
    over: RangesLike | None = None,
    samples: int = 200,
    seed: int = 0,
    tolerance: float = tol.AGREEMENT,
    scale: Any = None,
    engine: str = walk.DEFAULT,
    progress: Progress | None = None,
) -> Check:
    """Test an equation or an inequality at computed points.

    Parameters
    ----------
    subject : Branch, Diagram, Point, Equilibrium, a list of those, Model, or mapping of arrays
        Where to test. A model stands for its equilibria, or with `vary` for its diagram.
    claim : str, SymPy relation or callable
        In the states, the parameters, the definitions, ``R0`` and a point's data such as ``l1``.
        An equilibrium also has ``trace``, ``det``, ``growth`` (its largest real part) and
        ``stable``. Text may chain comparisons and join them by ``and``. A function takes such
        names as its arguments, with ``lambda_`` for ``lambda``, and returns two sides, a residual
        or a truth value.
    on : str, optional
        A kind of branch, such as ``"fold"``, or of point, such as ``"H"``. For a model,
        ``"parameters"`` tests a claim in the parameters and ``R0`` alone.
    given : optional
        A hypothesis, in the same forms as the claim. Points that do not meet it are left out.
    vary : mapping, optional
        For a model: the ranges of its diagram.
    over : mapping, optional
        For a model: a box ``(low, high)`` by parameter, in which to draw `samples` random sets
        with this `seed`. They are uniform, or log-uniform in a range of more than a factor of 30.
    tolerance : float
        The largest error that passes. An error is the difference of the two sides over the larger
        one. Where terms cancel, a difference of 1e-11 of their size counts as 1e-8.
    scale : float or array, optional
        What to divide the difference by instead.
    engine, progress
        As for `diagram`.

    Returns
    -------
    Check
        A claim that was tested on no points, or that gave NaN, does not hold.

    Examples
    --------
    >>> import pydsepi as ep
    >>> plane = ep.diagram(ep.load("wang_ruan2004"), {"r": (0.1, 9), "A": (1, 10)}, cycles=False)
    >>> ep.check(plane, "r = (sqrt(A) - sqrt(d*(d + gamma)/lambda))^2", on="fold").holds
    True
    >>> ep.check(plane, "l1 < 0", on="hopf").counterexample["l1"] > 0
    True
    """
    if on not in (None, *KINDS, "parameters"):
        raise InputError(unknown("kind of branch or point", str(on), [*KINDS, "parameters"]))
    if not 0 <= (tolerance := number(tolerance, "tolerance")) < 1:
        raise InputError("tolerance: expected a relative error from 0 to below 1.")
    warnings = Warnings()
    if isinstance(subject, Model):
        subject = varied_model(subject, vary, over)
        sets = _parameter_sets(subject, over, vary, given, samples, seed, tolerance)
        _refuse_typos(subject, claim, given)
        parts = list(_computed(subject, sets, on, vary, engine, progress or quiet, warnings))
        table = PointTable(parts, subject)
    elif vary or over:
        raise InputError("`vary` and `over` go with a model, not with what is computed already.")
    else:
        table = PointTable(list(point_groups(subject, on)), None)
        warnings.add(*(message for part in table.parts for message in part.warnings))
        warnings.add(*subject.warnings if isinstance(subject, Diagram | Branch) else ())
    with np.errstate(all="ignore"):
        return _tested(table, claim, given, tolerance, scale, tuple(warnings))


def _refuse_typos(model: Model, *claims: Any) -> None:
    """Before any long work, with every name that the data of some point may have."""
    data = [*dict.fromkeys(key for kind in Kind for key in kind.data), "trace", "det", "growth"]
    data = [key for key in data if key not in ("direction", "criticality", "type", "multipliers")]
    data += [f"{state}_{end}" for state in model.states for end in ("min", "max")]
    known = [*model.states, *model.parameters, "R0", *data, *(f"data_{name}" for name in data)]
    for claim, where in zip(claims, ("claim", "given"), strict=True):
        if isinstance(claim, str):
            comparisons(claim, known, model.definitions, where)


def _parameter_sets(
    model: Model, over: Any, vary: Any, given: Any, samples: int, seed: int, tolerance: float
) -> dict[str, Array]:
    """Random values for the parameters of the box, which meet a hypothesis on them alone."""
    if not over:
        return {}
    if not isinstance(over, Mapping):
        raise InputError("over: expected a range (low, high) for each parameter.")
    samples = whole_number(samples, "samples", 1, MAX_SAMPLES)
    random = np.random.default_rng(whole_number(seed, "seed", 0, 2**63))
    count = samples if given is None else min(samples * _DRAWS, max(samples, 200_000))
    sets = {}
    for key, ends in over.items():
        name, (low, high) = parameter(model, key), checked_range(model, key, ends)
        if name in (vary or {}):
            raise InputError(f"{name} is given both a range to vary in and one to be drawn from.")
        shares = random.random(count)
        wide = 0 < WIDE * low < high
        sets[name] = low * (high / low) ** shares if wide else low + (high - low) * shares
    if given is not None:
        fixed = {name: v for name, v in model.parameters.items() if name not in (vary or {})}
        table = PointTable(list(point_groups(fixed | sets, None)), None if vary else model)
        # A hypothesis on states or data too is refused here. It is applied to the points later,
        # where any other fault of it is raised again.
        with suppress(InputError), np.errstate(all="ignore"):
            meets = _meets(table, given, tolerance)
            sets = {name: values[meets] for name, values in sets.items()}
    return {name: values[:samples] for name, values in sets.items()}


def _computed(
    model: Model,
    sets: Mapping[str, Array],
    on: str | None,
    vary: RangesLike | None,
    engine: str,
    progress: Progress,
    warnings: Warnings,
) -> Iterator[PointGroup]:
    if vary:
        checked_ranges(model, vary)
        if on in (None, "parameters"):
            raise InputError("say where in the diagram: give `on` a kind of branch or of point.")
    elif on not in (None, Kind.EQUILIBRIUM, "parameters"):
        raise InputError(f"{on!r} lies in a diagram. Give the ranges to vary.")
    if on == "parameters":
        yield from point_groups({**model.parameters, **sets}, None)
        return
    count = len(next(iter(sets.values()))) if sets else 1
    for k in range(count):
        values = {name: column[k] for name, column in sets.items()}
        if sets:
            progress(f"parameter set {k + 1} of {count}")
        place = "".join(f"at {name} = {value:.6g}, " for name, value in values.items())
        if not vary:
            listed, messages = find_equilibria(model.with_parameters(values))
            warnings.add_from(place, messages)
            yield from point_groups(listed, None)
            continue
        sample, shown = model.with_parameters(values), None if sets else progress
        found = diagram(sample, vary, cycles=on in _OF_CYCLES, engine=engine, progress=shown)
        warnings.add_from(place, found.warnings)
        yield from point_groups(found, on)


def _residuals(
    table: PointTable, claim: Any, tolerance: float, scale: Any, where: str
) -> tuple[list[Residual], list[str]]:
    parts = comparisons(claim, table.names, table.definitions, where)
    results = [
        residual(part, {name: table[name] for name in part.names}, table.size, tolerance, scale)
        for part in parts
    ]
    return results, list(dict.fromkeys(name for part in parts for name in part.names))


def _meets(table: PointTable, given: Any, tolerance: float) -> Array:
    return np.all([r.holds for r in _residuals(table, given, tolerance, None, "given")[0]], axis=0)


def _tested(
    table: PointTable,
    claim: Any,
    given: Any,
    tolerance: float,
    scale: Any,
    warnings: tuple[str, ...],
) -> Check:
    result = partial(Check, describe(claim), tolerance=tolerance, warnings=warnings)
    if not table.size:
        return result(False, "not tested: there is no such point")
    results, names = _residuals(table, claim, tolerance, scale, "claim")
    tested = np.ones(table.size, dtype=bool) if given is None else _meets(table, given, tolerance)
    missing = [np.isnan(table[n]) for n in names if n != "R0" and table[n].dtype.kind == "f"]
    skipped = tested & table.ends & np.any(missing, axis=0)
    tested &= ~skipped
    if not tested.any():
        return result(
            False, "not tested: no point meets the hypothesis", skipped=int(skipped.sum())
        )

    failed = tested & ~np.all([r.holds for r in results], axis=0)
    # The worst is a NaN if there is one, else the failure with the largest error.
    severity = np.array([np.nan_to_num(r.error, nan=np.inf) + ~r.holds for r in results])
    part, row = np.unravel_index(np.where(tested, severity, -1).argmax(), severity.shape)
    left, right, error, _ = (float(column[row]) for column in results[part])
    points, failures = int(tested.sum()), int(failed.sum())
    count = f"{failures} of {points} points" if failures else f"{points} point{'s' * (points > 1)}"
    if math.isnan(error):
        reason = f"fails at {count}: a side is not a finite real number"
    elif failures and error <= tolerance:
        reason = f"fails at {count}: the sides of a strict inequality are equal"
    else:
        reason = f"{'fails' if failures else 'holds'} at {count}; the worst error is {error:.2g}"
    found = result(not failures, reason, error, left=left, right=right, skipped=int(skipped.sum()))
    worst, command = table.row(int(row), names), table.command(int(row)) if failures else ""
    return replace(found, points=points, failures=failures, worst=worst, command=command)
