"""The one way from a lower package to a higher one, as from `Diagram.plot` to the drawing code.

`pydsepi/__init__.py` says which function does each job. It is imported when it is first needed.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

JOBS: dict[str, str] = {}  # "module:function" by the name of the job


@cache
def function(job: str) -> Callable[..., Any]:
    module, name = JOBS[job].split(":")
    return getattr(import_module(module), name)
