"""Many filters on the same data, with a filter in each lane.

`adaptive.filters` is the version to read. Filter p multiplies `series` (detectors, length), complex64, from
`first[p]` on by its modes. `shapes` holds those as (detectors or 1, vectors, modes, bins, 2, LANES).
"""

import math

import numpy as np

from ..arrays import Array
from .fourier import complex_vectors, get, inverse_transform, planned, plus, put, times
from .jit import compiled, helper
from .simd import LANES, load, splat, store


@helper
def _gather(series: Array, first: Array, vector: int, out: Array) -> None:
    """Fill each lane of `out` with its filter's part of `series`, unless the vector before has left it so."""
    is_there = vector > 0
    for patch in range(vector * LANES, min((vector + 1) * LANES, len(first))):
        is_there = is_there and first[patch] == first[patch - LANES]
    if is_there:
        return
    starts = first[vector * LANES : (vector + 1) * LANES]
    for index in range(np.uintp(len(out) // (2 * LANES))):
        for lane in range(np.uintp(len(starts))):
            # Unsigned, so that numba does not look for indices that count from the end.
            value = series[np.uintp(starts[lane] + index)]
            out[np.uintp(2 * LANES * index + lane)] = value.real
            out[np.uintp(2 * LANES * index + LANES + lane)] = value.imag


@compiled
def overlaps(gains: Array, first: Array, shapes: Array) -> Array:
    """The real products of each filter's modes times `gains`: (detectors, vectors, modes, modes, LANES)."""
    _, vectors, modes, bins, _, _ = shapes.shape
    result = np.empty((len(gains), vectors, modes, modes, LANES), np.float32)
    gathered = complex_vectors(bins)
    for detector in range(len(gains)):
        for vector in range(vectors):
            _gather(gains[detector], first, vector, gathered)
            shape = shapes[min(detector, len(shapes) - 1), vector]
            for one in range(modes):
                for other in range(one + 1):
                    summed = splat(0)
                    for index in range(bins):
                        gain = get(gathered, index)[0]
                        a, b = get(shape, one * bins + index), get(shape, other * bins + index)
                        summed = summed + (a[0] * b[0] + a[1] * b[1]) * (gain * gain)
                    store(result[detector, vector, one, other], 0, summed)
                    store(result[detector, vector, other, one], 0, summed)
    return result


@compiled
def energies(series: Array, first: Array, shapes: Array, mixing: Array, size: int, cells: Array) -> Array:
    """The squared outputs at `cells` of `size`, summed over the modes: (detectors, cells, vectors × LANES).

    `mixing` is laid out like `overlaps`, and combines the modes first. Where it and `shapes` have one vector,
    all filters share that.
    """
    modes, bins = shapes.shape[2:4]
    vectors = -(-len(first) // LANES)
    plan, places = planned(size, cells)
    result = np.empty((len(series), len(cells), vectors * LANES), np.float32)
    gathered = complex_vectors(bins)
    work = complex_vectors(size)
    kept = complex_vectors(len(cells) * modes)
    zero = splat(0), splat(0)
    for detector in range(len(series)):
        for vector in range(vectors):
            _gather(series[detector], first, vector, gathered)
            own = min(vector, shapes.shape[1] - 1)
            shape = shapes[min(detector, len(shapes) - 1), own]
            for mode in range(modes):
                for index in range(bins):
                    put(work, index, times(get(gathered, index), get(shape, mode * bins + index)))
                for index in range(bins, size):
                    put(work, index, zero)
                inverse_transform(work, plan)
                for cell in range(len(cells)):
                    put(kept, cell * modes + mode, get(work, places[cell]))
            factors = mixing[detector, own]
            for cell in range(len(cells)):
                energy = splat(0)
                for mode in range(modes):
                    mixed = zero
                    for other in range(modes):
                        factor = load(factors, (mode * modes + other) * LANES)
                        real, imag = get(kept, cell * modes + other)
                        mixed = plus(mixed, (factor * real, factor * imag))
                    energy = energy + mixed[0] * mixed[0] + mixed[1] * mixed[1]
                store(result, ((detector * len(cells) + cell) * vectors + vector) * LANES, energy)
    return result


@compiled
def outputs(series: Array, first: Array, shapes: Array, patches: Array, moments: Array, lags: Array) -> Array:
    """Of some filters, at whole `lags` from each one's moment: (detectors, patches, modes, lags), unmixed."""
    detectors, size = series.shape
    modes, bins = shapes.shape[2:4]
    plan, places = planned(size, lags)
    rows = detectors * len(patches) * modes
    result = np.empty((rows, len(lags)), np.complex64)
    work = complex_vectors(size)
    turns = np.empty((len(patches), bins), np.complex64)
    for draw in range(len(patches)):
        angle = 2 * math.pi * moments[draw] / size
        turn = np.exp(1j * angle * first[patches[draw]])
        step = np.exp(1j * angle)
        for index in range(bins):
            turns[draw, index] = turn
            turn *= step
    for top in range(0, rows, LANES):
        lanes = min(LANES, rows - top)
        work.fill(0)
        for lane in range(lanes):
            detector, within = divmod(top + lane, len(patches) * modes)
            draw, mode = divmod(within, modes)
            vector, own_lane = divmod(patches[draw], LANES)
            shape = shapes[min(detector, len(shapes) - 1), vector, mode]
            start = first[patches[draw]]
            for index in range(bins):
                factor = np.complex64(complex(shape[index, 0, own_lane], shape[index, 1, own_lane]))
                value = series[detector, np.uintp(start + index)] * turns[draw, index] * factor
                work[np.uintp(2 * LANES * (start + index) + lane)] = value.real
                work[np.uintp(2 * LANES * (start + index) + LANES + lane)] = value.imag
        inverse_transform(work, plan)
        for lag in range(len(lags)):
            for lane in range(lanes):
                at = 2 * LANES * places[lag] + lane
                result[top + lane, lag] = complex(work[at], work[at + LANES])
    return result.reshape(detectors, len(patches), modes, len(lags))
