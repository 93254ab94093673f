"""The interface of an engine: from a system, a start and a direction to a raw curve."""

import ctypes
from collections.abc import Callable
from ctypes import c_double, c_int, c_void_p
from enum import IntEnum
from importlib import import_module

import numpy as np

from .._core import Floats, InputError, unknown
from .kernel import address, kernel
from .system import System

MAX_POINTS = 4000
MIN_STEP = 1e-10  # in z: far below the accuracy of a node, so a curve that needs less has stalled


class Verdict(IntEnum):
    """What `watch` in walk.c makes of a proposed point. A walk that ends on REJECT has stalled."""

    ACCEPT = 0
    REJECT = 1
    OUTSIDE = 2
    LIMIT = 3
    CLOSED = 4
    FULL = 5


class Walk(ctypes.Structure):
    """The points found so far. An engine proposes each next one, at the distance `step`."""

    _fields_ = (
        *((name, c_void_p) for name in ("_system", "_points", "_tangents")),
        *((name, c_int) for name in ("count", "capacity", "orientation", "settled", "patience")),
        ("step", c_double),
    )

    def __init__(self, system: System, start: Floats, direction: Floats, patience: int = 2) -> None:
        """It ends after `patience` points in a row at which the parameters have stopped."""
        self.system = system
        self.points, self.tangents = np.empty((2, MAX_POINTS, system.unknowns))
        self.points[0], self.tangents[0] = start, direction
        super().__init__(system.address, address(self.points), address(self.tangents))
        self.capacity, self.patience = MAX_POINTS, patience
        self.address = ctypes.addressof(self)
        kernel().begin(self.address)

    def watch(self, z: Floats | None) -> Verdict:
        """Judge a proposed point, or None where the corrector has failed."""
        return Verdict(kernel().watch(self.address, None if z is None else address(z)))


def control_step(step: float, turn: float, aim: float) -> tuple[bool, float]:
    """Whether a step that turned this much is kept, and the next one's length. See walk.c."""
    following = c_double(step)
    return bool(kernel().control_step(ctypes.byref(following), step, turn, aim)), following.value


Engine = Callable[[Walk], Verdict]
ENGINES = ("auto", "pycont")
DEFAULT = "auto"


def engine(name: str) -> Engine:
    if name not in ENGINES:
        raise InputError(unknown("engine", name, ENGINES))
    return import_module(f".{name}", __package__).trace
