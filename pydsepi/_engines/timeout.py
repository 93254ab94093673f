"""A time limit that works in any thread: Dask and thread pools run no task in the main one."""

import ctypes
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

from . import build

T = TypeVar("T")
GRACE = 60.0  # seconds past the limit, after which an expendable process is ended
_AGAIN = 0.25  # seconds between interruptions, since PyCont's bare `except` may swallow one
_POLL = 0.01  # seconds: the least time between two looks at the clock


class Overrun(BaseException):
    """The time is up. Like Ctrl-C, it arrives between calls into C and is not an `Exception`."""


def within(
    seconds: float | None,
    work: Callable[[], T],
    expendable: bool = False,
    clock: Callable[[], float] = time.monotonic,
) -> T:
    """The result of `work`, or `Overrun`. An expendable process that ignores that is ended."""
    if seconds is None:
        return work()
    thread, guard, over = threading.get_ident(), threading.Lock(), threading.Event()
    armed, fired, start = True, False, sys._getframe()

    def watch() -> None:
        nonlocal fired
        deadline, late = clock() + seconds, 0.0
        while not over.wait(min(max(deadline - clock(), _POLL), threading.TIMEOUT_MAX)):
            with guard:
                if not armed or clock() < deadline:
                    continue
                if _setting_up(thread, start):
                    deadline = clock() + seconds
                    continue
                fired, deadline, late = True, clock() + _AGAIN, late + _AGAIN
                if expendable and late > GRACE:
                    os._exit(1)
                interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
                interrupt(ctypes.c_ulong(thread), ctypes.py_object(Overrun))

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watcher.start()
            result = work()
        except Exception:
            if not fired:  # else some handler has turned the interruption into this error
                raise
        finally:
            armed = False
            with guard:  # an interruption that is on its way arrives by the end of this
                pass
    finally:
        armed = False
        over.set()
    if fired:
        raise Overrun
    return result


def _setting_up(thread: int, start: FrameType) -> bool:
    """Whether the work is in an import or a build. Half of one would harm later work."""
    for frame, _ in traceback.walk_stack(sys._current_frames().get(thread)):
        if frame is start:  # the caller may itself be a module that is being imported
            break
        if frame.f_code.co_filename in ("<frozen importlib._bootstrap>", build.__file__):
            return True
    return False
