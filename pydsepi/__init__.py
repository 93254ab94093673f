"""Bifurcation analysis of epidemic models, on PyDSTool and its PyCont and AUTO engines.

These names are the whole public interface; every module with a leading underscore is private.
"""

from ._core import VERSION as __version__
from ._core import ComputationError, Error, InputError
from ._core import registry as _registry
from ._diagram.diagram import diagram
from ._diagram.follow import follow
from ._diagram.regions.regions import regions
from ._equilibria.equilibria import equilibria
from ._formats.load import catalog, load
from ._model.model import Model
from ._plot.portrait import portrait
from ._r0.r0 import r0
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
from ._simulation.simulate import simulate
from ._studies.check.check import check
from ._studies.sweep.sweep import sweep

_registry.JOBS.update(
    compile="pydsepi._engines.field:compiled",
    plot_diagram="pydsepi._plot.diagram:plot",
    plot_sweep="pydsepi._plot.sweep:draw",
    r0_along="pydsepi._r0.r0:r0_along",
    r0_formula="pydsepi._r0.r0:formula",
    save="pydsepi._results.storage:save",
)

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
