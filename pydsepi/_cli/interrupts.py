"""Makes Ctrl-C arrive as KeyboardInterrupt, whatever it lands in.

Within an import it may come out as another error, and within a finalizer it is printed and lost.
"""

import _thread
import signal
import sys
from typing import Any

_AGAIN = 0.01  # seconds, by when the finalizer that lost an interruption has ended


class Interrupts:
    """Ctrl-C is only noted until `allow` is called. With `last`, the process ends after this."""

    def __init__(self, last: bool) -> None:
        self.last, self.seen, self.allowed, self.ours = last, False, False, False

    def __enter__(self) -> "Interrupts":
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            try:
                signal.signal(signal.SIGINT, self._handle)
            except ValueError:  # this is not the main thread, and so gets no signal
                return self
            self.ours = True
            self._hook, sys.unraisablehook = sys.unraisablehook, self._lost
        return self

    def allow(self) -> None:
        self.allowed = True
        if self.seen:
            raise KeyboardInterrupt

    def _handle(self, *_: object) -> None:
        self.seen = True
        if self.allowed:
            raise KeyboardInterrupt

    def _lost(self, unraisable: Any) -> None:
        if not isinstance(unraisable.exc_value, KeyboardInterrupt):
            self._hook(unraisable)
            return
        from threading import Timer

        Timer(_AGAIN, self._repeat).start()

    def _repeat(self) -> None:
        if self.allowed:
            _thread.interrupt_main()

    def __exit__(self, *_: object) -> None:
        self.allowed = False
        if self.ours:
            sys.unraisablehook = self._hook
            # While Python shuts down, nothing could catch a KeyboardInterrupt.
            after = signal.SIG_DFL if self.last else signal.default_int_handler
            signal.signal(signal.SIGINT, after)
        if self.seen:
            raise KeyboardInterrupt
