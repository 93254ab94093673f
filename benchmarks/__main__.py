"""`python -m benchmarks [SECTION ...]` prints the timings and the targets as Markdown."""

import argparse
import sys
import tempfile
from pathlib import Path

from .bench import HAS_AUTO, Bench
from .machine import describe
from .report import Row, Target, markdown
from .sections import SECTIONS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--rounds", type=int, default=9, help="report the best of this many runs")
    options = parser.parse_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"unknown section {unknown[0]!r}. Choose from {', '.join(SECTIONS)}.")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1.")

    print(f"{describe()} Best of {options.rounds}.\n", flush=True)
    if not HAS_AUTO:
        print("AUTO-07p or gfortran is not installed, so AUTO-07p's rows are skipped.\n")
    results: list[Row | Target] = []
    with tempfile.TemporaryDirectory() as folder:
        for name in options.sections or SECTIONS:
            print(f"measuring {name}", file=sys.stderr)
            with Bench(Path(folder), options.rounds) as bench:
                results += SECTIONS[name](bench)
    print(markdown(results))


if __name__ == "__main__":
    main()
