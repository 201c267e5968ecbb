"""The sky kernel in numba: float32, vectorised along time, every statistic in one pass."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..alignment import PHASES, DelayBank
from ..arrays import Array
from ..geometry import EPSILON, FIRST_DETECTOR, Q0_ON_M0, Q0_ON_M1, SPREAD, Geometry
from ..likelihood import MAX_KAPPA, noise_mean_table
from .jit import compiled, inlined
from .simd import LANES, load, rsqrt, splat, total

# Pixels × samples that repay starting a thread.
_WORK_PER_THREAD = 2**22
# Read from LANES - n, this is 1 in the first n lanes.
_MASKS = np.repeat(np.array([1, 0], np.float32), LANES)
_EVERY_ROW = np.empty(0, np.intp)


def statistics(
    bank: DelayBank,
    geometry: Geometry,
    penalties: Sequence[float],
    noise_variance: float = 0,
    pixels: Array | None = None,
    threads: int | None = 1,
) -> Array:
    """As `reference.statistics`, at `pixels` alone if given. `threads=None` uses as many as pay."""
    count = len(geometry) if pixels is None else len(pixels)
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
        _EVERY_ROW if pixels is None else pixels,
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


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@inlined
def _project(phases: Array, starts: Array, table: Array, row: int, detectors: int, time: int) -> Any:
    """a = X·m0 and b = X·m1 for LANES samples."""
    x = load(phases, starts[0] + time)
    a, b = x * splat(table[row, FIRST_DETECTOR]), x * splat(table[row, FIRST_DETECTOR + 1])
    for detector in range(1, detectors):
        x, column = load(phases, starts[detector] + time), FIRST_DETECTOR + 3 * detector
        a, b = a + x * splat(table[row, column]), b + x * splat(table[row, column + 1])
    return a, b


@inlined
def _accumulate(a: Any, b: Any, kappa: Any, sums: Any) -> Any:
    """Add to Σa², Σb², Σab and Σ(dD + E²)/2√(D² + E²), working with d/2, D/2 and E/2."""
    sum_aa, sum_bb, sum_ab, sum_turn = sums
    aa, bb, ab = a * a, b * b, a * b
    half_difference = (aa - bb) * splat(0.5)
    pushed, cross = half_difference - kappa, ab * ab + splat(1e-37)
    turn = (half_difference * pushed + cross) * rsqrt(pushed * pushed + cross)
    return sum_aa + aa, sum_bb + bb, sum_ab + ab, sum_turn + turn


@inlined
def _window_sums(
    phases: Array, starts: Array, table: Array, row: int, detectors: int, length: int, kappa: float
) -> Any:
    zero, kappas = splat(0), splat(kappa)
    sums = (zero, zero, zero, zero)
    whole = length - length % LANES
    for time in range(0, whole, LANES):
        a, b = _project(phases, starts, table, row, detectors, time)
        sums = _accumulate(a, b, kappas, sums)
    if whole < length:
        a, b = _project(phases, starts, table, row, detectors, whole)
        mask = load(_MASKS, LANES - (length - whole))
        sums = _accumulate(a * mask, b * mask, kappas, sums)
    return sums


@inlined
def _noise_mean(means: Array, kappa: float) -> float:
    position = np.sqrt(kappa / (kappa + 1)) * (len(means) - 1)
    below = min(int(position), len(means) - 2)
    return means[below] + (position - below) * (means[below + 1] - means[below])


@compiled
def _fill(
    phases: Array,
    reach: int,
    length: int,
    ticks_per_second: float,
    energy_unit: float,
    table: Array,
    pixels: Array,
    penalties: Array,
    variance: float,
    means: Array,
    out: Array,
    first: int,
    last: int,
) -> None:
    detectors, _, width = phases.shape
    starts = np.empty(detectors, np.intp)
    noise = length * variance
    for index in range(first, last):
        row = np.uintp(pixels[index] if len(pixels) else index)
        for detector in range(detectors):
            tick = int(np.rint(table[row, FIRST_DETECTOR + 3 * detector + 2] * ticks_per_second))
            starts[detector] = (detector * PHASES + (tick & (PHASES - 1))) * width + reach + tick // PHASES
        is_plane, spread = table[row, SPREAD] < np.inf, min(table[row, SPREAD], 1e30)
        plane_noise = noise if is_plane else noise / 2

        sl = 0.0
        for k in range(max(len(penalties), 1)):
            strength = penalties[k] * spread if len(penalties) else 0.0
            kappa = min(strength / energy_unit, MAX_KAPPA)
            # A constant count lets LLVM unroll the detector loop and keep the weights in registers.
            if detectors == 3:
                aa, bb, ab, turn = _window_sums(phases, starts, table, row, 3, length, kappa)
            elif detectors == 2:
                aa, bb, ab, turn = _window_sums(phases, starts, table, row, 2, length, kappa)
            else:
                aa, bb, ab, turn = _window_sums(phases, starts, table, row, detectors, length, kappa)

            if k == 0:
                cos, sin = table[row, Q0_ON_M0], table[row, Q0_ON_M1]
                along_q0 = aa * splat(cos * cos) + bb * splat(sin * sin) + ab * splat(2 * cos * sin)
                sl = total(aa + bb) * energy_unit / 2
                hard, epsilon = min(total(along_q0) * energy_unit / 2, sl), table[row, EPSILON]
                out[0, index] = sl - plane_noise
                out[1, index] = hard - noise / 2
                out[2, index] = hard + epsilon * (sl - hard) - noise * (1 + epsilon) / 2
            if k < len(penalties):
                # Rounding must not break PMLR ≤ SL, nor their equality where nothing is penalised.
                pmlr = min((sl + total(turn) * energy_unit) / 2, sl) if is_plane and strength and sl else sl
                if is_plane and variance > 0:
                    out[3 + k, index] = pmlr - noise * _noise_mean(means, min(strength / variance, MAX_KAPPA))
                else:
                    out[3 + k, index] = pmlr - plane_noise
