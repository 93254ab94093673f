"""Test a formula along branches, at special points, or over random parameters.

examples:
  pydsepi check wang_ruan2004 --vary r=0.1:9 --vary A=1:10 --on fold \\
      --claim "r = (sqrt(A) - sqrt(d*(d + gamma)/lambda))^2"
  pydsepi check cui2017 --over mu1=20:70 --over b=0.05:1 --on equilibrium \\
      --given "I = 0 and R0 < 1" --claim "growth < 0"
"""

from argparse import ArgumentParser, Namespace

from .._core.tolerances import AGREEMENT
from .._model.typography import printable
from .._results.check import Check
from .._studies.check.check import check
from . import options as shared
from .output import print_json, shown_progress, text, warn


def configure(parser: ArgumentParser) -> None:
    shared.add_model(parser)
    add = parser.add_argument
    add("--claim", action="append", required=True, help='such as "LEFT = RIGHT" or "l1 > 0"')
    add("--on", metavar="KIND", help="a kind of branch or of point, or `parameters`")
    add("--given", action="append", default=[], help="test only where this holds")
    add("--vary", action="append", default=[], metavar="NAME=LO:HI", help="a range of the diagram")
    add("--over", action="append", default=[], metavar="NAME=LO:HI", help="draw this at random")
    add("--samples", type=int, default=200, help="random parameter sets; default: %(default)s")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add("--tolerance", default=AGREEMENT, help="the largest error to pass; default: %(default)s")
    shared.add_engine(parser)


def run(options: Namespace) -> int:
    model, claim = shared.model(options), " and ".join(options.claim)
    given = " and ".join(options.given) or None
    settings = shared.passed(options, "on", "samples", "seed", "tolerance", "engine")
    settings |= {"vary": shared.ranges(options.vary), "over": shared.ranges(options.over, "--over")}
    with shown_progress() as progress:
        result = check(model, claim, given=given, progress=progress, **settings)
    if options.json:
        print_json(result.to_dict())
    else:
        _print(result)
    warn(*result.warnings)
    return 0 if result else 1


def _print(result: Check) -> None:
    print(f"{printable(result.claim)}\n{result.reason[0].upper()}{result.reason[1:]}.")
    if result.skipped:
        print(f"Left out: {result.skipped} end(s) of a branch, where a datum does not exist.")
    if result.counterexample is not None:
        values = ", ".join(f"{name} = {text(value)}" for name, value in result.worst.items())
        print(f"\nCounterexample: {values}")
        print(f"There the left side is {result.left:.12g}, the right {result.right:.12g}.")
        print(f"To see it: {result.command}")
