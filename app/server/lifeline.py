"""One signal stops every server process."""

import os
import signal
import sys
from typing import Any

from tornado.ioloop import IOLoop

_STOPS = signal.SIGTERM, signal.SIGINT


class Lifeline:
    """A pipe that the first process holds open.

    The others stop when it closes, even if that one was killed.
    """

    def __init__(self) -> None:
        self._read, self._write = os.pipe()
        self._is_cut = self._has_forked = False
        os.register_at_fork(after_in_parent=lambda: setattr(self, "_has_forked", True))
        for stop in _STOPS:
            signal.signal(stop, self._cut)

    def attach(self, loop: IOLoop, is_first: bool) -> None:
        """Call in each process that serves."""
        if not is_first and not self._is_cut:
            os.close(self._write)
        loop.add_handler(self._read, lambda *_: loop.stop(), IOLoop.READ)
        for stop in _STOPS:
            loop.asyncio_loop.add_signal_handler(stop, loop.stop)  # type: ignore[attr-defined]

    def _cut(self, *_: Any) -> None:
        if not self._has_forked:
            sys.exit(0)  # still warming up
        if not self._is_cut:
            self._is_cut = True
            os.close(self._write)
