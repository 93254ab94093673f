"""The judge's own evaluation of a model: its rates, its Jacobian and its steady states."""

import math
from functools import cache

import numpy as np

# Relative to the population. The step takes no difference, so it can be far below rounding.
COMPLEX_STEP = 1e-40
# Relative to the largest eigenvalue. A real part below it may have the sign of its rounding.
ON_THE_AXIS = 1e-12


def _log1p(z):
    """NumPy's loses the real part of a small complex number."""
    return np.log1p(z.real) + 1j * z.imag / (1 + z.real) if np.iscomplexobj(z) else np.log1p(z)


ON_ARRAYS = {
    "exp": np.exp,
    "expm1": np.expm1,
    "log1p": _log1p,
    "min": lambda a, b: np.where(np.real(a) < np.real(b), a, b),
}
ON_FLOATS = {"exp": math.exp, "expm1": math.expm1, "log1p": math.log1p}


def _python(formula):
    """With the forms that cancel near I = 0 replaced by ones that do not."""
    return formula.replace("^", "**").replace("1 - exp(", "-expm1(").replace("log(1 + ", "log1p(")


def _function(name, arguments, steps, result):
    lines = [f"{key} = {_python(formula)}" for key, formula in steps]
    body = "".join(f"    {line}\n" for line in [*lines, f"return {_python(result)}"])
    return f"def {name}({arguments}):\n{body}"


def _steady_steps(s):
    """Given I, each other state of an equilibrium in turn, and `gain`, which is 1 at a true one.

    `gain` is the rate of new infections over the rate that would keep I where it is. Its limit at
    I = 0 is the basic reproduction number.
    """
    given, mu = s.definitions, "mu" if s.births else "0"
    size = "Lambda/mu" if s.births == "Lambda" else "N"
    yield "total", size + " - delta*I/mu" * s.lethal
    yield "treated", given.get("treated", "0")
    leaving = f"(gamma + {mu}{' + q' * s.isolated}{' + delta' * s.lethal})*I + treated"
    yield "needed", f"({leaving})" + "/(1 - p)" * s.asymptomatic
    if s.asymptomatic:
        yield "A", f"p*needed/(gammaA + {mu})"
    if s.latent:
        yield "E", "needed/sigma"
        yield "needed", f"needed + {mu}*E"
    if s.isolated:
        yield "Q", f"q*I/(gammaQ + {mu})"
    if s.route == "vector":
        yield "bites", given["bites"]
        yield "Sv", "muV*M/(muV + bites)"
        yield "Iv", "bites*Sv/muV"
    if s.route == "reservoir":
        yield "W", "xi*I/nu"
    yield "force", given["force"]
    inflow, loss = " + ".join(rate for _, rate in s.recoveries), s.loss if s.waning else "0"
    for name in s.immune:
        yield name, f"({inflow})/({mu} + {loss}{' + epsilon*force' * (name in s.exposed)})"
        inflow = f"{loss}*{name}"
    yield "S", " - ".join(["total", *(name for name in s.hosts if name not in ("S", "V"))])
    if s.vaccinated:
        yield "ratio", f"phi/({mu} + theta + rho*force)"
        yield "S", "S/(1 + ratio)"
        yield "V", "ratio*S"
    yield "gain", f"force*({' + '.join(s.exposed.values())})/needed"


@cache
def _code(s):
    states, steps = ", ".join(s.states), list(_steady_steps(s))
    size = "Lambda/mu" if s.births == "Lambda" else "N"
    text = (
        _function("rates", states, s.definitions.items(), ", ".join(s.equations.values()))
        + _function("steady", "I", steps[:-1], states)
        + _function("gain", "I", steps, "gain")
        + _function("size", "", [], size)
        + _function("most", "", [], size + "*mu/(mu + delta)" * s.lethal)
    )
    return compile(text, "<equations>", "exec")


def bind(structure, parameters, functions=ON_ARRAYS):
    """`rates(*states)`, `steady(I)`, `gain(I)`, the population's `size()`, and I at its `most()`.

    The parameters may be floats, arrays or exact numbers.
    """
    names = {**functions, **parameters}
    exec(_code(structure), names)
    return names


class System:
    """A model with one parameter left free. States run along the last axis of an array."""

    def __init__(self, structure, parameters, name):
        self.structure, self.parameters, self.name = structure, parameters, name
        self.states = structure.states
        self.infectives = self.states.index("I")
        # In a closed population S, which comes first, follows from the other hosts.
        self.closed = not structure.births
        self.lift = np.eye(len(self.states))[:, self.closed :]
        if self.closed:
            self.lift[0, : len(structure.hosts) - 1] = -1

    def at(self, value, functions=ON_ARRAYS):
        return bind(self.structure, {**self.parameters, self.name: value}, functions)

    def steady(self, I, value):
        return np.stack(np.broadcast_arrays(*self.at(value)["steady"](I), value)[:-1], axis=-1)

    def rates(self, x, value):
        return np.stack(self.at(value)["rates"](*np.moveaxis(x, -1, 0)), axis=-1)

    def jacobian(self, x, value):
        step = COMPLEX_STEP * np.abs(x).max()
        moved = x[..., None, :] + 1j * step * np.eye(len(self.states))
        return np.swapaxes(self.rates(moved, np.asarray(value)[..., None]).imag / step, -1, -2)

    def reduced(self, x, value):
        """The Jacobian without the conserved total, if there is one."""
        return (self.jacobian(x, value) @ self.lift)[..., self.closed :, :]

    def eigenvalues(self, x, value):
        """All are zero where the Jacobian does not exist."""
        matrix = self.reduced(x, value)
        exists = np.isfinite(matrix).all(axis=(-1, -2), keepdims=True)
        return np.linalg.eigvals(np.where(exists, matrix, 0))

    def unstable(self, x, value, margin=ON_THE_AXIS):
        """The number of unstable eigenvalues, or -1 where one is too near the axis to tell."""
        found = self.eigenvalues(x, value)
        clear = np.abs(found.real).min(axis=-1) > margin * np.abs(found).max(axis=-1)
        return np.where(clear, (found.real > 0).sum(axis=-1), -1)

    def past_border(self, x, value):
        """How far treatment is past its capacity, from -1 to 1. It is -1 where there is none."""
        if self.structure.treatment != "capacity":
            return np.full(x.shape[:-1], -1.0)
        given = self.at(value)
        wanted = given["r"] * x[..., self.infectives]
        return (wanted - given["c"]) / (wanted + given["c"])
