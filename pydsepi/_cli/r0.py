"""Compute the basic reproduction number R0, its expression and its elasticities.

example:
  pydsepi r0 cui2017 --set mu1=41
"""

import math
import warnings
from argparse import Namespace

from .._core import Error
from .._r0.r0 import r0
from . import options as shared
from .output import print_json, print_table, text, warn

WIDEST = 6  # infected compartments for which F and V are printed

configure = shared.add_model


def run(options: Namespace) -> int:
    model = shared.model(options)
    result = r0(model)
    warn(*result.warnings)
    if options.json:
        print_json(result.to_dict())
        return 0
    print(f"R0 = {text(result.value)}")
    print(
        f"   = {result.formula}"
        if result.formula
        else f"No closed form was found: {result.reason}."
    )
    state = ", ".join(f"{name} = {text(value)}" for name, value in result.state.items())
    print(f"at the disease-free state {state}")
    for note in result.notes:
        print(f"Note: {note}.")
    if len(result.strains) > 1:
        print()
        strains = [(s.compartments, s.value, s.formula or "") for s in result.strains]
        print_table(["strain", "R0", "expression"], strains)
    print()
    split = [(s, _sum(result.new_infections[s]), _sum(result.transfers[s])) for s in model.infected]
    print_table(["infected", "new infections", "transfers"], split)
    if len(model.infected) <= WIDEST:
        for title, matrix in (("F", result.F), ("V", result.V)):
            print()
            rows = [(s, *row) for s, row in zip(model.infected, matrix.tolist(), strict=True)]
            print_table([title, *model.infected], rows)
    if result.value and model.parameters:
        print()
        slopes = [
            (name, model.parameters[name], None if math.isnan(value) else text(value, 6))
            for name, value in result.elasticities.items()
        ]
        print_table(["parameter", "value", "elasticity"], slopes)
    return 0


def _sum(terms: tuple[str, ...]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


def r0_sentence(options: Namespace) -> str:
    """R0 as a sentence, for a model whose equilibria cannot be listed."""
    try:
        with warnings.catch_warnings(action="ignore"):  # they were shown when it was first read
            return f" It still has R0 = {r0(shared.model(options)).value:.10g}; see `pydsepi r0`."
    except Error as error:
        return f" For its R0: {error}"
