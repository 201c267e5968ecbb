"""Long shapes: the chirps of binaries, which sweep upwards for as much as two seconds.

There are far more of them than of patches, so a quick filter first picks the few that the data favour.
Those form a shelf like any other, and a chirp's time is that of its peak.
"""

import math
from dataclasses import dataclass, replace
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached
from scipy import fft

from ..arrays import Array
from ..kernel.simd import LANES
from ..network_data import NetworkData
from ..spectrum import Spectrum
from ..waveforms import SOLAR_MASS_SECONDS
from .bank import BINARY_PRIOR, Shelf, Size, detector_responses
from .chirps import chirp_spectrum, last_frequency, seconds_to_peak
from .filters import Filters, lane_array, packed
from .segment import CONTEXT, Segment

LONGEST = 2.0
_LONG = Size(1, BINARY_PRIOR, 0, 0, draws=64, is_binary=True)
_SHORT = Size(1, BINARY_PRIOR, 0, 0, draws=16, is_binary=True)
# Where the data hold little before the window, a chirp starts this share of it before its peak.
_SHARE_OF_WINDOW = 1 / 3
# In units of the total mass, how long the merger and the ringdown last.
_MERGER_SPAN = 60.0
# Total masses in solar masses, as the detectors see them. The prior is uniform in their logarithm.
MASSES = 10.0, 300.0
# Above this mass, a chirp is as easy to see as any short burst.
_LIGHT = 50.0
# The spins, and the mean and the deviation of their Gaussian prior.
_SPINS = tuple(np.linspace(-0.6, 0.8, 8))
_USUAL_SPIN = 0.1
_SPIN_SPREAD = 0.3
# Between two neighbouring masses, a chirp loses at most this share of its SNR.
_MISMATCH = 0.02
# A chirp fades in over this many seconds at most.
_FADE = 0.5
# The quick filter stops at this frequency, and has this many outputs a second.
QUICK_BAND = 512.0
_QUICK_RATE = 768.0
_KEPT = 32
# Chirps that are made at once: they stay in the processor's cache.
_BATCH = 2 * LANES
# A chirp's energy must be spread over this many bands as the chirp's own is, but for this share of it.
_BANDS = 8
_STRAY_SHARE = 0.2
# A light pair of very unequal masses leaves the track of equal ones before it merges. It may stray by this
# share more of the energy beyond what a burst that crosses the track commonly gives.
_UNEQUAL_SHARE = 0.5
_CROSSING_ENERGY = 40.0


@dataclass(frozen=True, eq=False)
class Family:
    """The long chirps, for a segment of one length.

    `quick` holds their filters below `QUICK_BAND`, and `responses` (detectors, `frequencies`) what whitening
    multiplies them by.
    """

    mass: Array
    spin: Array
    log_prior: Array
    frequencies: Array
    responses: Array
    quick: Filters

    def is_spread(self, segment: Segment, chirps: Array, times: Array) -> Array:
        """Whether each chirp's energy lies all along its track, at `times` (detectors, chirps) in samples.

        A short burst that merely crosses the track fails this χ² test (Allen 2005, PRD 71, 062001).
        """
        filters = self.quick.picked(chirps).spectra()[:, :, 0]
        terms = filters * segment.spectrum[:, None, : self.quick.bins] * segment.turns(times, self.quick.bins)
        band = np.minimum(np.cumsum(np.abs(filters) ** 2, axis=2) * _BANDS, _BANDS - 1).astype(int)
        parts = np.zeros((_BANDS, *times.shape), complex)
        rows = (band * times.size + np.arange(times.size).reshape(*times.shape, 1)).ravel()
        np.add.at(parts.ravel(), rows, terms.ravel().astype(complex))
        stray = _BANDS * np.sum(np.abs(parts - parts.mean(axis=0)) ** 2, axis=(0, 1))
        energy = np.sum(np.abs(parts.sum(axis=0)) ** 2, axis=0)
        in_noise = (_BANDS - 1) * len(times)
        unequal = _UNEQUAL_SHARE * np.maximum(energy - _CROSSING_ENERGY, 0) * (self.mass[chirps] < _LIGHT)
        return stray < in_noise + 2.5 * np.sqrt(in_noise) + _STRAY_SHARE * energy + unequal

    def shelf(self, chirps: Array) -> Shelf:
        masses, spins = self.mass[chirps], self.spin[chirps]
        # A heavy binary ends far below the data's highest frequency.
        held = slice(np.searchsorted(self.frequencies, last_frequency(masses, spins).max()) + 1)
        spectra = _spectra(self.frequencies[held], masses, spins, LONGEST)
        shelf = _shelf(self.frequencies[held], spectra, self.responses[:, held], self.log_prior[chirps])
        return replace(shelf, least_cells=len(self.frequencies))


