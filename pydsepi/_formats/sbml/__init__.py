"""SBML levels 2 and 3: bytes, then safe XML, then a network of symbols, then a model."""

from importlib.util import find_spec

from ..._core import InputError
from ..._model.model import Model
from .build import build
from .screen import screen


def read(content: bytes) -> tuple[Model, list[str]]:
    """The model in an SBML file, and notices of what was ignored or assumed."""
    document = screen(content)
    if find_spec("libsbml") is None:
        raise InputError(
            "SBML: reading it needs the `sbml` extra. Run: python -m pip install python-libsbml"
        )
    from .extract import extract

    try:
        network = extract(document)
        model, notices = build(network)
    except RecursionError:
        raise InputError(
            "MathML: a formula is nested too deep. Move parts of it to assignment rules."
        ) from None
    return model, [*document.notices, *network.notices, *notices]
