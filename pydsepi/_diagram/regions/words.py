"""Kinds of attractor, and the words for a set of them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..._model.model import Model
from ..._results.region import NOTHING

_NUMBERS = {2: "two", 3: "three", 4: "four"}


class Attractor(NamedTuple):
    cycle: bool
    present: tuple[str, ...]  # the infected states that are not zero


Census = tuple[Attractor, ...]  # sorted, with one entry for each attractor


def kind_of(model: Model, cycle: bool, state: Mapping[str, float]) -> Attractor:
    return Attractor(cycle, tuple(name for name in model.infected if state[name] != 0))


def census(kinds: Iterable[Attractor]) -> Census:
    return tuple(sorted(kinds))


def only(kinds: Census, cycles: bool) -> Census:
    return tuple(kind for kind in kinds if kind.cycle == cycles)


def label(model: Model, kinds: Census) -> str:
    if not kinds:
        return NOTHING
    *first, last = (_phrase(model, kind, count) for kind, count in Counter(kinds).items())
    if len(kinds) == 1:
        return last.replace("a cycle", "oscillating").replace("an equilibrium", "one equilibrium")
    listed = f"{', '.join(first)} and {last}" if first else last
    return f"{'bistable' if len(kinds) == 2 else 'multistable'}: {listed}"


def _phrase(model: Model, kind: Attractor, count: int) -> str:
    if kind.cycle and model.infected and not kind.present:
        one, many = "a disease-free cycle", "disease-free cycles"
    elif kind.cycle:
        one, many = "a cycle", "cycles"
    elif not model.infected:
        one, many = "an equilibrium", "equilibria"
    else:
        one = "endemic" if kind.present else "disease-free"
        many = f"{one} states"
    phrase = one if count == 1 else f"{_NUMBERS.get(count, count)} {many}"
    if 0 < len(kind.present) < len(model.infected):  # one strain of several, say
        phrase += f" ({', '.join(kind.present)} only)"
    return phrase
