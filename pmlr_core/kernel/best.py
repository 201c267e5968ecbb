"""The best pixels of each statistic, exactly as whole maps would give them, without making the maps.

Only a pixel whose ceiling beats the best so far is worked out. `ceilings` says what a cell is.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from ..likelihood import STATISTICS
from .block import (
    ENERGY,
    HARD,
    PMLR,
    SOFT,
    TOTALS,
    Data,
    PixelBlock,
    centre,
    fields_of,
    locate,
    new_block,
    sum_windows,
    write_values,
)
from .ceilings import CEILING_ROWS, ROUNDING, cell_ceiling, fill_ceilings, fill_offsets
from .compiled import check_twins
from .jit import allocating, compiled, helper, inlined
from .simd import LANES, largest, load, splat, store
from .table import GeometryTable

# Pixels that wait to be worked out together. With more, the bar to pass would rise later.
_QUEUE = 16
_NO_OFFSETS = np.empty((0, 0), np.float32)


class Ranking(NamedTuple):
    """Both have shape (statistics, count), best first. Of equal values, the earlier pixel comes first."""

    values: Array
    pixels: Array


class Search:
    """Statistics, each a name and a penalty (None but for PMLR), to search a HEALPix grid for.

    It serves any data of the same window length and noise variance as those that it is made with.
    """

    def __init__(
        self,
        geometry: GeometryTable,
        wanted: Sequence[tuple[str, float | None]],
        bank: DelayBank,
        noise_variance: float,
    ) -> None:
        if len(geometry) % LANES:
            raise ValueError("A search needs a grid of nside 2 or more.")
        check_twins()
        self._table = geometry.table
        self._variance = noise_variance
        statistics = np.array([STATISTICS.index(name) for name, _ in wanted])
        penalties = np.array([penalty or 0 for _, penalty in wanted], float)
        # PMLR must run up through its penalties. Between SL and the constraints, each is like the one before.
        order = np.argsort(np.where(np.isin(statistics, (HARD, SOFT)), np.inf, penalties), kind="stable")
        self._wanted = statistics, penalties, order
        self._all_cells = np.tile(np.arange(len(geometry) // LANES), (len(wanted), 1))
        self._offsets = _offsets(fields_of(bank, noise_variance), self._table, self._wanted, self._all_cells)

    def whole_grid(self, bank: DelayBank, count: int) -> Ranking:
        fields = fields_of(bank, self._variance)
        return Ranking(*_search(fields, self._table, self._wanted, self._all_cells, self._offsets, count))

    def among(self, bank: DelayBank, geometry: GeometryTable, cells: Array, count: int) -> Ranking:
        """Each statistic in its own cells of another geometry: `cells` has shape (statistics, many)."""
        fields = fields_of(bank, self._variance)
        return Ranking(*_search(fields, geometry.table, self._wanted, cells, _NO_OFFSETS, count))


@compiled
def _offsets(fields: Any, table: Array, wanted: Any, cells: Array) -> Array:
    data = Data(*fields)
    block = new_block(len(data.phases))
    statistics, penalties, _ = wanted
    offsets = np.empty((len(cells), cells.shape[1] * LANES), np.float32)
    for column in range(len(cells)):
        fill_offsets(
            data, table, block, cells[column], (statistics[column], penalties[column]), offsets[column]
        )
    return offsets


class _Work(NamedTuple):
    """The `ceilings` of cell c begin at `places[c]`. `queue` holds those places for the block's pixels."""

    ceilings: Array
    places: Array
    limits: Array
    queue: Array


