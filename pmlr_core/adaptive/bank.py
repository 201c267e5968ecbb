"""The shapes that a burst may have: patches of the time-frequency plane.

A patch of one mode is a Gaussian wavelet, whose pitch may be level, rise or fall. A larger one holds that
wavelet's first Hermite functions, which fill an ellipse around it, so it fits any waveform in there.
"""

import math
from dataclasses import dataclass
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached

from ..arrays import Array
from ..errors import InputError
from ..network_data import NetworkData
from ..spectrum import Spectrum

BAND = 30.0, 1800.0
# Seconds: τ of the envelope exp(−t²/τ²).
WIDTHS = 0.00035, 0.064
MAX_QUALITY = 18.0


@dataclass(frozen=True)
class Size:
    """Patches of `modes` modes: their prior, their grid, and how many are drawn for the sky map."""

    modes: int
    prior: float
    widths_per_octave: int
    frequency_step: float  # in units of 1/(πτ)
    draws: int
    # A chirp of c stretches the patch in time by √(1 + c²). Rising and falling are equally likely.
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
    """Patches of one size whose filters have the same number of frequency bins.

    Attributes
    ----------
    bins
        The frequency bins of each patch, shape (patches, bins).
    filters
        Orthonormal for each detector and patch, shape (detectors or 1, patches, modes, bins).
    weights
        Each detector's relative sensitivity to each patch, shape (detectors, patches).
    """

    frequency: Array
    width: Array
    chirp: Array
    log_prior: Array
    bins: Array
    filters: Array
    weights: Array

    @property
    def modes(self) -> int:
        return int(self.filters.shape[2])

    def filtered(self, spectrum: Array, patches: Array | slice) -> Array:
        """Each detector's `spectrum` times the filters of these patches."""
        return spectrum.take(self.bins[patches], axis=1)[:, :, None] * self.filters[:, patches]


def _bytes_of(bank: dict[Size, list[Shelf]]) -> int:
    return sum(shelf.filters.nbytes + shelf.bins.nbytes for shelves in bank.values() for shelf in shelves)


# A real event is searched several times over, and its bank takes 23 MB for each detector.
@cached(LRUCache(100 * 2**20, getsizeof=_bytes_of), condition=Condition())
def build_bank(
    length: int,
    window: float,
    rate: float,
    sensitivity: tuple[float, ...],
    spectra: tuple[Spectrum, ...] | None,
    wavelets_only: bool = False,
) -> dict[Size, list[Shelf]]:
    """The patches for `length` samples, with a prior that is uniform in log frequency and log width.

    The prior fades for patches that outlast the `window` (in samples), which is meant to hold the burst.
    """
    gains = detector_gains(length, rate, sensitivity, spectra)
    heard = np.flatnonzero(gains.any(axis=0)) * rate / length
    bank = {}
    sizes: tuple[Size, ...] = LONG_SIZES if window >= LONG_WINDOW * rate else SHORT_SIZES
    sizes = sizes[:1] if wavelets_only else sizes
    for size in sizes if len(heard) else ():
        band = max(BAND[0], heard[0]), min(BAND[1], heard[-1])
        frequency, width, chirp, share = _grid(size, band, length / rate)
        spans = 3 * np.sqrt(size.modes * (1 + chirp**2)) * width * rate
        share = share / (1 + (spans / window) ** 4)
        patches = np.array([frequency, width, chirp, np.log(size.prior * share / share.sum())])
        # Three standard deviations beyond the last mode's turning point, on both sides.
        needed = 2 * (math.sqrt(2 * size.modes - 1) + 3) / (math.sqrt(2) * np.pi * width) * length / rate
        counts = np.minimum(2 ** np.ceil(np.log2(needed)), length).astype(int)
        shelves = [_shelf(size.modes, n, patches[:, counts == n], gains, rate) for n in np.unique(counts)]
        if shelves:
            bank[size] = shelves
    if not bank:
        raise InputError(f"The adaptive search needs data that cover some of {BAND[0]:g} to {BAND[1]:g} Hz.")
    return bank


def bank_for(data: NetworkData, length: int, wavelets_only: bool = False) -> dict[Size, list[Shelf]]:
    """The bank for a segment of `length` samples around the window of `data`."""
    window = data.window.stop - data.window.start
    return build_bank(length, window, data.sample_rate, data.network.sensitivity, data.spectra, wavelets_only)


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


def _shelf(modes: int, count: int, patches: Array, gains: Array, rate: float) -> Shelf:
    frequency, width, chirp, log_prior = patches
    length = gains.shape[1]
    first = np.clip(np.rint(frequency * length / rate - count / 2), 0, length - count).astype(int)
    bins = first[:, None] + np.arange(count)
    x = math.sqrt(2) * np.pi * width[:, None] * (bins * rate / length - frequency[:, None])
    seen = _hermite_functions(x, modes) * gains[:, bins][:, :, None]
    power = np.einsum("dpmb,dpmb->dp", seen, seen) + 1e-300
    if np.ptp(gains[:, gains.any(axis=0)], axis=1).max() < 1e-12:
        seen = seen[:1]  # white noise: every detector has the same filters
    # The nearest orthonormal set, so that noise is independent from mode to mode.
    values, vectors = np.linalg.eigh(seen @ seen.swapaxes(2, 3))
    roots = np.sqrt(np.maximum(values, 1e-12 * values[..., -1:]) + 1e-300)
    filters = ((vectors / roots[..., None, :]) @ vectors.swapaxes(2, 3) @ seen).astype(np.float32)
    turn = (0.5 * chirp[:, None] * x**2)[:, None].astype(np.float32)
    weights = np.sqrt(power / power.sum(axis=0))
    swept = filters * (np.cos(turn) + 1j * np.sin(turn))
    return Shelf(frequency, width, chirp, log_prior, bins, swept, weights)


def _hermite_functions(x: Array, count: int) -> Array:
    functions = [np.zeros_like(x), np.exp(-(x**2) / 2)]
    for n in range(1, count):
        functions.append(math.sqrt(2 / n) * x * functions[-1] - math.sqrt((n - 1) / n) * functions[-2])
    return np.stack(functions[1:], axis=1)
