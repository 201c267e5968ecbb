"""A picture of each detector's power against time and frequency."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ..arrays import Array
from .model import Event
from .whitening import RATE

_QUALITY = 7.0
# Seconds shown on each side of the event.
_HALF_SPAN = 0.25
_FREQUENCIES = 64
_SAMPLES_PER_COLUMN = 8


class Scalogram(NamedTuple):
    """`energy` (detectors, frequencies, times) has a mean of 1 in noise; frequencies rise geometrically."""

    times: Array
    frequencies: Array
    energy: Array


def scalogram(event: Event) -> Scalogram:
    """Gaussian wavelets of constant quality factor, for a quarter of a second on each side of the event."""
    middle = event.sample_at(event.gps + (event.found or 0))
    first = max(middle - RATE, 0)
    samples = event.whitened[:, first : middle + RATE]
    size = fft.next_fast_len(samples.shape[1] + RATE // 2)
    _, highest = event.full_band
    centres = np.geomspace(24, min(1024, 0.8 * highest), _FREQUENCIES)[:, None]
    # A wavelet has next to nothing at negative frequencies.
    frequencies = fft.rfftfreq(size, 1 / RATE).astype(np.float32)
    filters = np.exp(-np.minimum((_QUALITY / 2 * (frequencies / centres.astype(np.float32) - 1)) ** 2, 30))
    filters /= np.sqrt(np.sum(filters**2, axis=1, keepdims=True) / size)
    shown = np.arange(-_HALF_SPAN * RATE, _HALF_SPAN * RATE + 1, _SAMPLES_PER_COLUMN).astype(int)
    spectra = fft.rfft(samples, size).astype(np.complex64)
    outputs = np.array(
        [fft.ifft(spectrum * filters, size)[:, middle - first + shown] for spectrum in spectra]
    )
    return Scalogram(
        (middle - event.origin + shown) / RATE, centres[:, 0], np.abs(outputs).astype(float) ** 2
    )
