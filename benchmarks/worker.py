"""One contender's process: `python -m benchmarks.worker MODULE`.

Each line of input is `[job, arguments]` in JSON. The answer is the job's reading, with `seconds`.
"""

import importlib
import json
import os
import sys
import time

from .contenders import Job


def main(name: str) -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # AUTO-07p and PyCont print as they go
    module = importlib.import_module(f"{__package__}.contenders.{name}")
    jobs: dict[str, Job] = {}
    for line in sys.stdin:
        if line not in jobs:
            job, arguments = json.loads(line)
            jobs[line] = getattr(module, job)(**arguments)
        run, read = jobs[line]
        start = time.perf_counter()
        result = run()
        seconds = time.perf_counter() - start
        print(json.dumps({**read(result), "seconds": seconds}), file=answers, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
