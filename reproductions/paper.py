"""What the reproduction of one paper is given, and what it records."""

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import pydsepi as ep

from . import files
from .checks import Check, same

Ranges = Mapping[str, tuple[float, float]]


@dataclass
class Paper:
    """All computation starts from `model`, so that a test can put a wrong one in its place."""

    name: str
    model: ep.Model
    engine: str = "pycont"
    folder: Path | None = None  # for the figures; with None they are drawn and not saved
    progress: Callable[[str], None] = lambda message: None
    checks: list[Check] = field(default_factory=list)
    figures: dict[str, str] = field(default_factory=dict)  # caption by path within `folder`
    seed: int = 0
    draws: bool = True  # whether to run the sections whose names start with draw_
    findings: Sequence[str] = ()
    unchecked: list[tuple[str, str]] = field(default_factory=list)  # where, and why not
    _diagrams: dict[str, ep.Diagram] = field(default_factory=dict, init=False, repr=False)

    def record(self, *checks: Check) -> None:
        self.checks += checks

    def cannot_check(self, where: str, reason: str) -> None:
        self.unchecked.append((where, reason))

    def random(self, purpose: str) -> np.random.Generator:
        """Random numbers that depend on the seed and the purpose, and not on what ran before."""
        return np.random.default_rng([self.seed, *f"{self.name} {purpose}".encode()])

    def diagram(
        self,
        values: Mapping[str, float],
        vary: Ranges,
        cycles: bool = False,
        expect: Sequence[str] = (),
        **options: Any,
    ) -> ep.Diagram:
        """The diagram with these parameter values.

        A warning counts as a failed check, unless it holds one of the phrases in `expect`.

        Each is computed once, so that sections can ask for the same one and stay independent.
        """
        model = self.model.with_parameters(values)
        with np.printoptions(floatmode="unique", threshold=sys.maxsize):  # marks may be arrays
            key = repr((dict(model.parameters), dict(vary), cycles, options))
        if key in self._diagrams:
            return self._diagrams[key]
        self.progress(f"{self.name}: diagram in {', '.join(vary)}")
        result = ep.diagram(model, vary, cycles=cycles, engine=self.engine, **options)
        self._record_warnings(result.warnings, expect)
        self._diagrams[key] = result
        return result

    def follow(
        self,
        point: ep.Point | ep.Equilibrium,
        vary: Ranges,
        expect: Sequence[str] = (),
        **options: Any,
    ) -> ep.Branch:
        """The branch through a point. Its warnings count as those of `diagram` do."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the branch holds them too
            branch = ep.follow(self.model, point, vary, engine=self.engine, **options)
        self._record_warnings(branch.warnings, expect)
        return branch

    def _record_warnings(self, found: Sequence[str], expect: Sequence[str]) -> None:
        for warning in found:
            if not any(phrase in warning for phrase in expect):
                self.record(same("continuation", "the diagram is complete", "no warning", warning))

    def equilibria(self, values: Mapping[str, float]) -> list[ep.Equilibrium]:
        return ep.equilibria(self.model.with_parameters(values))

    @contextmanager
    def figure(
        self, name: str, caption: str, size: tuple[float, float] = (6.4, 4.4)
    ) -> Iterator[Figure]:
        """A figure to draw on, saved as PNG and PDF when the block ends.

        One that redraws the paper's own is named by its number, as "figure-3".
        """
        self.progress(f"{self.name}: figure {name}")
        figure = Figure(figsize=size, layout="constrained")
        yield figure
        path = f"{self.name}/{name}.png"
        if self.folder is not None:
            (self.folder / self.name).mkdir(parents=True, exist_ok=True)
            png, pdf = BytesIO(), BytesIO()
            figure.savefig(png, format="png", dpi=200)
            # Without a date, the same figure gives the same file.
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
            files.replace(self.folder / path, png.getvalue())
            files.replace((self.folder / path).with_suffix(".pdf"), pdf.getvalue())
        self.figures[path] = caption

    def run(self, *sections: Callable[["Paper"], None]) -> None:
        """A section that misses a point that it needs has failed, and the others still run."""
        for section in sections:
            if section.__name__.startswith("draw_") and not self.draws:
                continue
            self.progress(f"{self.name}: {section.__name__.replace('_', ' ')}")
            try:
                section(self)
            except (ep.Error, LookupError, ValueError, ArithmeticError) as error:
                claim = (section.__doc__ or section.__name__).strip().splitlines()[0]
                found = f"{type(error).__name__}: {error}"
                self.record(same(section.__name__, claim, "runs to its end", found))

    @property
    def failed(self) -> bool:
        return not self.checks or any(check.verdict == "failed" for check in self.checks)
