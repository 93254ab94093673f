"""Where batches run: local processes, the caller's executor, or a Dask cluster."""

import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any

from ..._core import ComputationError, InputError
from .job import Batch, Job, compute

CONNECT = 10.0  # seconds that a scheduler has to answer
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
        try:
            return self.executor.submit(compute, job, batch)
        except Exception as error:  # as if it had broken a moment later
            future: Future[Any] = Future()
            future.set_exception(error)
            return future

    def cancel(self, future: Future[Any]) -> None:
        future.cancel()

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
        return super().submit(job._replace(expendable=True), batch)

    def cancel(self, future: Future[Any]) -> None:
        """Left to `close`, in which loky would stumble over a cancelled future."""

    def recover(self) -> None:
        self.close()
        self._start()

    def close(self) -> None:
        self._processes.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Ctrl-C is for the parent to handle, and no worker outlives it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's number
        threading.Thread(target=watch, daemon=True).start()


class DaskPool(Pool):
    """Dask places the batches, and runs those of a lost worker again."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'a scheduler needs Dask. Install it: python -m pip install "pydsepi[dask]"'
            ) from None
        self.address, self.workers, self._counted = address, 0, -float("inf")
        try:
            self._client = Client(address, timeout=CONNECT, set_as_default=False)
        except OSError:
            raise ComputationError(
                f"no Dask scheduler answers at {address}. "
                "Start one with `dask scheduler`, and give the address that it prints."
            ) from None
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"scheduler {address!r:.80}: {error}. Expected an address such as tcp://host:8786."
            ) from None
        self.executor = self._client.get_executor(pure=False)

    def size(self) -> int:
        """Workers may come and go."""
        if time.monotonic() - self._counted > (2 if self.workers else 0):
            try:
                self.workers = sum(self._client.nthreads().values())
            except Exception:  # which one depends on how far the client has got with closing
                raise ComputationError(f"lost the Dask scheduler at {self.address}.") from None
            self._counted = time.monotonic()
        return self.workers

    def close(self) -> None:
        self._client.close()


def pool_for(
    workers: int | None, executor: Executor | None, address: str | None, most: int
) -> Pool:
    if address is not None:
        return DaskPool(address)
    return LocalPool(workers, most) if executor is None else Pool(executor, workers)


def deaths(error: BaseException) -> int:
    """How many crashes an error counts as for each sample that was running: 0 if no worker died."""
    if type(error).__name__ == "KilledWorker":  # Dask has tried several workers by then
        return 2
    return int(isinstance(error, BrokenExecutor))
