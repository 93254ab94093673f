"""Batches on a Dask cluster, by the address of its scheduler or by the caller's executor."""

import logging
import threading
import time
from asyncio import CancelledError
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from ..._core import ComputationError, InputError
from .job import Batch, Job
from .pools import Pool

CONNECT = 10.0  # seconds that a scheduler has to answer
SILENCE = 120.0  # seconds without an answer, after which a scheduler is lost rather than busy
_RECOUNT = 2.0  # seconds between counts of the workers
_LOGS = ("distributed.client", "distributed.batched", "distributed.core")


class DaskPool(Pool):
    """Dask places the batches, and runs those of a lost worker again.

    The executor is that of `Client.get_executor`, which does not tell how large the cluster is.
    """

    def __init__(self, executor: Any, workers: int | None) -> None:
        self.executor, self._client, self._given = executor, executor._client, workers
        self.address = getattr(self._client.scheduler, "address", "a closed client")
        self.workers, self._counted, self._lost = 0, -float("inf"), False

    def size(self) -> int:
        """Workers may come and go."""
        if time.monotonic() - self._counted > (_RECOUNT if self.workers else 0):
            self.check()
        return self._given or self.workers

    def check(self) -> None:
        try:
            if self._client.status != "running":  # a question would wait for it to reconnect
                raise ConnectionError
            self.workers = sum(self._client.nthreads(callback_timeout=SILENCE).values())
        except (Exception, CancelledError):  # which depends on how far the client has closed
            self._lost = True
            raise ComputationError(
                f"lost the Dask scheduler at {self.address}. Start it, and run the sweep again."
            ) from None
        self._counted = time.monotonic()

    def submit(self, job: Job, batch: Batch) -> Future[Any]:
        # For a pure task, Dask would answer a second try with the outcome of the first.
        return self._submit(job, batch, pure=False)

    def cancel(self, future: Future[Any]) -> None:
        if not self._lost and self._client.status == "running":
            future.cancel()


class OwnDaskPool(DaskPool):
    """With a client that is ours to close."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'a scheduler needs Dask. Install it: python -m pip install "pydsepi[dask]"'
            ) from None
        try:
            client = Client(address, timeout=CONNECT, set_as_default=False)
        except OSError:
            raise ComputationError(
                f"no Dask scheduler answers at {address}. "
                "Start one with `dask scheduler`, and give the address that it prints."
            ) from None
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"scheduler {address!r:.80}: {error}. Expected an address such as tcp://host:8786."
            ) from None
        super().__init__(client.get_executor(), None)
        self.address, self._thread = address, client.sync(_thread)
        for name in _LOGS:
            logging.getLogger(name).addFilter(self._is_news)

    def _is_news(self, record: logging.LogRecord) -> bool:
        """Our client logs a lost connection with tracebacks. `check` reports it in one line."""
        error = record.exc_info[1] if record.exc_info else None
        gave_up = str(record.msg).startswith("Failed to reconnect to scheduler")
        lost = gave_up or isinstance(error, OSError | CancelledError)
        return record.thread != self._thread or not lost

    def cancel(self, future: Future[Any]) -> None:
        """Left to `close`, upon which the scheduler drops all our batches."""

    def close(self) -> None:
        try:
            with suppress(OSError):  # such as TimeoutError, from a scheduler that is silent
                self._client.close()
        finally:
            for name in _LOGS:
                logging.getLogger(name).removeFilter(self._is_news)


async def _thread() -> int:
    return threading.get_ident()
