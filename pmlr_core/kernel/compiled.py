"""Whole sky maps in numba, every statistic in one pass; `reference` is the same in plain numpy."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from .. import likelihood
from ..alignment import OVERHANG, PHASES, DelayBank
from ..arrays import Array
from ..errors import InputError
from . import reference
from .block import BLOCK, PMLR, Data, centre, fields_of, locate, new_block, sum_windows, write_values
from .jit import compiled
from .table import EPSILON, FIRST_DETECTOR, M0, M1, PER_DETECTOR, Q0_ON_M0, Q0_ON_M1, SPREAD, GeometryTable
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
    check_twins()
    count = len(geometry)
    sums = np.empty((PMLR + len(penalties), count))
    if threads is None:
        threads = threads_for(count * bank.length, _WORK_PER_THREAD)
    fields = fields_of(bank, noise_variance)
    fill = partial(_fill, fields, geometry.table, np.array(penalties, float), sums)
    take_turns(fill, count, max(_WORK_PER_TURN // bank.length, BLOCK), threads)
    return sums


def check_twins() -> None:
    """Refuse to run while `likelihood.py` says one thing and `block.py` computes another."""
    _compare(
        likelihood.standard,
        likelihood.hard_constraint,
        likelihood.soft_constraint,
        likelihood.penalised,
        likelihood.penalty_strength,
    )


@lru_cache(maxsize=1)
def _compare(*functions: object) -> None:
    """On one window of two detectors, faint to loud, at a few positions. The `functions` are only a key."""
    ticks = np.arange(64 + OVERHANG)
    phases = np.zeros((2, PHASES, len(ticks)), np.float32)
    phases[:, 0] = np.geomspace(0.03, 300, len(ticks)) * [np.cos(ticks), np.sin(ticks)]
    bank = DelayBank(phases, reach=0, length=64, ticks_per_second=1.0, unit=1.0)
    table = np.zeros((8, FIRST_DETECTOR + 2 * PER_DETECTOR), np.float32)
    table[:, SPREAD] = np.geomspace(1e-2, 1e5, 8)
    table[:, EPSILON] = np.linspace(1, 0.01, 8)
    table[:, [Q0_ON_M0, Q0_ON_M1]] = 0.6, 0.8
    table[:, [FIRST_DETECTOR + M0, FIRST_DETECTOR + PER_DETECTOR + M1]] = 1
    table.flags.writeable = False  # as every table is; numba would compile again for another kind
    penalties = np.array([0.5])
    fast = np.empty((PMLR + 1, len(table)))
    _fill(fields_of(bank, 0), table, penalties, fast, 0, len(table))
    agree = np.isclose(fast, reference.statistics(bank, GeometryTable(table), [0.5]), rtol=1e-4).all(axis=1)
    if not agree.all():
        raise InputError(
            f"The formula of {likelihood.STATISTICS[np.argmin(agree)]} in pmlr_core/likelihood.py is no "
            "longer the one in pmlr_core/kernel/block.py, which makes its maps. To try another statistic, "
            'leave both as they were, and use pmlr_core.define_statistic("mine", function).'
        )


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
