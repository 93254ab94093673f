"""The exceptions that pydsepi raises."""

from collections.abc import Iterable


class Error(Exception):
    """Base class of every error that pydsepi raises on purpose."""


class InputError(Error, ValueError):
    """A model, name or value that cannot be used. The message says where, why and what to do."""


class ComputationError(Error, RuntimeError):
    """Valid input on which a build or a computation failed."""


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The sentence for a name that is not among `known`, with the nearest one suggested."""
    from difflib import get_close_matches

    names = list(known)
    near = [other for other in names if other.casefold() == str(name).casefold()]
    # Comparing takes time that grows with the square of a name's length.
    near = near or get_close_matches(str(name)[:60], [n for n in names[:2000] if len(n) < 60], n=1)
    if near:
        return f"unknown {what} {name!r}. Did you mean {near[0]!r}?"
    if not names:
        return f"unknown {what} {name!r}. There are none to choose from."
    more = ", ..." if len(names) > 20 else ""
    return f"unknown {what} {name!r}. Choose from {', '.join(names[:20])}{more}."
