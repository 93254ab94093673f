"""One solution in time."""

from collections.abc import Mapping
from dataclasses import dataclass

from .._core import Floats, unknown
from .plain import ByValue
from .stop import Stop


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(ByValue):
    """A solution, as arrays with one entry for each time. ``trajectory["I"]`` gives one state.

    Attributes
    ----------
    t : array
        The times, which fall if the solution runs backward.
    state : mapping
        An array for each state.
    stop : Stop
        ``RANGE`` if it reached the end of its time, ``BOUNDS`` if the flow crosses a state's
        bound, ``UNBOUNDED`` at blow-up. ``STALLED`` and ``TOO_LONG`` say that the solver gave up.

    Examples
    --------
    >>> import pydsepi as ep
    >>> decay = ep.simulate(ep.Model({"I": "-I"}), 1, {"I": 1})
    >>> print(f"{decay['I'][-1]:.6f}", decay.stop)
    0.367879 range
    """

    t: Floats
    state: Mapping[str, Floats]
    stop: Stop

    def __post_init__(self) -> None:
        for array in (self.t, *self.state.values()):
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, name: str) -> Floats:
        """The values of one state."""
        if name not in self.state:
            raise KeyError(unknown("state", name, self.state))
        return self.state[name]

    def __repr__(self) -> str:
        span = f" from {self.t[0]:g} to {self.t[-1]:g}" if len(self) else ""
        return f"<Trajectory of {', '.join(self.state)}: {len(self)} times{span}; end: {self.stop}>"
