"""`python -m benchmarks.multigroup GROUPS` times a multi-group SIR model from an empty cache."""

import json
import resource
import sys
import time

import numpy as np

import pydsepi as ep


def model(groups: int) -> ep.Model:
    """Three states a group. Every group meets every other, so the Jacobian is dense."""
    random = np.random.default_rng(0)
    equations: dict[str, str] = {}
    definitions: dict[str, str] = {}
    parameters = {"beta": 1.0, "gamma": 0.2, "mu": 0.01}
    for i in range(groups):
        contacts = " + ".join(f"c{i}_{j}*I{j}/N{j}" for j in range(groups))
        definitions |= {f"N{i}": f"S{i} + I{i} + R{i}", f"force{i}": f"beta*({contacts})"}
        parameters |= {f"c{i}_{j}": random.uniform(0.5, 1.5) / groups for j in range(groups)}
        parameters[f"A{i}"] = 10 ** random.uniform(1, 4)
        equations |= {
            f"S{i}": f"A{i} - force{i}*S{i} - mu*S{i}",
            f"I{i}": f"force{i}*S{i} - (gamma + mu)*I{i}",
            f"R{i}": f"gamma*I{i} - mu*R{i}",
        }
    infected = [f"I{i}" for i in range(groups)]
    return ep.Model(equations, parameters, definitions=definitions, infected=infected)


def main(groups: int) -> None:
    ep.diagram(ep.load("hu2011"), {"A": (0.05, 0.2)})  # builds what is built once per installation
    times = [time.perf_counter()]
    for _ in range(2):
        diagram = ep.diagram(model(groups), {"beta": (0, 1)})
        times.append(time.perf_counter())
    first, warm = np.diff(times)
    threshold = diagram.points("BP")[0].parameters
    reading = {
        "build": first - warm,
        "diagram": warm,
        "nodes": sum(map(len, diagram.branches)),
        "error": abs(ep.r0(diagram.model.with_parameters(threshold)).value - 1),
        # Linux counts in kilobytes, and macOS in bytes.
        "bytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        * (1 if sys.platform == "darwin" else 1024),
    }
    print(json.dumps(reading))


if __name__ == "__main__":
    main(int(sys.argv[1]))
