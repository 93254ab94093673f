"""The `auto` engine: AUTO's pseudo-arclength step on our defining systems, all of it in C."""

from functools import partial

from .auto_core import call, core
from .walk import MIN_STEP, Verdict, Walk

_WORK = 10_000_000  # about a twentieth of a second, between two chances for Ctrl-C


def trace(walk: Walk) -> Verdict:
    steps = max(1, _WORK // (walk.system.unknowns + 20) ** 3)
    advance = partial(core().auto_trace, walk.address, steps, MIN_STEP)
    while (verdict := Verdict(call(advance))) is Verdict.ACCEPT:
        pass
    return verdict
