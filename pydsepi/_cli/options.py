"""Options that several subcommands take."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._core import InputError
from .._engines.walk import DEFAULT, ENGINES
from .._formats.load import read
from .._model.formula import number
from .._model.model import Model
from .._results.files import writable

SUFFIXES = (".png", ".pdf", ".svg", ".eps", ".ps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")


def add_model(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help="a name from `pydsepi models`, or a TOML, .ode or SBML file")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="change a parameter")
    add("--infected", action="append", metavar="NAME,...", help="the infected compartments")


def add_diagram(parser: ArgumentParser) -> None:
    add_model(parser)
    add = parser.add_argument
    add("--vary", action="append", required=True, metavar="NAME=LO:HI", help="a parameter's range")
    add("--no-cycles", action="store_false", dest="cycles", help="leave out limit cycles")
    add_engine(parser)


def add_engine(parser: ArgumentParser, default: str = DEFAULT) -> None:
    parser.add_argument("--engine", choices=ENGINES, default=default, help="default: %(default)s")


def model(options: Namespace, whole: bool = False) -> Model:
    infected = options.infected and " ".join(options.infected).replace(",", " ").split()
    found = read(options.model, infected, whole)
    return found.with_parameters(dict(pairs(options.set, "--set", "NAME=VALUE")))


def passed(options: Namespace, *names: str) -> dict[str, Any]:
    """The options that go to the function unchanged, as its arguments of the same names."""
    return {name: getattr(options, name) for name in names}


def pairs(items: Iterable[str], option: str, form: str) -> list[tuple[str, str]]:
    found = []
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} {item}: expected {form}.")
        found.append((name, value))
    return found


def ends(text: str, where: str, name: str = "") -> tuple[float, float]:
    low, *others = text.split(":")
    if len(others) != 1:
        form = f"NAME=LO:HI, such as {name}=0:1" if name else "LO:HI, such as 0:1"
        raise InputError(f"{where}: expected {form}.")
    return number(low, where), number(others[0], where)


def ranges(
    items: Iterable[str], option: str = "--vary", form: str = "NAME=LO:HI", parse: Any = ends
) -> dict[str, Any]:
    found = {}
    for name, value in pairs(items, option, form):
        where = f"{option} {name}={value}"
        if name in found:
            raise InputError(f"{where}: {name} is given twice.")
        found[name] = parse(value, where, name)
    return found


def figure_path(name: str) -> Path:
    """Refuses a path now, so that no computation is lost to it later."""
    path = writable(name, f"--plot {name}")
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"--plot {name}: the name must end in one of {', '.join(SUFFIXES)}.")
    return path
