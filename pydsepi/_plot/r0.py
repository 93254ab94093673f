"""R0 as an axis of a diagram."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from .._core.errors import InputError
from .._model.model import Model
from .._r0.r0 import r0_along
from .._results.branch import Branch
from .._results.point import Point
from . import style


def with_r0(
    model: Model, branches: Sequence[Branch], points: Sequence[Point]
) -> tuple[list[Branch], list[Point]]:
    """Copies that have R0 among their data."""
    names = list(branches[0].parameters)
    columns = {
        name: np.concatenate([*(b[name] for b in branches), [p.parameters[name] for p in points]])
        for name in names
    }
    values = r0_along(model, columns)
    known = values[np.isfinite(values)]
    if not len(known) or np.ptp(known) <= 1e-12 * abs(known).max():
        raise InputError(
            f"R0 does not change with {', '.join(names)} here, so it cannot be an axis. "
            "Plot against the parameter."
        )
    *parts, rest = np.split(values, np.cumsum([len(branch) for branch in branches]))
    return (
        [replace(b, data={**b.data, "R0": own}) for b, own in zip(branches, parts, strict=True)],
        [replace(p, data={**p.data, "R0": v}) for p, v in zip(points, rest.tolist(), strict=True)],
    )


def draw_threshold(ax: Axes, names: Sequence[str]) -> None:
    for name, line in zip(names, (ax.axvline, ax.axhline), strict=True):
        if name == "R0":
            extent = ax.dataLim.get_points().copy()
            line(1, color=style.GREY, lw=0.8, ls=":", zorder=1, label="_threshold")
            ax.dataLim.set_points(extent)  # a diagram far from the threshold keeps its view
