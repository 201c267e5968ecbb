"""The sky kernel in numba: float32, vectorised along time, every statistic in one pass."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..alignment import PHASES, DelayBank
from ..arrays import Array
from ..cores import usable_cores
from ..likelihood import MAX_KAPPA, noise_mean_table
from .jit import compiled, inlined
from .simd import LANES, load, rsqrt, splat, store_totals
from .table import EPSILON, FIRST_DETECTOR, Q0_ON_M0, Q0_ON_M1, SPREAD, GeometryTable

# Pixels × samples that repay starting a thread.
_WORK_PER_THREAD = 2**22
# Read from LANES - n, this is 1 in the first n lanes.
_MASKS = np.repeat(np.array([1, 0], np.float32), LANES)
_PHASE_BITS = PHASES.bit_length() - 1
_BLOCK = 128
_ONE = np.uintp(1)


def statistics(
    bank: DelayBank,
    geometry: GeometryTable,
    penalties: Sequence[float],
    noise_variance: float = 0,
    threads: int | None = 1,
) -> Array:
    """As `reference.statistics`. `threads=None` uses as many as pay."""
    count = len(geometry)
    sums = np.empty((3 + len(penalties), count))
    if threads is None:
        threads = min(usable_cores(), max(count * bank.length // _WORK_PER_THREAD, 1))
    arguments = (
        bank.phases,
        bank.reach,
        bank.length,
        bank.ticks_per_second,
        bank.unit**2,
        geometry.table,
        np.array(penalties, float),
        float(noise_variance),
        noise_mean_table()[1] if noise_variance else np.empty(0),
        sums,
    )
    if threads == 1:
        _fill(*arguments, 0, count)
        return sums
    edges = [count * part // threads for part in range(threads + 1)]
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(_fill, *arguments, edges[k], edges[k + 1]) for k in range(1, threads)]
        _fill(*arguments, 0, edges[1])
        for other in others:
            other.result()
    return sums


@inlined
def _project(phases: Array, starts: Array, row: Array, detectors: int, time: int) -> Any:
    """a = X·m0 and b = X·m1 for LANES samples."""
    x = load(phases, starts[0] + time)
    a, b = x * splat(row[FIRST_DETECTOR]), x * splat(row[FIRST_DETECTOR + 1])
    for detector in range(1, detectors):
        x, column = load(phases, starts[detector] + time), FIRST_DETECTOR + 3 * detector
        a, b = a + x * splat(row[column]), b + x * splat(row[column + 1])
    return a, b


@inlined
def _accumulate(a: Any, b: Any, two_kappa: Any, sums: Any) -> Any:
    """Add to Σa², Σb², ΣE and Σ(dD + E²)/√(D² + E²), where E = 2ab, d = a² − b² and D = d − 2κ."""
    sum_aa, sum_bb, sum_cross, sum_turn = sums
    aa, bb, cross = a * a, b * b, (a + a) * b
    difference = aa - bb
    pushed, cross2 = difference - two_kappa, cross * cross + splat(1e-36)
    turn = (difference * pushed + cross2) * rsqrt(pushed * pushed + cross2)
    return sum_aa + aa, sum_bb + bb, sum_cross + cross, sum_turn + turn


@inlined
def _sum_windows(
    phases: Array, starts: Array, rows: Array, detectors: int, length: int, kappas: Array, totals: Array
) -> None:
    """For each row of the geometry: Σ(a² + b²), Σ(q0·X)² and the PMLR term."""
    whole = length - length % LANES
    mask, zero = load(_MASKS, LANES - length % LANES), splat(0)
    for pixel in range(len(rows)):
        row, two_kappa, sums = rows[pixel], splat(2 * kappas[pixel]), (zero, zero, zero, zero)
        for time in range(0, whole, LANES):
            a, b = _project(phases, starts[pixel], row, detectors, time)
            sums = _accumulate(a, b, two_kappa, sums)
        if whole < length:
            a, b = _project(phases, starts[pixel], row, detectors, whole)
            sums = _accumulate(a * mask, b * mask, two_kappa, sums)
        aa, bb, cross, turn = sums
        cos, sin = splat(row[Q0_ON_M0]), splat(row[Q0_ON_M1])
        store_totals(totals, 4 * pixel, aa + bb, cos * (aa * cos + cross * sin) + bb * sin * sin, turn, zero)


@inlined
def _locate_windows(rows: Array, shape: Any, reach: int, ticks_per_second: float, starts: Array) -> None:
    """Where each detector's delayed window begins in the flattened bank."""
    detectors, _, width = shape
    for detector in range(detectors):
        for pixel in range(len(rows)):
            tick = int(np.rint(rows[pixel, FIRST_DETECTOR + 3 * detector + 2] * ticks_per_second))
            phase, shift = tick & (PHASES - 1), tick >> _PHASE_BITS
            starts[pixel, detector] = (detector * PHASES + phase) * width + reach + shift


