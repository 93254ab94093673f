"""The counts of a run, and whether it passes."""

from collections import Counter, defaultdict

from .trial import OUTCOMES

MOST_WARNED = 0.01  # as a share of the models. A refusal counts as a warning.
SEEDS_SHOWN = 20


def passes(results):
    counts = Counter(result.outcome for result in results)
    failed = counts["wrong"] + counts["hang"] + counts["crash"]
    return not failed and counts["warned"] + counts["refused"] < MOST_WARNED * len(results)


def complaints(result):
    return [f"{outcome}, {kind}: {text}" for (outcome, kind), text in result.faults.items()]


def summary(results):
    counts, tally, seeds = Counter(r.outcome for r in results), Counter(), defaultdict(list)
    for result in sorted(results, key=lambda result: result.seed):
        tally.update(result.tally)
        for fault in result.faults:
            seeds[fault].append(str(result.seed))
    lines = [f"{count:8.0f}  {what}" for what, count in sorted(tally.items())] + [""]
    for outcome, kind in sorted(seeds, key=lambda f: (OUTCOMES.index(f[0]), -len(seeds[f]))):
        found = seeds[outcome, kind]
        shown = " ".join(found[:SEEDS_SHOWN]) + " ..." * (len(found) > SEEDS_SHOWN)
        lines.append(f"{len(found):8}  {outcome}, {kind}: {shown}")
    totals = ", ".join(f"{counts[outcome]} {outcome}" for outcome in OUTCOMES)
    return "\n".join([*lines, "", f"{len(results)} models: {totals}"])
