"""Many filters on the same data, with a filter in each lane.

`adaptive.filters` is the version to read. Filter p multiplies `series` (detectors, length), complex64, from
`first[p]` on by its modes. `shapes` holds those as (detectors or 1, vectors, modes, bins, 2, LANES).
"""

import numpy as np

from ...arrays import Array
from ..jit import compiled, helper, inlined
from ..simd import LANES, load, splat, store
from .fourier import complex_vectors, get, inverse_transform, planned, plus, put, times


@inlined
def _set(vectors: Array, index: int, lane: int, value: complex) -> None:
    # Unsigned, so that numba does not look for indices that count from the end.
    vectors[np.uintp(2 * LANES * index + lane)] = value.real
    vectors[np.uintp(2 * LANES * index + LANES + lane)] = value.imag


@helper
def _gather(series: Array, first: Array, vector: int, bins: int, out: Array) -> None:
    """Fill each lane of `out` with its filter's part of `series`."""
    starts = first[vector * LANES : (vector + 1) * LANES]
    is_shared = True
    for start in starts:
        is_shared &= start == starts[0]
    for index in range(bins):
        value = series[np.uintp(starts[0] + index)]
        put(out, index, (splat(value.real), splat(value.imag)))
        if not is_shared:
            for lane in range(1, len(starts)):
                _set(out, index, lane, series[np.uintp(starts[lane] + index)])


@compiled
def overlaps(gains: Array, first: Array, shapes: Array) -> Array:
    """The real products of each filter's modes times `gains`: (detectors, vectors, modes, modes, LANES)."""
    _, vectors, modes, bins, _, _ = shapes.shape
    result = np.empty((len(gains), vectors, modes, modes, LANES), np.float32)
    gathered = complex_vectors(bins)
    for vector in range(vectors):
        for detector in range(len(gains)):
            _gather(gains[detector], first, vector, bins, gathered)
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

    `mixing` is laid out like `overlaps`, and combines the modes first.
    """
    modes, bins = shapes.shape[2:4]
    vectors = -(-len(first) // LANES)
    plan, places = planned(size, cells)
    result = np.empty((len(series), len(cells), vectors * LANES), np.float32)
    work = complex_vectors(size)
    gathered = work if modes == 1 else complex_vectors(bins)
    kept = complex_vectors(len(cells) * modes)
    zero = splat(0), splat(0)
    for vector in range(vectors):
        for detector in range(len(series)):
            _gather(series[detector], first, vector, bins, gathered)
            shape = shapes[min(detector, len(shapes) - 1), vector]
            for mode in range(modes):
                for index in range(bins):
                    put(work, index, times(get(gathered, index), get(shape, mode * bins + index)))
                for index in range(bins, size):
                    put(work, index, zero)
                inverse_transform(work, plan)
                for cell in range(len(cells)):
                    put(kept, cell * modes + mode, get(work, places[cell]))
            factors = mixing[detector, vector]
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
def transforms(spectra: Array, first: Array, size: int, wanted: Array) -> Array:
    """The `wanted` outputs of each inverse transform of `size`, whose bins from `first` on are `spectra`."""
    rows, bins = spectra.shape
    plan, places = planned(size, wanted)
    result = np.empty((rows, len(wanted)), np.complex64)
    work = complex_vectors(size)
    for top in range(0, rows, LANES):
        lanes = min(LANES, rows - top)
        for index in range(size):
            put(work, index, (splat(0), splat(0)))
        for index in range(bins):
            for lane in range(lanes):
                row = np.uintp(top + lane)
                _set(work, first[row] + index, lane, spectra[row, index])
        inverse_transform(work, plan)
        for output, place in enumerate(places):
            for lane in range(lanes):
                at = 2 * LANES * place + lane
                result[top + lane, output] = complex(work[at], work[at + LANES])
    return result