@inlined
def _write_quadratic(
    rows: Array, totals: Array, energy_unit: float, noise: float, out: Array, at: int
) -> None:
    sl_out, hard_out, soft_out = out[0, at:], out[1, at:], out[2, at:]
    for pixel in range(len(rows)):
        sl, epsilon = totals[pixel, 0] * energy_unit / 2, np.float64(rows[pixel, EPSILON])
        hard = min(totals[pixel, 1] * energy_unit / 2, sl)
        sl_out[pixel] = sl - (noise if rows[pixel, SPREAD] < np.inf else noise / 2)
        hard_out[pixel] = hard - noise / 2
        soft_out[pixel] = hard + epsilon * (sl - hard) - noise * (1 + epsilon) / 2


@inlined
def _write_penalised(rows: Array, totals: Array, energy_unit: float, kappas: Array, out: Array) -> None:
    for pixel in range(len(rows)):
        energy, turn = np.float64(totals[pixel, 0]), np.float64(totals[pixel, 2])
        # Rounding must not break PMLR ≤ SL, nor their equality where nothing is penalised.
        is_penalised = (kappas[pixel] > 0) & (rows[pixel, SPREAD] < np.inf)
        out[pixel] = (
            (energy + (max(min(turn, energy), -energy) if is_penalised else energy)) * energy_unit / 4
        )


@inlined
def _centre_penalised(rows: Array, strength: float, noise: float, means: Array, out: Array) -> None:
    steps = len(means) - 1
    for pixel in range(len(rows)):
        spread = rows[pixel, SPREAD]
        kappa = min(strength * spread, MAX_KAPPA) if spread < np.inf else np.float64(1e300)
        position = np.sqrt(kappa / (kappa + 1)) * steps
        below = np.uintp(min(int(position), steps - 1))
        out[pixel] -= noise * (means[below] + (position - below) * (means[below + _ONE] - means[below]))


@compiled
def _fill(
    phases: Array,
    reach: int,
    length: int,
    ticks_per_second: float,
    energy_unit: float,
    table: Array,
    penalties: Array,
    variance: float,
    means: Array,
    out: Array,
    first: int,
    last: int,
) -> None:
    """Each step runs over a block of pixels, so that no pixel waits on its own chain of latencies."""
    detectors, noise = len(phases), length * variance
    starts = np.empty((_BLOCK, detectors), np.intp)
    kappas, totals = np.zeros(_BLOCK, np.float32), np.empty((_BLOCK, 4), np.float32)
    for at in range(first, last, _BLOCK):
        rows = table[at : min(at + _BLOCK, last)]
        _locate_windows(rows, phases.shape, reach, ticks_per_second, starts)
        for k in range(max(len(penalties), 1)):
            strength = penalties[k] / energy_unit if len(penalties) else 0.0
            for pixel in range(len(rows)):
                kappas[pixel] = min(strength * min(rows[pixel, SPREAD], 1e30), MAX_KAPPA)
            # A constant count lets LLVM unroll the detector loop and keep the weights in registers.
            if detectors == 3:
                _sum_windows(phases, starts, rows, 3, length, kappas, totals)
            elif detectors == 2:
                _sum_windows(phases, starts, rows, 2, length, kappas, totals)
            else:
                _sum_windows(phases, starts, rows, detectors, length, kappas, totals)
            if k == 0:
                _write_quadratic(rows, totals, energy_unit, noise, out, at)
            if len(penalties):
                _write_penalised(rows, totals, energy_unit, kappas, out[3 + k, at:])
                if variance > 0:
                    _centre_penalised(rows, penalties[k] / variance, noise, means, out[3 + k, at:])
