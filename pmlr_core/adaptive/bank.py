"""The shapes that a burst may have: patches of the time-frequency plane.

A patch of one mode is a Gaussian wavelet, whose pitch may be level, rise or fall. A larger one holds that
wavelet's first Hermite functions, which fill an ellipse around it, so it fits any waveform in there.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from threading import Condition
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from ..arrays import Array
from ..errors import InputError
from ..kernel.simd import LANES
from ..network_data import NetworkData
from ..spectrum import Spectrum
from .filters import Filters, lane_array

BAND = 30.0, 1800.0
# Seconds: τ of the envelope exp(−t²/τ²).
WIDTHS = 0.00035, 0.064
MAX_QUALITY = 18.0
# In standard deviations of a patch's Gaussian. Beyond, its modes are lost to single precision.
_FARTHEST = 8.0


@dataclass(frozen=True)
class Size:
    """Patches of `modes` modes: their prior, their grid, and how many are drawn for the sky map."""

    modes: int
    prior: float
    widths_per_octave: int
    frequency_step: float  # in units of 1/(πτ)
    draws: int
    # A chirp of c stretches the patch in time by √(1 + c²). The first is 0. Rising and falling are
    # equally likely.
    chirps: tuple[float, ...] = (0,)
    is_binary: bool = False


_SWEEPS = 0, -1.6, 1.6
_WAVELETS = Size(1, 0.49, 2, 0.7, 48, _SWEEPS)
SHORT_SIZES = _WAVELETS, Size(3, 0.185, 1, 0.9, 16), Size(8, 0.075, 1, 1.6, 16)
# A window of this many seconds can hold a long sweep, such as a real merger's, which level patches fit
# badly. Sweeping the larger patches too takes several times as long, so short windows go without.
LONG_WINDOW = 0.05
LONG_SIZES = _WAVELETS, Size(3, 0.185, 2, 0.7, 32, (*_SWEEPS, -4, 4)), Size(8, 0.075, 2, 1.0, 32, _SWEEPS)
# The rest of the prior is the binaries' of `tracks`, which have a grid of their own.
BINARY_PRIOR = 0.25


@dataclass(frozen=True, eq=False)
class Shelf:
    """Patches of one size whose `filters` have the same number of frequency bins.

    As many cells of time span the data, or `least_cells` if that is more.
    """

    frequency: Array
    width: Array
    chirp: Array
    log_prior: Array
    filters: Filters
    least_cells: int = 0

    @property
    def modes(self) -> int:
        return self.filters.modes

    @cached_property
    def weights(self) -> Array:
        """Each detector's relative sensitivity to each patch, shape (detectors, patches)."""
        return np.sqrt(self.filters.power / self.filters.power.sum(axis=0))


class _Shapes(NamedTuple):
    """A shelf in any noise. `patches` has the rows of `_grid`, and `swept` their `Filters.shapes`.

    Whitening does the same to a patch whatever its chirp, so it is worked out for the `level` ones alone.
    These start at the bins `first`, and `alike` says which of them each patch is like.
    """

    patches: Array
    swept: Array
    level: Array
    first: Array
    alike: Array

    def shelf(self, log_prior: Array, gains: Array) -> Shelf:
        frequency, width, chirp, _ = self.patches
        filters = Filters.orthonormal(self.first, self.level, gains).swept(self.alike, self.swept)
        return Shelf(frequency, width, chirp, log_prior, filters)


def bank_for(data: NetworkData, length: int, wavelets_only: bool = False) -> dict[Size, list[Shelf]]:
    """For a segment of `length` samples around the window of `data`."""
    window = data.window.stop - data.window.start
    sizes: tuple[Size, ...] = LONG_SIZES if window >= LONG_WINDOW * data.sample_rate else SHORT_SIZES
    sizes = sizes[:1] if wavelets_only else sizes
    noise = data.network.sensitivity, data.spectra
    bank = {size: _shelves(size, length, window, data.sample_rate, *noise) for size in sizes}
    if not bank[_WAVELETS]:
        raise InputError(f"The adaptive search needs data that cover some of {BAND[0]:g} to {BAND[1]:g} Hz.")
    return {size: shelves for size, shelves in bank.items() if shelves}


def _bytes_of(shelves: list[Shelf]) -> int:
    """The shapes count too, though they are shared, because a shelf keeps them alive."""
    return 1024 + sum(shelf.filters.nbytes for shelf in shelves)


# An event is searched several times over.
@cached(LRUCache(128 * 2**20, getsizeof=_bytes_of), condition=Condition())
def _shelves(
    size: Size,
    length: int,
    window: float,
    rate: float,
    sensitivity: tuple[float, ...],
    spectra: tuple[Spectrum, ...] | None,
) -> list[Shelf]:
    """The patches for `length` samples, with a prior that is uniform in log frequency and log width.

    The prior fades for patches that outlast the `window` (in samples), which is meant to hold the burst.
    """
    gains = detector_gains(length, rate, sensitivity, spectra).astype(np.complex64)
    heard = np.flatnonzero(gains.any(axis=0)) * rate / length
    if not len(heard):
        return []
    unwhitened = _shapes(size, length, rate, (max(BAND[0], heard[0]), min(BAND[1], heard[-1])))
    shares = [
        share / (1 + (3 * np.sqrt(size.modes * (1 + chirp**2)) * width * rate / window) ** 4)
        for _, width, chirp, share in (one.patches for one in unwhitened)
    ]
    total = sum(share.sum() for share in shares)
    return [
        one.shelf(np.log(size.prior * share / total), gains)
        for one, share in zip(unwhitened, shares, strict=True)
    ]


