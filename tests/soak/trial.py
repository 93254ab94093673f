"""One seed from start to end. This is the only module that calls pydsepi."""

import re
import time
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, field, replace
from random import Random

import pydsepi as ep

from . import cases
from .judge import differences, judge

OUTCOMES = ("ok", "warned", "refused", "wrong", "hang", "crash")  # from best to worst
REORDERED = 0.2  # the share of structures that are also tried in another order, which costs a build


@dataclass
class Result:
    seed: int
    outcome: str = "ok"
    faults: dict = field(default_factory=dict)  # (outcome, kind): the first complaint
    tally: Counter = field(default_factory=Counter)

    def add(self, outcome, kind, text):
        self.outcome = max(self.outcome, outcome, key=OUTCOMES.index)
        self.faults.setdefault((outcome, kind), text)


def twins(seed, case):
    """The same model in other units, and for some structures with its states in another order."""
    random = Random(f"twin {seed}")
    size = case.system.at(case.parameters[case.name])["size"]()
    people = random.choice([1e-3, 1 / size, 1 / size] if size > 1e3 else [1e3, 3e4, 1e6])
    days = random.choice([1 / 365, 1 / 7] if case.parameters["gamma"] > 1 else [7, 365])
    found = {"units": case.in_units(people, days)}
    random, states = Random(repr(case.structure)), case.structure.states
    if random.random() < REORDERED:
        order = random.sample(states, len(states))
        found["order"] = replace(case, order=tuple(order[::-1] if order == states else order))
    return found


def compute(case):
    return ep.diagram(ep.Model(**case.tables), {case.name: case.range})


def _gist(message):
    """A message without its names and numbers, so that like ones are counted together."""
    bare = re.sub(r"\w+ ?= ?\S+|-?\b\d[\d.e+-]*", "", message)
    return " ".join(re.findall(r"[\w'-]+", bare)[:12])


def _attempt(case, result, prefix=""):
    """The diagram or None, and whether it came with a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            diagram = compute(case)
        except ep.Error as error:
            result.add("refused", _gist(str(error)), prefix + str(error))
            return None, True
        except Exception as error:
            result.add("crash", type(error).__name__, prefix + traceback.format_exc())
            return None, True
    messages = [*diagram.warnings, *(text for b in diagram.branches for text in b.warnings)]
    messages += [
        str(w.message) for w in caught if issubclass(w.category, UserWarning | RuntimeWarning)
    ]
    for message in messages:
        result.add("warned", _gist(message), prefix + message)
    return diagram, bool(messages)


def trial(seed):
    """A fault is silent, and so `wrong`, if the diagrams that show it came with no warning."""
    result, case = Result(seed), cases.case(seed)
    diagram, warned = _attempt(case, result)
    if diagram is None:
        return result
    started = time.process_time()
    findings = judge(case, diagram)
    result.tally = findings.tally
    result.tally["CPU seconds of the judge"] = time.process_time() - started
    result.tally.update({f"models with {point.kind}" for point in diagram.points()})
    for kind, text in findings.faults.items():
        result.add("warned" if warned else "wrong", kind, text)
    for name, twin in twins(seed, case).items():
        other, also_warned = _attempt(twin, result, f"with other {name}: ")
        result.tally[f"twins with other {name}"] += 1
        if other is not None and (found := differences(case, diagram, twin, other)):
            outcome = "warned" if warned or also_warned else "wrong"
            result.add(outcome, f"depends on {name}", "; ".join(found))
    return result
