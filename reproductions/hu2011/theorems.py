"""The theorems on equilibria and their stability, at random parameter sets."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import pydsepi as ep

from ..checks import close, erratum, theorem
from ..paper import Paper
from . import closed_forms as forms
from . import computed

BELOW, AT, ABOVE = "below the threshold", "at the threshold", "above the threshold"
SMALL, FLAT, LINEAR, LARGE = "p < 1", "p = 1, q = 0", "p = 1, q > 0", "p > 1"
UNDER, BOUND, OVER = (f"p {sign} 1 + (d + v)/(d + mu)" for sign in "<=>")
# So that 200 sets meet the hypotheses of each theorem.
PLAN = {
    (SMALL, ABOVE): 80,
    **{(kind, BELOW): 45 for kind in (FLAT, LINEAR)},
    **{(kind, AT): 20 for kind in (FLAT, LINEAR, LARGE)},
    **{(kind, ABOVE): 60 for kind in (FLAT, LINEAR)},
    (LARGE, BELOW): 70,
    (UNDER, ABOVE): 40,
    (BOUND, ABOVE): 20,
    (OVER, ABOVE): 140,
}
SEARCHED = {BELOW: 20, AT: 8}  # for equilibria, in each case; the other sets are only simulated


class Sample(NamedTuple):
    kind: str
    side: str
    values: dict[str, float]
    found: list[ep.Equilibrium]

    @property
    def family(self) -> str:
        return LARGE if self.values["p"] > 1 else self.kind

    @property
    def case(self) -> str:
        return SMALL if self.kind == SMALL else f"{self.family}, {self.side}"


def _draw(random: np.random.Generator, kind: str, side: str) -> dict[str, float]:
    """K is drawn in place of A, and sigma in place of beta. One in ten has alpha or v at 0."""
    low, high = np.log([[0.01, 0.1, 0.01, 0.02, 0.5], [1, 1, 0.2, 0.5, 10]])
    alpha, mu, d, v, K = np.exp(random.uniform(low, high))
    alpha, v = (x * (random.random() > 0.1) for x in (alpha, v))
    q, u = random.uniform(0.3, 4), random.uniform(0.1, 0.9)
    s = forms.Symbols(1.0, q * (kind != FLAT), 1.0, alpha, mu, d, v, K * d * (1 + mu / (d + v)))
    bound = forms.stable_p(s)
    powers = {SMALL: u, LARGE: 1 + 3 * u, UNDER: 1 + u * (bound - 1), BOUND: bound}
    s = s._replace(p={**powers, OVER: bound + 3 * u}.get(kind, 1.0))
    threshold = forms.sigma_star(s) if s.p > 1 else forms.invasion_sigma(s)
    gap = np.exp(random.uniform(np.log(0.02), np.log(2)))
    factor = {BELOW: 1 / (1 + gap), AT: 1, ABOVE: 1 + gap}[side]
    if kind == SMALL:  # which has no threshold
        factor = random.uniform(0.3, 3)
    s = s._replace(beta=factor * threshold / forms.sigma(s))
    return {name: float(value) for name, value in s._asdict().items()}


def _samples(paper: Paper) -> Iterator[Sample]:
    random = paper.random("equilibria")
    for (kind, side), count in PLAN.items():
        for index in range(count):
            values = _draw(random, kind, side)
            searched = index < SEARCHED.get(side, count)
            yield Sample(kind, side, values, computed.by_size(paper, values) if searched else [])


def _cases(*families: str, sides: tuple[str, ...] = (BELOW, AT, ABOVE)) -> list[str]:
    return [f"{family}, {side}" for family in families for side in sides]


def _count(x: Sample) -> int:
    if x.family == LARGE:
        return {BELOW: 0, AT: 1, ABOVE: 2}[x.side]
    return int(x.side == ABOVE)


def _free_state(paper: Paper, x: Sample) -> bool:
    """For p < 1 there is no Jacobian at O, so an orbit from next to it has to leave."""
    if x.kind != SMALL:
        growth = x.found[0].eigenvalues[0].real
        return growth < 0 if x.family == LARGE or x.side == BELOW else growth > 0
    I = forms.endemic_I(forms.at(x.values))[0]
    until = 3 / ((1 - x.values["p"]) * (x.values["d"] + x.values["mu"]))  # the rate in (22)
    run = ep.simulate(
        paper.model.with_parameters(x.values), until, {"I": 1e-6 * I, "R": 1e-6 * I}, tolerance=1e-4
    )
    return bool(run["I"].max() > 0.1 * I)


def _local(paper: Paper, samples: list[Sample]) -> None:
    single = [x for x in samples if x.family != LARGE and x.side == ABOVE]
    double = [x for x in samples if x.family == LARGE and x.side == ABOVE]
    decided = [x for x in samples if x.side != AT or x.family == LARGE]
    upper = [(x, x.found[-1]) for x in double]
    paper.record(
        theorem(
            "Theorem 2.1",
            "the number of endemic states",
            [SMALL, *_cases(FLAT, LINEAR, LARGE)],
            [(x.case, len(x.found) - 1 == _count(x)) for x in samples],
        ),
        theorem(
            "Theorem 3.1",
            "O is unstable for p < 1, stable below the threshold for p = 1, and stable for p > 1",
            [SMALL, *_cases(FLAT, LINEAR, sides=(BELOW, ABOVE)), *_cases(LARGE)],
            [(x.case, _free_state(paper, x)) for x in decided],
            note="By eigenvalues, and for p < 1 by an orbit that starts next to O.",
        ),
        theorem(
            "Theorem 3.2",
            "for p <= 1 the endemic state is stable",
            [SMALL, FLAT, LINEAR],
            [(x.kind, x.found[-1].stable and len(x.found) == 2) for x in single],
        ),
        theorem(
            "Theorem 3.3",
            "E1 is a saddle",
            [UNDER, BOUND, OVER],
            [(x.kind, x.found[1].type == "saddle") for x in double],
        ),
        theorem(
            "Theorem 3.4",
            "E2 attracts or repels, and it attracts if p <= 1 + (d + v)/(d + mu)",
            [UNDER, BOUND, f"{OVER}, stable", f"{OVER}, unstable"],
            [
                (f"{OVER}, {'stable' if E.stable else 'unstable'}", "stable" in E.type)
                if x.kind == OVER
                else (x.kind, E.stable)
                for x, E in upper
            ],
        ),
    )
    states = [E for x in (*single, *double) for E in x.found[1:]]
    s = forms.Symbols(*np.transpose([forms.at(E.parameters) for E in states]))
    I, values = np.array([E.state["I"] for E in states]), np.array([E.eigenvalues for E in states])
    paper.record(
        close("(6)", "phi(I) = 1/sigma at the random sets", 1 / forms.sigma(s), forms.phi(I, s)),
        close(
            "(27), (30)", "det J at the random sets", forms.det_J(I, s), values.prod(axis=1).real
        ),
        close(
            "(28), (32)", "tr J at the random sets", forms.trace_J(I, s), values.sum(axis=1).real
        ),
    )


def _reproduction_number(paper: Paper, samples: list[Sample]) -> None:
    def both(family: str) -> tuple[forms.Symbols, list[float]]:
        sets = [x.values for x in samples if x.family == family][:40]
        s = forms.Symbols(*np.transpose([forms.at(values) for values in sets]))
        return s, [ep.r0(paper.model.with_parameters(values)).value for values in sets]

    where, note = "(6), below", "A matter of naming: the theorems use the right thresholds."
    s, found = both(LINEAR)
    paper.record(close(where, "sigma is R0 for p = 1, q > 0", forms.sigma(s), found))
    for family, claim in ((FLAT, "sigma/(1 + alpha)"), (LARGE, "0")):
        s, found = both(family)
        right = forms.sigma(s) / (1 + s.alpha) * (family == FLAT)
        claim = f"for {family}, R0 is {claim} and not sigma"
        paper.record(
            erratum(where, claim, forms.sigma(s), right, found, scale=forms.sigma(s), note=note)
        )


def _global(paper: Paper, samples: list[Sample]) -> None:
    random = paper.random("starts")

    def settles(x: Sample) -> bool:
        """Whether an orbit from a random start in D ends at O or at the upper endemic state."""
        s = forms.at(x.values)
        # At the threshold I decays as 1/t, not exponentially.
        until = (1e7 if x.side == AT else 1e3) / s.d
        end = computed.fate(paper, x.values, computed.inside(random, x.values), until)
        upper = forms.endemic_I(s)[-1:] if x.side == ABOVE else []
        if any(np.allclose(end, [I, forms.recovered(I, s)], rtol=1e-4, atol=0) for I in upper):
            return True
        return (x.side != ABOVE or s.p > 1) and bool(end.sum() < 1e-5 * s.A / s.d)

    free = [x for x in samples if x.side == BELOW or (x.side == AT and x.family != LARGE)]
    acyclic = [(x.kind, settles(x)) for x in samples if x.side == ABOVE and x.kind != OVER]
    note = "One orbit for each set, from a random start in the interior of D."
    paper.record(
        theorem(
            "Theorem 3.1 (ii)-(iv)",
            "without an endemic state, O attracts all of D",
            [*_cases(FLAT, LINEAR, sides=(BELOW, AT)), *_cases(LARGE, sides=(BELOW,))],
            [(x.case, settles(x)) for x in free],
            evidence=True,
            note=note,
        ),
        theorem(
            "Theorem 3.5",
            "for p <= 1 + (d + v)/(d + mu) there is no cycle: orbits end at equilibria",
            [SMALL, FLAT, LINEAR, UNDER, BOUND],
            acyclic,
            evidence=True,
            note=f"{note} Each set has an endemic state, without which no cycle could exist.",
        ),
        theorem(
            "Corollary 3.6",
            "for p <= 1 the endemic state attracts every orbit with I > 0",
            [SMALL, FLAT, LINEAR],
            [outcome for outcome in acyclic if outcome[0] not in (UNDER, BOUND)],
            evidence=True,
            note=f"{note} The paper leaves out I > 0; the axis I = 0 leads to O.",
        ),
    )


def equilibria(paper: Paper) -> None:
    """Theorems 2.1 to 3.5 and Corollary 3.6."""
    paper.progress(f"{paper.name}: {sum(PLAN.values())} random parameter sets")
    samples = list(_samples(paper))
    _local(paper, [x for x in samples if x.found])
    _reproduction_number(paper, samples)
    _global(paper, samples)
