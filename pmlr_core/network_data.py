"""Whitened series on one clock: what simulations and real strain both become."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array
from .errors import InputError, check_number
from .network import Network
from .spectrum import Spectrum

MAX_WINDOW_SAMPLES = 65_536


@dataclass(frozen=True, eq=False)
class NetworkData:
    """Data of a `network` at `sample_rate` Hz, ready for a sky map.

    Attributes
    ----------
    samples
        Whitened series, shape (detectors, samples).
    window
        The samples to sum, in the first detector's time; the others shift against it.
    noise_variance
        Of one sample. Below 1 for unit white noise that has been band-passed.
    spectra
        The noise spectrum that each detector was whitened by; None where the noise was white already.
    unfiltered
        The same data before they were band-passed, if they were and those are kept.
    """

    samples: Array
    network: Network
    sample_rate: float
    window: slice
    noise_variance: float = 1.0
    spectra: tuple[Spectrum, ...] | None = None
    unfiltered: "NetworkData | None" = None

    def __post_init__(self) -> None:
        check_number("The sample rate in Hz", self.sample_rate, 1, 2**20)
        check_number("The noise variance", self.noise_variance, 1e-300)
        samples = _checked_samples(self.samples, self.network)
        object.__setattr__(self, "samples", samples)
        object.__setattr__(self, "window", self._checked_window(samples.shape[1]))

    def __repr__(self) -> str:
        size = f"{self.samples.shape[1]} samples at {self.sample_rate:g} Hz"
        return f"<NetworkData of {self.network}: {size}, window {self.window.start}:{self.window.stop}>"

    @property
    def broadband(self) -> "NetworkData":
        """For the adaptive search, which finds the burst's band for itself."""
        return self if self.unfiltered is None else replace(self.unfiltered, window=self.window)

    @property
    def times(self) -> Array:
        """Seconds from the middle of the window."""
        middle = (self.window.start + self.window.stop) // 2
        return (np.arange(self.samples.shape[1]) - middle) / self.sample_rate

    def _checked_window(self, size: int) -> slice:
        window = self.window
        margin = delay_margin(self.network, self.sample_rate)
        if not isinstance(window, slice) or window.step not in (None, 1):
            raise InputError("The window must be a slice of consecutive samples, such as slice(224, 288).")
        if not all(end is None or isinstance(end, int | np.integer) for end in (window.start, window.stop)):
            raise InputError(f"The window's ends must be whole numbers of samples, not {window}.")
        start, stop, _ = window.indices(size)
        if start < margin or stop > size - margin or (window.stop or 0) > size:
            raise InputError(
                f"The window {window.start}:{window.stop} does not fit {size} samples: the delays of "
                f"{self.network} need {margin} samples on each side of it. Move it or give more data."
            )
        if not 0 < stop - start <= MAX_WINDOW_SAMPLES:
            raise InputError(f"The window must hold 1 to {MAX_WINDOW_SAMPLES} samples, not {stop - start}.")
        return slice(start, stop)


def delay_margin(network: Network, sample_rate: float) -> int:
    """The samples needed on each side of a window."""
    return int(np.ceil(network.longest_lags.max() * sample_rate))


def _checked_samples(samples: object, network: Network) -> Array:
    try:
        array = np.asarray(samples).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError("The data must be real numbers, with the same length for each detector.") from None
    if array.ndim != 2 or len(array) != len(network):
        raise InputError(f"{network} needs data of shape ({len(network)}, samples), not {array.shape}.")
    if not np.isfinite(array).all():
        row, column = np.argwhere(~np.isfinite(array))[0]
        raise InputError(f"The data of {network.names[row]} are NaN or infinite at sample {column}.")
    return array
