"""What every package shares. The others import it from here, and not from its modules."""

from . import registry
from . import tolerances as tol
from .arrays import Array, Floats
from .errors import ComputationError, Error, InputError, unknown
from .kinds import BRANCHES, KINDS, POINTS, Kind, require_kind
from .linear import apply, bordered, computing, dot, generic, groups, norm, null_vectors, solve
from .reporting import Progress, Warnings, quiet
from .roots import root
from .sameness import same, same_cycle
from .version import VERSION
