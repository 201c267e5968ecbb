"""An event's whitened strain. Whitening is done once; a band and a window then take milliseconds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import fft

from ..arrays import Array
from ..errors import InputError, check_number
from ..files.series import Strain
from ..files.strain import read_strain
from ..network import Network
from ..network_data import NetworkData
from ..spectrum import Spectrum
from . import gps as clock
from .catalogue import known_at, parse_time
from .coverage import good_stretches
from .whitening import LOWEST_FREQUENCY, RATE, TAPER, highest_frequency, passband, ramp, spoiled, whiten

if TYPE_CHECKING:
    from ..adaptive import Found

DEFAULT_BAND = 30.0, 350.0
DEFAULT_WINDOW = 0.09, 0.03
# Where the adaptive search looks for the middle of the burst.
SEARCH_WINDOW = 0.1, 0.1
# 5% and 3°: a round figure for the detectors' published uncertainty, which ranges from 2% to 11%.
CALIBRATION_ERROR = 0.05
MAX_WINDOW = 4.0
NARROWEST_BAND = 10.0
# Seconds read on each side of the event.
REACH = 32.0
# Seconds kept on each side of a window where there are that many, and the least that will do.
_CONTEXT, _LEAST_CONTEXT = 1.5, 0.25
_BAND_EDGE = 8.0


@dataclass(frozen=True, eq=False)
class Event:
    """Whitened strain around a time. The phi of its networks is RA, and their theta is 90° − Dec.

    Attributes
    ----------
    name
        That of the known event at this time, or "".
    whitened
        Shape (detectors, samples) at 4096 Hz; sample `origin` is at `gps`. Within `full_band`, the noise
        has the level of unit white noise.
    origins
        Where each detector's strain came from.
    """

    gps: float
    name: str
    detectors: tuple[str, ...]
    whitened: Array
    origin: int
    spectra: tuple[Spectrum, ...]
    origins: tuple[str, ...]

    @property
    def utc(self) -> str:
        return clock.to_utc(self.gps)

    @property
    def gmst(self) -> float:
        return clock.gmst(self.gps)

    @property
    def full_band(self) -> tuple[float, float]:
        return LOWEST_FREQUENCY, float(self.spectra[0].frequencies[-1])

    @property
    def extent(self) -> tuple[float, float]:
        """The seconds of whitened data before and after the event time."""
        return self.origin / RATE, (self.whitened.shape[1] - self.origin) / RATE

    def network(self, band: tuple[float, float] = DEFAULT_BAND) -> Network:
        """Each detector is weighed by its SNR for a wave whose energy is spread evenly over the band."""
        frequencies = np.arange(band[0], band[1], 0.5)
        responses = np.array([spectrum.response(frequencies) for spectrum in self.spectra]) / frequencies
        levels = np.linalg.norm(responses / responses.max(), axis=1)
        return Network(self.detectors, levels / levels.max()).rotated(self.gmst)

    def data(
        self, band: tuple[float, float] = DEFAULT_BAND, window: tuple[float, float] = DEFAULT_WINDOW
    ) -> NetworkData:
        """Band-passed data, with a window of (before, after) seconds in the first detector's time."""
        band = self.check_band(band)
        samples, inside = self._around(*window)
        size = fft.next_fast_len(samples.shape[1] + RATE // 2, real=True)
        frequencies = fft.rfftfreq(size, 1 / RATE)
        gain = band_gain(frequencies, band)
        passed = fft.irfft(fft.rfft(samples, size) * gain, size)[:, : samples.shape[1]]
        variance = float(np.mean((gain * passband(frequencies, self.full_band[1])) ** 2))
        return NetworkData(passed, self.network(band), RATE, inside, variance, self.spectra)

    def full_band_data(self) -> NetworkData:
        """The data with no band-pass, for a search that finds the band itself."""
        samples, inside = self._around(*SEARCH_WINDOW)
        network = self.network((30, min(1000, self.full_band[1])))
        return NetworkData(samples, network, RATE, inside, spectra=self.spectra)

    @cached_property
    def adaptive(self) -> "Found":
        """The adaptive search, which takes no settings."""
        from ..adaptive import search  # numba is slow to import

        return search(self.full_band_data(), CALIBRATION_ERROR)

    def times(self, data: NetworkData, window: tuple[float, float]) -> Array:
        """Seconds from the event time, for each sample of the `data` that were made with `window`."""
        return (np.arange(data.samples.shape[1]) - data.window.start - round(window[0] * RATE)) / RATE

    def slid(self, offsets: Sequence[float] | Array) -> "Event":
        """The same event with each detector read its own number of seconds later, wrapping round."""
        pairs = zip(self.whitened, offsets, strict=True)
        return replace(self, whitened=np.array([np.roll(row, -round(lag * RATE)) for row, lag in pairs]))

    def check_band(self, band: tuple[float, float]) -> tuple[float, float]:
        lowest, highest = self.full_band
        low = check_number("The band's low end in Hz", band[0], lowest, highest - NARROWEST_BAND)
        return low, check_number("The band's high end in Hz", band[1], low + NARROWEST_BAND, highest)

    def _around(self, before: float, after: float) -> tuple[Array, slice]:
        check_window((before, after))
        start, stop = self.origin - round(before * RATE), self.origin + round(after * RATE)
        if min(start, self.whitened.shape[1] - stop) < _LEAST_CONTEXT * RATE:
            most = [seconds - _LEAST_CONTEXT for seconds in self.extent]
            raise InputError(
                f"The window reaches past the whitened data, which allow {most[0]:.2f} s before the event "
                f"and {most[1]:.2f} s after it. Shorten the window, or give more data."
            )
        first = max(start - round(_CONTEXT * RATE), 0)
        return self.whitened[:, first : stop + round(_CONTEXT * RATE)], slice(start - first, stop - first)


def check_window(window: tuple[float, float]) -> None:
    before, after = (
        check_number("Each end of the window, in s,", end, -MAX_WINDOW, MAX_WINDOW) for end in window
    )
    if not 0.001 <= before + after <= MAX_WINDOW:
        raise InputError(
            f"The window must last from 0.001 to {MAX_WINDOW:g} s, not {before + after:g} s. Give the "
            f"seconds "
            "before and after the event time, such as 0.09 0.03."
        )


def band_gain(frequencies: Array, band: tuple[float, float]) -> Array:
    """Half at each end of the band, with edges soft enough to ring for only a tenth of a second."""
    (low, high), half = band, _BAND_EDGE / 2
    return ramp(frequencies, low - half, low + half) * ramp(frequencies, high + half, high - half)


def load_event(
    files: Any,
    time: float | str,
    detectors: str | Sequence[str] | None = None,
    start: float | Sequence[float] | None = None,
    rate: float | Sequence[float] | None = None,
) -> Event:
    """Read and whiten the strain around `time`: GPS, UTC or a known event's name.

    `files` are paths, (name, bytes) uploads or gwpy `TimeSeries`. `detectors`, `start` and `rate` fill in
    what a file's content and name leave open.
    """
    gps = parse_time(time)
    return whiten_event(read_strain(files, gps - REACH, gps + REACH, detectors, start, rate), gps)


def whiten_event(strains: list[Strain], gps: float, taper: float = TAPER) -> Event:
    stretches = good_stretches(strains, gps, margin=spoiled(taper) + 1)
    highest = highest_frequency(min(stretch.rate for stretch in stretches))
    each = [whiten(stretch, gps, highest, taper) for stretch in stretches]
    before, after = min(one.origin for one in each), min(len(one.samples) - one.origin for one in each)
    known = known_at(gps)
    return Event(
        gps,
        known.name if known else "",
        tuple(stretch.detector for stretch in stretches),
        np.array([one.samples[one.origin - before : one.origin + after] for one in each]),
        before,
        tuple(one.spectrum for one in each),
        tuple(stretch.origin for stretch in stretches),
    )
