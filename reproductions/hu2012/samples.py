"""Random parameter sets, drawn so that every case of every theorem is well filled."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace

import numpy as np

from .closed_forms import Forms, Real

Cases = Mapping[str, Callable[[Forms], Real]]
Sample = tuple[str, dict[str, float]]

POOL = 20_000
CLEAR = 1e-4  # a set is exactly on a threshold, or at least this far from it, relative to its size
RANGES = {  # log-uniform; they hold all of the paper's examples
    **{"beta": (0.02, 2), "alpha": (0.05, 5), "b": (0.005, 0.3), "m": (0.1, 1)},
    **{"p": (0.02, 1), "delta": (0.005, 0.1), "gamma": (0.005, 0.1), "k": (0.01, 0.5)},
}


def _draw(random: np.random.Generator) -> Forms:
    values = {
        name: np.exp(random.uniform(np.log(least), np.log(most), POOL))
        for name, (least, most) in RANGES.items()
    }
    return Forms(**values, I0=random.uniform(0.01, 0.5, POOL))


def _near_thresholds(f: Forms, random: np.random.Generator) -> Forms:
    """Several cases are slivers between two thresholds, which a uniform I0 would rarely hit."""
    anchor = np.choose(random.integers(4, size=POOL), [f.u0, f.u1, f.u2, f.u_hopf])
    u = anchor * np.exp(random.normal(size=POOL) * 10 ** random.uniform(-2.5, 0, POOL))
    return replace(f, I0=np.where(u > 0, u / f.k, f.I0))


def _usable(f: Forms) -> Real:
    ratios = [f.u / edge for edge in (f.u0, f.u1, f.u2, f.u3, f.u_hopf)]
    ratios += [f.R0, f.R0 / f.R0_star]
    gaps = abs(np.array(np.broadcast_arrays(*ratios)) - 1)
    unclear = ((gaps > 1e-13) & (gaps < CLEAR)).any(axis=0)
    return ~unclear & (f.I0 > 1e-3) & (f.I0 < 1) & (f.gamma > 0) & (f.delta > 0)


def draw(
    random: np.random.Generator,
    cases: Cases,
    count: int,
    move: Callable[[Forms], Forms] = lambda f: f,
) -> list[Sample]:
    """Up to `count` sets in each case. `move` puts them all on a boundary first."""
    with np.errstate(all="ignore"):  # a threshold that does not exist is NaN, and meets no case
        pool = move(_near_thresholds(_draw(random), random))
        usable, columns = _usable(pool), asdict(pool)
        return [
            (case, {name: float(column[index]) for name, column in columns.items()})
            for case, meets in cases.items()
            for index in np.flatnonzero(usable & meets(pool))[:count]
        ]


def capacities(random: np.random.Generator, values: Mapping[str, float]) -> list[float]:
    """The set's own I0, and random ones in each gap between two of its thresholds."""
    f = Forms.at({name: np.float64(value) for name, value in values.items()})
    with np.errstate(all="ignore"):
        edges = sorted(u / f.k for u in (f.u0, f.u1, f.u2, f.u3, f.u_hopf) if 1e-3 < u / f.k < 1)
        ends = np.array([1e-3, *edges, min(1, 2 * max([f.I0, *edges]))])
        I0 = random.uniform(ends[:-1], ends[1:], (4, len(ends) - 1)).ravel()
        if low(f) and ends[0] < f.u0 / f.k:  # Corollary 2.3 has this one gap to itself
            I0 = np.append(I0, random.uniform(ends[0], f.u0 / f.k, 18))
        return sorted([values["I0"], *I0[_usable(replace(f, I0=I0))].tolist()])


def low(f: Forms) -> Real:
    return (f.D > 0) & (f.R0 < 1)


def middle(f: Forms) -> Real:
    return (f.R0 > 1) & (f.R0_star > f.R0)


def high(f: Forms) -> Real:
    return (f.R0 > 1) & (f.R0_star < f.R0)


def has_2(f: Forms) -> Real:
    return (f.D > 0) & (f.u < f.u0) & (f.I(2) > f.I0)


def _steep(f: Forms) -> Real:
    """E2 exists, and neither (i) nor (ii) of Theorem 3.4 holds."""
    return has_2(f) & (f.g > 0) & (f.eta1 < f.D)


def unstable_2(f: Forms) -> Real:
    return _steep(f) & (f.u < f.u3) & (f.chi < 0)


REGIONS: Cases = {
    "beta m < p delta + gamma": lambda f: f.D < 0,
    "R0 < 1, u < u0": lambda f: low(f) & (f.u < f.u0),
    "R0 < 1, u > u0": lambda f: low(f) & (f.u > f.u0),
    "1 < R0 < R0*, u < u2": lambda f: middle(f) & (f.u < f.u2),
    "1 < R0 < R0*, u2 < u < u0": lambda f: middle(f) & (f.u2 < f.u) & (f.u < f.u0),
    "1 < R0 < R0*, u > u0": lambda f: middle(f) & (f.u > f.u0),
    "R0 > R0*, u < u1": lambda f: high(f) & (f.u < f.u1),
    "R0 > R0*, u1 < u < u2": lambda f: high(f) & (f.u1 < f.u) & (f.u < f.u2),
    "R0 > R0*, u2 < u < u0": lambda f: high(f) & (f.u2 < f.u) & (f.u < f.u0),
    "R0 > R0*, u > u0": lambda f: high(f) & (f.u > f.u0),
}
STABILITY: Cases = {  # of E2, in Theorem 3.4
    "(i)": lambda f: has_2(f) & (f.g < 0),
    "(ii)": lambda f: has_2(f) & (f.g > 0) & (f.eta1 > f.D),
    "(iii)": lambda f: _steep(f) & (f.u > f.u3),
    "(iv)": lambda f: _steep(f) & (f.u < f.u3) & (f.chi > 0),
    "chi < 0": unstable_2,
}


def _on_eta1(f: Forms) -> Forms:
    """beta m - p delta - gamma = eta1, which is linear in delta."""
    A = f.beta * (f.m * f.g - 2 * f.b * f.c) / (f.g + 2 * f.alpha * f.b**2)
    return replace(f, delta=(A - f.gamma) / f.p)


# Each boundary: how to move a set onto it, and what else the set must meet.
Edges = Mapping[str, tuple[Callable[[Forms], Forms], Callable[[Forms], Real]]]
REGION_EDGES: Edges = {
    "beta m = p delta + gamma": (lambda f: replace(f, beta=f.A / f.m), lambda f: f.beta > 0),
    "R0 = 1, u < u0": (lambda f: replace(f, beta=(f.A + f.k) / f.m), lambda f: f.u < f.u0),
    "R0 > 1, u = u2": (lambda f: replace(f, I0=f.I_star), lambda f: f.R0 > 1),
    "R0 < R0*, u = u0": (lambda f: replace(f, I0=f.u0 / f.k), lambda f: low(f) | middle(f)),
}
STABILITY_EDGES: Edges = {
    "(i) with equality": (lambda f: replace(f, gamma=f.b * (f.w / f.beta - f.m)), has_2),
    "(ii) with equality": (_on_eta1, lambda f: has_2(f) & (f.g > 0)),
    "(iii) with u = u3": (lambda f: replace(f, I0=f.u3 / f.k), _steep),
}


def on_edges(random: np.random.Generator, edges: Edges, count: int) -> list[Sample]:
    return [
        sample
        for case, (move, meets) in edges.items()
        for sample in draw(random, {case: meets}, count, move)
    ]
