"""Where batches run: in this process or on this machine's cores. `cluster` adds Dask."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from typing import Any

from ..arrays import Array
from ..errors import InputError
from .settings import StudySettings

BATCH_TRIALS = 25


def batches(settings: StudySettings, done: int = 0) -> list[range]:
    """The trials still to run."""
    firsts = range(done, settings.trials, BATCH_TRIALS)
    return [range(first, min(first + BATCH_TRIALS, settings.trials)) for first in firsts]


def run_batch(settings: StudySettings, indices: range) -> Array:
    from . import trials  # loads numba, which a process that only hands out batches does not need

    return trials.run_batch(settings, indices)


_NICEST = 19


def process_pool(workers: int, niceness: int = 0) -> ProcessPoolExecutor:
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (niceness,))
    # Once a worker is killed, Python before 3.11.5 waits for ever for the thread that feeds it (gh-94777).
    pool._call_queue.cancel_join_thread()  # type: ignore[attr-defined]
    return pool


class WorkerError(InputError):
    """A worker or a scheduler failed. The message names the cause and the remedy."""


class Workers:
    """This process alone. A subclass hands batches to others, and may serve several studies in turn."""

    def results(self, settings: StudySettings, todo: list[range]) -> Iterator[Array]:
        """The records of each batch, in the order of the trials."""
        return (run_batch(settings, indices) for indices in todo)

    def close(self) -> None:
        pass


class Cores(Workers):
    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = process_pool(count)

    def results(self, settings: StudySettings, todo: list[range]) -> Iterator[Array]:
        def submit(indices: range) -> Future[Array]:
            return self._pool.submit(run_batch, settings, indices)

        try:
            for future in kept_ahead(submit, todo, lambda: 3 * self._count):
                yield future.result()
        except BrokenExecutor:
            raise WorkerError(
                "A worker process was killed or could not start. If memory ran out, use fewer workers."
            ) from None

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def kept_ahead(
    submit: Callable[[range], Any], todo: Iterable[range], ahead: Callable[[], int]
) -> Iterator[Any]:
    """The futures in the order of the trials, with a bounded number of batches under way."""
    under_way: deque[Any] = deque()
    limit = 0
    for count, indices in enumerate(todo):
        if count % 16 == 0:  # workers come and go
            limit = ahead()
        under_way.append(submit(indices))
        while len(under_way) >= limit:
            yield under_way.popleft()
    while under_way:
        yield under_way.popleft()


def _start_worker(niceness: int) -> None:
    # Ctrl-C reaches the whole process group, and the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(niceness)
    if niceness >= _NICEST and hasattr(os, "SCHED_IDLE"):
        # Linux then counts its core as free, and wakes other work there, not behind a busy process.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
