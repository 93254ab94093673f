"""Trials in processes of their own, so that one that hangs or dies costs only its seed."""

import faulthandler
import multiprocessing
import signal
import time
import traceback
from multiprocessing.connection import wait

from .trial import Result, trial


def _failed(seed, outcome, kind, text):
    result = Result(seed)
    result.add(outcome, kind, text)
    return result


def _serve(pipe, job):
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    while True:
        seed, limit = pipe.recv()
        faulthandler.dump_traceback_later(0.9 * limit)  # shows where it hangs, on standard error
        try:
            pipe.send(job(seed))
        except Exception:
            pipe.send(_failed(seed, "crash", "in the judge", traceback.format_exc()))
        faulthandler.cancel_dump_traceback_later()


class _Worker:
    def __init__(self, job):
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, job), daemon=True)
        self.process.start()
        theirs.close()

    def give(self, seed, limit):
        self.seed, self.deadline = seed, time.monotonic() + limit
        self.pipe.send((seed, limit))

    def end(self):
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def take(self):
        """The result, or None if it is not due. A worker that hangs or dies is ended."""
        if self.pipe.poll():
            try:
                return self.pipe.recv()
            except (EOFError, ConnectionError):
                self.end()
                return _failed(self.seed, "crash", "died", f"exit code {self.process.exitcode}")
        if time.monotonic() < self.deadline:
            return None
        self.end()
        return _failed(self.seed, "hang", "time limit", "no answer within the time limit")


def run(seeds, workers, limit, job=trial):
    """The result of each seed, as it comes. `limit` is in seconds of wall time for one seed."""
    waiting, idle, busy = list(seeds)[::-1], [], []
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                busy.append(idle.pop() if idle else _Worker(job))
                busy[-1].give(waiting.pop(), limit)
            wait([w.pipe for w in busy], min(w.deadline for w in busy) - time.monotonic())
            for worker in list(busy):
                if result := worker.take():
                    busy.remove(worker)
                    if not worker.pipe.closed:
                        idle.append(worker)
                    yield result
    finally:
        for worker in idle + busy:
            worker.end()
