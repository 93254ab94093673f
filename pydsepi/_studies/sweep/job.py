"""What a worker does. It gets all that it needs with each batch, and writes only its own cache."""

import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._core.errors import ComputationError, Error
from ..._core.version import VERSION
from ..._diagram.diagram import diagram
from ..._engines import auto_core, field, kernel, walk
from ..._engines.timeout import Overrun, within
from ..._model.model import Model
from ..._results.point import Point

Outcome = dict[str, Any]  # of one sample, as the journal has it
Batch = Sequence[tuple[int, Mapping[str, float]]]
HOLD = 0.5  # seconds, after which a batch hands in what it has and leaves the rest

# Threads would only queue for AUTO and the interpreter, and use up their time limits doing so.
_one_at_a_time = threading.Lock()


class Job(NamedTuple):
    model: Model
    vary: Mapping[str, tuple[float, float]]
    cycles: bool
    engine: str
    timeout: float | None
    expendable: bool = False  # whether the process is ours, to end if a sample hangs in C
    version: str = VERSION


def compute(job: Job, batch: Batch) -> tuple[list[Outcome], float]:
    """The outcomes of the first samples of the batch, and the seconds that they took.

    What is wrong with a sample is its outcome. What is wrong with the worker is raised.
    """
    if job.version != VERSION:
        raise ComputationError(f"it has pydsepi {VERSION}. Install {job.version} there too.")
    with _one_at_a_time:
        _build(job)
        outcomes: list[Outcome] = []
        started = time.monotonic()
        for sample, values in batch:
            outcomes.append({"sample": sample} | _outcome(job, values))
            if time.monotonic() - started > HOLD:
                break
        return outcomes, time.monotonic() - started


def _build(job: Job) -> None:
    """Each of these is kept for the life of the process."""
    kernel.kernel()
    field.compiled(job.model._program)
    walk.engine(job.engine)
    if job.cycles or job.engine == "auto":
        auto_core.core()


def _outcome(job: Job, values: Mapping[str, float]) -> Outcome:
    def work() -> Outcome:
        model = job.model.with_parameters(values)
        found = diagram(model, job.vary, cycles=job.cycles, engine=job.engine)
        points = [_entry(point, job) for point in found.points()]
        result = {"status": "ok", "points": points, "warnings": list(found.warnings)}
        if points:
            return result
        reason = f"no {'special point' if found.branches else 'branch'} within the ranges"
        return result | {"status": "empty", "reason": reason}

    try:
        return within(job.timeout, work, job.expendable)
    except Overrun:
        reason = f"not finished within {job.timeout:g} s"
        return {"status": "timeout", "reason": reason, "timeout": job.timeout}
    except Error as error:
        return {"status": "failed", "reason": str(error)}
    except Exception as error:
        return {"status": "failed", "reason": f"{type(error).__name__}: {error}"}


def _entry(point: Point, job: Job) -> dict[str, Any]:
    return {
        "kind": point.kind,
        "on": point.on,
        "at": {name: float(point[name]) for name in (*job.vary, *point.state)},
        "data": dict(pair for key, value in point.data.items() for pair in _flat(key, value)),
        "error": float(point.error),
        "refined": bool(point.refined),
    }


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """One value a column: the multipliers become `multipliers.1.re` and so on."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        for place, item in enumerate(value, 1):
            yield from _flat(f"{name}.{place}", item)
    elif isinstance(value, complex):
        yield from ((f"{name}.re", value.real), (f"{name}.im", value.imag))
    elif value is not None:
        yield name, value
