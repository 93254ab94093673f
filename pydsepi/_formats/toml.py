"""The TOML model file."""

import json
import math
import re
import tomllib
from typing import Any

from .._core.errors import InputError, unknown
from .._model.model import Model
from .._model.record import to_record
from .toml_repair import repaired

TABLES = ("equations", "definitions", "parameters", "initial", "bounds", "new_infections")
TITLES = ("name", "source")
MAX_DOTS = 20  # in a key; the time that tomllib takes grows with their square


def read(text: str) -> Model:
    content: dict[str, Any] = {}
    for key, value in _parsed(text).items():
        name = re.sub(r"[\s-]+", "_", key.strip().lower())
        if name == "infected" and isinstance(value, str):
            value = value.replace(",", " ").split()
        _check_entry(name, key, value)
        if name in content:
            raise InputError(f"{key}: it is given twice, in another letter case. Merge the two.")
        content[name] = value
    return Model(content.pop("equations", {}), **content)


def _parsed(text: str) -> dict[str, Any]:
    for number, line in enumerate(text.split("\n"), 1):
        key = line.partition("=")[0] if "=" in line or line.lstrip()[:1] == "[" else ""
        if key.count(".") > MAX_DOTS and not line.lstrip().startswith("#"):
            raise InputError(f"line {number}: the key has too many dots. A name has none.")
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(repaired(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(error, text)) from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply or is too large to read.") from None


def _check_entry(name: str, key: str, value: Any) -> None:
    if name in TABLES:
        if not isinstance(value, dict):
            raise InputError(f"{key}: expected a heading [{name}], with one entry a line below it.")
        if (
            any(k.lower() == "infected" and isinstance(v, list) for k, v in value.items())
            and name != "bounds"
        ):
            raise InputError(f"[{key}]: move the line 'infected = ...' above the first heading.")
    elif name in TITLES:
        if not isinstance(value, str):
            raise InputError(f"{key}: expected text in quotes.")
    elif name == "infected":
        if not isinstance(value, list):
            raise InputError('infected: expected a list of states, such as ["E", "I"].')
    elif isinstance(value, dict):
        raise InputError(f"[{key:.60}]: {unknown('heading', name[:60], TABLES)}")
    else:
        raise InputError(
            f"{key:.60}: it stands above the first heading, where only name, source and infected "
            "belong. Put it under [equations] or [parameters]."
        )


def _explain(error: tomllib.TOMLDecodeError, text: str) -> str:
    """Say what is wrong with the line at which TOML gave up."""
    cause, _, place = str(error).rpartition(" (at ")
    lines = text.split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()
    key, equals, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if "overwrite" in cause or "twice" in cause:
        cause = f"{key[:60]} is given twice. Remove one"
    elif re.fullmatch(r"\S?\d+,\d.*", value):
        cause = "a number has a comma. Write decimals with a point, as in 0.5"
    elif line.startswith(("%", "//", ";")):
        cause = "a comment starts with #"
    elif line and not equals and not line.startswith("["):
        cause = 'expected NAME = VALUE. Put a formula of several lines within """ and """'
    return f"line {number}, {line[:80]!r}: {cause[:200]}."


def write(model: Model) -> str:
    record = to_record(model)
    record["bounds"] = {s: list(ends) for s, ends in model.bounds.items() if ends != (0, math.inf)}
    lines = [f"{key} = {_value(record[key])}" for key in (*TITLES, "infected") if record[key]]
    for table in filter(record.get, TABLES):
        lines += ["", f"[{table}]"]
        lines += [
            f"{k if k.isascii() else _value(k)} = {_value(v)}" for k, v in record[table].items()
        ]
    return "\n".join(lines).lstrip() + "\n"


def _value(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f").translate(_BREAKS)
    return repr(value)


_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029, 0xFEFF)}
