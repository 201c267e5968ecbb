"""A second process for a full hall: Python runs one thread at a time, so it takes one to use another core."""

import logging
import multiprocessing
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from threading import Lock
from typing import Any, TypeVar

log = logging.getLogger("pmlr")

Outcome = TypeVar("Outcome")
_SECONDS_OF_PATIENCE = 10


class HelperProcess:
    """It only ever saves time: whenever it is not there, not ready or fails, the caller does the work."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._process: BaseProcess | None = None
        self._pipe: Connection | None = None
        self._is_ready = False

    def start(self, warm_up: Callable[[], object]) -> None:
        """Does nothing if it is running."""
        if self._process and self._process.is_alive():
            return
        self.stop()
        # A fork would copy the locks of the server's threads.
        context = multiprocessing.get_context("spawn")
        pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, warm_up), daemon=True)
        self._process.start()
        far_end.close()
        self._pipe = pipe

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
        self._process = self._pipe = None
        self._is_ready = False

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        """Call it from a thread. `work` is pickled, and must change nothing."""
        with self._lock:
            outcomes = self._ask(work)
        return outcomes[0] if outcomes else work()

    def _ask(self, work: Callable[[], Any]) -> list[Any]:
        """The outcome, in a list that is empty if there is none."""
        if (pipe := self._pipe) is None:
            return []
        try:
            self._is_ready = self._is_ready or (pipe.poll() and pipe.recv())
            if not self._is_ready:
                return []
            pipe.send(work)
            if not pipe.poll(_SECONDS_OF_PATIENCE):
                raise TimeoutError
            return pipe.recv()
        except (OSError, EOFError):
            if self._pipe is pipe:
                log.warning("The helper process does not answer; the server goes on without it")
                self._pipe = None
                self._is_ready = False
            return []


def _serve(pipe: Connection, warm_up: Callable[[], object]) -> None:
    """Until the server closes its end, which it does even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warm_up()
    with suppress(OSError, EOFError):
        pipe.send(True)
        while True:
            work = pipe.recv()
            try:
                outcomes = [work()]
            except Exception:
                outcomes = []  # the server will meet the same error, and knows whom to tell
            pipe.send(outcomes)
