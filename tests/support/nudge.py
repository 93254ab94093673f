"""Moves the inputs of every test by one last bit, to show verdicts that hang on rounding.

Only decimals as people type them are moved, such as 0.1, which no double holds exactly anyway.
Zeros, whole numbers and short binary fractions stay, and so keep their meaning as exponents and
thresholds. Equal values stay equal, and a value that was moved or computed is not moved again.
"""

import functools
import inspect
import math
from collections.abc import Mapping

import pydsepi as ep

_towards = None


def given(value):
    """A number, or a nest of them, as pydsepi gets it in this run."""
    if _towards is None:
        return value
    if isinstance(value, Mapping):
        return {key: given(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(given, value))
    if not isinstance(value, float) or not math.isfinite(value):
        return value
    is_typed, is_round = float(f"{value:.12g}") == value, (value * 1024).is_integer()
    return math.nextafter(value, _towards) if is_typed and not is_round else value


def _nudging(function, names=None):
    """The function, with those arguments moved, or all of them."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def nudged(*arguments, **keywords):
        call = signature.bind(*arguments, **keywords)
        for name in call.arguments.keys() & (names or call.arguments):
            call.arguments[name] = given(call.arguments[name])
        return function(*call.args, **call.kwargs)

    return nudged


def install(direction):
    """Moves the parameters of each model, and the ranges and marks of each diagram."""
    global _towards
    _towards = {"up": math.inf, "down": -math.inf}[direction]
    ep.Model.__init__ = _nudging(ep.Model.__init__, {"parameters"})
    ep.Model.with_parameters = _nudging(ep.Model.with_parameters)
    ep.diagram = _nudging(ep.diagram, {"vary", "mark"})
    ep.follow = _nudging(ep.follow, {"vary", "mark"})
