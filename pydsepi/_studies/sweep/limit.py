"""A time limit that works in any thread: Dask and thread pools run no task in the main one."""

import ctypes
import os
import sys
import threading
import traceback
from collections.abc import Callable
from typing import TypeVar

from ..._engines import build

Result = TypeVar("Result")
GRACE = 60.0  # seconds past the limit, after which a process that is ours gives up on its sample
_AGAIN = 0.25  # seconds between interruptions, since PyCont's bare `except` may swallow one


class Overrun(BaseException):
    """Arrives as Ctrl-C does, between two calls into C, and is passed on by the same code."""


def within(seconds: float | None, work: Callable[[], Result], expendable: bool = False) -> Result:
    """The result of `work`, or `Overrun`. An expendable process that ignores it is ended."""
    if seconds is None:
        return work()
    thread, guard, over = threading.get_ident(), threading.Lock(), threading.Event()
    armed, fired = True, False

    def watch() -> None:
        nonlocal fired
        pause, late = seconds, 0.0
        while not over.wait(min(pause, threading.TIMEOUT_MAX)):
            with guard:
                if not armed:
                    return
                if _setting_up(thread):
                    pause = max(seconds, 0.01)
                else:
                    fired, pause, late = True, _AGAIN, late + _AGAIN
                    if expendable and late > GRACE:
                        os._exit(1)
                    _interrupt(thread)

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watcher.start()
            result = work()
        except Exception:
            if not fired:  # otherwise it is the interruption, in some handler's words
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


def _interrupt(thread: int) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Overrun))


def _setting_up(thread: int) -> bool:
    """An import or a build is not the sample's doing, and half of one would harm later samples."""
    frame = sys._current_frames().get(thread)
    return frame is not None and any(
        caller.f_code.co_filename in ("<frozen importlib._bootstrap>", build.__file__)
        for caller, _ in traceback.walk_stack(frame)
    )
