"""Finding a model: in the catalog or in a file."""

import os
from pathlib import Path

from .. import model_defs
from .._errors import InputError, unknown
from . import toml_format
from .model import Model

MAX_BYTES = 2_000_000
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


def load(model: str | os.PathLike[str]) -> Model:
    """Read a model from the catalog or from a TOML file.

    Parameters
    ----------
    model : str or path
        A name in `catalog`, or the path of a model file.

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
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"expected a model's name or path, not {model!r:.60}.")
    path = _CATALOG / f"{model}.toml" if model in catalog() else Path(model).expanduser()
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"{path}: there is no such file.") from None
        raise InputError(unknown("model", str(model), catalog())) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    try:
        if len(content) > MAX_BYTES:
            raise InputError(f"the file is too large; the limit is {MAX_BYTES:,} bytes.")
        found = toml_format.read(_decode(content))
    except InputError as error:
        raise InputError(f"{path.name}, {error}") from None
    found._origin = str(model)
    return found


def _decode(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: the text is not UTF-8. Save the file as UTF-8.") from None