def _bytes_of_shapes(shelves: list[_Shapes]) -> int:
    return 1024 + sum(shelf.swept.nbytes + shelf.level.nbytes for shelf in shelves)


# All events of one sample rate share these, which take 39 MB.
@cached(LRUCache(64 * 2**20, getsizeof=_bytes_of_shapes), condition=Condition())
def _shapes(size: Size, length: int, rate: float, band: tuple[float, float]) -> list[_Shapes]:
    patches = _grid(size, band, length / rate)
    # Three standard deviations beyond the last mode's turning point, on both sides.
    needed = 2 * (math.sqrt(2 * size.modes - 1) + 3) / (math.sqrt(2) * np.pi * patches[1]) * length / rate
    counts = np.minimum(2 ** np.ceil(np.log2(needed)), length).astype(int)
    return [_shapes_of_shelf(size.modes, n, patches[:, counts == n], length, rate) for n in np.unique(counts)]


def detector_gains(
    length: int, rate: float, sensitivity: tuple[float, ...], spectra: tuple[Spectrum, ...] | None
) -> Array:
    """Each detector's share of a whitened wave at every bin of a full transform; the squares sum to 1."""
    gains = detector_responses(np.fft.fftfreq(length, 1 / rate), sensitivity, spectra)
    return gains / np.maximum(np.linalg.norm(gains, axis=0), 1e-300)


def detector_responses(
    frequencies: Array, sensitivity: tuple[float, ...], spectra: tuple[Spectrum, ...] | None
) -> Array:
    """What each detector's whitening multiplies a wave by at positive frequencies; the greatest is 1."""
    if spectra is None:
        responses = np.outer(sensitivity, frequencies > 0)
    else:
        responses = np.array([spectrum.response(frequencies) for spectrum in spectra]) * (frequencies > 0)
    return responses / max(responses.max(), 1e-300)


def _grid(size: Size, band: tuple[float, float], duration: float) -> Array:
    """Rows frequency, width, chirp and prior share."""
    radius = math.sqrt(size.modes)
    patches = []
    steps = round(math.log2(WIDTHS[1] / WIDTHS[0]) * size.widths_per_octave) + 1
    for width in np.geomspace(*WIDTHS, steps):
        step = size.frequency_step / (np.pi * width)
        half_band = (radius - 1) / (np.pi * width)
        low = band[0] + half_band
        high = min(band[1] - half_band, MAX_QUALITY / (2 * np.pi * width))
        chirps = [chirp for chirp in size.chirps if 5 * radius * width * math.hypot(1, chirp) < duration]
        if low < high:
            edges = np.linspace(low, high, math.ceil((high - low) / step) + 1)
            # Frequencies far below a patch's bandwidth all give the same pulse, so they count as one.
            shares = np.diff(np.log(edges + 1 / width))
            cells = zip((edges[1:] + edges[:-1]) / 2, shares, strict=True)
            patches += [(frequency, width, chirp, share) for frequency, share in cells for chirp in chirps]
    return np.array(patches).reshape(-1, 4).T


def _shapes_of_shelf(modes: int, count: int, patches: Array, length: int, rate: float) -> _Shapes:
    first = np.clip(np.rint(patches[0] * length / rate - count / 2), 0, length - count).astype(int)
    is_level = patches[2] == 0  # the first of each patch's chirps
    swept = _modes(modes, count, patches, first, rate / length)
    level = _modes(modes, count, patches[:, is_level], first[is_level], rate / length)
    return _Shapes(patches, swept, level, first[is_level], np.cumsum(is_level) - 1)


def _modes(modes: int, count: int, patches: Array, first: Array, step: float) -> Array:
    """The first Hermite functions of each patch at `count` bins of `step` Hz, turned by its chirp."""
    vectors = -(-len(first) // LANES)
    frequency, width, chirp, start = (np.resize(row, (vectors, 1, LANES)) for row in (*patches[:3], first))
    bins = start + np.arange(count)[:, None]
    x = (math.sqrt(2) * np.pi * width * (bins * step - frequency)).astype(np.float32)
    turn = 0.5 * chirp.astype(np.float32) * x**2
    gaussian = np.exp(-np.minimum(x**2, _FARTHEST**2) / 2) * (np.abs(x) < _FARTHEST)
    shapes = lane_array(vectors, modes, count, 2)
    shapes[:, 0, :, 0] = gaussian * np.cos(turn)
    shapes[:, 0, :, 1] = gaussian * np.sin(turn)
    for n in range(1, modes):
        np.multiply(math.sqrt(2 / n) * x[:, :, None], shapes[:, n - 1], out=shapes[:, n])
        if n > 1:
            shapes[:, n] -= math.sqrt((n - 1) / n) * shapes[:, n - 2]
    return shapes[None]
