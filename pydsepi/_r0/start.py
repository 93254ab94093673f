"""Initial values that R0 may need and the model lacks, and whether R0 depends on them."""

from collections.abc import Collection, Sequence

import numpy as np

from .._core import Floats, InputError
from .._model.model import Model
from .linearization import Linearization

# Sizes at which a missing value is tried: that of a fraction, and that of a country.
_SIZES = (1e-3, 1e7)


class MissingStart(InputError):
    """The disease-free state needs the initial values of these states."""

    def __init__(self, why: str, states: Sequence[str] = (), empty: bool = False) -> None:
        given = ", by which the whole population is 0" * empty
        cure = (
            f", so R0 depends on the initial values{given}. Give {', '.join(states)} under "
            "[initial], or with `init` in an .ode file, or as an initial amount in SBML."
        )
        super().__init__(why + cure * bool(states))
        self.states = tuple(states)


def unstated(system: Linearization) -> list[int]:
    """The states with no initial value, or with one that says nothing.

    That is a format's default of 0, and 0 for the whole population, however it is written.
    """
    model, zeros = system.model, system.zeros
    everyone = set(range(system.n)) if len(zeros) == system.n else system.flows.population()
    blank = everyone if everyone <= zeros else set()
    return [
        i
        for i, state in enumerate(model.states)
        if i in blank or state not in model._initial or state in model._assumed
    ]


def divisors(system: Linearization) -> set[int]:
    """The states by which a term of an infected compartment is divided, such as N."""
    written = system.flows.written
    return {
        k
        for i in system.infected
        for term in written(system.rates[i])
        for factor in term.shape
        if factor[1] < 0 and system.graph.nodes[factor[0]].operands == ()
        for k in written.states([factor])
    }


def indispensable(system: Linearization, groups: Collection[frozenset[int]]) -> list[int]:
    """The unstated values for which 0 cannot be meant, given each compartment's susceptibles.

    A group needs someone to infect, and a population size needs a value to fall from or divide by.
    """
    lacking, flows = set(unstated(system)), system.flows
    needed = {k for group in groups if group <= lacking for k in group}
    terms = [flows.written(rate) for rate in system.rates]
    sizes = divisors(system)
    for k in lacking.intersection(system.healthy).difference(*groups):
        fed = any(t.number > 0 and flows.written.states(t.shape) != {k} for t in terms[k])
        if k in sizes or (terms[k] and not fed):
            needed.add(k)
    return sorted(needed)


def trial_starts(model: Model, missing: Sequence[str]) -> list[Model]:
    """The model with values for the missing states: a plain choice, then unlike ones."""
    highs = np.array([model.bounds[state][1] for state in missing])
    uneven = np.random.default_rng(0).uniform(0.1, 0.9, (len(_SIZES), len(missing)))
    rows = [np.minimum(1, highs) * [state not in model.infected for state in missing]]
    rows += [np.minimum(s, highs / len(missing)) * u for s, u in zip(_SIZES, uneven, strict=True)]
    return [_started(model, missing, row) for row in rows]


def _started(model: Model, states: Sequence[str], values: Floats) -> Model:
    given = dict(zip(states, values.tolist(), strict=True))
    other = model._revised(initial=model._initial | given, bounds=model.bounds)
    other._assumed = frozenset()
    return other
