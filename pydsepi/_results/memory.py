"""Reading files that may unpack to more than memory.

Linux grants memory that it does not have, and kills the process that then uses it. So a large need
is compared with what is free beforehand.
"""

import json
import math
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

_SMALL = 20_000_000  # bytes: for less, it is not worth asking
# The most that CPython takes for a table, a list, an entry and an item, in bytes, by their marks.
_COSTS = {b"{": 200, b"[": 100, b":": 100, b",": 60}
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> float:
    """Bytes, as far as the system tells. A limit on the process gives MemoryError by itself."""
    limits = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError):
        if free := re.search(rb"MemAvailable: *(\d+) kB", Path("/proc/meminfo").read_bytes()):
            limits.append(1024 * int(free[1]))
    for name in _GROUP_LIMITS:  # of a container
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_bytes()))
    return min(limit for limit in limits if limit > 0)


def require(size: int) -> None:
    if size > _SMALL and size > available():
        raise MemoryError


def parsed(text: bytes, **options: Any) -> Any:
    """As `json.loads`, whose result can be seventy times as large as the text."""
    width = 1 if text.isascii() and b"\\ud" not in text else 4  # bytes a character
    require(2 * width * len(text) + sum(cost * text.count(mark) for mark, cost in _COSTS.items()))
    return json.loads(text, **options)
