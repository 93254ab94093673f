"""Judge the diagrams of random compartment models."""

import argparse
import os
import random
import sys


def _positive(text):
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def _options():
    parser = argparse.ArgumentParser(prog="soak", description=__doc__)
    add = parser.add_argument
    add("--count", type=_positive, default=2000, help="how many seeds (default: 2000)")
    add("--first", type=int, default=random.randrange(10**9), help="first seed (default: random)")
    add("--seeds", type=int, nargs="+", help="these seeds instead")
    add("--workers", type=_positive, default=min(os.cpu_count() or 1, 4), help="processes")
    add("--limit", type=_positive, default=120, help="seconds for one seed (default: 120)")
    add("--cache", help="the folder of compiled models (default: that of pydsepi)")
    add("--show", type=int, metavar="SEED", help="print this model and the complaints about it")
    add("--twin", choices=["units", "order"], help="with --show, print this twin of the model")
    return parser.parse_args()


def main():
    options = _options()
    # Set before NumPy is imported. On matrices this small, further threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if options.cache:
        os.environ["PYDSEPI_CACHE"] = options.cache
    from . import cases, report, trial, workers

    if options.show is not None:
        case = cases.case(options.show)
        print(trial.twins(options.show, case).get(options.twin, case).toml(), flush=True)
        (result,) = workers.run([options.show], 1, options.limit)
        for line in "\n".join([result.outcome, *report.complaints(result)]).splitlines():
            print("#", line)
        return 0 if report.passes([result]) else 1
    seeds = options.seeds or range(options.first, options.first + options.count)
    print(f"{len(seeds)} seeds, from {seeds[0]}", flush=True)
    results = []
    try:
        for result in workers.run(seeds, options.workers, options.limit):
            results.append(result)
            for line in report.complaints(result):
                print(f"seed {result.seed}: {line}", file=sys.stderr)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
    print(report.summary(results))
    return 0 if len(results) == len(seeds) and report.passes(results) else 1


if __name__ == "__main__":
    sys.exit(main())
