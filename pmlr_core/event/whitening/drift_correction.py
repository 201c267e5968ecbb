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
# Keeps the power within single precision.
_HIGHEST_AMPLITUDE = 1e15
_WINDOW = np.sin(np.pi * (np.arange(_FRAME) + 0.5) / _FRAME)


def drift_corrected(samples: Array) -> Array:
    """Whitened `samples` (detectors, samples), with non-stationary noise turned down to the usual level."""
    frames = _frames(samples)
    drift = _drift(frames)
    detectors, drifting = np.nonzero((drift != 1).any(axis=2))
    if not len(drifting):
        return samples
    too_much = 1 - _in_bins(drift[detectors, drifting]) ** -0.5
    excess = fft.irfft(fft.rfft(frames[detectors, drifting] * _WINDOW) * too_much, _FRAME) * _WINDOW
    # Frames overlap by half, and the squares of their windows add up to 1.
    halves = np.zeros((len(samples), frames.shape[1] + 1, _HOP))
    halves[detectors, drifting] += excess[:, :_HOP]
    halves[detectors, drifting + 1] += excess[:, _HOP:]
    return samples - halves.reshape(len(samples), -1)[:, _HOP : _HOP + samples.shape[1]]


def drift_at(samples: Array, sample: int) -> Array:
    """The noise power over its usual value, shape (detectors, bins of 16 Hz). 1 where it is stationary."""
    return _in_bins(_drift(_frames(samples))[:, round(sample / _HOP)])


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


def _frames(samples: Array) -> Array:
    """Shape (detectors, frames, `_FRAME`). Frame k is centred on sample k × `_HOP`."""
    padded = np.pad(samples, [(0, 0), (_HOP, _FRAME)], mode="reflect")
    return sliding_window_view(padded, _FRAME, axis=1)[:, ::_HOP]


def _drift(frames: Array) -> Array:
    """Shape (detectors, frames, bands)."""
    spectra = fft.rfft(np.multiply(frames, _WINDOW, dtype=np.float32))[..., : _BAND_EDGES[-1]]
    power = np.minimum(np.abs(spectra), _HIGHEST_AMPLITUDE) ** 2 / np.float32(_HOP * np.log(2))
    bands = [power[..., low:high] for low, high in pairwise(_BAND_EDGES)]
    # Medians, so that neither a burst nor the ringing of a line counts.
    level = median(_around_each(np.array([median(band) for band in bands]), _FRAMES, "reflect")).astype(float)
    means = np.array([np.einsum("dfb->df", band) / band.shape[2] for band in bands])
    mean = np.einsum("bdfk->bdf", _around_each(means, 2 * _FRAMES, "symmetric")) * (np.log(2) / 2 / _FRAMES)
    excess = np.moveaxis(level - _RINGING * np.maximum(mean - level, 0) - 1, 0, 2)
    return 1 + excess * ramp(excess / _SCATTER, *_ONSET)


def _in_bins(drift: Array) -> Array:
    """From bands to frequency bins, along the last axis."""
    bins = np.ones((*drift.shape[:-1], _HOP + 1))
    bins[..., _BAND_EDGES[0] : _BAND_EDGES[-1]] = np.repeat(drift, np.diff(_BAND_EDGES), axis=-1)
    return bins


def _around_each(values: Array, count: int, mode: Literal["reflect", "symmetric"]) -> Array:
    """The `count` frames around each of `values` (..., frames), along a new last axis."""
    frames = np.pad(np.arange(values.shape[-1]), (count // 2, (count - 1) // 2), mode)
    return sliding_window_view(values.take(frames, axis=-1), count, axis=-1)
