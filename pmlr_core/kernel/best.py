"""The best pixels of each statistic, exactly as whole maps would give them, without making the maps.

One cheap pass gives a ceiling for every statistic at every pixel, and only a pixel whose ceiling beats the
best so far is worked out. PMLR has three ceilings: SL; its own value at any lower penalty; and
b²/2 + a²(a² + b²)/2κ, which is close where κ is large.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from ..likelihood import STATISTICS
from . import block as blocks
from .block import BLOCK, PMLR, Block, Data, centre, locate, new_block, project, sum_windows, write_values
from .jit import compiled, helper, inlined
from .simd import LANES, largest, load, splat, store_totals
from .table import Q0_ON_M0, Q0_ON_M1, GeometryTable

# Rows of the ceilings, after those of SL, hard, soft and PMLR: Σb²/2, and Σa²(a² + b²)/2(μ0 − μ1).
_ALONG_M1, _EXCESS = 4, 5
# Covers the rounding of float32, as a share of a pixel's energy.
_ROUNDING = 3e-5
# Pixels that wait to be worked out together. With more, the bar to pass would rise later.
_QUEUE = 32


class Ranking(NamedTuple):
    """Both have shape (statistics, count), best first. Of equal values, the earlier pixel comes first."""

    values: Array
    pixels: Array


class Search:
    """Statistics, each a name and a penalty (None but for PMLR), to search a whole HEALPix grid for.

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
        self._table = geometry.table
        self._variance = noise_variance
        statistics = np.array([STATISTICS.index(name) for name, _ in wanted])
        penalties = np.array([penalty or 0 for _, penalty in wanted], float)
        self._wanted = statistics, penalties
        # PMLR must run up through its penalties. Between SL and the constraints, each is like the one before.
        is_constraint = np.isin(statistics, (blocks.HARD, blocks.SOFT))
        self._order = np.argsort(np.where(is_constraint, np.inf, penalties), kind="stable")
        self._offsets = _offsets(blocks.fields_of(bank, noise_variance), self._table, *self._wanted)

    def whole_grid(self, bank: DelayBank, count: int) -> Ranking:
        fields = blocks.fields_of(bank, self._variance)
        return Ranking(*_search_grid(fields, self._table, *self._wanted, self._order, self._offsets, count))

    def among(self, bank: DelayBank, geometry: GeometryTable, pixels: Array, count: int) -> Ranking:
        """Each statistic at its own rows of another geometry: `pixels` has shape (statistics, many)."""
        fields = blocks.fields_of(bank, self._variance)
        return Ranking(*_search_listed(fields, geometry.table, *self._wanted, pixels, count))


@compiled
def _offsets(fields: Any, table: Array, statistics: Array, penalties: Array) -> Array:
    """What centring adds to each statistic at each pixel, rounded up."""
    data = Data(*fields)
    block = new_block(len(data.phases))
    offsets = np.empty((len(statistics), len(table)), np.float32)
    exact = block.values
    for at in range(0, len(table), BLOCK):
        count = _take_run(data, table, block, at)
        for column in range(len(statistics)):
            exact.fill(0)
            centre(data, block, count, statistics[column], penalties[column], exact)
            row = offsets[column, at:]
            for k in range(count):
                row[k] = exact[k] * (1 - _ROUNDING)
    return offsets


@inlined
def _take_run(data: Data, table: Array, block: Block, first: int) -> int:
    count = min(BLOCK, len(table) - first)
    for k in range(count):
        block.pixels[k] = first + k
    locate(data, table, block, count)
    return count


@inlined
def _add_moments(a: Any, b: Any, sums: Any) -> Any:
    sum_energy, sum_aa, sum_ab, sum_fourth = sums
    aa = a * a
    energy = aa + b * b
    return sum_energy + energy, sum_aa + aa, sum_ab + a * b, sum_fourth + aa * energy


@inlined
def _sum_moments(data: Data, table: Array, block: Block, count: int, detectors: int) -> None:
    """Σ(a² + b²), Σa², Σab and Σa²(a² + b²), which take no square root."""
    whole = data.length - data.length % LANES
    mask, zero = blocks.last_lanes(data.length), splat(0)
    for k in range(count):
        row = table[block.pixels[k]]
        sums = zero, zero, zero, zero
        for time in range(0, whole, LANES):
            a, b = project(data.phases, block.starts, k, row, detectors, time)
            sums = _add_moments(a, b, sums)
        if whole < data.length:
            a, b = project(data.phases, block.starts, k, row, detectors, whole)
            sums = _add_moments(a * mask, b * mask, sums)
        energy, aa, ab, fourth = sums
        store_totals(block.totals, 4 * k, energy, aa, ab, fourth)


