"""Branches of equilibria against the judge's own: node by node, and value by value."""

import numpy as np

# Relative to the terms of each rate. Nodes are for drawing, so this is far above rounding.
RESIDUAL = 1e-6
# Relative to the largest state. The residual counts a smaller state as being of this size.
NEGLIGIBLE = 1e-9
# Relative to the largest eigenvalue. A node is not exact, so its real parts need more room.
NODE_MARGIN = 1e-8
# Relative to the range, or to the largest state: a few roundings.
OVERSHOOT = 1e-12
# Relative to I, for a branch that turns in I between two nodes.
BULGE = 0.05


def states_of(system, item):
    return np.stack([np.asarray(item.state[name], dtype=float) for name in system.states], axis=-1)


def residual(system, x, value):
    """The largest rate relative to its terms, or the error of a conserved total. NaN if none."""
    sizes = np.abs(x) + NEGLIGIBLE * np.abs(x).max(axis=-1, keepdims=True)
    terms = np.abs(system.jacobian(x, value)) @ sizes[..., None]
    found = np.abs(system.rates(x, value)) / (terms[..., 0] + np.finfo(float).tiny)
    total = x[..., : len(system.structure.hosts)].sum(axis=-1)
    drift = np.abs(total / system.parameters["N"] - 1) if system.closed else 0
    return np.maximum(found.max(axis=-1), drift)


def check_nodes(case, diagram, findings):
    system, (low, high) = case.system, case.range
    room = OVERSHOOT * (high - low)
    for branch in diagram.branches:
        # Each branch refines a shared point for itself, so its last bit may differ.
        special = [point.parameters[case.name] for point in (*diagram.points(), *branch.points())]
        values, x = branch.parameters[case.name], states_of(system, branch)
        if not (low - room <= values.min() and values.max() <= high + room):
            text = f"a {branch.kind} branch spans {values.min()} to {values.max()}"
            findings.complain("out of range", text)
        if branch.kind != "equilibrium":
            continue
        # At an end of its range the model may degenerate, and then no rate sets a scale.
        inside = (values > low + room) & (values < high - room)
        counts = system.unstable(x, values, NODE_MARGIN)
        told = inside & (counts >= 0) & ~np.isin(values, special)
        told &= np.abs(system.past_border(x, values)) > RESIDUAL  # else it has two Jacobians
        differs = counts != branch.data["unstable_eigenvalues"]
        differs |= (counts == 0) != branch.data["stable"]
        for kind, wrong in {
            "negative state": ~(x.min(axis=1) >= -OVERSHOOT * x.max(axis=1)),
            "no equilibrium": inside & (residual(system, x, values) > RESIDUAL),
            "wrong stability": told & differs,
        }.items():
            if wrong.any():
                k = np.argmax(wrong)
                place = f"{case.name} = {values[k]:.10g}, {x[k].tolist()}"
                text = f"{wrong.sum()} nodes, as at {place}, with {counts[k]} unstable eigenvalues"
                findings.complain(kind, text)


def crossings(case, diagram, value):
    """For each branch of equilibria that passes the value, I at the nodes on either side."""
    found = []
    for branch in diagram.curves("equilibrium"):
        I = branch.state["I"]
        passes = np.flatnonzero(np.diff(branch.parameters[case.name] > value))
        found += [sorted(I[k : k + 2].tolist()) for k in passes]
    return sorted(found, key=sum)


def check_values(case, diagram, scanned, findings):
    for value, found in scanned.items():
        if any(e.unstable < 0 for e in found):
            findings.tally["values undecided"] += 1
            continue
        findings.tally["values scanned"] += 1
        shown = crossings(case, diagram, value)
        text = f"at {case.name} = {value:.10g}, I is {[float(e.I) for e in found]}; shown: {shown}"
        if len(shown) != len(found):
            findings.complain("missing branch" if len(shown) < len(found) else "extra branch", text)
            continue
        for e, (low, high) in zip(found, shown, strict=True):
            room = high - low + BULGE * high + OVERSHOOT * e.state.max()
            if not low - room <= e.I <= high + room:
                findings.complain("wrong branch", text)