class ChirpSearch:
    """The quick filter's look at `data`. Data that hold little before the window need none."""

    def __init__(self, data: NetworkData) -> None:
        window = data.window.stop - data.window.start
        self._mergers: Shelf | None = None
        if data.window.start < CONTEXT * data.sample_rate:
            self._segment = segment = Segment.of(data)
            noise = data.network.sensitivity, data.spectra
            self._mergers = _mergers(segment.length, window / segment.rate, segment.rate, *noise)
            return
        length = fft.next_fast_len(window + math.ceil((LONGEST + CONTEXT) * data.sample_rate) + 1, real=True)
        self._segment = Segment.of(data, LONGEST, length)
        self._family = family_for(data, self._segment)
        self._energy, self._times = _loudest_in_window(self._family, self._segment)

    def likely(self, damping: float) -> tuple[Size, Shelf | None, Segment]:
        """The chirps worth a closer look, if any, and their data, in noise `damping` times louder."""
        segment = self._segment.damped(damping)
        if self._mergers:
            return _SHORT, self._mergers, segment
        family = self._family
        chirps = np.argsort(-(self._energy.sum(axis=0) / damping**2 + family.log_prior), kind="stable")[
            :_KEPT
        ]
        chirps = np.sort(chirps[family.is_spread(segment, chirps, self._times[:, chirps])])
        return _LONG, family.shelf(chirps) if len(chirps) else None, segment


