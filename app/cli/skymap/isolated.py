"""Work on several cores, where a process that dies takes only the item in its hands with it."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from typing import TypeVar

from pmlr_core.study.workers import process_pool

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_own_processes(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Generator[tuple[int, Result | None], None, None]:
    """Each item's place and result, as they come; None where its process died. Closing it ends all work.

    One death breaks a whole pool, so each worker is a pool of its own, which gets one item at a time.
    """
    waiting = deque(enumerate(items))
    running: dict[Future[Result], tuple[int, ProcessPoolExecutor]] = {}
    others = set(multiprocessing.active_children())

    def start_next(pool: ProcessPoolExecutor | None) -> None:
        if not waiting:
            return
        place, item = waiting.popleft()
        pool = pool or process_pool(1)
        # A new process inherits this, so that Ctrl-C while it starts is the parent's alone.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            running[pool.submit(work, item)] = place, pool
        except BrokenExecutor:  # it died while it had nothing
            waiting.appendleft((place, item))
            start_next(None)
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])

    try:
        for _ in range(workers):
            start_next(None)
        while running:
            finished, _ = wait(running, return_when=FIRST_COMPLETED)
            for future in finished:
                place, pool = running.pop(future)
                has_died = isinstance(future.exception(), BrokenExecutor)
                start_next(None if has_died else pool)
                yield place, None if has_died else future.result()
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
