"""The stretch of data around the window, in the frequency domain."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arrays import Array
from ..network import Network
from ..network_data import NetworkData

# Seconds on each side of the window that hold the tails of the longest patch.
_CONTEXT = 0.25


@dataclass(frozen=True, eq=False)
class Segment:
    """`spectrum` has unit variance in noise, and zeros at negative frequencies. Times are in samples.

    `first` is the segment's first sample in the data, and `window` counts from there.
    """

    spectrum: Array
    network: Network
    rate: float
    first: int
    window: tuple[float, float]

    @classmethod
    def of(cls, data: NetworkData) -> "Segment":
        context = round(_CONTEXT * data.sample_rate)
        first = max(data.window.start - context, 0)
        samples = data.samples[:, first : data.window.stop + context]
        length = fft.next_fast_len(samples.shape[1])
        spectrum = fft.fft(samples / np.sqrt(length * data.noise_variance), length)
        spectrum *= fft.fftfreq(length) > 0
        window = data.window.start - first, data.window.stop - first
        return cls(spectrum.astype(np.complex64), data.network, data.sample_rate, first, window)

    @property
    def length(self) -> int:
        return int(self.spectrum.shape[1])

    def baselines(self, anchor: int) -> Array:
        """Vectors whose product with a direction is each detector's lag behind `anchor`, in samples."""
        return self.network.baselines(anchor) * self.rate

    def reaches(self, anchor: int) -> Array:
        """The longest of those lags."""
        return np.linalg.norm(self.baselines(anchor), axis=1)
