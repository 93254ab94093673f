"""The folds of cycles that are listed, against the turns of the branches that are drawn."""

import numpy as np

# Relative to the range. A smaller turn may be the mesh's error, or one of a crowd.
VISIBLE = 1e-4


def _departure(values, level, room):
    """The side to which the values first leave the level, or 0 if they never do."""
    left = np.flatnonzero(np.abs(values - level) > room)
    return np.sign(values[left[0]] - level) if len(left) else 0


def check_folds(case, diagram, findings):
    room = VISIBLE * (case.range[1] - case.range[0])
    for branch in diagram.curves("cycle"):
        values = branch.parameters[case.name]
        folds = np.array([point.parameters[case.name] for point in branch.points("LPC")])
        turning = []
        for k, value in enumerate(values):
            before, after = (_departure(part, value, room) for part in (values[k::-1], values[k:]))
            near = (np.abs(folds - value) <= room).sum()
            if before * after > 0:
                turning.append(value)
                if not near:
                    findings.complain("missing LPC", f"cycles turn back at {value:.10g}")
            elif before * after < 0 and value in folds and near == 1:
                findings.complain("invented LPC", f"cycles go straight on at {value:.10g}")
        findings.tally["folds of cycles confirmed"] += len(set(turning) & set(folds))
