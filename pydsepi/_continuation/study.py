"""Traces branches until every start lies on one, and collects them."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from .._core.arrays import Array, Floats
from .._core.kinds import POINTS
from .._core.reporting import Progress
from .._curves.examine import Examined, Marks, examine
from .._curves.switching import Seed, onward
from .._engines.system import System
from .._engines.walk import Engine
from .._results.branch import Branch
from .._space.space import Space
from .arc import Arc
from .defining import Start
from .special import Special
from .trace import trace

MAX_BRANCHES = 400


class Study:
    def __init__(self, space: Space, engine: Engine, marks: Marks, progress: Progress) -> None:
        self.space, self.engine, self.marks, self.progress = space, engine, marks, progress
        self.branches: list[Branch] = []
        self.specials: list[Special] = []
        self.arcs: list[tuple[str, Arc]] = []

    def holds(self, kind: str, points: Floats, system: System | None = None) -> Array:
        """Which of the points lie on a branch of that kind, and of the same system if given."""
        found = np.zeros(len(points), dtype=bool)
        for other, arc in self.arcs:
            alike = system is None or (arc.system.block, arc.system.border) == (
                system.block,
                system.border,
            )
            if other == kind and alike and not found.all():
                found[~found] = arc.holds(points[~found])
        return found

    def add(self, kind: str, start: Start) -> list[Special] | None:
        """Trace one branch. Returns its new special points, or None if it has no tangent."""
        chart, system, guess = start
        z, move = system.correct(guess)
        tangent = system.tangent(z)
        if move > system.tolerance or tangent is None or abs(z - guess)[: system.free].max() > 1e-3:
            return None
        self.progress(f"tracing the {kind} branch through {self.space.describe(system.point(z))}")
        # The branch then runs the same way from whichever of its points it was found.
        track = trace(self.engine, chart, system, z, tangent)
        ends = track.arcs[0].points[0], track.arcs[-1].points[-1]
        order = [*self.space.varied, *range(self.space.n)]
        first, last = ([float(f"{end[i]:.6e}") for i in order] for end in ends)
        self.arcs += [(kind, arc) for arc in track.arcs]
        return self.record(examine(kind, track.reversed() if last < first else track, self.marks))

    def record(self, examined: Examined) -> list[Special]:
        """Keep a branch. Returns its new special points."""
        branch, specials = examined
        self.branches.append(branch)
        new = [s for s in specials if not any(s.same(known) for known in self.specials)]
        self.specials += new
        for special in new:
            if not special.refined:
                point = f"the {POINTS[special.kind].words} at {self.space.describe(special.point)}"
                self.space.warn(
                    f"{point} is ill-conditioned, and located only to {special.error:.0e}"
                    if special.error < 1e-6
                    else f"{point} could not be refined. It may be degenerate, or not there at all"
                )
        return new

    def explore(self, seeds: Iterable[Seed]) -> None:
        """Trace the branch of each seed that lies on none, and the branches that meet those."""
        queue = deque(seeds)
        while queue and not self.full():
            kind, start = queue.popleft()
            point = start.system.point(start.z)
            if not start.system.inside(start.z) or self.holds(kind, point[None], start.system)[0]:
                continue
            specials = self.add(kind, start)
            if specials is None:
                self.space.warn(
                    f"the {kind} branch through {self.space.describe(point)} is singular there "
                    "and was not traced"
                )
            with np.errstate(all="ignore"):
                queue += (seed for s in specials or () if s.refined for seed in onward(s))

    def full(self) -> bool:
        if len(self.branches) >= MAX_BRANCHES:
            self.space.warn(f"stopped at {MAX_BRANCHES} branches. Narrow the ranges or the bounds")
        return len(self.branches) >= MAX_BRANCHES
