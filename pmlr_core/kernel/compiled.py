"""Whole sky maps in numba, every statistic in one pass; `reference` is the same in plain numpy."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from .block import BLOCK, PMLR, Data, centre, fields_of, locate, new_block, sum_windows, write_values
from .jit import compiled
from .table import GeometryTable
from .turns import take_turns, threads_for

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
        threads = threads_for(count * bank.length, _WORK_PER_THREAD)
    fields = fields_of(bank, noise_variance)
    fill = partial(_fill, fields, geometry.table, np.array(penalties, float), sums)
    take_turns(fill, count, max(_WORK_PER_TURN // bank.length, BLOCK), threads)
    return sums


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
