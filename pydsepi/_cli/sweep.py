"""Compute a diagram at each sample of other parameters, into one table. Run it again to resume.

examples:
  pydsepi sweep cui2017 --vary mu1=20:70 --over b=0.05:0.35:13 --out beds --plot beds.png
  pydsepi sweep cui2017 --vary mu1=20:70 --over b=0.01:1:log --over alpha=0.5:2 \\
      --samples 1024 --out uncertain --scheduler tcp://head:8786
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from .._core.errors import InputError
from .._core.kinds import POINTS
from .._engines.walk import DEFAULT, ENGINES
from .._model.formula import number
from .._model.typography import printable
from .._plot.file import SUFFIXES, checked_path, saved_axes
from .._results.sweep import QUANTILES, Sweep
from .._studies.sweep.design import MAX_SAMPLES, METHODS
from .._studies.sweep.sweep import TIMEOUT, sweep
from . import options as shared
from .output import print_json, print_table, shown_progress, text

_TROUBLE = {"failed": "failed", "timeout": "overran", "crashed": "crashed"}


def configure(parser: ArgumentParser) -> None:
    shared.add_model(parser)
    add = parser.add_argument
    add("--vary", action="append", required=True, metavar="NAME=LO:HI", help="a diagram's range")
    add(
        "--over",
        action="append",
        required=True,
        metavar="NAME=LO:HI:COUNT",
        help="an axis of the grid; with --samples, NAME=LO:HI. Add :log for a logarithmic scale",
    )
    add("--out", required=True, metavar="DIR", help="the study's folder, which gets points.csv")
    add("--samples", type=int, metavar="N", help=f"draw N samples, up to {MAX_SAMPLES:,}; no grid")
    add("--method", choices=METHODS, help="Sobol sequence (the default) or Latin hypercube")
    add("--seed", type=int, help="of the samples; default: 0")
    add("--no-cycles", action="store_true", help="leave out limit cycles")
    add("--engine", choices=ENGINES, default=DEFAULT, help="default: %(default)s")
    add("--timeout", default=TIMEOUT, metavar="SECONDS", help=f"a sample's; default: {TIMEOUT:g}")
    add("--workers", type=int, metavar="N", help="local processes; default: one a core")
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add("--plot", metavar="FILE", help="draw the points to a .png, .pdf or .svg file")


def run(options: Namespace) -> int:
    model, vary, over = shared.model(options), shared.ranges(options.vary), _over(options)
    figure = None if options.plot is None else _figure(options.plot, Path(options.out))
    try:
        with shown_progress() as progress:
            result = sweep(
                model,
                vary,
                over,
                samples=options.samples,
                method=options.method,
                seed=options.seed,
                out=options.out,
                cycles=not options.no_cycles,
                engine=options.engine,
                timeout=options.timeout,
                workers=options.workers,
                scheduler=options.scheduler,
                progress=progress,
            )
    except KeyboardInterrupt:
        print("pydsepi: finished samples are kept. The same command resumes.", file=sys.stderr)
        raise
    content = result.to_dict() | {"table": str(Path(options.out, "points.csv"))}
    if options.json:
        print_json(content)
    else:
        _print(content)
    _warn(result, content)
    if figure:
        with saved_axes(figure, model.name) as ax:
            result.plot(ax=ax)
    return 0 if result._computed() else 1


def _over(options: Namespace) -> dict[str, tuple[Any, ...]]:
    grid = options.samples is None
    form = "NAME=LO:HI:COUNT, or NAME=LO:HI with --samples"
    found: dict[str, tuple[Any, ...]] = {}
    for name, value in shared.pairs(options.over, "--over", form):
        parts, where = [part.strip() for part in value.split(":")], f"--over {name}={value}"
        scale = [parts.pop()] if parts[-1] == "log" else []
        if len(parts) != 2 + grid:
            raise InputError(f"{where}: expected {form}.")
        if name in found:
            raise InputError(f"{where}: {name} is given twice.")
        low, high, *count = (number(part, where) for part in parts)
        found[name] = (low, high, *(int(n) if n.is_integer() else n for n in count), *scale)
    return found


def _figure(name: str, out: Path) -> Path:
    """It may go into the study's folder, which need not be there yet."""
    path = Path(name)
    if path.parent == out and not out.exists() and path.suffix.lower() in SUFFIXES:
        return path
    return checked_path(name)


def _print(content: dict[str, Any]) -> None:
    statuses = ", ".join(f"{n:,} {status}" for status, n in content["statuses"].items() if n)
    print(f"Samples: {statuses}. The table is {printable(content['table'])}.\n")
    rows = []
    for group in content["summary"]:
        head = [group["kind"], group["type"], group["samples"], f"{group['share']:.1%}"]
        for name, spread in group["where"].items():
            rows.append([*head, name, *(text(value, 6) for value in spread.values())])
            head = [""] * len(head)
    if not rows:
        print("No special points.")
        return
    print_table(["point", "type", "samples", "share", "in", *QUANTILES], rows)
    kinds = dict.fromkeys(group["kind"] for group in content["summary"])
    print("\n" + "; ".join(f"{kind}: {POINTS[kind].words}" for kind in kinds))


def _warn(result: Sweep, content: dict[str, Any]) -> None:
    def say(count: int, what: str, rows: Any, column: str) -> None:
        first = rows.argmax()
        words = printable(result._own(column)[first]).rstrip(".")
        print(
            f"pydsepi: warning: {count:,} of {content['samples']:,} samples {what}. "
            f"Sample {result._own('sample')[first]}: {words}.",
            file=sys.stderr,
        )

    for status, verb in _TROUBLE.items():
        if count := content["statuses"][status]:
            say(count, f"{verb} and count in no share", result._own("status") == status, "reason")
    if content["warned"]:
        say(content["warned"], "have warnings", result._own("warnings") != "", "warnings")
