"""The stretch of data around the window, in the frequency domain."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ..arrays import Array
from ..network import Network
from ..network_data import NetworkData

# Seconds on each side of the window that hold the tails of the longest patch.
CONTEXT = 0.25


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
    def of(cls, data: NetworkData, lead: float = CONTEXT, length: int | None = None) -> "Segment":
        """From `lead` seconds before the window, as far as the data go. Zeros fill it up to a `length`."""
        first = max(data.window.start - round(lead * data.sample_rate), 0)
        samples = data.samples[:, first : data.window.stop + round(CONTEXT * data.sample_rate)]
        length = length or fft.next_fast_len(samples.shape[1])
        positive = slice(1, (length + 1) // 2)
        spectrum = np.zeros((len(samples), length), np.complex64)
        spectrum[:, positive] = fft.rfft(samples / np.sqrt(length * data.noise_variance), length)[:, positive]
        window = data.window.start - first, data.window.stop - first
        return cls(spectrum, data.network, data.sample_rate, first, window)

    @property
    def length(self) -> int:
        return int(self.spectrum.shape[1])

    def damped(self, damping: float) -> "Segment":
        """As if the noise were that many times louder."""
        return replace(self, spectrum=self.spectrum / np.float32(damping))

    def turns(self, times: Array, bins: int) -> Array:
        """What moves the first `bins` of a spectrum earlier by `times`; shape (*times.shape, bins)."""
        return turns(np.multiply.outer(times / self.length, np.arange(bins)))

    def baselines(self, anchor: int) -> Array:
        """Vectors whose product with a direction is each detector's lag behind `anchor`, in samples."""
        return self.network.baselines(anchor) * self.rate

    def reaches(self, anchor: int) -> Array:
        """The longest of those lags."""
        return np.linalg.norm(self.baselines(anchor), axis=1)


def turns(cycles: Array) -> Array:
    """exp(2πi `cycles`). Single precision is several times faster, once the whole turns are gone."""
    angle = (cycles - np.rint(cycles)).astype(np.float32)
    angle *= 2 * np.pi
    result = np.empty(angle.shape, np.complex64)
    result.real = np.cos(angle)
    result.imag = np.sin(angle)
    return result