@cached(LRUCache(10 * 2**20, getsizeof=lambda shelf: shelf.filters.nbytes), condition=Condition())
def _mergers(
    length: int,
    window: float,
    rate: float,
    sensitivity: tuple[float, ...],
    spectra: tuple[Spectrum, ...] | None,
) -> Shelf:
    """The ends of chirps that fit a `window` in seconds. They are few, and their spin hardly shows."""
    frequencies = np.arange(length // 2) * rate / length
    duration = _SHARE_OF_WINDOW * window
    edges = _mass_edges(frequencies, duration)
    masses = np.sqrt(edges[1:] * edges[:-1])
    shares = np.diff(np.log(edges)) / (1 + (_MERGER_SPAN * masses * SOLAR_MASS_SECONDS / window) ** 4)
    responses = detector_responses(frequencies, sensitivity, spectra).astype(np.float32)
    chirps = _spectra(frequencies, masses, _USUAL_SPIN, duration)
    return _shelf(frequencies, chirps, responses, np.log(BINARY_PRIOR * shares / shares.sum()))


def _shelf(frequencies: Array, spectra: Array, responses: Array, log_prior: Array) -> Shelf:
    filters = Filters.orthonormal(
        np.zeros(len(spectra), int), packed(spectra.conj()[None, :, None]), responses
    )
    shares = (
        (spectra.real**2 + spectra.imag**2)
        * np.sum(responses**2, axis=0)
        / filters.power.sum(axis=0)[:, None]
    )
    centre = np.sum(shares * frequencies, axis=1)
    spread = np.sqrt(np.sum(shares * (frequencies - centre[:, None]) ** 2, axis=1)) + 1
    return Shelf(
        frequency=centre,
        width=1 / (2 * np.pi * spread),
        chirp=np.zeros(len(spectra)),
        log_prior=log_prior,
        filters=filters,
    )


def family_for(data: NetworkData, segment: Segment, is_coarse: bool = False) -> Family:
    """A coarse one has a single spin and light masses only, for a first look."""
    return _family(segment.length, segment.rate, data.network.sensitivity, data.spectra, is_coarse)


# All moments of an event share one. Its shapes count too, though they are `_grid`'s, as it keeps them alive.
@cached(LRUCache(64 * 2**20, getsizeof=lambda family: family.quick.nbytes), condition=Condition())
def _family(
    length: int,
    rate: float,
    sensitivity: tuple[float, ...],
    spectra: tuple[Spectrum, ...] | None,
    is_coarse: bool,
) -> Family:
    frequencies = np.arange(length // 2) * rate / length
    responses = detector_responses(frequencies, sensitivity, spectra).astype(np.float32)
    mass, spin, log_prior, shapes = _grid(length, rate, is_coarse)
    quick = Filters.orthonormal(np.zeros(len(mass), int), shapes, responses)
    return Family(mass, spin, log_prior, frequencies, responses, quick)


def quick_cells(segment: Segment) -> int:
    """How many outputs of the quick filter span the segment."""
    return int(fft.next_fast_len(round(_QUICK_RATE * segment.length / segment.rate)))


# It is the same in any noise. An event's takes 20 MB, and the two coarse ones 6 MB.
@cached(LRUCache(48 * 2**20, getsizeof=lambda grid: grid[-1].nbytes), condition=Condition())
def _grid(length: int, rate: float, is_coarse: bool) -> tuple[Array, ...]:
    """Each chirp's mass, spin and log prior, and its conjugate spectrum below `QUICK_BAND`, `packed`."""
    frequencies = np.arange(0, min(QUICK_BAND * length / rate, length // 2)) * rate / length
    edges = _mass_edges(frequencies, LONGEST)
    spins = _SPINS
    if is_coarse:
        edges = edges[edges < _LIGHT][::2]
        spins = (_USUAL_SPIN,)
    masses = np.sqrt(edges[1:] * edges[:-1])
    of_spins = np.exp(-(((np.array(spins) - _USUAL_SPIN) / _SPIN_SPREAD) ** 2) / 2)
    shares = np.outer(of_spins, np.diff(np.log(edges))).ravel()
    log_prior = np.log(BINARY_PRIOR * shares / shares.sum())
    mass, spin = np.tile(masses, len(spins)), np.repeat(spins, len(masses))
    shapes = lane_array(1, -(-len(mass) // LANES), 1, len(frequencies), 2)
    for first in range(0, len(mass), _BATCH):
        batch = slice(first, first + _BATCH)
        some = packed(_spectra(frequencies, mass[batch], spin[batch], LONGEST).conj()[None, :, None])
        shapes[:, first // LANES : (first + _BATCH) // LANES] = some
    return mass, spin, log_prior, shapes


def _spectra(frequencies: Array, masses: Array, spins: Array | float, duration: float) -> Array:
    """Shape (chirps, frequencies): only the last `duration` seconds of each."""
    fade = np.clip((duration - seconds_to_peak(frequencies, masses, spins)) / min(duration, _FADE), 0, 1)
    return chirp_spectrum(frequencies, masses, spins) * fade.astype(np.float32)


def _mass_edges(frequencies: Array, duration: float) -> Array:
    """Cells of mass within which chirps match to `_MISMATCH`, once time and phase are free."""
    # Roughly 1/ASD of today's detectors.
    response = 1 / np.sqrt(1 + (45 / np.maximum(frequencies, 1)) ** 6 + (frequencies / 400) ** 2)
    masses = np.geomspace(*MASSES, 32)
    step = 1e-4
    here, beside = (_spectra(frequencies, masses * factor, _USUAL_SPIN, duration) for factor in (1, 1 + step))
    power = np.abs(here * response).astype(float) ** 2
    power /= power.sum(axis=1, keepdims=True) + 1e-300

    def mean(values: Array) -> Array:
        return np.sum(power * values, axis=1, keepdims=True)

    change = np.log((beside + 1e-30) / (here + 1e-30)) / step
    change = change - mean(change)
    offset = frequencies - mean(frequencies)
    change -= 1j * offset * mean(change.imag * offset) / (mean(offset**2) + 1e-300)
    density = np.sqrt(mean(np.abs(change) ** 2)[:, 0] / (8 * _MISMATCH))
    count = np.append(0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(np.log(masses))))
    return np.exp(np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1])) + 1), count, np.log(masses)))


def _loudest_in_window(family: Family, segment: Segment) -> tuple[Array, Array]:
    """Each chirp's highest energy in each detector, and its time in samples; shapes (detectors, chirps)."""
    start, stop = segment.window
    reach = segment.reaches(0).max()
    size = quick_cells(segment)
    step = segment.length / size
    cells = np.arange(int((start - reach) / step), int((stop + reach) / step) + 1)
    energy = family.quick.energies(segment.spectrum, size, cells)
    return energy.max(axis=1), cells[energy.argmax(axis=1)] * step
