"""The TOML model file."""

import re
import tomllib
from typing import Any

from .._errors import InputError, unknown
from .model import Model

TABLES = ("equations", "definitions", "parameters", "initial", "bounds", "new_infections")
TITLES = ("name", "source")


def read(text: str) -> Model:
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(error, text)) from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply or is too large to read.") from None
    for key, value in content.items():
        _check_entry(key, value)
    return Model(content.pop("equations", {}), **content)


def _check_entry(key: str, value: Any) -> None:
    if key in TABLES:
        if not isinstance(value, dict):
            raise InputError(f"{key}: expected a heading [{key}], with one entry a line below it.")
        if isinstance(value.get("infected"), list):
            raise InputError(f"[{key}]: move the line 'infected = ...' above the first heading.")
    elif key in TITLES:
        if not isinstance(value, str):
            raise InputError(f"{key}: expected text in quotes.")
    elif key == "infected":
        if not isinstance(value, list):
            raise InputError('infected: expected a list of states, such as ["E", "I"].')
    elif isinstance(value, dict):
        raise InputError(f"[{key}]: {unknown('heading', key, TABLES)}")
    else:
        raise InputError(
            f"{key}: it stands above the first heading, where only name, source and infected "
            "belong. Put it under [equations] or [parameters]."
        )


def _explain(error: tomllib.TOMLDecodeError, text: str) -> str:
    """Say what is wrong with the line at which TOML gave up."""
    cause, _, place = str(error).rpartition(" (at ")
    lines = text.split("\n")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len(lines)
    line = lines[number - 1].strip()
    key, _, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if "overwrite" in cause or "twice" in cause:
        cause = f"{key} is given twice. Remove one"
    elif re.fullmatch(r"[-+]?\d+,\d.*", value):
        cause = "a number has a comma. Write decimals with a point, as in 0.5"
    elif value and value[0] not in "\"'[{" and re.fullmatch(r"[\w-]+", key, re.ASCII):
        cause = f'write the value in quotes, as in {key} = "{value[:60]}"'
    return f"line {number}, {line[:80]!r}: {cause}."
