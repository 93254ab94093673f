"""List the published models that come with pydsepi.

example:
  pydsepi models
"""

from argparse import ArgumentParser, Namespace

from .._formats.load import catalog, load
from .._results.plain import FORMAT
from .output import print_json, text


def configure(parser: ArgumentParser) -> None:
    """It has no options of its own."""


def run(options: Namespace) -> int:
    models = {name: load(name) for name in catalog()}
    if options.json:
        described = {
            name: {
                "name": model.name,
                "source": model.source,
                "states": model.states,
                "parameters": dict(model.parameters),
            }
            for name, model in models.items()
        }
        print_json({"format": FORMAT, "models": described})
        return 0
    for name, model in models.items():
        values = " ".join(f"{key}={text(value)}" for key, value in model.parameters.items())
        print(f"{name}: {model.name}\n  states {', '.join(model.states)}; {values}")
    return 0
