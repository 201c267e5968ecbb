"""The loudest tile of each moment, with a frequency in each lane.

A tile has only a few dozen frequencies, so plain sums are faster than a transform. The version to read is
in `tests/core/event/test_scan.py`.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ..jit import compiled, helper, inlined
from ..simd import LANES, largest, load, maximum, minimum, splat, store
from .fourier import get

# So many tiles of every detector stay in the processor's cache.
_AT_ONCE = 1024
# Keeps the sum over the detectors within single precision.
_HIGHEST_ENERGY = 1e30


@compiled
def loudest_tiles(series: Array, waves: Array, hop: int, steps: int) -> Array:
    """For a window at every `hop` samples of `series` (detectors, samples): its energy in all detectors.

    That is at the frequency where it is highest. Each detector in turn sets the time, and the others add
    their best within `steps` hops. `waves` are the windowed tones, shape (vectors, length, 2, LANES).
    """
    count = (series.shape[1] - waves.shape[1]) // hop + 1
    result = np.zeros(count, np.float32)
    own = np.empty((len(series), min(count, _AT_ONCE) + 2 * steps + 3, LANES), np.float32)
    nearby = np.empty_like(own)
    for first in range(0, count, _AT_ONCE):
        tiles = min(_AT_ONCE, count - first)
        for vector in range(len(waves)):
            for detector in range(len(series)):
                _energies(
                    series[detector], waves[vector], hop, first - steps, tiles + 2 * steps, own[detector]
                )
                _highest_ahead(own[detector], tiles + 2 * steps, 2 * steps + 1, nearby[detector])
            for tile in range(tiles):
                energy = _together(own, nearby, tile, steps)
                result[first + tile] = max(result[first + tile], largest(energy))
    return result


@helper
def _energies(series: Array, waves: Array, hop: int, first: int, count: int, out: Array) -> None:
    """Of `count` windows from the `first`, and of up to three more: four at a time keep the processor busy.

    The nearest window stands in for one beyond the ends.
    """
    last = (len(series) - len(waves)) // hop
    zero = splat(0), splat(0)
    for tile in range(0, count, 4):
        start_a = min(max(first + tile, 0), last) * hop
        start_b = min(max(first + tile + 1, 0), last) * hop
        start_c = min(max(first + tile + 2, 0), last) * hop
        start_d = min(max(first + tile + 3, 0), last) * hop
        a = b = c = d = zero
        for index in range(len(waves)):
            wave = get(waves, index)
            a = _added(a, wave, series, start_a + index)
            b = _added(b, wave, series, start_b + index)
            c = _added(c, wave, series, start_c + index)
            d = _added(d, wave, series, start_d + index)
        for offset, (real, imag) in enumerate((a, b, c, d)):
            store(out, (tile + offset) * LANES, minimum(real * real + imag * imag, splat(_HIGHEST_ENERGY)))


@inlined
def _added(summed: Any, wave: Any, series: Array, index: int) -> Any:
    sample = splat(series[np.uintp(index)])
    return summed[0] + sample * wave[0], summed[1] + sample * wave[1]


@helper
def _highest_ahead(vectors: Array, count: int, width: int, out: Array) -> None:
    """The maximum of `width` vectors from each on, as far as `count` reaches. The span doubles each round."""
    for index in range(count):
        store(out, index * LANES, load(vectors, index * LANES))
    span = 1
    while span < width:
        step = min(span, width - span)
        span += step
        for index in range(count - span + 1):
            store(out, index * LANES, maximum(load(out, index * LANES), load(out, (index + step) * LANES)))


@inlined
def _together(own: Array, nearby: Array, tile: int, steps: int) -> Any:
    summed = splat(0)
    least_loss = splat(_HIGHEST_ENERGY)
    for detector in range(len(own)):
        at = (detector * own.shape[1] + tile) * LANES
        best = load(nearby, at)
        summed = summed + best
        least_loss = minimum(least_loss, best - load(own, at + steps * LANES))
    return summed - least_loss
