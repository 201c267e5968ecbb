"""Fractional delays: each detector is oversampled once, then indexed for every sky position."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from .arrays import Array
from .network_data import NetworkData

PHASES = 16
# Vector loads may run this far past the window; the kernel masks what they read there.
OVERHANG = 16
# Samples beyond the longest delay that feed the interpolation. The sinc tail left out holds 0.2% of
# the power of white noise.
_SINC_MARGIN = 128


@dataclass(frozen=True, eq=False)
class DelayBank:
    """Every delayed copy of the window.

    ``phases[d, p, reach + k + t]`` is detector d at window sample t, read k + p/PHASES samples later, so
    a delayed window is contiguous. The values are float32 in units of `unit`, which keeps their fourth
    powers in range whatever the data's scale.
    """

    phases: Array
    reach: int
    length: int
    ticks_per_second: float
    unit: float

    @classmethod
    def of(cls, data: NetworkData) -> "DelayBank":
        reach = math.ceil(data.network.longest_lags.max() * data.sample_rate) + 1
        length = data.window.stop - data.window.start
        first = data.window.start - reach
        start = max(first - _SINC_MARGIN, 0)
        segment = data.samples[:, start : data.window.stop + reach + _SINC_MARGIN]
        _, exponent = math.frexp(np.abs(segment).max())
        unit = math.ldexp(1, exponent)  # a power of two, so that dividing by it rounds nothing

        # Zeros on both sides keep the transform from wrapping round.
        lead = max(start - first, 0)
        width = length + 2 * reach + OVERHANG
        size = fft.next_fast_len(max(lead + segment.shape[1], width) + 2 * _SINC_MARGIN, real=True)
        padded = np.zeros((len(segment), size), np.float32)
        padded[:, lead : lead + segment.shape[1]] = segment / unit
        shifted = fft.irfft(fft.rfft(padded)[:, None] * _advances(size), size)
        offset = first - start + lead
        phases = np.ascontiguousarray(shifted[..., offset : offset + width])
        return cls(phases, reach, length, float(data.sample_rate * PHASES), unit)

    def windows(self, lags: Array) -> Array:
        """The aligned windows (..., detectors, length), in units of `unit`, for lags in seconds."""
        ticks = np.rint(np.multiply(lags, self.ticks_per_second, dtype=float)).astype(np.intp)
        every_window = np.lib.stride_tricks.sliding_window_view(self.phases, self.length, axis=-1)
        return every_window[np.arange(len(self.phases)), ticks % PHASES, self.reach + ticks // PHASES]


@lru_cache(maxsize=8)
def _advances(size: int) -> Array:
    turns = np.outer(np.arange(PHASES) / PHASES, fft.rfftfreq(size))
    return np.exp(2j * np.pi * turns).astype(np.complex64)


def shifted(series: Array, samples_later: Array) -> Array:
    """Each row of `series` delayed by its own fractional number of samples, with zeros shifted in."""
    length = series.shape[-1]
    size = fft.next_fast_len(length + math.ceil(np.abs(samples_later).max()) + 2 * _SINC_MARGIN, real=True)
    delay = np.exp(-2j * np.pi * np.multiply.outer(samples_later, fft.rfftfreq(size)))
    return fft.irfft(fft.rfft(series, size) * delay, size)[..., :length]
