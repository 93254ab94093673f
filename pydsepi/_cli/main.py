"""The entry point: it runs the command line, and ends it in one line on Ctrl-C.

Nothing is imported before `main` can answer Ctrl-C.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        from .interrupts import Interrupts

        with Interrupts(last=arguments is None) as interrupts:
            from .commands import run

            return run(sys.argv[1:] if arguments is None else arguments, interrupts.allow)
    except KeyboardInterrupt:
        from .streams import guarded

        with guarded():
            print("pydsepi: interrupted", file=sys.stderr)
        return INTERRUPTED
