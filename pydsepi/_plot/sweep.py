"""The points of a sweep, one marker each."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from .._core import POINTS, InputError, Kind, unknown
from .._results.sweep import Sweep
from . import style

# The common ones keep their colours from one figure to the next.
_COLOURS: dict[tuple[str, str], str] = {
    (Kind.BP, "forward"): style.GREY,
    (Kind.BP, "backward"): style.BLACK,
    (Kind.LP, ""): style.BLUE,
    (Kind.H, "supercritical"): style.GREEN,
    (Kind.H, "subcritical"): style.VERMILION,
}
_RASTER = 5000  # markers, past which a PDF of them is slow to open


def draw(
    sweep: Sweep, x: str | None, y: str | None, kind: str | None, ax: Axes | None, legend: bool
) -> Axes:
    spare = (name for name in (*sweep.vary, *sweep.samples) if name not in (x, y))
    across, up = x or next(spare), y or next(spare)
    numeric = [name for name, column in sweep.table.items() if column.dtype != object]
    for axis, name in (("x", across), ("y", up)):
        if name not in numeric:
            raise InputError(f"{axis}: {unknown('column of numbers', name, numeric)}")
    groups, computed = list(sweep._groups(kind)), sweep._computed()
    ax = style.checked_axes(ax)
    empty = not ax.has_data()
    count = sum(int(rows.sum()) for *_, rows in groups)
    size = float(np.clip(90 / np.sqrt(count + 1), 1.5, 5))
    fixed = [_COLOURS[each, word] for each, word, _ in groups if (each, word) in _COLOURS]
    palette = (style.ORANGE, style.PURPLE, *reversed(_COLOURS.values()))
    others = cycle(sorted(palette, key=lambda colour: colour in fixed))
    drawn = False
    for each, word, rows in groups:
        share = sweep._samples_in(rows) / computed
        rows = rows & np.isfinite(sweep[across]) & np.isfinite(sweep[up])
        if rows.any():
            drawn = True
            ax.plot(
                sweep[across][rows],
                sweep[up][rows],
                linestyle="none",
                marker=POINTS[each].markers[1],
                markersize=size,
                markeredgewidth=0.8 if POINTS[each].is_loop else 0,
                color=_COLOURS.get((each, word)) or next(others),
                label=f"{each}{word and ', '}{word} ({100 * share:.3g}%)",
                rasterized=count > _RASTER,
            )
    if not drawn:
        ax.text(0.5, 0.5, "No special points", ha="center", transform=ax.transAxes)
    elif legend:
        ax.legend(title="share of samples", loc="best", markerscale=5 / size, fontsize="small")
    for axis, name in (("x", across), ("y", up)):
        ax.set(**{f"{axis}label": name if "." in name else style.symbol(name)})
        if empty and drawn and name in sweep.samples and _crowded(sweep.samples[name]):
            ax.set(**{f"{axis}scale": "log"})
    return ax


def _crowded(values: np.ndarray) -> bool:
    """Whether a linear axis would squeeze half of the samples into its lowest fifth."""
    low, middle, high = np.quantile(values, [0, 0.5, 1])
    return bool(low > 0 and middle - low < (high - low) / 5)
