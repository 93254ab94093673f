"""The special points in which branches end: on a face, on a border, or at a double zero."""

from .._continuation.arc import Arc
from .._continuation.defining import Start, start
from .._continuation.special import Special, refine
from .._continuation.trace import End
from .._core.arrays import Floats
from .._engines.system import Condition
from .._normal_forms import coefficients
from .._results.stop import Stop
from .._space.space import Chart
from .curve_detectors import degenerate_branch_point, takens_point
from .equilibrium import branch_point


def end_point(kind: str, arc: Arc, end: End) -> Special | None:
    """The special point at the last node of an arc, or at the limit beyond it, if there is one."""
    if end.switch is not None:
        return collision(kind, arc, end.switch)
    if end.stop is Stop.POINT:
        return takens_point(arc.chart, arc.points[-1], kind)
    if end.limit is None or (chart := face_chart(arc.chart, end.limit)) is None:
        return None
    if kind == "equilibrium":
        found = branch_point(chart, end.limit, reach=1e-3)
        return found if found.refined and found.data["invasion"] else None
    if kind == "fold":
        guess = start("transcritical", chart, end.limit)
        if guess.system.condition is not Condition.CROSSING:
            return degenerate_branch_point(guess)
    return None


def face_chart(chart: Chart, limit: Floats) -> Chart | None:
    """The chart of the face that holds a limit, unless the states that vanish do not stay zero."""
    space = chart.space
    face = space.faces.around(limit)
    if len(face) >= len(chart.free) or space.laws(face) is None:
        return None
    return space.chart(limit, chart.modes)


def collision(kind: str, arc: Arc, switch: int) -> Special | None:
    """The point where the arc's last node meets a border."""
    chart, system, point = arc.chart, arc.system, arc.points[-1]
    if not coefficients.matters(chart, point, switch):
        return None
    if system.border >= 0 or system.condition is Condition.CROSSING:
        # No square system has this point, but the search along the curve has located it.
        return Special("BC", kind, chart, point, system.correct(arc.z[-1])[1], switch=switch)
    square = chart.system(system.condition, system.block, system.axes[system.free :], switch)
    found = refine("BC", kind, Start(chart, square, arc.z[-1]))[0]
    if kind == "equilibrium":
        return found.described(coefficients.collision(chart, found.point, switch))
    return found
