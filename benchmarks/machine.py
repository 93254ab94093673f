"""The hardware and the versions behind a table."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path


def describe() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "PyDSTool"))
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, "
        f"load {os.getloadavg()[0]:.1f}; {platform.system()}, "
        f"Python {platform.python_version()}, {versions}."
    )
