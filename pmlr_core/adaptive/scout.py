"""Which patches, at which times, are worth a sky map.

The sum over all patches and times is estimated from a hundred of them, drawn where the detectors have
power regardless of phase, and weighted to undo that preference (importance sampling).
"""

from dataclasses import dataclass

import numpy as np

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


@dataclass(frozen=True, eq=False)
class Draws:
    """Patches of one size, each at a time (in samples) in the anchor detector.

    `weights` has shape (detectors, draws). `shelf` and `patch` say where among `shelves` each draw is from.
    `energy` is roughly what the best patch holds of the burst: half its squared SNR.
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
    shelf: Array
    patch: Array

    @property
    def modes(self) -> int:
        return self.shelves[0].modes

    def outputs(self, lags: Array) -> Array:
        """Of the filters, at whole `lags` from each draw's time: shape (detectors, draws, modes, lags)."""
        outputs = np.empty((*self.weights.shape, self.modes, len(lags)), np.complex64)
        for number in np.unique(self.shelf):
            own = self.shelf == number
            filters = self.shelves[number].filters
            outputs[:, own] = filters.outputs(self.segment.spectrum, self.patch[own], self.time[own], lags)
        return outputs

    def own_variance(self, gain_error: float) -> Array:
        """What an error in its gain's size and phase adds to each detector's noise, in each draw."""
        return 2 * gain_error**2 * self.energy * self.weights**2


class Cells:
    """One shelf's evidence in each detector alone, in cells of time that suit its bandwidth.

    Attributes
    ----------
    energy
        Shape (detectors, patches, cells). Noise gives 1 for each mode.
    top, highest
        The cell in which each detector has the most energy in each patch, and that energy.
    """

    def __init__(self, shelf: Shelf, segment: Segment) -> None:
        self.shelf = shelf
        self.segment = segment
        size = shelf.filters.bins
        self.step = segment.length / size
        start, stop = segment.window
        reach = segment.reaches(0)[:, None] + self.step / 2
        cells = np.arange(np.ceil((start - reach.max()) / self.step), (stop + reach.max()) / self.step)
        self.times = cells * self.step
        self.allowed = (self.times >= start - reach) & (self.times <= stop + reach)
        energy = shelf.filters.energies(segment.spectrum, size, cells.astype(int))
        energy[~self.allowed] = 0
        self.energy = np.ascontiguousarray(energy.swapaxes(1, 2))
        self.top = self.energy.argmax(axis=2)
        self.highest = np.take_along_axis(self.energy, self.top[..., None], axis=2)[..., 0]
        self.excess = float(np.max(np.sum(self.highest - shelf.modes, axis=0)))
        # The log evidence rises with the energy at this slope, to this peak.
        expected = _EXPECTED_ENERGY / shelf.modes * shelf.weights**2
        self._slope = expected / (1 + expected)
        self._peak = self.highest * self._slope - shelf.modes * np.log1p(expected)

    def loudness(self) -> Array:
        """Each detector's highest log evidence, with the prior."""
        return np.max(self._peak + self.shelf.log_prior + np.log(self.step), axis=1)

    def joint(self, anchor: int, reaches: Array) -> Array:
        """The log evidence of each patch and cell in the anchor, with the others anywhere in reach."""
        total = self._below_peak(anchor)
        total += self._peak.sum(axis=0)[:, None]
        for detector, reach in enumerate(np.rint(reaches / self.step).astype(int)):
            if detector != anchor:
                total += self._log_mean_near(detector, reach)
        total[:, ~self.allowed[anchor]] = -1e30
        return total

    def _below_peak(self, detector: int) -> Array:
        """The log evidence of each patch and cell, less the patch's highest."""
        logs = np.subtract(self.energy[detector], self.highest[detector, :, None], dtype=float)
        logs *= self._slope[detector, :, None]
        return logs

    def _log_mean_near(self, detector: int, reach: int) -> Array:
        """`_below_peak` of the mean evidence within `reach` cells either way."""
        relative = _exp(self._below_peak(detector))
        relative[:, ~self.allowed[detector]] = 0
        patches, cells = relative.shape
        width = 2 * reach + 1
        sums = np.zeros((patches, cells + width))
        np.cumsum(relative, axis=1, out=sums[:, reach + 1 : reach + 1 + cells])
        sums[:, reach + 1 + cells :] = sums[:, reach + cells, None]
        near = np.subtract(sums[:, width:], sums[:, :cells], out=relative)
        near *= 1 / width
        near += 1e-300
        return np.log(near, out=near)


def _exp(logs: Array) -> Array:
    """In place, and never so small that arithmetic slows down."""
    return np.exp(np.maximum(logs, -600, out=logs), out=logs)


Scouted = dict[Size, list[Cells]]


def patch_cells(data: NetworkData, sizes: slice = slice(None)) -> Scouted:
    """For these of the bank's sizes, of which the wavelets are the first."""
    segment = Segment.of(data)
    bank = bank_for(data, segment.length, sizes)
    return {size: [Cells(shelf, segment) for shelf in shelves] for size, shelves in bank.items()}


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
    totals = np.concatenate([share.sum(axis=1) for share in shares])

    # Evenly spaced quantiles: no randomness, and the draws that share a cell spread across it.
    quantiles = (np.arange(count) + 0.5) / count * totals.sum()
    drawn = np.searchsorted(np.cumsum(totals), quantiles)
    into_patch = quantiles - (np.cumsum(totals) - totals)[drawn]
    firsts = np.cumsum([0, *map(len, shares)])
    shelf_numbers = np.searchsorted(firsts, drawn, side="right") - 1
    patch_numbers = drawn - firsts[shelf_numbers]

    time, log_weight, frequency, width, chirp = np.empty((5, count))
    weights = np.empty((len(reaches), count))
    window = segment.window[1] - segment.window[0]
    for number in np.unique(shelf_numbers):
        lanes = shelf_numbers == number
        cells = shelves[number]
        shelf = cells.shelf
        patch = patch_numbers[lanes]
        cell, within, share = _in_time(shares[number][patch], into_patch[lanes])
        time[lanes] = cells.times[cell] + within * cells.step
        log_weight[lanes] = shelf.log_prior[patch] + np.log(
            cells.step / window / count * totals.sum() / share
        )
        frequency[lanes] = shelf.frequency[patch]
        width[lanes] = shelf.width[patch]
        chirp[lanes] = shelf.chirp[patch]
        weights[:, lanes] = shelf.weights[:, patch]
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
        shelf=shelf_numbers,
        patch=patch_numbers,
    )


def _proposal(cells: Cells, joint: Array, loudest: float) -> Array:
    """Each patch's and cell's unnormalised share of the draws. It takes the place of `joint`."""
    peak = joint.max(axis=1, keepdims=True)
    log_patch = (peak - loudest) * min(_SHARPEST_PATCH / loudest, 1) + cells.shelf.log_prior[:, None]
    joint -= peak
    joint *= min(_SHARPEST_TIME / loudest, 1)
    joint += log_patch + np.log(cells.step)
    return _exp(joint)


def _in_time(shares: Array, quantiles: Array) -> tuple[Array, Array, Array]:
    """Where each row of `shares` adds up to its quantile: the cell, the offset in it, and its share."""
    cumulative = np.cumsum(shares, axis=1)
    quantiles = np.minimum(quantiles, cumulative[:, -1])
    cell = np.sum(cumulative < quantiles[:, None], axis=1)
    rows = np.arange(len(cell))
    share = shares[rows, cell]
    return cell, 0.5 - (cumulative[rows, cell] - quantiles) / share, share
