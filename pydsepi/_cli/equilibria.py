"""Find all equilibria, with their eigenvalues and stability.

example:
  pydsepi equilibria cui2017 --set mu1=41 --set b=0.15
"""

from argparse import Namespace

from .._equilibria.equilibria import equilibria
from . import options as shared
from .output import print_json, print_table, text

WIDEST = 6  # states side by side; a larger model gets one column for each equilibrium

configure = shared.add_model


def run(options: Namespace) -> int:
    model = shared.model(options)
    found = equilibria(model)
    if options.json:
        print_json({"equilibria": [item.to_dict() for item in found]})
    elif not found:
        print("No equilibrium was found within the bounds.")
    elif len(model.states) <= WIDEST:
        rows = [(*e.state.values(), e.type, text(e.eigenvalues, 6)) for e in found]
        print_table([*model.states, "type", "eigenvalues"], rows)
    else:
        rows = [(name, *(e.state[name] for e in found)) for name in model.states]
        rows.append(("leading eigenvalue", *(text(e.eigenvalues[:1], 6) for e in found)))
        print_table(["", *(e.type for e in found)], rows)
    return 0
