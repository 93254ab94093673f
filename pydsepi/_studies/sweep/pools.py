"""Where batches run: local processes, or the caller's executor."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import Any

from ..._core import ComputationError
from .job import Batch, Job, compute

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Pool:
    """The caller's executor, which is theirs to shut down or to replace."""

    def __init__(self, executor: Executor, workers: int | None) -> None:
        self.executor = executor
        self.workers = workers or getattr(executor, "_max_workers", None) or os.cpu_count() or 1

    def size(self) -> int:
        """How many batches can run at once."""
        return self.workers

    def submit(self, job: Job, batch: Batch) -> Future[Any]:
        return self._submit(job, batch)

    def _submit(self, job: Job, batch: Batch, **options: Any) -> Future[Any]:
        try:
            return self.executor.submit(compute, job, batch, **options)
        except Exception as error:  # as if it had broken a moment later
            future: Future[Any] = Future()
            future.set_exception(error)
            return future

    def cancel(self, future: Future[Any]) -> None:
        future.cancel()

    def check(self) -> None:
        """Raises if the pool as a whole is lost, which would explain the failure of a batch."""

    def recover(self) -> None:
        """Called once a broken executor has given up all its batches."""
        raise ComputationError(
            "a worker of the executor died, and the executor with it. Run the sweep again with a "
            "new one, or with none: the default pool outlives a sample that kills its worker."
        )

    def close(self) -> None:
        pass


class LocalPool(Pool):
    """loky's workers do not import `__main__`, so a script needs no guard and a notebook works."""

    def __init__(self, workers: int | None, most: int) -> None:
        from loky import cpu_count

        self.workers = min(workers or cpu_count(), most)
        self._start()

    def _start(self) -> None:
        from loky import ProcessPoolExecutor

        self.executor = self._processes = ProcessPoolExecutor(
            self.workers,
            initializer=_serve,
            initargs=(os.getpid(),),
            env=dict.fromkeys(_THREADS, "1"),
        )

    def submit(self, job: Job, batch: Batch) -> Future[Any]:
        with _deaf():  # loky starts its workers with the first batch
            return super().submit(job._replace(expendable=True), batch)

    def cancel(self, future: Future[Any]) -> None:
        """Left to `close`, in which loky would stumble over a cancelled future."""

    def recover(self) -> None:
        self.close()
        self._start()

    def close(self) -> None:
        self._processes.shutdown(kill_workers=True)


@contextmanager
def _deaf() -> Iterator[None]:
    """A process that starts within this does not hear Ctrl-C, even while it imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # which would otherwise undo the mask when it starts
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(parent: int) -> None:
    """Ctrl-C is for the parent to handle, and no worker outlives it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's number
        threading.Thread(target=watch, daemon=True).start()


def deaths(error: BaseException) -> int:
    """How many crashes an error counts as for each sample that was running: 0 if no worker died."""
    if type(error).__name__ == "KilledWorker":  # Dask has tried several workers by then
        return 2
    return int(isinstance(error, BrokenExecutor))
