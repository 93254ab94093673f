"""A diagram at each of many samples of the other parameters."""

import os
from collections.abc import Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._core import InputError, Progress, quiet, unknown
from ..._engines import walk
from ..._model.arguments import RangesLike, checked_ranges, varied_model, whole_number
from ..._model.formula import number
from ..._model.model import Model
from ..._model.record import to_record
from ..._results.sweep import Sweep
from .design import checked_design

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .pools import Pool

TIMEOUT = 600.0
MAX_WORKERS = 4096


def sweep(
    model: Model,
    vary: RangesLike,
    over: Mapping[str, Any],
    *,
    samples: int | None = None,
    method: str | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    cycles: bool = True,
    engine: str = walk.DEFAULT,
    timeout: float | None = TIMEOUT,
    workers: int | None = None,
    executor: "Executor | None" = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Compute a diagram at each of up to a million samples, and tabulate the special points.

    A sample that fails, overruns or kills its worker is a row that says so, and the rest go on.
    The table does not depend on the number of workers, nor on interruptions.

    Parameters
    ----------
    model : Model
    vary : mapping
        ``(low, high)`` for each parameter of the diagrams, as for `diagram`.
    over : mapping
        For each parameter of a grid, a tuple ``(low, high, count)``, or a list or array of values.
        The last parameter changes fastest. With `samples`, ``(low, high)`` for each. A tuple may
        end in ``"log"`` for a logarithmic scale.
    samples : int, optional
        How many samples to draw, uniformly, in place of a grid. Sobol's suit a power of two.
    method : {"sobol", "lhs"}, optional
        A scrambled Sobol sequence, which is the default, or a Latin hypercube.
    seed : int, optional
        The same seed draws the same samples. The default is 0.
    out : path, optional
        A folder that gets each result as it finishes, and ``points.csv`` at the end. The same call
        resumes from it, or just reads it if it is complete. Without one, nothing is kept.
    cycles, engine
        As for `diagram`.
    timeout : float or None
        Seconds for each sample, builds aside. To resume with more tries again those that overran.
    workers : int, optional
        How many local processes; by default one a core. With `executor`, how many it has; a Dask
        cluster is asked.
    executor : concurrent.futures.Executor, optional
        Runs the samples in place of local processes, and is left open.
    scheduler : str, optional
        The address of a Dask scheduler whose workers run them. They need no shared disk.
    progress : callable, optional
        Called with a line of text, which has the time left, as samples finish.

    Returns
    -------
    Sweep

    Raises
    ------
    InputError
        Also if `out` holds another study, files that would be overwritten, or a running sweep.
    ComputationError
        If the workers cannot be reached or cannot build the model. What has finished is kept.

    Examples
    --------
    >>> import pydsepi as ep
    >>> model = ep.load("cui2017")
    >>> beds = ep.sweep(model, {"mu1": (20, 70)}, {"b": (0.05, 0.35, 4)}, cycles=False, workers=1)
    >>> beds.points("BP")["direction"].tolist()
    ['backward', 'backward', 'forward', 'forward']
    >>> beds.share("BP", direction="backward")
    0.5
    """
    # Only a sweep pays for these imports.
    from tempfile import TemporaryDirectory

    from .feed import Feed
    from .folder import TABLE, Folder
    from .job import Job, columns

    model = varied_model(model, vary, over)
    ranges = checked_ranges(model, vary)
    design = checked_design(model, ranges, over, samples, method, seed)
    if engine not in walk.ENGINES:
        raise InputError(unknown("engine", engine, walk.ENGINES))
    if timeout is not None and (timeout := number(timeout, "timeout")) <= 0:
        raise InputError("timeout: expected a positive number of seconds.")
    if out is not None and not (isinstance(out, str | os.PathLike) and os.fspath(out)):
        raise InputError(f"out: expected the path of a folder, not {out!r:.60}.")
    workers = None if workers is None else whole_number(workers, "workers", 1, MAX_WORKERS)
    _check_place(workers, executor, scheduler)
    job, progress = Job(model, ranges, bool(cycles), engine, timeout), progress or quiet
    study = {"model": to_record(model), "vary": ranges, "cycles": job.cycles, "engine": engine}

    with ExitStack() as stack:
        path = Path(stack.enter_context(TemporaryDirectory()) if out is None else out).expanduser()
        progress("preparing the samples")
        folder = stack.enter_context(Folder(path, study | design, timeout))
        if len(missing := folder.missing()):
            progress(f"connecting to {scheduler}" if scheduler else "starting workers")
            with closing(_pool(workers, executor, scheduler, len(missing))) as pool:
                folder.begin()
                Feed(pool, job, folder.samples, missing, folder.keep).run(progress)
        progress("making the table")
        table = columns(model, ranges, folder.samples, folder.outcomes)
        result = Sweep(model, ranges, folder.samples, table)
        if out is not None:
            result.to_csv(path / TABLE)
    return result


def _pool(
    workers: int | None, executor: "Executor | None", address: str | None, most: int
) -> "Pool":
    from .pools import LocalPool, Pool

    if address is not None or type(executor).__module__ == "distributed.cfexecutor":
        from .cluster import DaskPool, OwnDaskPool

        return DaskPool(executor, workers) if address is None else OwnDaskPool(address)
    return LocalPool(workers, most) if executor is None else Pool(executor, workers)


def _check_place(workers: int | None, executor: object, scheduler: object) -> None:
    if executor is not None:
        if type(executor).__module__ == "distributed.client":
            raise InputError("executor: for a Dask client, pass client.get_executor().")
        if isinstance(executor, type) or not hasattr(executor, "submit"):
            raise InputError(f"executor: expected a concurrent.futures one, not {executor!r:.60}.")
    if scheduler is None:
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError("scheduler: expected an address such as tcp://host:8786.")
    if executor is not None or workers is not None:
        other = "workers" if executor is None else "the executor"
        raise InputError(f"a scheduler brings its own workers. Leave out {other}.")
