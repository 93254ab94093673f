"""R0 on a diagram in one parameter: at its folds, and the lowest at which the disease persists."""

import numpy as np

from .._continuation.detector import Data
from .._continuation.special import Special
from .._continuation.study import Examined, Study
from .._core import Error, Floats, Kind, tol
from .._r0.number import r0_at

_THRESHOLD = 1e-6  # R0 at the branch point of its own strain is this near 1, with room to spare


def add_r0(study: Study) -> None:
    """Adds `R0` to the data of each fold, and `critical_R0` to each backward branch point's."""
    if len(study.space.axes) > 1 or not study.space.model.infected:
        return
    try:
        added = _additions(study)
    except Error as error:
        why = str(error).rstrip(".")
        study.warnings.add(f"R0 is left out of the folds and branch points: {why}")
        return
    for special in (special for branch in study.branches for special in branch.specials):
        special.data.update(next((data for other, data in added if other.same(special)), {}))


def _additions(study: Study) -> list[tuple[Special, Data]]:
    space, model, (i,) = study.space, study.space.model, study.space.varied
    infected = [space.names.index(name) for name in model.infected]
    folds = [special for special in study.specials if special.kind is Kind.LP]
    backward = [
        special
        for special in study.specials
        if special.data.get("direction") == "backward" and not special.point[infected].any()
    ]
    if not folds and not backward:
        return []
    endemic = [
        branch
        for branch in study.branches
        if branch.nodes[:, infected].any()
        and any(special.same(other) for special in backward for other in branch.specials)
    ]
    parts = [[s.point[i] for s in folds], [s.point[i] for s in backward]]
    parts += [branch.nodes[:, i].tolist() for branch in endemic]
    values = r0_at(model, {space.names[i]: np.concatenate(parts)})
    at_folds, at_thresholds, *on_branches = np.split(values, np.cumsum([*map(len, parts[:-1])]))
    added: list[tuple[Special, Data]] = [
        (fold, {"R0": value})
        for fold, value in zip(folds, at_folds.tolist(), strict=True)
        if not np.isnan(value)
    ]
    for special, value in zip(backward, at_thresholds, strict=True):
        if abs(value - 1) < _THRESHOLD:  # otherwise a strain invades that does not set R0
            lowest = [
                _lowest(branch, i, own)
                for branch, own in zip(endemic, on_branches, strict=True)
                if any(map(special.same, branch.specials))
            ]
            known = [item for item in lowest if item is not None]
            added.append((special, {"critical_R0": min(known) if known == lowest != [] else None}))
    return added


def _lowest(branch: Examined, entry: int, values: Floats) -> float | None:
    """The least R0 on a whole branch, if it is taken where the branch turns back."""
    if np.isnan(values).all() or not all(stop.complete for stop in branch.stops):
        return None
    for turn in branch.specials:
        if turn.refined and (turn.kind is Kind.LP or turn.data.get("type") == "nonsmooth-fold"):
            value = values[abs(branch.nodes[:, entry] - turn.point[entry]).argmin()]
            if value <= np.nanmin(values) * (1 + tol.NEGLIGIBLE):
                return float(value)
    return None
