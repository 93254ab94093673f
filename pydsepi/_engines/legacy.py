"""Imports PyDSTool 0.91.0 on a current Python, NumPy and SciPy, and changes no other module.

PyDSTool asks for names and modules that have since been removed. Its modules get builtins of their
own, with an `__import__` that answers those requests.
"""

import builtins
import importlib
import sys
import threading
import warnings
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

import numpy as np

_RENAMED: dict[str, dict[str, Any]] = {
    "numpy": {
        "Inf": np.inf,
        "NaN": np.nan,
        "alltrue": np.all,
        "complex": complex,
        "complex_": np.complex128,
        "float": float,
        "float_": np.float64,
        "int": int,
        "int0": np.intp,
        # PyCont builds a matrix only to transpose it; np.matrix is slow and deprecated.
        "mat": np.atleast_2d,
        "product": np.prod,
        "sometrue": np.any,
    },
    "scipy": {"mod": np.mod, "polyfit": np.polyfit, "sign": np.sign, "who": None},
    # PyDSTool only checks these off against its list of reserved names.
    "scipy.special": dict.fromkeys(("btdtr", "btdtri", "lpmn", "lpn", "sph_harm"), np.abs),
}
# Used only by PyDSTool's own build, its symbolic toolkit and its plots, none of which we call.
# Importing pyplot would also cost a second and choose a backend for the user.
_ABSENT = (
    "parser",
    "symbol",
    "distutils",
    "numpy.distutils",
    "matplotlib",
    "PyDSTool.matplotlib_import",
)
_lock = threading.Lock()


class _Remembered(ModuleType):
    """A module with its removed names put back."""

    def __getattr__(self, name: str) -> Any:
        if name in _RENAMED[self.__name__]:
            return _RENAMED[self.__name__][name]
        if f"{self.__name__}.{name}" in _RENAMED:
            return _Remembered(importlib.import_module(f"{self.__name__}.{name}").__name__)
        return getattr(sys.modules[self.__name__], name)


class _Absent(dict[Any, Any]):
    """A removed module, or any part of one. It can be named, and raises if it is called."""

    def __getattr__(self, name: str) -> "_Absent":
        if name.startswith("__"):
            raise AttributeError(name)
        return _Absent()


def _import(
    name: str,
    globals: Mapping[str, object] | None = None,
    locals: Mapping[str, object] | None = None,
    fromlist: Sequence[str] = (),
    level: int = 0,
) -> Any:
    if level == 0 and any(name == gone or name.startswith(gone + ".") for gone in _ABSENT):
        return _Absent()
    module = builtins.__import__(name, globals, locals, fromlist, level)
    return _Remembered(module.__name__) if module.__name__ in _RENAMED else module


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": _import}
        super().exec_module(module)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.partition(".")[0] != "PyDSTool":
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


def pydstool() -> Any:
    """The PyDSTool package."""
    with _lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
            sys.meta_path.insert(0, _Finder())
        return importlib.import_module("PyDSTool")
