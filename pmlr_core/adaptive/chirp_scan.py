"""A first look for light binaries in any length of data, whose chirps are too faint at any one moment."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..network_data import NetworkData
from .segment import CONTEXT, Segment
from .tracks import LONGEST, Family, family_for, quick_cells

# Seconds of one transform. The short one serves a look at one moment.
_SHORT = 4
_LONG = 8
# Outputs of the quick filter in a block. Two blocks last longer than any delay between detectors.
_BLOCK = 24
_MOST_PEAKS = 6


def loud_chirps(data: NetworkData, least_energy: float) -> tuple[Array, Array]:
    """The samples in the window at which a chirp peaks, and its energy there, summed over the detectors."""
    start = data.window.start
    stop = data.window.stop
    rate = data.sample_rate
    seconds = _SHORT if (stop - start) / rate <= _SHORT - LONGEST - CONTEXT else _LONG
    piece = round((seconds - LONGEST - CONTEXT) * rate)
    found = []
    for first in range(start, stop, piece):
        part = replace(data, window=slice(first, min(first + piece, stop)))
        segment = Segment.of(part, LONGEST, round(seconds * rate))
        found += _peaks(family_for(part, segment, is_coarse=True), segment, least_energy)
    times, energies = np.reshape(found, (-1, 2)).T
    return np.rint(times).astype(int), energies


def _peaks(family: Family, segment: Segment, least_energy: float) -> list[tuple[float, float]]:
    energy, times = _blocks(family, segment)
    blocks = _highest_of_blocks(energy)
    together = np.maximum(blocks[:, 1:], blocks[:, :-1]).sum(axis=0)  # (pairs of blocks, chirps)
    best = together.max(axis=1)
    peaks = []
    for _ in range(_MOST_PEAKS):
        pair = int(best.argmax())
        if best[pair] < least_energy:
            break
        chirp = int(together[pair].argmax())
        near = energy[:, pair : pair + 2, :, chirp].reshape(len(energy), -1)
        each = times[pair : pair + 2].ravel()[near.argmax(axis=1)]
        time = each[near.max(axis=1).argmax()]
        is_inside = segment.window[0] <= time < segment.window[1]
        if is_inside and family.is_spread(segment, np.array([chirp]), each[:, None])[0]:
            peaks.append((segment.first + time, best[pair]))
        best[max(pair - 3, 0) : pair + 4] = 0
    return peaks


def _highest_of_blocks(energy: Array) -> Array:
    """`energy.max(axis=2)`, by halving: several times faster, as the rows are short."""
    while (count := energy.shape[2]) > 1:
        energy = np.maximum(energy[:, :, : -(count // 2)], energy[:, :, count // 2 :])
    return energy[:, :, 0]


def _blocks(family: Family, segment: Segment) -> tuple[Array, Array]:
    """The energy over the window, shape (detectors, blocks, `_BLOCK`, chirps), and its times in samples."""
    size = quick_cells(segment)
    step = segment.length / size
    first = int(segment.window[0] / step) - _BLOCK
    count = int((segment.window[1] / step - first) / _BLOCK) + 2
    cells = first + np.arange(count * _BLOCK)
    energy = family.quick.energies(segment.spectrum, size, cells)
    return energy.reshape(len(energy), count, _BLOCK, -1), cells.reshape(count, _BLOCK) * step
