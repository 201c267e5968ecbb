"""Where batches run: in this process, on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from ..arrays import Array
from ..errors import InputError
from .settings import StudySettings

BATCH_TRIALS = 25


def batches(settings: StudySettings, done: int = 0) -> list[range]:
    """The trials still to run."""
    return [
        range(k, min(k + BATCH_TRIALS, settings.trials)) for k in range(done, settings.trials, BATCH_TRIALS)
    ]


def run_batch(settings: StudySettings, indices: range) -> Array:
    from . import trials  # loads numba, which a process that only hands out batches does not need

    return trials.run_batch(settings, indices)


def process_pool(workers: int, niceness: int = 0) -> ProcessPoolExecutor:
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(workers, context, _start_worker, (niceness,))


def on_cores(settings: StudySettings, todo: list[range], workers: int) -> Generator[Array, None, None]:
    if min(workers, len(todo)) <= 1:
        yield from (run_batch(settings, indices) for indices in todo)
        return
    pool = process_pool(min(workers, len(todo)))
    try:
        yield from _in_order(
            lambda indices: pool.submit(run_batch, settings, indices), todo, lambda: 3 * workers
        )
    finally:
        pool.shutdown(cancel_futures=True)


def on_cluster(settings: StudySettings, todo: list[range], scheduler: str) -> Generator[Array, None, None]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask: install the "cluster" extra, pip install ".[cluster]".'
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {scheduler} ({error}); check that it runs."
        ) from None
    with client:
        yield from _in_order(
            lambda indices: client.submit(run_batch, settings, indices, pure=False, priority=-indices.start),
            todo,
            lambda: 4 * max(sum(client.nthreads().values()), 2),
        )


def _in_order(
    submit: Callable[[range], Any], todo: Iterable[range], ahead: Callable[[], int]
) -> Iterator[Array]:
    """Results in the order of the trials, with a bounded number of batches under way."""
    under_way: deque[Any] = deque()
    limit = 0
    for count, indices in enumerate(todo):
        if count % 16 == 0:  # workers come and go
            limit = ahead()
        under_way.append(submit(indices))
        while len(under_way) >= limit:
            yield under_way.popleft().result()
    while under_way:
        yield under_way.popleft().result()


def _start_worker(niceness: int) -> None:
    # Ctrl-C reaches the whole process group, and the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(niceness)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)