@helper
def _fill_ceilings(data: Data, table: Array, block: Block, ceilings: Array) -> None:
    """Uncentred, in the bank's unit of energy."""
    detectors = len(data.phases)
    totals, half = block.totals, np.float32(0.5)
    for at in range(0, len(table), BLOCK):
        count = _take_run(data, table, block, at)
        if detectors == 3:
            _sum_moments(data, table, block, count, 3)
        elif detectors == 4:
            _sum_moments(data, table, block, count, 4)
        else:
            _sum_moments(data, table, block, count, detectors)
        # The lags have served, and their room takes q0.
        cosines, sines = block.lags[0], block.lags[1]
        rows = table[at:]
        for k in range(count):
            cosines[k], sines[k] = rows[k, Q0_ON_M0], rows[k, Q0_ON_M1]
        sl, hard, soft = ceilings[blocks.SL, at:], ceilings[blocks.HARD, at:], ceilings[blocks.SOFT, at:]
        for k in range(count):
            energy, aa, ab = totals[4 * k], totals[4 * k + 1], totals[4 * k + 2]
            cos, sin = cosines[k], sines[k]
            sl[k] = energy * np.float32(0.5 + _ROUNDING)
            hard[k] = half * (aa * cos * cos + (energy - aa) * sin * sin) + ab * cos * sin
            hard[k] += energy * np.float32(_ROUNDING)
        for k in range(count):
            soft[k] = hard[k] + block.epsilons[k] * (sl[k] - hard[k])
        pmlr, along_m1, excess = ceilings[PMLR, at:], ceilings[_ALONG_M1, at:], ceilings[_EXCESS, at:]
        for k in range(count):
            pmlr[k] = sl[k]
        for k in range(count):
            along_m1[k] = sl[k] - half * totals[4 * k + 1]
            # Never zero, so that a penalty of zero makes it infinite.
            excess[k] = (half * totals[4 * k + 3] + np.float32(1e-20)) / min(
                block.spreads[k], np.float32(1e12)
            )


@helper
def _fill_limits(
    data: Data, ceilings: Array, statistic: int, penalty: float, offsets: Array, out: Array
) -> None:
    """The most that the statistic can be at each pixel, centred."""
    unit, ceiling = np.float32(data.energy_unit), ceilings[statistic]
    along_m1, excess = ceilings[_ALONG_M1], ceilings[_EXCESS]
    weakness = np.float32(data.energy_unit / penalty if statistic == PMLR else np.inf)
    for k in range(len(out)):
        out[k] = min(ceiling[k], along_m1[k] + excess[k] * weakness) * unit + offsets[k]


@inlined
def _rank(value: float, pixel: int, values: Array, pixels: Array) -> None:
    place = len(values) - 1
    if not value > values[place]:
        return
    while place > 0 and value > values[place - 1]:
        values[place], pixels[place] = values[place - 1], pixels[place - 1]
        place -= 1
    values[place], pixels[place] = value, pixel


@helper
def _rank_passing(
    data: Data, table: Array, block: Block, wanted: Any, limits: Array, pmlr_ceilings: Array, ranking: Any
) -> None:
    """Work out and rank the pixels whose limits reach the last of the ranking."""
    statistic, penalty = wanted
    best, where = ranking
    waiting = 0
    for at in range(0, len(table), LANES):
        bar = best[-1]
        if largest(load(limits, at)) >= bar:
            for pixel in range(np.uintp(at), np.uintp(at + LANES)):
                block.pixels[np.uintp(waiting)] = pixel
                waiting += limits[pixel] >= bar
        if waiting < _QUEUE and at + LANES < len(table):
            continue
        locate(data, table, block, waiting)
        sum_windows(data, table, block, waiting, penalty)
        write_values(data, block, waiting, statistic, block.values)
        if statistic == PMLR:
            for k in range(waiting):
                rounding = _ROUNDING * block.totals[4 * k]
                pmlr_ceilings[block.pixels[k]] = block.values[k] / data.energy_unit + rounding
        centre(data, block, waiting, statistic, penalty, block.values)
        for k in range(waiting):
            _rank(block.values[k], block.pixels[k], best, where)
        waiting = 0


@compiled
def _search_grid(
    fields: Any, table: Array, statistics: Array, penalties: Array, order: Array, offsets: Array, count: int
) -> tuple[Array, Array]:
    data = Data(*fields)
    block = new_block(len(data.phases))
    ceilings = np.empty((_EXCESS + 1, len(table)), np.float32)
    limits = np.empty(len(table), np.float32)
    values = np.empty((len(statistics), count))
    pixels = np.zeros((len(statistics), count), np.intp)
    _fill_ceilings(data, table, block, ceilings)
    bar = -np.inf
    for column in order:
        statistic, penalty = statistics[column], penalties[column]
        best = values[column]
        # The bar is guessed from the statistic before. If too few pixels pass it, there is none.
        for start in bar, -np.inf:
            best.fill(start)
            _fill_limits(data, ceilings, statistic, penalty, offsets[column], limits)
            _rank_passing(
                data, table, block, (statistic, penalty), limits, ceilings[PMLR], (best, pixels[column])
            )
            if best[-1] > start:
                break
        if count > 1:
            bar = best[-1] - (best[0] - best[-1]) / 3
    return values, pixels


@compiled
def _search_listed(
    fields: Any, table: Array, statistics: Array, penalties: Array, listed: Array, count: int
) -> tuple[Array, Array]:
    data = Data(*fields)
    block = new_block(len(data.phases))
    exact = block.values
    values = np.full((len(statistics), count), -np.inf)
    pixels = np.zeros((len(statistics), count), np.intp)
    for column in range(len(statistics)):
        best, where = values[column], pixels[column]
        for at in range(0, listed.shape[1], BLOCK):
            size = min(BLOCK, listed.shape[1] - at)
            for k in range(size):
                block.pixels[k] = listed[column, at + k]
            locate(data, table, block, size)
            sum_windows(data, table, block, size, penalties[column])
            write_values(data, block, size, statistics[column], exact)
            centre(data, block, size, statistics[column], penalties[column], exact)
            for k in range(size):
                _rank(exact[k], block.pixels[k], best, where)
    return values, pixels
