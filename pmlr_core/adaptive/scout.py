"""Which patches, at which times, are worth a sky map.

The sum over all patches and times is estimated from a hundred of them, drawn where the detectors have
power regardless of phase, and weighted to undo that preference (importance sampling).
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arrays import Array
from ..network_data import NetworkData
from .bank import Shelf, Size, bank_for
from .segment import Segment
from .tracks import likely_chirps

# The energy that the scout expects of a burst; SNR² is twice that.
_EXPECTED_ENERGY = 24.0
# A loud burst is drawn as if its log evidence were no more than this, or all draws would coincide.
_SHARPEST_PATCH = 60.0
_SHARPEST_TIME = 15.0
# Filter outputs that are worked on at once: they stay in the processor's cache.
_BATCH_VALUES = 2**16


@dataclass(frozen=True, eq=False)
class Draws:
    """Patches of one size, each at a time (in samples) in the anchor detector.

    `spectra` are the filtered data, shape (detectors, draws, modes, bins), and `weights` has shape
    (detectors, draws). `shelf` and `patch` say where among `shelves` each draw is from. `energy` is roughly
    what the best patch holds of the burst: half its squared SNR.
    """

    size: Size
    segment: Segment
    shelves: tuple[Shelf, ...]
    energy: float
    time: Array
    log_weight: Array
    frequency: Array
    width: Array
    chirp: Array
    weights: Array
    spectra: Array
    shelf: Array
    patch: Array

    @property
    def modes(self) -> int:
        return int(self.spectra.shape[2])

    def own_variance(self, gain_error: float) -> Array:
        """What an error in its gain's size and phase adds to each detector's noise, in each draw."""
        return 2 * gain_error**2 * self.energy * self.weights**2


class Cells:
    """One shelf's evidence in each detector alone, in cells of time that suit its bandwidth."""

    def __init__(self, shelf: Shelf, segment: Segment) -> None:
        self.shelf = shelf
        self.segment = segment
        self.step = segment.length / shelf.bins.shape[1]
        start, stop = segment.window
        reach = segment.reaches(0)[:, None] + self.step / 2
        cells = np.arange(np.ceil((start - reach.max()) / self.step), (stop + reach.max()) / self.step)
        self.times = cells * self.step
        allowed = ((self.times >= start - reach) & (self.times <= stop + reach))[:, None]
        # Shape (detectors, patches, cells). Noise gives 1 for each mode.
        self.energy = energy = _energy(shelf, segment, cells.astype(int)) * allowed
        expected = _EXPECTED_ENERGY / shelf.modes * shelf.weights[..., None] ** 2
        self.log_evidence = energy * (expected / (1 + expected)) - shelf.modes * np.log1p(expected)
        self.peak = self.log_evidence.max(axis=2, keepdims=True)
        self.relative = np.exp(np.maximum(self.log_evidence - self.peak, -600)) * allowed
        self.allowed = allowed[:, 0]
        self.excess = float(np.max(np.sum(energy.max(axis=2) - shelf.modes, axis=0)))

    def loudness(self) -> Array:
        """Each detector's highest log evidence, with the prior."""
        return np.max(self.peak[..., 0] + self.shelf.log_prior + np.log(self.step), axis=1)

    def joint(self, anchor: int, reaches: Array) -> Array:
        """The log evidence of each patch and cell in the anchor, with the others anywhere in reach."""
        total = np.where(self.allowed[anchor], self.log_evidence[anchor], -1e30)
        cells = np.arange(len(self.times))
        for detector, reach in enumerate(np.rint(reaches / self.step).astype(int)):
            if detector != anchor:
                sums = np.zeros((len(total), len(cells) + 1))
                np.cumsum(self.relative[detector], axis=1, out=sums[:, 1:])
                first = np.maximum(cells - reach, 0)
                stop = np.minimum(cells + reach + 1, len(cells))
                near = sums[:, stop] - sums[:, first]
                total += np.log(near / (2 * reach + 1) + 1e-300) + self.peak[detector]
        return total


