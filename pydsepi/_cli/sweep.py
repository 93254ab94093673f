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

from .._core import InputError
from .._model.formula import number
from .._model.typography import printable
from .._results.sweep import QUANTILES, Sweep
from .._studies.sweep.design import MAX_SAMPLES, METHODS
from .._studies.sweep.sweep import TIMEOUT, sweep
from . import options as shared
from .output import print_json, print_key, print_table, saved_axes, shown_progress, text, warn

_TROUBLE = {"failed": "failed", "timeout": "overran", "crashed": "crashed"}


def configure(parser: ArgumentParser) -> None:
    shared.add_diagram(parser)
    add = parser.add_argument
    axis = "an axis of the grid; with --samples, NAME=LO:HI. Add :log for a logarithmic scale"
    add("--over", action="append", required=True, metavar="NAME=LO:HI:COUNT", help=axis)
    add("--out", required=True, metavar="DIR", help="the study's folder, which gets points.csv")
    add("--samples", type=int, metavar="N", help=f"draw N samples, up to {MAX_SAMPLES:,}; no grid")
    add("--method", choices=METHODS, help="Sobol sequence (the default) or Latin hypercube")
    add("--seed", type=int, help="of the samples; default: 0")
    add("--timeout", default=TIMEOUT, metavar="SECONDS", help=f"a sample's; default: {TIMEOUT:g}")
    add("--workers", type=int, metavar="N", help="local processes; default: one a core")
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add("--plot", metavar="FILE", help="draw the points to a .png, .pdf or .svg file")


def run(options: Namespace) -> int:
    model, vary, over = shared.model(options), shared.ranges(options.vary), _over(options)
    figure = None if options.plot is None else _figure(options.plot, Path(options.out))
    settings = shared.passed(options, "samples", "method", "seed", "out", "cycles", "engine")
    settings |= shared.passed(options, "timeout", "workers", "scheduler")
    try:
        with shown_progress() as progress:
            result = sweep(model, vary, over, progress=progress, **settings)
    except KeyboardInterrupt:
        print("pydsepi: finished samples are kept. The same command resumes.", file=sys.stderr)
        raise
    content = result.to_dict() | {"table": str(Path(options.out, "points.csv"))}
    if options.json:
        print_json(content)
    else:
        _print(content)
    _warn(result)
    if figure:
        with saved_axes(figure, model.name) as ax:
            result.plot(ax=ax)
    return 0 if result._computed() else 1


def _over(options: Namespace) -> dict[str, tuple[Any, ...]]:
    grid = options.samples is None
    form = "NAME=LO:HI:COUNT, or NAME=LO:HI with --samples"

    def axis(value: str, where: str, name: str) -> tuple[Any, ...]:
        parts = [part.strip() for part in value.split(":")]
        scale = [parts.pop()] if parts[-1] == "log" else []
        if len(parts) != 2 + grid:
            raise InputError(f"{where}: expected {form}.")
        low, high, *count = (number(part, where) for part in parts)
        return (low, high, *(int(n) if n.is_integer() else n for n in count), *scale)

    return shared.ranges(options.over, "--over", form, axis)


def _figure(name: str, out: Path) -> Path:
    """It may go into the study's folder, which need not be there yet."""
    path = Path(name)
    if path.parent == out and not out.exists() and path.suffix.lower() in shared.SUFFIXES:
        return path
    return shared.figure_path(name)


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
    print_key(group["kind"] for group in content["summary"])


def _warn(result: Sweep) -> None:
    status, sample = result._own("status"), result._own("sample")
    groups = [(f"{v} and count in no share", status == s, "reason") for s, v in _TROUBLE.items()]
    groups.append(("have warnings", result._own("warnings") != "", "warnings"))
    for what, rows, column in groups:
        if count := result._samples_in(rows):
            first = f"Sample {sample[rows][0]}: {result._own(column)[rows][0]}"
            warn(f"{count:,} of {sample[-1] + 1:,} samples {what}. {first}")
