"""List the published models that come with pydsepi.

example:
  pydsepi models
"""

from argparse import ArgumentParser, Namespace

from .._formats.load import catalog, load
from .._results.plain import plain
from .output import print_json, text


def configure(parser: ArgumentParser) -> None:
    """It has no options of its own."""


def run(options: Namespace) -> int:
    models = {name: load(name) for name in catalog()}
    if options.json:
        keys = ("name", "source", "states", "parameters")
        described = {name: {key: getattr(m, key) for key in keys} for name, m in models.items()}
        print_json({"models": plain(described)})
        return 0
    for name, model in models.items():
        values = " ".join(f"{key}={text(value)}" for key, value in model.parameters.items())
        print(f"{name}: {model.name}\n  states {', '.join(model.states)}; {values}")
    return 0
