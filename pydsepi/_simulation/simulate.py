"""Solutions in time: the public entry point, and the checks on its arguments."""

from collections.abc import Iterable, Mapping

import numpy as np

from .._core import Floats, InputError, computing, unknown
from .._model.arguments import checked_model
from .._model.formula import number
from .._model.model import Model
from .._results.trajectory import Trajectory
from .flow import FINEST, Flow

StartValues = Mapping[str, float | str]
_COARSEST = 1e-3  # relative, in one step: with a larger tolerance a threshold can be stepped over


def simulate(
    model: Model,
    until: float,
    start: StartValues | None = None,
    *,
    times: Iterable[float] | None = None,
    tolerance: float = 1e-11,
) -> Trajectory:
    """Solve the equations from time 0, with LSODA on the compiled rates and Jacobian.

    Positive states are followed in their logarithms, so they keep their sign and their relative
    accuracy through troughs of any depth. The solution ends early where the flow crosses a state's
    bound or blows up; `Trajectory.stop` says which.

    Parameters
    ----------
    model : Model
    until : float
        The last time. A negative one runs backward.
    start : mapping, optional
        Values of the states at time 0. Those left out come from the model's ``[initial]``.
    times : sequence of float, optional
        The times to report, in order from 0 to `until`; those after an early end are left out.
        By default, the solver's own steps.
    tolerance : float
        The error allowed in one step, relative to the size of each state.

    Returns
    -------
    Trajectory

    Examples
    --------
    >>> import pydsepi as ep
    >>> run = ep.simulate(ep.load("wang_ruan2004"), 100, {"S": 1, "I": 1})
    >>> print(run.stop, run["I"][-1], round(run.t[-1], 2))
    bounds 0.0 0.2
    """
    point = checked_start(checked_model(model), start)
    until, tolerance = checked_until(until), number(tolerance, "tolerance")
    if not FINEST <= tolerance <= _COARSEST:
        raise InputError(f"tolerance: {tolerance:g} is outside 1e-13 to 1e-3.")
    wanted = None if times is None else _checked_times(times, until)
    with computing(len(point)):
        orbit = Flow(model).orbit(point, until, tolerance)
        t = orbit.t if wanted is None else wanted[abs(wanted) <= abs(orbit.t[-1])]
        states = orbit.states if wanted is None else orbit.at(t)
    return Trajectory(t, dict(zip(model.states, states.T.copy(), strict=True)), orbit.stop)


def checked_until(until: object) -> float:
    if (value := number(until, "until")) == 0:
        raise InputError("until: give a time after 0, or one before 0 to run backward.")
    return value


def given_states(model: Model, start: object) -> dict[str, float]:
    if not isinstance(start, Mapping):
        example = f'{{"{model.states[0]}": 1}}'
        raise InputError(f"start: expected values by state, such as {example}, not {start!r:.60}.")
    for name in start:
        if name not in model.states:
            raise InputError(f"start: {unknown('state', name, model.states)}")
    return {name: number(v, f"start of {name}", model.parameters) for name, v in start.items()}


def checked_start(model: Model, start: object) -> Floats:
    values = {**model.initial, **given_states(model, {} if start is None else start)}
    if missing := [name for name in model.states if name not in values]:
        raise InputError(
            f"start: no value for {', '.join(missing)}. Give one here, or under [initial]."
        )
    for name, (low, high) in model.bounds.items():
        if not low <= values[name] <= high:
            raise InputError(
                f"start of {name}: {values[name]:g} is outside its bounds {low:g}:{high:g}."
            )
    return np.array([values[name] for name in model.states])


def _checked_times(times: Iterable[float], until: float) -> Floats:
    if isinstance(times, str) or not isinstance(times, Iterable):
        raise InputError(f"times: expected a sequence of numbers, not {times!r:.60}.")
    values = np.array([number(time, "times") for time in times])
    if (np.diff([0, *values, until]) * np.sign(until) < 0).any():
        raise InputError(f"times: they must lie between 0 and {until:g}, in that order.")
    return values
