"""Share the rows of one piece of work among threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from ..cores import usable_cores


def take_turns(work: Callable[[int, int], object], count: int, step: int, threads: int) -> None:
    """Call `work(first, last)` for `step` rows at a time, until all `count` are done.

    The threads share one list of work, so a helper that gets no core delays nothing: it is called off.
    """
    if threads == 1:
        work(0, count)
        return
    firsts = iter(range(0, count, step))

    def work_through() -> None:
        for first in firsts:
            work(first, min(first + step, count))

    helpers = [_helpers().submit(work_through) for _ in range(threads - 1)]
    work_through()
    for helper in helpers:
        if not helper.cancel():
            helper.result()


def threads_for(work: int, work_per_thread: int) -> int:
    """As many as repay being woken."""
    return min(usable_cores(), max(work // work_per_thread, 1))


@cache
def _helpers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(usable_cores(), "kernel")


# A forked process has none of its parent's threads.
os.register_at_fork(after_in_child=_helpers.cache_clear)
