"""Makes it safe to fork while other threads are within pydsepi.

A child has only the thread that forked. A lock that another one held would stay held for good, and
what that thread was changing would stay half changed.
"""

import os
import sys
import threading
import time
from functools import cached_property
from types import FrameType, ModuleType
from typing import Any

_PACKAGE = __name__.partition(".")[0]
_LOCKS = (type(threading.Lock()), type(threading.RLock()))
_PATIENCE = 30.0  # seconds: the import may itself be waiting for the thread that forks
_POLL = 0.01  # seconds


def guard() -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_await_imports, after_in_child=_free_locks)


def _await_imports() -> None:
    """A child could neither finish an import of ours nor start it again."""
    deadline, own = time.monotonic() + _PATIENCE, threading.get_ident()
    while time.monotonic() < deadline and any(
        _imports(frame) for thread, frame in sys._current_frames().items() if thread != own
    ):
        time.sleep(_POLL)


def _imports(frame: FrameType | None) -> bool:
    """Whether an import is under way that our code began."""
    importing = False
    while frame is not None:
        if importing and _ours(frame.f_globals.get("__name__")):
            return True
        importing |= frame.f_code.co_filename == "<frozen importlib._bootstrap>"
        frame = frame.f_back
    return False


def _ours(name: object) -> bool:
    return isinstance(name, str) and name.partition(".")[0] == _PACKAGE


def _free_locks() -> None:
    """Every lock of a module. A package in which one was held also forgets what it had cached."""
    modules = [module for name, module in list(sys.modules.items()) if _ours(name) and module]
    disturbed = {m.__package__ for m in modules for lock in _locks(m) if _free(lock)}
    for module in modules:
        if module.__package__ in disturbed:
            for item in _defined(module):
                if hasattr(type(item), "cache_clear"):
                    item.cache_clear()


def _defined(module: ModuleType) -> list[Any]:
    items = [item for item in vars(module).values() if callable(item)]
    return [item for item in items if getattr(item, "__module__", None) == module.__name__]


def _locks(module: ModuleType) -> list[Any]:
    classes = [item for item in _defined(module) if isinstance(item, type)]
    members = [member for item in classes for member in vars(item).values()]
    # Up to Python 3.11, a cached property has one lock for all instances.
    hidden = [vars(item).get("lock") for item in members if isinstance(item, cached_property)]
    return [item for item in (*vars(module).values(), *hidden) if isinstance(item, _LOCKS)]


def _free(lock: Any) -> bool:
    """Whether it was held by a thread that is gone."""
    if lock.acquire(blocking=False):
        lock.release()
        return False
    lock._at_fork_reinit()  # as the standard library does with its own locks
    return True