@allocating
def _prepare(data: Data, table: Array, block: PixelBlock, cells: Array) -> _Work:
    """Each cell gets its ceilings once, however many statistics want it."""
    places = np.empty(len(table) // LANES, np.int32)
    places.fill(-1)
    distinct = np.empty(len(places), np.intp)
    count = 0
    for row in cells:
        for cell in row:
            if places[cell] < 0:
                places[cell] = count * LANES
                distinct[count] = cell
                count += 1
        if count == len(places):
            break
    ceilings = np.empty((CEILING_ROWS, count * LANES), np.float32)
    fill_ceilings(data, table, block, distinct[:count], ceilings)
    return _Work(ceilings, places, np.empty(LANES, np.float32), np.empty(len(block.pixels), np.uintp))


@inlined
def _rank(value: float, pixel: int, values: Array, pixels: Array) -> None:
    place = len(values) - 1
    if not value > values[place]:
        return
    while place > 0 and value > values[place - 1]:
        values[place] = values[place - 1]
        pixels[place] = pixels[place - 1]
        place -= 1
    values[place] = value
    pixels[place] = pixel


@inlined
def _work_out(data: Data, table: Array, block: PixelBlock, work: _Work, count: int, wanted: Any) -> None:
    """The values of the queue, which are PMLR's ceilings at the higher penalties too."""
    statistic, penalty = wanted
    locate(data, table, block, count)
    sum_windows(data, table, block, count, penalty)
    write_values(data, block, count, statistic, block.values)
    if statistic == PMLR:
        for k in range(count):
            work.ceilings[PMLR, work.queue[k]] = (
                block.values[k] / data.energy_unit + ROUNDING * block.totals[TOTALS * k + ENERGY]
            )
    centre(data, block, count, statistic, penalty, block.values)


@helper
def _rank_passing(
    data: Data,
    table: Array,
    block: PixelBlock,
    work: _Work,
    wanted: Any,
    cells: Array,
    offsets: Array,
    ranking: Any,
) -> None:
    """Rank the pixels of the cells whose ceilings reach the last of the ranking."""
    statistic, penalty = wanted
    best, where = ranking
    unit = splat(data.energy_unit)
    weakness = splat(data.energy_unit / penalty if statistic == PMLR else np.inf)
    bar = best[-1]
    waiting = 0
    for number in range(len(cells)):
        cell = np.uintp(cells[number])
        at = work.places[cell]
        limits = cell_ceiling(work.ceilings, at, statistic, weakness) * unit + load(offsets, number * LANES)
        if largest(limits) >= bar:
            store(work.limits, 0, limits)
            for lane in range(LANES):
                block.pixels[np.uintp(waiting)] = np.intp(cell) * LANES + lane
                work.queue[np.uintp(waiting)] = at + lane
                waiting += work.limits[lane] >= bar  # with no branch: one that fails is overwritten
        if waiting >= _QUEUE or number == len(cells) - 1:
            _work_out(data, table, block, work, waiting, wanted)
            for k in range(waiting):
                _rank(block.values[k], block.pixels[k], best, where)
            bar = best[-1]
            waiting = 0


@compiled
def _search(fields: Any, table: Array, wanted: Any, cells: Array, offsets: Array, count: int) -> Any:
    """With no `offsets`, they are found here."""
    data = Data(*fields)
    block = new_block(len(data.phases))
    work = _prepare(data, table, block, cells)
    statistics, penalties, order = wanted
    values = np.empty((len(cells), count))
    pixels = np.zeros((len(cells), count), np.intp)
    found_offsets = np.empty(cells.shape[1] * LANES, np.float32)
    bar = -np.inf
    for column in order:
        one = statistics[column], penalties[column]
        best = values[column]
        if not len(offsets):
            fill_offsets(data, table, block, cells[column], one, found_offsets)
        its_offsets = offsets[column] if len(offsets) else found_offsets
        # On a whole grid the bar is guessed from the statistic before. If too few pixels pass, there is none.
        for start in bar, -np.inf:
            best.fill(start)
            _rank_passing(data, table, block, work, one, cells[column], its_offsets, (best, pixels[column]))
            if best[-1] > start:
                break
        if len(offsets) and count > 1:
            bar = best[-1] - (best[0] - best[-1]) / 3
    return values, pixels
