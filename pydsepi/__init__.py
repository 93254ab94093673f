"""Bifurcation analysis of epidemic models, on PyDSTool and its PyCont and AUTO engines.

These names are the whole public interface; every module with a leading underscore is private.
"""

from ._analysis.diagram import diagram
from ._analysis.equilibria import equilibria
from ._analysis.follow import follow
from ._analysis.simulate import simulate
from ._errors import ComputationError, Error, InputError
from ._model.load import catalog, load
from ._model.model import Model
from ._plot.portrait import portrait
from ._results.branch import Branch
from ._results.diagram import Diagram
from ._results.point import Equilibrium, Point
from ._results.stop import Stop
from ._results.trajectory import Trajectory
from ._version import VERSION as __version__

__all__ = [
    "Branch",
    "ComputationError",
    "Diagram",
    "Equilibrium",
    "Error",
    "InputError",
    "Model",
    "Point",
    "Stop",
    "Trajectory",
    "__version__",
    "catalog",
    "diagram",
    "equilibria",
    "follow",
    "load",
    "portrait",
    "simulate",
]
