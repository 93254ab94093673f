"""The tables of a model as users give them, brought to one form: plain names and plain formulas."""

import math
import re
from collections.abc import Collection, Mapping
from typing import Any

from .._core import InputError
from .formula import NAME, number, tokenize, variables
from .misreadings import checked_formula, split_thousands
from .typography import meant, plain_formula, plain_name, spelled

MAX_NAME, MAX_FORMULA = 200, 200_000
# S', dS/dt, S'(t) and D(S(t), t) in the equations; S(0) among the initial values.
_DERIVATIVE = re.compile(
    r"(?:d\s*(\w+)\s*(?:\(t\))?\s*/\s*d\s*t|d/dt\s*\(?(\w+)\)?|(\w+)\s*['′’´]\s*(?:\(t\))?"
    r"|D\(\s*(\w+)\(t\)\s*,\s*t\s*\))",
    re.I,
)
_DECORATIONS = {
    "equations": _DERIVATIVE,
    "initial": re.compile(r"(\w+)\s*\(\s*0\s*\)"),
    "definitions": re.compile(r"(\w+)\s*\(t_?\)"),
}
_SQUARE = re.compile(r"\[\s*(t_?|0)\s*\]")  # Mathematica's x'[t] and x[0]
_ENTRY_OF = {"equations": "equation", "parameters": "parameter", "definitions": "definition"}


def key_name(key: Any, role: str = "") -> Any:
    """A SymPy symbol, or a function such as S(t), stands for its name."""
    key = key.name if hasattr(key, "free_symbols") and hasattr(key, "name") else key
    if not isinstance(key, str):
        return key
    if len(key) > MAX_NAME:
        raise InputError(f"{key[:30]}...: a name is too long; the limit is {MAX_NAME} characters.")
    key = plain_name(key.replace("´", "'"))
    rounded = _SQUARE.sub(r"(\1)", key).replace("[", "(").replace("]", ")")
    found = _DECORATIONS[role].fullmatch(rounded) if role in _DECORATIONS else None
    return next(filter(None, found.groups())) if found else key


def by_name(table: Any, role: str) -> dict[Any, Any]:
    if not isinstance(table or {}, Mapping):
        raise InputError(f"{role}: expected a mapping by name, not {table!r:.60}.")
    found = {}
    for key, value in (table or {}).items():
        if hasattr(value, "free_symbols"):
            from .symbolic import to_formula

            value = to_formula(value)
        if (name := key_name(key, role)) in found:
            raise InputError(f"[{role}]: {name} is given twice. Remove one.")
        if isinstance(value, str) and len(value) > MAX_FORMULA:
            raise InputError(
                f"[{role}]: {name} is too large; the limit is {MAX_FORMULA:,} characters."
            )
        if isinstance(value, str):
            value = _right_side(value, name, role)
            where = f"{_ENTRY_OF.get(role, role)} {name}"
            value = checked_formula(value, where, typed_value=role == "parameters")
        found[name] = value
    return found


def _right_side(text: str, name: str, role: str) -> str:
    """The formula of a value that repeats its key, as `x'[t] == -x[t]` does."""
    left, equals, right = text.partition("=")
    if equals and len(left) <= MAX_NAME and left.strip() != name and key_name(left, role) == name:
        return right.removeprefix("=").strip()
    return text


def check_names(tables: Mapping[str, Mapping[str, Any]]) -> None:
    roles: dict[str, str] = {}
    for role, table in tables.items():
        for name in table:
            if not isinstance(name, str) or not NAME.fullmatch(name) or plain_formula(name) != name:
                raise InputError(
                    f"{role} {name!r:.60}: a name has only letters, digits and '_', "
                    "and does not start with a digit."
                )
            if roles.setdefault(name, role) != role:
                raise InputError(f"{role} {name}: it is also a {roles[name]}. Rename one of them.")


class Speller:
    """Writes each name in a formula as the model declares it: beta for β, and S for S(t)."""

    def __init__(self, moving: Collection[str], parameters: Collection[str]) -> None:
        self.moving = set(moving)  # the states and the definitions
        self.known = {*moving, *parameters}
        self.spellings: dict[str, list[str]] = {}
        for name in self.known:
            self.spellings.setdefault(spelled(name), []).append(name)

    def __call__(self, text: str) -> str:
        tokens, pieces, done = tokenize(text), [], 0
        for k, (kind, word, start) in enumerate(tokens):
            if kind != "name" or start < done:
                continue
            name, end = word, start + len(word)
            if word not in self.known:
                name = meant(word, self.spellings.get(spelled(word), ()))
            if name in self.moving and [t.text for t in tokens[k + 1 : k + 4]] == ["(", "t", ")"]:
                end = end if "t" in self.known else tokens[k + 3].start + 1
            pieces += [text[done:start], name]
            done = end
        return "".join(pieces) + text[done:]

    def formulas(self, table: Mapping[str, str | float], role: str) -> dict[str, str]:
        return {
            name: self(value) if isinstance(value, str) else repr(number(value, f"{role} {name}"))
            for name, value in table.items()
        }


def parameter_value(name: str, parameters: Mapping[str, str | float]) -> float:
    value = parameters[name]
    if isinstance(value, str) and (used := [v for v in variables(value) if v in parameters]):
        raise InputError(
            f"parameter {name}: its value uses the parameter {used[0]!r}. "
            f"Move {name} to [definitions], where it will follow {used[0]}."
        )
    return number(value, f"parameter {name}")


def interval(pair: Any, where: str) -> tuple[float, float]:
    if isinstance(pair, str | Mapping) or not hasattr(pair, "__len__") or len(pair) != 2:
        cause = split_thousands(",".join(map(str, pair))) if isinstance(pair, list) else ""
        expected = "expected [low, high], such as [0, 1] or [-inf, inf]."
        raise InputError(f"{where}: {expected} {cause}".rstrip())

    def end(value: Any) -> float:
        word = plain_formula(value).replace("∞", "inf") if isinstance(value, str) else repr(value)
        if re.fullmatch(r"\s*[-+]?inf(inity)?\s*", word, re.I):
            return float(word)
        return float(value) if value in (math.inf, -math.inf) else number(value, where)

    low, high = map(end, pair)
    if not low < high:
        raise InputError(f"{where}: the low end {low:g} is not below the high end {high:g}.")
    return low, high
