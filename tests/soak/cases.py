"""From a seed to a case: a member of the family, round values in some units, and a range."""

import json
import math
import re
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from . import family, scan
from .system import System, bind

SHARES = ("p", "eta", "rho", "epsilon")  # they lie between 0 and 1
# The power of people in the unit of each parameter that is no rate. The others are per time.
AMOUNTS = {"N": 1, "I0": 1, "M": 1, "K": 1, "b": 1, "h": -1} | dict.fromkeys(SHARES, 0)
POPULATIONS = (1, 1, 1, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9)
DAYS = (1, 1, 1, 7, 30, 365, 365)  # in a unit of time
# Round values can give R0 = 1 along the whole range. That is no diagram that anyone wants.
AT_THRESHOLD = 1e-9
DRAWS = 12  # at most, in search of a range in which something happens


@dataclass(frozen=True)
class Case:
    structure: family.Structure
    parameters: dict
    name: str
    range: tuple
    order: tuple = ()  # of the states, if it is not the usual one

    @property
    def system(self):
        return System(self.structure, self.parameters, self.name)

    @property
    def tables(self):
        """The arguments of `ep.Model`."""
        s = self.structure
        equations = s.equations
        initial = dict.fromkeys(s.states, 0) | {"S": "N - I0", "I": "I0"}
        return {
            "equations": {name: equations[name] for name in self.order or s.states},
            "definitions": s.definitions,
            "parameters": self.parameters,
            "initial": {} if s.births else initial,
            "infected": s.infected,
        }

    def toml(self):
        tables = self.tables
        lines = [
            f"# pydsepi diagram model.toml --vary {self.name}={self.range[0]!r}:{self.range[1]!r}",
            f"infected = {json.dumps(tables.pop('infected'))}",
        ]
        for heading, table in tables.items():
            if table:
                lines += ["", f"[{heading}]", *(f"{k} = {json.dumps(v)}" for k, v in table.items())]
        return "\n".join(lines) + "\n"

    def in_units(self, people, days):
        """The same model, with `people` times the numbers and `days` times the unit of time."""
        factors = {name: unit(self.structure, name, people, days) for name in self.parameters}
        values = {name: _rounded(v * factors[name], 14) for name, v in self.parameters.items()}
        ends = tuple(_rounded(end * factors[self.name], 14) for end in self.range)
        return replace(self, parameters=values, range=ends)


def unit(structure, name, people, days):
    """The factor by which a parameter changes with the units."""
    _, of_beta, of_a = family.INCIDENCES[structure.incidence]
    if name == "a":
        return float(people) ** of_a
    if name in AMOUNTS:
        return float(people) ** AMOUNTS[name]
    power = {"Lambda": 1, "c": 1, "beta": of_beta + bool(structure.divisor)}.get(name, 0)
    return float(people) ** power * days


def _rounded(value, digits):
    return float(f"{value:.{digits}g}")


def _between(random, low, high):
    return low * (high / low) ** random.random()


def _plausible(s, random):
    """Values in days and fractions, for the parameters that the structure uses."""

    def between(low, high):
        return _between(random, low, high)

    gamma = between(1 / 30, 1 / 2)
    mu = 1 / (365 * between(50, 80)) if random.random() < 0.35 else gamma * between(0.003, 0.5)
    omega, r = gamma * between(0.01, 0.5), gamma * between(0.3, 10)
    renewal = mu * bool(s.births) + omega * s.waning if s.stages else gamma
    prevalence = renewal / (renewal + gamma + r * (s.treatment != "none"))
    few = prevalence * between(0.01, 1)
    values = {
        "N": 1, "I0": 0.001, "Lambda": mu, "mu": mu, "beta": gamma, "gamma": gamma, "omega": omega,
        "a": (prevalence * between(0.02, 1)) ** (family.INCIDENCES[s.incidence][2] or 0),
        "k": gamma * few, "r": r, "h": 1 / few, "b": few, "c": r * few,
        "sigma": gamma * between(0.5, 10), "delta": gamma * between(0.003, 0.5),
        "p": random.uniform(0.1, 0.8), "eta": random.uniform(0.1, 0.9),
        "gammaA": gamma * between(0.5, 2), "q": gamma * between(0.1, 2),
        "gammaQ": gamma * between(0.3, 2), "phi": renewal * between(0.1, 5),
        "theta": renewal * between(0.05, 1), "rho": between(0.02, 0.5),
        "epsilon": between(0.05, 0.9), "M": between(1, 10), "muV": between(1 / 30, 1 / 7),
        "betaV": between(0.05, 0.5), "xi": between(0.1, 10), "nu": between(1 / 30, 1 / 3),
    }  # fmt: skip
    values["K"] = values["xi"] / values["nu"] * prevalence * between(0.1, 10)
    values["betaW"] = gamma * prevalence * between(0.01, 0.3)
    text = " ".join([*s.equations.values(), *s.definitions.values(), "" if s.births else "N I0"])
    used = set(re.findall(r"\w+", text))
    values = {name: value for name, value in values.items() if name in used}
    # Transmission is set by R0, or by the best that an outbreak of any size can do.
    target, sizes = between(0.7, 8), np.exp(scan.GRID[:: 1 if s.incidence == "sigmoid" else 999])
    for _ in range(3):
        given = bind(s, values)
        factor = target / given["gain"](given["most"]() * sizes).max()
        values |= {name: values[name] * factor for name in ("beta", "betaW") if name in values}
    return values


def _draw(s, random):
    people, days, digits = random.choice(POPULATIONS), random.choice(DAYS), random.choice([1, 2, 2])
    people *= random.choice([1, 1, 2, 5]) if 1 < people < POPULATIONS[-1] else 1
    values = {
        name: _rounded(value * unit(s, name, people, days), digits)
        for name, value in _plausible(s, random).items()
    }
    free = [name for name in values if s.births or name not in ("N", "I0")]
    name = "beta" if random.random() < 0.25 else random.choice(free)
    high = _rounded(values[name] * _between(random, 1.5, 20), random.choice([1, 1, 2]))
    low = 0.0 if random.random() < 0.5 else _rounded(values[name] / _between(random, 1.5, 20), 1)
    return Case(s, values, name, (low, min(high, 1.0) if name in SHARES else high))


def _interest(case):
    """2 if the range seems to have a Hopf point, 1 for any other change, 0 for none, -1 if void."""
    low, high = case.range
    values = low + (high - low) * (np.arange(1, 17) / 16) ** 2 * 3 / math.pi
    if abs(scan.reproduction_number(case.system, values[8]) - 1) < AT_THRESHOLD:
        return -1
    counts = {tuple(e.unstable for e in found) for found in scan.equilibria(case.system, values)}
    return 0 if len(counts) == 1 else 1 + any(2 in count for count in counts)


def case(seed):
    """The first draw that is as interesting as this seed asks for, or else the best."""
    random = Random(f"case {seed}")
    structure = family.member(random.randrange(family.SIZE))
    wanted, best, most = random.choices([0, 1, 2], [1, 4, 5])[0], None, -2
    with np.errstate(all="ignore"):
        for _ in range(DRAWS):
            drawn = _draw(structure, random)
            if (interest := _interest(drawn)) > most:
                best, most = drawn, interest
            if most >= wanted:
                break
    return best
