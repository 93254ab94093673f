"""Options that several subcommands take."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

from .._core.errors import InputError
from .._formats.load import read
from .._model.formula import number
from .._model.model import Model


def add_model(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a name from `pydsepi models`, or a TOML, .ode or SBML file")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter")
    add("--infected", action="append", metavar="NAME,...", help="the infected compartments")


def model(options: Namespace, whole: bool = False) -> Model:
    infected = options.infected and " ".join(options.infected).replace(",", " ").split()
    found = read(options.model, infected, whole)
    return found.with_parameters(dict(pairs(options.set, "--set", "NAME=VALUE")))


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
