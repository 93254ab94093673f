"""Compares what a paper states with what was computed, and gives the verdict."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

TOLERANCE = 1e-8
MARGIN = 100  # a printed form counts as wrong only if it misses by this many tolerances

Value = float | int | str | bool | None


@dataclass(frozen=True)
class Check:
    """One claim. Of many values, `expected` and `computed` are the pair that differs most."""

    where: str
    claim: str
    expected: Value
    computed: Value
    error: float | None
    tolerance: float
    verdict: Literal["confirmed", "erratum", "failed"]
    points: int = 1
    printed: Value = None
    printed_error: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _errors(expected: ArrayLike, computed: ArrayLike, scale: ArrayLike | None) -> np.ndarray:
    """Rows of expected value, computed value and relative error; infinite where there is NaN."""
    wanted, found = np.asarray(expected, dtype=float), np.asarray(computed, dtype=float)
    if wanted.ndim and wanted.shape != found.shape:  # too many or too few points were found
        return np.empty((0, 3))
    size = np.maximum(abs(wanted), abs(found)) if scale is None else np.abs(scale)
    with np.errstate(all="ignore"):
        error = np.where(wanted == found, 0 * found, abs(wanted - found) / size)
    columns = np.broadcast_arrays(wanted, found, np.where(np.isnan(error), np.inf, error))
    return np.column_stack([column.ravel() for column in columns])


def close(
    where: str,
    claim: str,
    expected: ArrayLike,
    computed: ArrayLike,
    *,
    scale: ArrayLike | None = None,
    tolerance: float = TOLERANCE,
) -> Check:
    """Numbers that must agree, relative to their size or to `scale`. None at all is a failure."""
    rows = _errors(expected, computed, scale)
    if not len(rows):
        counts = (f"{np.size(values)} values" for values in (expected, computed))
        return Check(where, claim, next(counts), next(counts), None, tolerance, "failed", 0)
    wanted, found, error = map(_finite, rows[rows[:, 2].argmax()])
    holds = error is not None and error <= tolerance
    verdict: Literal["confirmed", "failed"] = "confirmed" if holds else "failed"
    return Check(where, claim, wanted, found, error, tolerance, verdict, len(rows))


def same(where: str, claim: str, expected: Value, computed: Value, *, points: int = 1) -> Check:
    """A count, a word or a truth value that must be exactly as stated, over `points` points."""
    wanted, found = (v.item() if isinstance(v, np.generic) else v for v in (expected, computed))
    holds = points > 0 and wanted == found
    verdict: Literal["confirmed", "failed"] = "confirmed" if holds else "failed"
    return Check(where, claim, wanted, found, float(not holds), 0.0, verdict, points)


def erratum(
    where: str,
    claim: str,
    printed: ArrayLike,
    corrected: ArrayLike,
    computed: ArrayLike,
    *,
    scale: ArrayLike | None = None,
    tolerance: float = TOLERANCE,
) -> Check:
    """A misprint: the corrected form must hold everywhere, and the printed one clearly fail."""
    check = close(where, claim, corrected, computed, scale=scale, tolerance=tolerance)
    right, wrong = _errors(corrected, computed, scale), _errors(printed, computed, scale)
    if check.verdict == "failed" or len(wrong) != len(right):
        return Check(**{**check.to_dict(), "verdict": "failed"})
    # All three values are shown at the point where the printed form is furthest off.
    worst = np.where(np.isfinite(wrong[:, 2]), wrong[:, 2], -1).argmax()
    shown = {
        "expected": _finite(right[worst, 0]),
        "computed": _finite(right[worst, 1]),
        "printed": _finite(wrong[worst, 0]),
        "printed_error": _finite(wrong[worst, 2]),
        "verdict": "erratum" if wrong[worst, 2] > MARGIN * tolerance else "failed",
    }
    return Check(**{**check.to_dict(), **shown})


def misstated(
    where: str, claim: str, printed: Value, corrected: Value, computed: Value, *, points: int = 1
) -> Check:
    """As `erratum`, for a count, a word or a truth value."""
    check = same(where, claim, corrected, computed, points=points)
    stated = same(where, claim, printed, computed)
    verdict = "erratum" if (check.verdict, stated.verdict) == ("confirmed", "failed") else "failed"
    shown = {"printed": stated.expected, "printed_error": stated.error, "verdict": verdict}
    return Check(**{**check.to_dict(), **shown})
