"""Hands samples to a pool a few at a time, and finds out which of them crashes its worker."""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any

from ..._core import Array, ComputationError, Error, Floats, Progress, tol
from .job import Job, Outcome
from .pools import Pool, deaths

BATCH_SECONDS, BATCH_SIZE = 0.2, 50  # enough to hide the cost of sending a batch
# When a worker dies, every sample that was running is lost, whichever caused it. So a sample is run
# alone once it has been lost twice, and is given up after two more.
ALONE, GIVE_UP = 2, 4
CRASH = "its worker died each time: a crash, too little memory, or a hang in compiled code"


class Feed:
    def __init__(
        self,
        pool: Pool,
        job: Job,
        samples: Mapping[str, Floats],
        missing: Array,
        keep: Callable[[list[Outcome]], None],
    ) -> None:
        self.pool, self.job, self.samples, self.keep = pool, job, samples, keep
        self.total, self.left = len(next(iter(samples.values()))), len(missing)
        self.fresh: Iterator[int] = map(int, missing)
        self.again: deque[int] = deque()
        self.isolated: deque[int] = deque()
        self.crashes: Counter[int] = Counter()
        self.running: dict[Future[Any], list[int]] = {}
        self.broken = False
        self.pace: float | None = None  # seconds a sample, lately
        self.first: tuple[float, int] | None = None  # when results began, and what was left then

    def run(self, progress: Progress) -> None:
        try:
            while self.left:
                workers = self.pool.size()
                progress(self._status(workers))
                if not self.running:
                    self._recover()
                self._fill(max(workers, 1))
                for future in wait(self.running, 1, FIRST_COMPLETED).done:
                    self._collect(future)
            progress(self._status(1))
        except BaseException:
            self._keep_finished()
            raise

    def _recover(self) -> None:
        if self.broken:
            self.pool.recover()
        self.broken = False

    def _fill(self, workers: int) -> None:
        if self.isolated and not self.running:
            self._submit([self.isolated[0]])
        while not (self.isolated or self.broken) and len(self.running) < 2 * workers:
            size = 1 if self.pace is None else int(BATCH_SECONDS / max(self.pace, tol.TINY))
            size = max(1, min(size, BATCH_SIZE, self.left // (4 * workers)))
            batch = [self.again.popleft()] if self.again else list(islice(self.fresh, size))
            if not batch:
                return
            self._submit(batch)

    def _submit(self, batch: list[int]) -> None:
        values = [{name: float(column[k]) for name, column in self.samples.items()} for k in batch]
        self.running[self.pool.submit(self.job, list(zip(batch, values, strict=True)))] = batch

    def _collect(self, future: Future[Any]) -> None:
        batch = self.running[future]
        if (error := self._error(future)) is None:
            outcomes, seconds = future.result()
            pace = seconds / len(outcomes)
            self.pace = pace if self.pace is None else (self.pace + pace) / 2
            self._finish(outcomes)
            self.again += batch[len(outcomes) :]
        elif deaths(error):
            self.broken |= isinstance(error, BrokenExecutor)
            for sample in batch:
                self._count_crash(sample, deaths(error))
        else:
            raise _worker_error(error) from error
        del self.running[future]

    def _error(self, future: Future[Any]) -> BaseException | None:
        """That of a batch, once it has ended, unless the whole pool is at fault."""
        while not (future.done() or wait([future], 1).done):
            self.pool.size()  # raises if the scheduler is lost
        if future.cancelled() or future.exception() is not None:
            self.pool.check()
        if future.cancelled():
            raise ComputationError("the executor or the scheduler shut down in mid-sweep.")
        return future.exception()

    def _count_crash(self, sample: int, weight: int) -> None:
        alone = self.crashes[sample] >= ALONE
        self.crashes[sample] += weight
        if not alone:
            self.crashes[sample] = min(self.crashes[sample], ALONE)
            (self.isolated if self.crashes[sample] == ALONE else self.again).append(sample)
        elif self.crashes[sample] >= GIVE_UP:
            self._recover()
            # If workers die even on an empty batch, the fault is theirs and not the sample's.
            if error := self._error(self.pool.submit(self.job, [])):
                raise _worker_error(error) from error
            self._finish([{"sample": sample, "status": "crashed", "reason": CRASH}])

    def _finish(self, outcomes: list[Outcome]) -> None:
        self.keep(outcomes)
        self.left -= len(outcomes)
        self.first = self.first or (time.monotonic(), self.left)
        for outcome in outcomes:
            if self.crashes.pop(outcome["sample"], 0) >= ALONE:
                self.isolated.remove(outcome["sample"])

    def _keep_finished(self) -> None:
        for future in self.running:
            if not future.done():
                self.pool.cancel(future)
            elif not future.cancelled() and future.exception() is None:
                self.keep(future.result()[0])

    def _status(self, workers: int) -> str:
        done = f"{self.total - self.left:,} of {self.total:,} samples"
        if not workers:
            return f"{done}; waiting for a worker to join the scheduler"
        if self.first is None:
            return f"{done}; starting workers, and compiling what is not in their caches"
        since, before = self.first
        if not 0 < self.left < before:
            return done
        seconds = (time.monotonic() - since) * self.left / (before - self.left)
        return f"{done}; about {duration(seconds)} left"


def _worker_error(error: BaseException) -> ComputationError:
    if deaths(error):
        return ComputationError("the workers die before they get to a sample. See their output.")
    what = error if isinstance(error, Error) else f"{type(error).__name__}: {error}."
    return ComputationError(f"a worker cannot run the sweep: {what}")


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
