"""Options that several subcommands take."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

from .._errors import InputError
from .._model.formula import number
from .._model.load import load
from .._model.model import Model


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a name from `pydsepi models`, or a file")
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter"
    )


def model(options: Namespace) -> Model:
    return load(options.model).with_parameters(dict(pairs(options.set, "--set", "NAME=VALUE")))


def pairs(items: Iterable[str], option: str, form: str) -> list[tuple[str, str]]:
    found = []
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} {item}: expected {form}.")
        found.append((name, value))
    return found


def ranges(items: Iterable[str], option: str = "--vary") -> dict[str, tuple[float, float]]:
    found = {}
    for name, value in pairs(items, option, "NAME=LO:HI"):
        ends, where = value.split(":"), f"{option} {name}={value}"
        if len(ends) != 2:
            raise InputError(f"{where}: expected NAME=LO:HI, such as {name}=0:1.")
        if name in found:
            raise InputError(f"{where}: {name} is given twice.")
        found[name] = (number(ends[0], where), number(ends[1], where))
    return found
