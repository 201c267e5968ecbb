"""The chirp of two equal black holes: a wave to practise on, and a ruler for when a faint inspiral ends.

The spectrum is the phenomenological one of Ajith et al. (2008, PRD 77, 104017). No verdict rests on it.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..arrays import Array
from ..spectrum import Spectrum
from ..waveforms import SOLAR_MASS_SECONDS
from .whitening import RATE, ramp

# For equal masses, in units of πMf: where the merger and the ringdown start, the ringdown's width, the end.
_MERGER, _RINGDOWN, _WIDTH, _END = 0.12535, 0.25069, 0.07350, 0.35814
# The phase is a sum of powers of πMf.
_PHASE = {-5 / 3: -0.166287, -1: 22.5242, -2 / 3: -296.185, -1 / 3: 1777.095, 1 / 3: 10127.5, 2 / 3: -9190.5}
# In units of the total mass, from that phase's zero of time to the peak.
_PEAK = 1657.0

# Total masses whose loudest part comes well before the merger. One step changes the phase by under a radian.
_LIGHT_MASSES = np.geomspace(10, 60, 90)
_SECONDS, _BAND = 4, (28.0, 512.0)
# Seconds before and after the middle of a burst in which its merger may lie.
_EARLIEST, _LATEST = 0.02, 0.25


class Merger(NamedTuple):
    """The sample at which the best chirp peaks in the first detector, and its network SNR."""

    time: int
    snr: float


def chirp_spectrum(frequencies: Array, mass: float) -> Array:
    """Of h+ at any amplitude, for a total `mass` in solar masses, with the peak at time zero."""
    x = np.pi * mass * SOLAR_MASS_SECONDS * np.maximum(frequencies, 1)
    ringing = (_RINGDOWN / _MERGER) ** (-2 / 3) / (1 + (2 * (x - _RINGDOWN) / _WIDTH) ** 2)
    amplitude = np.select(
        [x < _MERGER, x < _RINGDOWN], [(x / _MERGER) ** (-7 / 6), (x / _MERGER) ** (-2 / 3)], ringing
    )
    phase = sum(factor * x**power for power, factor in _PHASE.items()) + 2 * _PEAK * x
    return amplitude * ramp(x, 1.2 * _END, _END) * np.exp(1j * phase)


def merger_after(whitened: Array, spectra: tuple[Spectrum, ...], lags: Array, middle: int) -> Merger:
    """For a burst centred on sample `middle`. `lags` are each detector's longest, in seconds."""
    last = min(middle + RATE // 2, whitened.shape[1])
    first = max(last - _SECONDS * RATE, 0)
    frequencies, chirps = _light_chirps()
    data = fft.rfft(whitened[:, first:last], _SECONDS * RATE)[:, : len(frequencies)]
    rate = len(frequencies) / _SECONDS
    earliest, latest = (round(((middle - first) / RATE + lag) * rate) for lag in (-_EARLIEST, _LATEST))
    times = np.arange(earliest, latest)

    # Shape (chirps, times). The first detector sets the time, and the others add their best within reach.
    energy = np.zeros((len(chirps), len(times)))
    for series, spectrum, lag in zip(data, spectra, lags, strict=True):
        response = spectrum.response(frequencies)
        filters = chirps * (response / max(response.max(), 1e-300)).astype(np.float32)
        norms = np.linalg.norm(filters, axis=1, keepdims=True) * math.sqrt(_SECONDS * RATE) + 1e-30
        outputs = fft.ifft(series.astype(np.complex64) * filters.conj(), norm="forward")
        reach = math.ceil(lag * rate)
        nearby = outputs.take(times + np.arange(-reach, reach + 1)[:, None], axis=1, mode="wrap")
        energy += np.square(np.abs(nearby).max(axis=1) / norms, dtype=float)
    best = times[energy.max(axis=0).argmax()]
    return Merger(first + round(best / rate * RATE), math.sqrt(2 * energy.max()))


@cache
def _light_chirps() -> tuple[Array, Array]:
    low, high = _BAND
    frequencies = np.arange(0, high, 1 / _SECONDS)
    chirps = np.array([chirp_spectrum(frequencies, mass) for mass in _LIGHT_MASSES])
    return frequencies, (chirps * ramp(frequencies, low, low + 4)).astype(np.complex64)
