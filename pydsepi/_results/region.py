"""One region of a diagram in two parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._core import Floats
from .plain import plain
from .point import Equilibrium
from .trajectory import Trajectory

UNDETERMINED = "undetermined"
NOTHING = "no attractor found"


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    """A connected part of the plane of two parameters, in which the same things attract.

    Attributes
    ----------
    label : str
        Such as ``disease-free``, ``endemic``, ``oscillating``, ``bistable: endemic and a cycle``
        or ``no attractor found``. ``undetermined`` claims nothing.
    sample : mapping
        The two parameters at a point well inside.
    equilibria : tuple of Equilibrium
        The stable equilibria at the sample.
    cycles : tuple of Trajectory
        One period of each stable cycle at the sample.
    outline : tuple of array
        Closed rings, with one column for each of the two parameters. The first is the outer edge
        and runs anticlockwise; the others are holes and run clockwise.
    warning : str or None
        Why the region is undetermined, if it is. It then lists no equilibria and no cycles.

    Examples
    --------
    >>> import pydsepi as ep
    >>> sis = ep.Model({"I": "beta*I*(1 - I) - g*I"}, {"beta": 2, "g": 1}, infected=["I"])
    >>> region = ep.regions(ep.diagram(sis, {"beta": (1, 4), "g": (0.5, 2)}))[0]
    >>> region.label, region.sample["beta"] > region.sample["g"], len(region.equilibria)
    ('endemic', True, 1)
    """

    label: str
    sample: Mapping[str, float]
    equilibria: tuple[Equilibrium, ...]
    cycles: tuple[Trajectory, ...]
    outline: tuple[Floats, ...]
    warning: str | None = None

    def __post_init__(self) -> None:
        for ring in self.outline:
            ring.flags.writeable = False

    def __repr__(self) -> str:
        where = ", ".join(f"{name} = {value:.6g}" for name, value in self.sample.items())
        return f"<Region around {where}: {self.label}>"

    def to_dict(self) -> dict[str, Any]:
        """The region as it stands in the JSON output."""
        cycles = [{"period": c.t[-1] - c.t[0], "t": c.t, "state": c.state} for c in self.cycles]
        equilibria = [equilibrium.to_dict() for equilibrium in self.equilibria]
        outline = [dict(zip(self.sample, ring.T, strict=True)) for ring in self.outline]
        return plain(vars(self) | {"equilibria": equilibria, "cycles": cycles, "outline": outline})
