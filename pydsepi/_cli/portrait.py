"""Draw the phase portrait: nullclines, equilibria, separatrices and orbits.

examples:
  pydsepi portrait wang_ruan2004 --plot portrait.png
  pydsepi portrait cui2017 --set b=0.07 --set mu1=50 --ylim 0:1 --start S=150,I=0.3 --plot b.pdf
"""

import sys
from argparse import ArgumentParser, Namespace

from .._core.errors import InputError
from .._model.formula import number
from .._plot.file import checked_path, saved_axes
from .._plot.portrait import add_legend, computed, draw
from .._results.plain import FORMAT, plain
from . import options as shared
from .output import print_json, print_table


def configure(parser: ArgumentParser) -> None:
    shared.add_model(parser)
    add = parser.add_argument
    add("--plot", required=True, metavar="FILE", help="a .png, .pdf or .svg file to draw to")
    add("--x", metavar="STATE", help="the state across")
    add("--y", metavar="STATE", help="the state upwards")
    add("--xlim", metavar="LO:HI", help="the range across; write --xlim=-1:1 if LO is negative")
    add("--ylim", metavar="LO:HI", help="the range upwards")
    add("--start", action="append", metavar="STATE=VALUE,...", help="draw the orbit from there")
    add("--until", metavar="TIME", help="how long each orbit runs")


def run(options: Namespace) -> int:
    model, path = shared.model(options), checked_path(options.plot)
    xlim, ylim = _limits(options.xlim, "--xlim"), _limits(options.ylim, "--ylim")
    starts = options.start and [
        dict(shared.pairs(start.split(","), "--start", "STATE=VALUE,STATE=VALUE"))
        for start in options.start
    ]
    phase = computed(model, options.x, options.y, xlim, ylim, starts, options.until)
    with saved_axes(path, model.name) as ax:
        draw(ax, phase, xlim, ylim)
        add_legend(ax, below=True)
    names = phase.plane.names
    if options.json:
        print_json(
            {
                "format": FORMAT,
                "plot": str(path),
                "window": plain(dict(zip(names, phase.window.T, strict=True))),
                "equilibria": [item.to_dict() for item in phase.equilibria],
                "warnings": phase.warnings,
            }
        )
    elif phase.equilibria:
        rows = [(*(item.state[name] for name in names), item.type) for item in phase.equilibria]
        print_table([*names, "type"], rows)
    elif not phase.warnings:
        print("No equilibrium was found within the bounds.")
    for warning in phase.warnings:
        print(f"pydsepi: warning: {warning}", file=sys.stderr)
    return 0


def _limits(text: str | None, option: str) -> tuple[float, float] | None:
    if text is None:
        return None
    ends, where = text.split(":"), f"{option} {text}"
    if len(ends) != 2:
        raise InputError(f"{where}: expected LO:HI, such as 0:1.")
    return number(ends[0], where), number(ends[1], where)
