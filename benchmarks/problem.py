"""The problem that every contender is given, hu2011, with its exact answers."""

from collections.abc import Callable

BETA, ALPHA, MU, D, V = 0.1, 0.02, 0.36, 0.01, 0.09  # and p = 3, q = 2
A_RANGE = (0.05, 0.2)
BOX = {"A": (0.03, 0.2), "v": (0.02, 0.5)}
REFERENCE = {
    "LP": {"A": 0.0815888264017},
    "H": {"A": 0.0966505619637},
    "LPC": {"A": 0.0958069765852},
    "HOM": {"A": 0.0958069951501},
    "BT": {"A": 0.0473390481766, "v": 0.345430399020},
}


def recovered(I: float, v: float) -> float:
    return MU * I / (D + v)


def endemic_A(I: float, v: float) -> float:
    """The recruitment at which there is an equilibrium with these infectives."""
    S = (D + MU) * (1 + ALPHA * I**2) / (BETA * I**2)
    return D * (S + I + recovered(I, v))


def fold_I(v: float) -> float:
    """Where `endemic_A` is least."""
    return (2 * (D + MU) / (BETA * (1 + MU / (D + v)))) ** (1 / 3)


def hopf_I(v: float) -> float:
    """Where the trace is zero."""

    def trace(I: float) -> float:
        return ((D + MU) * 2 - BETA * I**3) / (1 + ALPHA * I**2) - (D + v)

    return root(trace, 0.1, 10)


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Bisection, to rounding."""
    sign = function(high) > 0
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == sign else (middle, high)
    return low


def start(curve: str) -> dict[str, float]:
    """One end of a curve, which is hand-fed to the programs that need a start point."""
    if curve == "equilibria":
        v, I = V, root(lambda I: endemic_A(I, V) - A_RANGE[1], 0.01, fold_I(V))
    elif curve == "fold":
        v = BOX["v"][0]
        I = fold_I(v)
    else:
        v = root(lambda v: endemic_A(hopf_I(v), v) - BOX["A"][1], BOX["v"][0], V)
        I = hopf_I(v)
    return {"I": I, "R": recovered(I, v), "A": endemic_A(I, v), "v": v}


def remaining(curve: str, v: float, I: float) -> float:
    """The fraction of a curve that is left between a node and the end opposite to `start`."""
    if curve == "equilibria":
        return 1 - I / root(lambda I: endemic_A(I, V) - A_RANGE[1], fold_I(V), 100)
    return 1 - v / (BOX["v"][1] if curve == "fold" else REFERENCE["BT"]["v"])


def node_error(curve: str, A: float, v: float, I: float) -> float:
    """How far a node is from the exact curve, in A."""
    exact = I if curve == "equilibria" else fold_I(v) if curve == "fold" else hopf_I(v)
    return abs(A - endemic_A(exact, v))
