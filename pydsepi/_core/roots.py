"""The one scalar root finder.

SciPy's cost more to import than a whole diagram takes, and cannot stop where a function is
undefined, as a test is where the corrector fails.
"""

import math
from collections.abc import Callable

_MAX_STEPS, _MAX_SECANTS = 80, 7  # with a change of sign to hold on to, and without


def root(
    function: Callable[[float], float], a: float, fa: float, b: float, fb: float, goal: float
) -> tuple[float, float]:
    """A zero of `function` and an estimate of its error, given its values at two places.

    Where those differ in sign it stays between them: this is the method of Anderson and Bjorck
    (1973), with a bisection at every sixth step. Until they do, it is the secant method. It stops
    at an error below `goal`, or where `function` gives NaN, and returns the last sound place.
    """
    best = a if abs(fa) <= abs(fb) else b, abs(b - a)
    for step in range(_MAX_STEPS):
        bracketed = (fa < 0) != (fb < 0)
        if fa == fb or (step >= _MAX_SECANTS and not bracketed):
            break
        x = (a + b) / 2 if bracketed and step % 6 == 5 else b - fb * (b - a) / (fb - fa)
        x = min(max(x, min(a, b)), max(a, b)) if bracketed else x
        if not math.isfinite(value := function(x)):
            break
        slope = abs((value - fb) / (x - b)) if x != b else math.inf
        error = abs(value) / slope if slope else math.inf
        best = x, min(error, abs(b - a)) if bracketed else error
        if value == 0 or best[1] < goal:
            return x, best[1] if value else 0.0
        if bracketed and (value < 0) == (fb < 0):
            fa *= 1 - value / fb if abs(value) < abs(fb) else 0.5
        else:
            a, fa = b, fb
        b, fb = x, value
    return best
