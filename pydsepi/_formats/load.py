"""Finding a model: in the catalog or in a file."""

import math
import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from .. import model_defs
from .._core import InputError, unknown
from .._model.accumulators import set_aside
from .._model.model import Model, given_bounds, outside_bounds
from . import toml
from .decoding import decode

MAX_BYTES = 2_000_000
MAX_SBML_BYTES = 20_000_000  # most of such a file is annotation
_CATALOG = Path(model_defs.__file__).parent


def catalog() -> tuple[str, ...]:
    """The names of the published models that come with pydsepi.

    Examples
    --------
    >>> import pydsepi as ep
    >>> "cui2017" in ep.catalog()
    True
    """
    return tuple(sorted(path.stem for path in _CATALOG.glob("*.toml")))


def load(model: str | os.PathLike[str], *, infected: Sequence[str] | None = None) -> Model:
    """Read a model from the catalog, or from a TOML, XPPAUT or SBML file.

    States that only accumulate, such as deaths, are set aside. That, and whatever else was left
    out or assumed, is told in a warning.

    Parameters
    ----------
    model : str or path
        A name in `catalog`, or the path of a model file.
    infected : sequence of str, optional
        The infected compartments, in place of those that the file names. In an XPPAUT or SBML
        file, which cannot state bounds, they are kept from being negative.

    Returns
    -------
    Model

    Raises
    ------
    InputError
        If there is no such model, or the file is not a valid one.

    Examples
    --------
    >>> import pydsepi as ep
    >>> ep.load("cui2017").states
    ('S', 'I')
    """
    return read(model, infected)


def read(
    model: str | os.PathLike[str], infected: Sequence[str] | None, whole: bool = False
) -> Model:
    """With `whole`, accumulators stay."""
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"expected a model's name or path, not {model!r:.60}.")
    path = _CATALOG / f"{model}.toml" if model in catalog() else Path(model).expanduser()
    try:
        with path.open("rb") as file:
            content = file.read(MAX_SBML_BYTES + 1)
    except FileNotFoundError:
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"{path}: there is no such file.") from None
        raise InputError(unknown("model", str(model), catalog())) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    try:
        found, notices, has_bounds = _parsed(content, path.suffix.lower())
        if infected is not None:
            names = [infected] if isinstance(infected, str) else infected
            states = [found._state(name, "infected") for name in names]
            positive = dict.fromkeys(() if has_bounds else states, (0.0, math.inf))
            found = found._revised(infected=states, bounds=given_bounds(found) | positive)
        if not whole:
            found, more = set_aside(found)
            notices += more
        notices += start_notices(found)
    except InputError as error:
        raise InputError(f"{path.name}, {error}") from None
    for notice in notices:
        warnings.warn(f"{path.name}: {notice.rstrip('.')}", stacklevel=3)
    found._origin = str(model)
    return found


def start_notices(model: Model) -> list[str]:
    """One for each initial value that its bounds rule out. The bounds hold."""
    initial = model.initial
    return [
        f"{state} starts at {initial[state]:g}, outside its bounds "
        f"[{model.bounds[state][0]:g}, {model.bounds[state][1]:g}], to which all results keep. "
        "Change the initial value or the bounds"
        for state in outside_bounds(model)
        if state not in model._assumed
    ]


def _parsed(content: bytes, suffix: str) -> tuple[Model, list[str], bool]:
    """The model, notices, and whether the format can state bounds.

    The format goes by the suffix, or if that says nothing, by how the file starts.
    """
    start = content[:200].translate(None, b"\x00\xef\xbb\xbf\xfe\xff").lstrip()
    is_sbml = suffix in (".xml", ".sbml") or start.startswith(b"<")
    if len(content) > (limit := MAX_SBML_BYTES if is_sbml else MAX_BYTES):
        raise InputError(f"the file is too large; the limit is {limit:,} bytes.")
    if is_sbml:
        from . import sbml

        return *sbml.read(content), False
    text, notices = decode(content)
    text = re.sub(r"^```\w*[ \t]*$", "", text, flags=re.MULTILINE)  # copied from a page, fences too
    headed = re.search(r"^[ \t]*\[[ \t]*equations", text, re.IGNORECASE | re.MULTILINE)
    like_xpp = re.search(r"^(par\w*|init|done)\b(?![ \t]*=)", text, re.IGNORECASE | re.MULTILINE)
    try:
        if suffix == ".ode" or (suffix != ".toml" and like_xpp and not headed):
            from . import xpp

            found, more = xpp.read(text)
            found._any_case = True
            return found, notices + more, False
        return toml.read(text), notices, True
    except InputError as error:
        if notices:
            raise InputError(f"{error} Also, {notices[0]}: save it as UTF-8.") from None
        raise
