"""The evidence for a glitch: a burst of the same shapes as a wave's, in one detector alone."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .scout import Cells

# The SNRs of the rungs of a glitch's prior. Loud glitches are far commoner than loud waves: their number
# falls as 1/SNR, and not as its cube.
_SNRS = 6.0 * 2.0 ** np.arange(5)
_LOG_PRIORS = np.log(1 / _SNRS / np.sum(1 / _SNRS))


class Wavelet(NamedTuple):
    """The best one in a detector: `time` in samples of the data, `frequency` in Hz, `width` in seconds."""

    snr: float
    time: float
    frequency: float
    width: float

    @property
    def band(self) -> tuple[float, float]:
        half_band = 1 / (math.pi * self.width)
        return max(self.frequency - half_band, 0), self.frequency + half_band


def log_evidence_alone(shelves: Sequence[Cells]) -> Array:
    """Each detector's log Bayes factor of a glitch in the window, against Gaussian noise."""
    start, stop = shelves[0].segment.window
    window = stop - start
    terms = []
    for cells in shelves:
        energy, duration = _peaks(cells)
        modes = cells.shelf.modes
        expected = (_SNRS**2 / 2 / modes)[:, None, None]
        by_rung = energy * expected / (1 + expected) - modes * np.log1p(expected) + _LOG_PRIORS[:, None, None]
        terms.append(np.logaddexp.reduce(by_rung) + cells.shelf.log_prior + np.log(duration / window))
    return np.logaddexp.reduce(np.hstack(terms), axis=1)


def best_wavelets(shelves: Sequence[Cells]) -> list[Wavelet]:
    """The loudest patch of these shelves in each detector."""
    segment = shelves[0].segment
    found = []
    for detector in range(len(segment.network)):
        cells = max(shelves, key=lambda cells: cells.highest[detector].max())
        shelf = cells.shelf
        patch = cells.highest[detector].argmax()
        cell = cells.top[detector, patch]
        snr = math.sqrt(2 * cells.highest[detector, patch])
        time = float(segment.first + cells.times[cell])
        found.append(Wavelet(snr, time, float(shelf.frequency[patch]), float(shelf.width[patch])))
    return found


def _peaks(cells: Cells) -> tuple[Array, Array]:
    """Each patch's highest energy in each detector, and the samples over which its evidence lasts.

    A loud burst peaks between the cells, so a parabola is laid through the logarithms of the top three.
    """
    beside = cells.top[..., None] + [-1, 1]
    nearest = np.clip(beside, 0, len(cells.times) - 1)
    before, after = np.moveaxis(np.take_along_axis(cells.energy, nearest, axis=2) * (nearest == beside), 2, 0)
    highest = cells.highest + 1e-12
    # At the window's edge a neighbour is missing, and the peak is taken as it stands.
    is_inside = (before > 0) & (after > 0)
    rise, fall = (np.log(np.clip(side / highest, 0.1, 1)) for side in (before, after))
    curvature = 1e-6 - (rise + fall)
    peak = highest * np.exp(is_inside * (rise - fall) ** 2 / (8 * curvature))
    lasting = np.minimum(np.sqrt(2 * np.pi / (peak * curvature)), 3)
    return peak, lasting * cells.step
