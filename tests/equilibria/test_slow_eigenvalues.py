"""A slow eigenvalue keeps its sign beside one that is many decades faster."""

import pydsepi as ep


def test_a_population_that_grows_without_bound_as_deaths_vanish():
    """The total obeys N' = Lambda - mu*N, so -mu is an eigenvalue. The fastest is about 1/mu^2."""
    equations = {
        "S": "Lambda + omega*R - force*S - mu*S",
        "I": "force*(S + R/2) - gamma*I - mu*I",
        "R": "gamma*I - force*R/2 - omega*R - mu*R",
    }
    rates = {"Lambda": 260, "mu": 2e-4, "beta": 1e-4, "gamma": 3.8, "omega": 0.6, "a": 1.4e-4}
    model = ep.Model(equations, rates, definitions={"force": "beta*I*(1 + a*I)"}, infected=["I"])
    diagram = ep.diagram(model, {"mu": (0, 4e-4)})
    (endemic,) = [branch for branch in diagram.branches if branch["I"].any()]
    assert endemic["stable"][endemic["mu"] > 1e-10].all() and not diagram.warnings
    (found,) = [e for e in ep.equilibria(model.with_parameters(mu=1e-8)) if e.state["I"]]
    assert found.stable
