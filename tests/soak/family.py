"""The equations: a finite family of compartment models, with every number in a parameter."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from random import Random

# Each member costs one build of C, so a cache is warm after some thousand seeds.
SIZE = 400

# The force of infection in the infectious Y, and the power of people in the units of beta and a.
INCIDENCES = {
    "mass action": ("beta*Y", -1, None),
    "saturated": ("beta*Y/(1 + a*Y)", -1, -1),
    "non-monotone": ("beta*Y/(1 + a*Y^2)", -1, -2),
    "sigmoid": ("beta*Y^2/(1 + a*Y^2)", -2, -2),
    "convex": ("beta*Y*(1 + a*Y)", -1, -1),
    "media": ("beta*exp(-a*Y)*Y", -1, -1),
    "Poisson": ("beta*(1 - exp(-a*Y))", 0, -1),
    "logarithmic": ("beta*log(1 + a*Y)", 0, -1),
    "negative binomial": ("k*log(1 + beta*Y/k)", -1, None),
}
NEVER_STANDARD = ("Poisson", "logarithmic", "negative binomial")
TREATMENTS = {
    "none": "",
    "linear": "r*I",
    "saturated": "r*I/(1 + h*I)",
    "beds": "r*b/(I + b)*I",
    "capacity": "min(r*I, c)",
}


@dataclass(frozen=True)
class Structure:
    """One member of the family."""

    incidence: str = "mass action"
    treatment: str = "none"
    births: str = "mu*N"  # or "Lambda", or "" in a closed population
    divisor: str = ""  # of standard incidence: the parameter "N", or the varying "total"
    route: str = "direct"  # or "vector", or "reservoir"
    stages: int = 1  # of immunity
    latent: bool = False
    asymptomatic: bool = False
    isolated: bool = False
    vaccinated: bool = False
    waning: bool = False
    reinfection: bool = False
    lethal: bool = False

    @property
    def immune(self):
        return ["R"] if self.stages == 1 else [f"R{k + 1}" for k in range(self.stages)]

    @property
    def hosts(self):
        sick = ["E"] * self.latent + ["A"] * self.asymptomatic + ["I"] + ["Q"] * self.isolated
        return ["S", *["V"] * self.vaccinated, *sick, *self.immune]

    @property
    def states(self):
        return self.hosts + {"vector": ["Sv", "Iv"], "reservoir": ["W"]}.get(self.route, [])

    @property
    def infected(self):
        return [name for name in self.states if name in ("E", "A", "I", "Q", "Iv", "W")]

    @property
    def loss(self):
        """The rate at which each stage of immunity is left for the next."""
        return "omega" if self.stages == 1 else f"{self.stages}*omega"

    @property
    def definitions(self):
        found = {}
        if self.divisor == "total":
            found["total"] = " + ".join(self.hosts)
        carriers = "(I + eta*A)" if self.asymptomatic else "I"
        force = INCIDENCES[self.incidence][0].replace(
            "Y", "Iv" if self.route == "vector" else carriers
        )
        divided = f"/{self.divisor}" if self.divisor else ""
        found["force"] = force + divided + " + betaW*W/(K + W)" * (self.route == "reservoir")
        if self.route == "vector":
            found["bites"] = f"betaV*{carriers}{divided}"
        if self.treatment != "none":
            found["treated"] = TREATMENTS[self.treatment]
        return found

    @property
    def exposed(self):
        """The hosts on whom the force of infection acts, each with its weight."""
        found = {"S": "S"}
        if self.vaccinated:
            found["V"] = "rho*V"
        if self.reinfection:
            found[self.immune[-1]] = f"epsilon*{self.immune[-1]}"
        return found

    @property
    def recoveries(self):
        found = [("I", "gamma*I")] + [("I", "treated")] * (self.treatment != "none")
        return found + [("A", "gammaA*A")] * self.asymptomatic + [("Q", "gammaQ*Q")] * self.isolated

    def flows(self):
        """Each flow as its source, its target and its rate. None is the outside."""
        if self.births:
            yield None, "S", self.births
        for source, weighted in self.exposed.items():
            yield source, None, f"force*{weighted}"
        onset = " + ".join(self.exposed.values())
        onset = f"force*({onset})" if len(self.exposed) > 1 else "force*S"
        if self.latent:
            yield None, "E", onset
            onset = "sigma*E"
            yield "E", None, onset
        if self.asymptomatic:
            yield None, "A", f"p*{onset}"
        yield None, "I", "(1 - p)*" * self.asymptomatic + onset
        if self.isolated:
            yield "I", "Q", "q*I"
        path = [*self.immune, "S"]
        for source, rate in self.recoveries:
            yield source, path[0], rate
        if self.waning:
            for source, target in pairwise(path):
                yield source, target, f"{self.loss}*{source}"
        if self.vaccinated:
            yield "S", "V", "phi*S"
            yield "V", "S", "theta*V"
        if self.lethal:
            yield "I", None, "delta*I"
        if self.births:
            yield from ((name, None, f"mu*{name}") for name in self.hosts)
        if self.route == "vector":
            yield None, "Sv", "muV*M"
            yield "Sv", "Iv", "bites*Sv"
            yield from ((name, None, f"muV*{name}") for name in ("Sv", "Iv"))
        if self.route == "reservoir":
            yield None, "W", "xi*I"
            yield "W", None, "nu*W"

    @property
    def equations(self):
        gains, losses = ({name: [] for name in (*self.states, None)} for _ in range(2))
        for source, target, rate in self.flows():
            losses[source].append(rate)
            gains[target].append(rate)
        return {name: " - ".join([" + ".join(gains[name]), *losses[name]]) for name in self.states}


@cache
def member(index):
    """The structure with this number, which is below `SIZE`."""
    random = Random(f"structure {index}")

    def chance(share):
        return random.random() < share

    while True:
        births = random.choice(["", "mu*N", "Lambda", "Lambda"])
        route = random.choices(["direct", "vector", "reservoir"], [7, 1, 1])[0]
        incidence = random.choice([*INCIDENCES, "mass action", "mass action", "sigmoid", "convex"])
        divisor = random.choice(["total"] if births == "Lambda" else ["N", "total"])
        if route == "vector":
            incidence = random.choice(["mass action", "saturated"])
        elif incidence in NEVER_STANDARD or chance(0.5):
            divisor = ""
        stages = random.choice([0, 1, 1, 1, 1, 2, 3])
        structure = Structure(
            incidence,
            random.choices(list(TREATMENTS), [3, 1, 3, 3, 2])[0],
            births,
            divisor,
            route,
            stages,
            latent=chance(0.4),
            asymptomatic=chance(0.2),
            isolated=chance(0.2),
            vaccinated=chance(0.3),
            waning=stages > 1 or (stages == 1 and (not births or chance(0.5))),
            reinfection=stages > 0 and chance(0.2),
            lethal=bool(births) and chance(0.5),
        )
        if len(structure.states) <= 8:
            return structure