def _energy(shelf: Shelf, segment: Segment, cells: Array) -> Array:
    """Of the filters' outputs, summed over the modes."""
    patches, bins = shelf.bins.shape
    batch = max(_BATCH_VALUES // (len(segment.spectrum) * shelf.modes * bins), 1)
    parts = []
    for first in range(0, patches, batch):
        filtered = shelf.filtered(segment.spectrum, slice(first, first + batch))
        outputs = _cut(fft.ifft(filtered, norm="forward", overwrite_x=True), cells)
        parts.append(np.sum(outputs.real**2 + outputs.imag**2, axis=2))
    return np.concatenate(parts, axis=1)


def _cut(series: Array, cells: Array) -> Array:
    """These consecutive cells of a periodic series; a slice where that will do, which is much faster."""
    if cells[0] >= 0 and cells[-1] < series.shape[-1]:
        return series[..., cells[0] : cells[-1] + 1]
    return series.take(cells, axis=-1, mode="wrap")


Scouted = dict[Size, list[Cells]]


def patch_cells(data: NetworkData, sizes: slice = slice(None), wavelets_only: bool = False) -> Scouted:
    """For these of the bank's sizes, of which the wavelets are the first."""
    segment = Segment.of(data)
    bank = list(bank_for(data, segment.length, wavelets_only).items())
    return {size: [Cells(shelf, segment) for shelf in shelves] for size, shelves in bank[sizes]}


def chirp_cells(data: NetworkData) -> Scouted:
    size, shelves, segment = likely_chirps(data)
    return {size: [Cells(shelf, segment) for shelf in shelves]} if shelves else {}


def choose_draws(scouted: Scouted) -> tuple[int, list[Draws]]:
    """The loudest detector, and each size's draws. Their times are that detector's, which knows them best."""
    loudness = [cells.loudness() for shelves in scouted.values() for cells in shelves]
    anchor = int(np.argmax(np.max(loudness, axis=0)))
    return anchor, [_draw(size, shelves, anchor) for size, shelves in scouted.items()]


def _draw(size: Size, shelves: list[Cells], anchor: int) -> Draws:
    segment = shelves[0].segment
    count = size.draws
    reaches = segment.reaches(anchor)
    joints = [cells.joint(anchor, reaches) for cells in shelves]
    loudest = max(*(joint.max() for joint in joints), 1)
    shares = [_proposal(cells, joint, loudest) for cells, joint in zip(shelves, joints, strict=True)]
    share = np.concatenate([part.ravel() for part in shares])
    share /= share.sum()

    # Evenly spaced quantiles: no randomness, and the draws that share a cell spread across it.
    cumulative = np.cumsum(share)
    quantiles = (np.arange(count) + 0.5) / count
    drawn = np.searchsorted(cumulative, quantiles)
    within = 0.5 - (cumulative[drawn] - quantiles) / share[drawn]

    time, log_weight, frequency, width, chirp = np.empty((5, count))
    shelf_numbers, patch_numbers = np.empty((2, count), int)
    weights = np.empty((len(reaches), count))
    spectra = np.zeros((len(reaches), count, shelves[0].shelf.modes, segment.length), np.complex64)
    offset = 0
    window = segment.window[1] - segment.window[0]
    for number, (cells, part) in enumerate(zip(shelves, shares, strict=True)):
        lanes = np.flatnonzero((drawn >= offset) & (drawn < offset + part.size))
        shelf = cells.shelf
        patch, cell = np.divmod(drawn[lanes] - offset, part.shape[1])
        time[lanes] = cells.times[cell] + within[lanes] * cells.step
        log_weight[lanes] = shelf.log_prior[patch] + np.log(cells.step / window / count / share[drawn[lanes]])
        frequency[lanes] = shelf.frequency[patch]
        width[lanes] = shelf.width[patch]
        chirp[lanes] = shelf.chirp[patch]
        shelf_numbers[lanes] = number
        patch_numbers[lanes] = patch
        weights[:, lanes] = shelf.weights[:, patch]
        filtered = shelf.filtered(segment.spectrum, patch)
        for index, (lane, first) in enumerate(zip(lanes, shelf.bins[patch, 0], strict=True)):
            spectra[:, lane, :, first : first + filtered.shape[-1]] = filtered[:, index]
        offset += part.size
    return Draws(
        size=size,
        segment=segment,
        shelves=tuple(cells.shelf for cells in shelves),
        energy=max(*(cells.excess for cells in shelves), 1),
        time=time,
        log_weight=log_weight,
        frequency=frequency,
        width=width,
        chirp=chirp,
        weights=weights,
        spectra=spectra[..., : (segment.length + 1) // 2],
        shelf=shelf_numbers,
        patch=patch_numbers,
    )


def _proposal(cells: Cells, joint: Array, loudest: float) -> Array:
    peak = joint.max(axis=1, keepdims=True)
    in_time = np.exp(np.maximum((joint - peak) * min(_SHARPEST_TIME / loudest, 1), -600))
    log_patch = (peak - loudest) * min(_SHARPEST_PATCH / loudest, 1) + cells.shelf.log_prior[:, None]
    return in_time * np.exp(np.maximum(log_patch, -600)) * cells.step
