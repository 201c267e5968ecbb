"""Drift correction, for noise that is non-stationary over seconds, which one spectrum cannot follow.

Left alone, such a stretch looks like a string of glitches, and hides any wave. It is turned down to the usual
level instead, band by band. Stationary noise is not touched, and a burst is too brief to count as a drift.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ...arrays import Array
from ...network_data import NetworkData
from ...spectrum import Spectrum
from . import RATE, median, ramp

_FRAME = 256
_HOP = _FRAME // 2
# In frequency bins of 16 Hz.
_BAND_EDGES = np.array([2, 7, 16, 29, 52, 103])
# The level is a median over this many frames, which last 0.7 s.
_FRAMES = 21
# Each band's level scatters by this much in stationary noise, whose median power is ln 2.
_SCATTER = 2.2 / np.sqrt(_FRAMES * np.diff(_BAND_EDGES))
# The correction sets in between these numbers of times the scatter.
_ONSET = 3.5, 6.0
# Whitening spreads up to this share of a burst's power around it, which is no drift however loud.
_RINGING = 0.15
# The samples on each side that the level at one moment depends on.
CONTEXT = (_FRAMES + 2) * _HOP
_WINDOW = np.sin(np.pi * (np.arange(_FRAME) + 0.5) / _FRAME)


def drift_corrected(samples: Array) -> Array:
    """Whitened `samples` (detectors, samples), with non-stationary noise turned down to the usual level."""
    spectra = _spectra(samples)
    drift = _drift(spectra)
    if (drift == 1).all():
        return samples
    frames = fft.irfft(spectra * (1 - drift**-0.5), _FRAME) * _WINDOW
    # Frames overlap by half, and the squares of their windows add up to 1.
    excess = frames[:, :-1, _HOP:] + frames[:, 1:, :_HOP]
    return samples - excess.reshape(len(samples), -1)[:, : samples.shape[1]]


def drift_at(samples: Array, sample: int) -> Array:
    """The noise power over its usual value, shape (detectors, bins of 16 Hz). 1 where it is stationary."""
    return _drift(_spectra(samples))[:, round(sample / _HOP)]


def with_local_noise(data: NetworkData) -> NetworkData:
    """`data` whitened by the noise at their window, with the spectra to match."""
    drift = drift_at(data.samples, (data.window.start + data.window.stop) // 2)
    if data.spectra is None or (drift == 1).all():
        return data
    frequencies = fft.rfftfreq(_FRAME, 1 / RATE)
    spectra = tuple(
        Spectrum(one.frequencies, one.asd * np.sqrt(np.interp(one.frequencies, frequencies, power)))
        for one, power in zip(data.spectra, drift, strict=True)
    )
    return replace(data, samples=drift_corrected(data.samples), spectra=spectra)


def _spectra(samples: Array) -> Array:
    """Shape (detectors, frames, bins). Frame k is centred on sample k × `_HOP`."""
    padded = np.pad(samples, [(0, 0), (_HOP, _FRAME)], mode="reflect")
    frames = sliding_window_view(padded, _FRAME, axis=1)[:, ::_HOP]
    return fft.rfft(frames * _WINDOW)


def _drift(spectra: Array) -> Array:
    power = (spectra.real**2 + spectra.imag**2) / (_HOP * np.log(2))
    drift = np.ones(power.shape)
    for (low, high), scatter in zip(pairwise(_BAND_EDGES), _SCATTER, strict=True):
        # Medians, so that neither a burst nor the ringing of a line counts.
        level = median(_around_each(median(power[..., low:high]), _FRAMES, "reflect"))
        mean = _around_each(power[..., low:high].mean(axis=2), 2 * _FRAMES, "symmetric").mean(
            axis=2
        ) * np.log(2)
        level -= _RINGING * np.maximum(mean - level, 0)
        drift[..., low:high] += ((level - 1) * ramp((level - 1) / scatter, *_ONSET))[..., None]
    return drift


def _around_each(values: Array, count: int, mode: Literal["reflect", "symmetric"]) -> Array:
    """The `count` frames around each of `values` (detectors, frames), along a new last axis."""
    frames = np.pad(np.arange(values.shape[1]), (count // 2, (count - 1) // 2), mode)
    return sliding_window_view(values.take(frames, axis=1), count, axis=1)
