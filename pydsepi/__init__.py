"""Bifurcation analysis of epidemic models, on PyDSTool and its PyCont and AUTO engines.

These names are the whole public interface; every module with a leading underscore is private.
"""

from ._analysis.check import check
from ._analysis.diagram import diagram
from ._analysis.equilibria import equilibria
from ._analysis.follow import follow
from ._analysis.r0 import r0
from ._analysis.regions import regions
from ._analysis.simulate import simulate
from ._errors import ComputationError, Error, InputError
from ._model.load import catalog, load
from ._model.model import Model
from ._plot.portrait import portrait
from ._results.branch import Branch
from ._results.check import Check
from ._results.diagram import Diagram
from ._results.point import Equilibrium, Point
from ._results.r0 import ReproductionNumber
from ._results.region import Region
from ._results.stop import Stop
from ._results.storage import load_diagram
from ._results.sweep import Sweep
from ._results.trajectory import Trajectory
from ._sweep.sweep import sweep
from ._version import VERSION as __version__

__all__ = [
    "Branch",
    "Check",
    "ComputationError",
    "Diagram",
    "Equilibrium",
    "Error",
    "InputError",
    "Model",
    "Point",
    "Region",
    "ReproductionNumber",
    "Stop",
    "Sweep",
    "Trajectory",
    "__version__",
    "catalog",
    "check",
    "diagram",
    "equilibria",
    "follow",
    "load",
    "load_diagram",
    "portrait",
    "r0",
    "regions",
    "simulate",
    "sweep",
]
