"""Whole sky maps in numba, every statistic in one pass; `reference` is the same in plain numpy."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from ..cores import usable_cores
from .block import BLOCK, PMLR, Data, centre, fields_of, locate, new_block, sum_windows, write_values
from .jit import compiled
from .table import GeometryTable

# Pixels × samples that repay waking a thread, and that a thread takes at a time.
_WORK_PER_THREAD = 2**20
_WORK_PER_TURN = 2**19


def statistics(
    bank: DelayBank,
    geometry: GeometryTable,
    penalties: Sequence[float],
    noise_variance: float = 0,
    threads: int | None = 1,
) -> Array:
    """As `reference.statistics`. `threads=None` uses as many as pay."""
    count = len(geometry)
    sums = np.empty((PMLR + len(penalties), count))
    if threads is None:
        threads = min(usable_cores(), max(count * bank.length // _WORK_PER_THREAD, 1))
    arguments = fields_of(bank, noise_variance), geometry.table, np.array(penalties, float), sums
    step = max(count if threads == 1 else _WORK_PER_TURN // bank.length, BLOCK)
    firsts = iter(range(0, count, step))

    def take_turns() -> None:
        for first in firsts:
            _fill(*arguments, first, min(first + step, count))

    # The threads share one list of work, so a helper that gets no core delays nothing: it is called off.
    helpers = [_helpers().submit(take_turns) for _ in range(threads - 1)]
    take_turns()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return sums


@cache
def _helpers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(usable_cores(), "kernel")


@compiled
def _fill(fields: Any, table: Array, penalties: Array, out: Array, first: int, last: int) -> None:
    data = Data(*fields)
    block = new_block(len(data.phases))
    for at in range(first, last, BLOCK):
        count = min(BLOCK, last - at)
        for k in range(count):
            block.pixels[k] = at + k
        locate(data, table, block, count)
        penalty = penalties[0] if len(penalties) else 0.0
        sum_windows(data, table, block, count, penalty)
        for row in range(len(out)):
            if row > PMLR:
                penalty = penalties[row - PMLR]
                sum_windows(data, table, block, count, penalty)
            write_values(data, block, count, min(row, PMLR), out[row, at:])
            centre(data, block, count, min(row, PMLR), penalty, out[row, at:])
