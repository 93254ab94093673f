"""The answer to whether a claim holds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .plain import FORMAT, plain


@dataclass(frozen=True)
class Check:
    """What `check` found. It is true if the claim holds.

    Attributes
    ----------
    claim : str
    holds : bool
        True only if the claim was tested somewhere, was defined throughout, and held throughout.
    reason : str
        The verdict in a sentence.
    error : float
        The worst relative error; NaN if there were no points or the claim gave NaN.
    tolerance : float
    points, failures : int
        At how many points the claim was tested, and at how many it failed.
    skipped : int
        Ends of branches that were left out, because a datum such as `l1` does not exist there.
    left, right : float
        The two sides where the error is worst.
    worst : mapping
        The parameters, the states and the other names in the claim there.
    command : str
        A command that shows that point, if the claim failed.
    warnings : tuple of str
        Those of the diagrams in which the points lie.
    """

    claim: str
    holds: bool
    reason: str
    error: float = math.nan
    tolerance: float = math.nan
    points: int = 0
    failures: int = 0
    skipped: int = 0
    left: float = math.nan
    right: float = math.nan
    worst: Mapping[str, float] = field(default_factory=dict)
    command: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def counterexample(self) -> Mapping[str, float] | None:
        """`worst`, if the claim fails there."""
        return self.worst if self.failures else None

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return f"<Check {self.claim!r}: {self.reason}>"

    def to_dict(self) -> dict[str, Any]:
        """The result as the JSON output has it."""
        return plain({"format": FORMAT, **vars(self), "counterexample": self.counterexample})
