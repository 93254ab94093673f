"""The theorems of Sections 2 and 3 on equilibria, at random parameter sets."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

import pydsepi as ep

from ..checks import Check, close, erratum, misstated, tested, theorem
from ..paper import Paper
from . import samples
from .cases import SLIP
from .closed_forms import Forms
from .samples import Draw, Values, anywhere, at_threshold, take, unsaturated
from .tables import by_I, spectra

Found = list[tuple[Values, list[ep.Equilibrium]]]
ARRIVED = 1e-6  # how near an orbit must end to a state, relative to the population B/d


def _b(f: Forms) -> float:
    return float(f.quadratic()[1])


def _weak(f: Forms) -> bool:
    """The hypothesis of Theorems 3.2, 3.6 and 3.7."""
    return bool(f.R0() > 1 and f.alpha < f.k / f.beta)


def _two(f: Forms) -> bool:
    return f.endemic_count() == 2


# For each case of Theorem 2.1: the endemic states that it gives, and how many sets to draw how.
CASES: dict[str, tuple[int, int, Draw, Callable[[Forms], bool]]] = {
    "(A) R0 > 1": (1, 10, unsaturated, _weak),
    "(A) R0 = 1": (0, 8, at_threshold(unsaturated), lambda f: True),
    "(A) R0 < 1": (0, 8, unsaturated, lambda f: f.R0() < 1),
    "(B) R0 > 1": (1, 10, anywhere, lambda f: _b(f) > 0 and f.R0() > 1),
    "(B) R0 = 1": (0, 8, at_threshold(anywhere), lambda f: _b(f) > 0),
    "(B) R0 < 1": (0, 8, anywhere, lambda f: _b(f) > 0 and f.R0() < 1),
    "(C) R0 > 1": (1, 10, anywhere, lambda f: _b(f) < 0 and f.R0() > 1),
    "(C) R0 = 1": (1, 8, at_threshold(anywhere), lambda f: _b(f) < 0),
    "(C) R0* < R0 < 1": (2, 200, samples.near_hopf, _two),
    "(C) R0 = R0*": (1, 8, samples.at_fold, lambda f: _b(f) < 0),
    "(C) R0 < R0*": (0, 8, anywhere, lambda f: _b(f) < 0 and f.R0() < f.R0_star()),
    "b = 0, left out in print": (1, 8, samples.without_b, lambda f: f.alpha > 0 and f.R0() > 1),
}


def equilibria(paper: Paper) -> None:
    """Number, place and stability of the equilibria."""
    rng = paper.random("equilibria")
    found = {
        case: [(values, by_I(paper, values)) for values in take(rng, count, draw, keep)]
        for case, (_, count, draw, keep) in CASES.items()
    }
    counts = ((case, len(s) - 1 == CASES[case][0]) for case in CASES for _, s in found[case])
    paper.record(theorem("Theorem 2.1", "the number of endemic states", list(CASES), counts))
    generic = [each for case in CASES if " = " not in case for each in found[case]]
    paper.record(*_disease_free(generic))
    paper.record(*_formulas(generic))
    paper.record(*_two_states(found["(C) R0* < R0 < 1"]))


def _disease_free(found: Found) -> Iterator[Check]:
    free = [states[0] for _, states in found]
    table = spectra(free)
    f = Forms.at(table)
    formula = ep.check(free, "R0 = lambda/(d + r + beta)")
    yield tested("Section 2", "R0 = lambda/(d + r + beta)", formula)
    yield close("Section 2", "E0 = (B/d, 0)", [f.B / f.d, 0 * f.B], [table["S"], table["I"]])
    expected = np.sort(np.column_stack(f.E0_eigenvalues()))
    computed = np.sort([np.real(state.eigenvalues) for state in free])
    yield close("(2.2)", "eigenvalues of E0", expected, computed)
    outcomes = (
        ("R0 < 1", state.stable) if R0 < 1 else ("R0 > 1", state.type == "saddle")
        for R0, state in zip(f.R0(), free, strict=True)
    )
    claim = "E0 is stable below R0 = 1 and unstable above"
    yield theorem("Theorem 3.1", claim, ("R0 < 1", "R0 > 1"), outcomes)


def _formulas(found: Found) -> Iterator[Check]:
    groups = [states[1:] for values, states in found if values["alpha"] > 0]
    table = spectra([state for states in groups for state in states])
    sign = np.array([sign for states in groups for sign in (-1, 1)[2 - len(states) :]])
    f, I, trace = Forms.at(table), table["I"], table["trace"]
    yield close("(2.6)", "I1 and I2 are the roots of the quadratic", f.root(sign), I)
    yield close("(3.2)", "S at the endemic states", f.S(I), table["S"])
    yield close("(3.4)", "trace at the endemic states", f.trace(I), trace)


def _two_states(found: Found) -> Iterator[Check]:
    E1, E2 = ([states[i] for _, states in found] for i in (1, 2))
    lower, upper = spectra(E1), spectra(E2)
    f, I, trace = Forms.at(upper), upper["I"], upper["trace"]
    saddles = (("two endemic states", state.type == "saddle") for state in E1)
    note = "Without the printed hypothesis, which no E1 meets."
    yield theorem("Theorem 3.3", "E1 is a saddle", ["two endemic states"], saddles, note=note)
    met = bool(np.any(f.theorem_3_3_applies() & (lower["I"] > 0)))
    claim, note = "its hypothesis holds for some E1", "It says b > d lambda beta; E1 needs b < 0."
    yield misstated("Theorem 3.3", claim, True, False, met, points=len(E1), note=note)
    outcomes = (
        ("eta > 0", state.stable) if eta > 0 else ("eta < 0", state.type.startswith("unstable"))
        for eta, state in zip(f.eta(f.root(+1)), E2, strict=True)
    )
    claim, note = "E2 is stable for eta > 0, unstable for eta < 0", "With m1 corrected."
    yield theorem("Theorem 3.4", claim, ("eta > 0", "eta < 0"), outcomes, note=note)

    # G does not hold r, so (2.6) at another r divides it too, and leaves phi0 a nonzero factor.
    other = replace(f, r=2 * f.r)
    for where, claim, form in (
        ("(3.6)", "trace: the constant's sign in the middle line", f.trace_from_cubic),
        ("Theorem 3.4", "trace from eta: C in m1 must be c", f.trace_from_eta),
        ("Theorem 3.4", "trace from G divided by (2.6): phi0", other.trace_from_division),
    ):
        note = "phi0 must be Lambda I2/a + (a E - b Lambda)/a^2." if "phi0" in claim else SLIP
        yield erratum(where, claim, form(I, True), form(I), trace, note=note)
    by_psi = f.determinant(I, I_in_psi=f.root(-1)), f.determinant(I)
    yield erratum("(3.5)", "determinant: I1 must be I2", *by_psi, upper["det"], note=SLIP)
    by_P = f.I1_from_P(printed=True), f.I1_from_P()
    claim = "I1 by (7.3): lambda beta in P must be d lambda beta"
    yield erratum("(7.4)", claim, *by_P, lower["I"], note=SLIP)


def _arrives(paper: Paper, values: Values, share: float, goal: Values, rate: float) -> bool:
    """Whether the orbit from the edge S + I = B/d, with this share infected, ends at `goal`."""
    N, until = values["B"] / values["d"], 200 / rate
    start = {"S": (1 - share) * N, "I": share * N}
    model = paper.model.with_parameters(values)
    run = ep.simulate(model, until, start, times=[0, until], tolerance=1e-5)
    return all(abs(run[name][-1] - goal[name]) < ARRIVED * N for name in goal)


def persistence(paper: Paper) -> None:
    """The one endemic state above R0 = 1, where treatment saturates little."""
    rng, stable, ends = paper.random("persistence"), [], []
    sets = {
        "alpha = 0": take(rng, 50, unsaturated, _weak),
        "alpha > 0, b > 0": take(rng, 100, anywhere, lambda f: _weak(f) and _b(f) > 0),
        "alpha > 0, b < 0": take(rng, 50, anywhere, lambda f: _weak(f) and _b(f) < 0),
    }
    for case, group in sets.items():
        for values in group:
            f = Forms.at(values)
            I = f.root(+1) if f.alpha else -f.quadratic()[2] / _b(f)
            rate = -np.roots([1, -f.trace(I), f.determinant(I)]).real.max()
            goal = {"S": f.S(I), "I": I}
            ends.append((case, _arrives(paper, values, rng.uniform(0.01, 0.99), goal, rate)))
        for values in group[:4]:
            # A smaller r keeps both hypotheses.
            r, state = values["r"], by_I(paper, values)[-1]
            branch = paper.follow(state, {"r": (r / 5, r)}, mark={"r": r * rng.uniform(0.2, 1, 20)})
            for point in branch.points("UZ"):
                side = "alpha > 0, b > 0" if _b(Forms.at(point)) > 0 else "alpha > 0, b < 0"
                stable.append((side if point["alpha"] else case, point["stable"]))
    cases, note = list(sets), "Twenty values of r at each of 12 random sets."
    claim = "R0 > 1 and small alpha: E* is stable"
    paper.record(theorem("Theorem 3.2", claim, cases, stable, note=note))
    note = (
        "One orbit for each set, from a random point of the edge S + I = B/d. A cycle would "
        "surround E* and keep that orbit from it."
    )
    claim = "no cycle, and E* attracts globally"
    paper.record(theorem("Theorems 3.6, 3.7", claim, cases, ends, evidence=True, note=note))


def extinction(paper: Paper) -> None:
    """The disease dies out below R0*."""
    rng, outcomes = paper.random("extinction"), []
    for case, sign in (("b < 0", -1), ("b > 0", 1)):

        def below(f: Forms, sign: int = sign) -> bool:
            return bool(f.R0() < f.R0_star() and sign * _b(f) > 0)

        for values in take(rng, 100, anywhere, below):
            f = Forms.at(values)
            E0, rate = {"S": f.B / f.d, "I": 0.0}, -max(f.E0_eigenvalues())
            outcomes.append((case, _arrives(paper, values, rng.uniform(0.3, 0.99), E0, rate)))
    claim, note = "R0 < R0*: the disease dies out", "One orbit each, from 30 to 99% infected."
    cases = "b < 0", "b > 0"
    paper.record(theorem("Theorem 3.5", claim, cases, outcomes, evidence=True, note=note))
