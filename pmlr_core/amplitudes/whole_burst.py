"""A burst from its beginning to its end, whitened: where in time and in frequency its SNR² lies."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ..arrays import Array
from ..errors import InputError
from ..spectrum import Spectrum
from ..waveforms import Waveform

SAMPLE_RATE = 4096
Band = tuple[float, float]

# The strain is drawn faster, so that what lies above 2048 Hz counts in hrss, and is not folded down.
_OVERSAMPLING = 4
# Seconds on each side, in which the whitening rings out.
_RINGING = 0.5
# A random waveform is described by the mean of this many.
_DRAWS = 8
# The shares of the SNR² that a band leaves out at each end, and that a window then holds of the rest.
_BEYOND_BAND = 0.01
_IN_WINDOW = 0.97
# What the data leave out at each end.
_NEGLIGIBLE = 1e-4
_BAND_STEP = 10
_WINDOW_STEP = 16


@dataclass(frozen=True, eq=False)
class WholeBurst:
    """A `waveform` at an `inclination` in radians, for detectors with these `spectra` and `sensitivity`.

    Times are samples at 4096 Hz, counted from the waveform's time zero. With no spectra the noise is white.
    """

    waveform: Waveform
    inclination: float
    spectra: tuple[Spectrum, ...]
    sensitivity: tuple[float, ...]

    def whitened(self, rng: np.random.Generator) -> Array:
        """h+ and h× of hrss 1 in unit noise, shape (spectra or 1, 2, samples), from `first` on."""
        return self._whiten(self._transform(rng))

    def examples(self) -> Iterator[Array]:
        """The `whitened` burst, or several of a random one."""
        return map(self._whiten, self._example_transforms)

    @cached_property
    def hrss_at_megaparsec(self) -> float | None:
        """None where the waveform's amplitude is not known."""
        if (peak := self.waveform.peak_at_megaparsec) is None:
            return None
        face_on = self._face_on(np.random.default_rng(0))
        return _hrss(self._inclined(face_on)) * peak / float(np.hypot(*face_on).max())

    def strain_spectrum(self) -> tuple[Array, Array]:
        """Frequencies in Hz, and 2√f |h̃| at hrss 1. Over an ASD, its square is SNR² per ln f at |F| = 1."""
        power = np.mean(np.sum(np.abs(self._example_transforms) ** 2, axis=1), axis=0)
        return self._frequencies, 2 * np.sqrt(self._frequencies * power) / SAMPLE_RATE

    @cached_property
    def first(self) -> int:
        before, _ = self.waveform.extent
        return -math.ceil((before + _RINGING) * SAMPLE_RATE)

    @cached_property
    def loud_span(self) -> tuple[int, int]:
        """The samples between which all but a trace of the SNR² lies."""
        start, stop = np.searchsorted(self.gathered(None), [_NEGLIGIBLE, 1 - _NEGLIGIBLE])
        return self.first + int(start) - 1, self.first + int(stop)

    def fitting_band(self) -> Band:
        """The frequencies in Hz that hold 98% of the SNR²."""
        power = sum(np.sum(np.abs(fft.rfft(one)) ** 2, axis=(0, 1)) for one in self._weighed_examples())
        gathered = np.cumsum(power) / np.sum(power)
        low, high = (
            self._frequencies[np.searchsorted(gathered, [_BEYOND_BAND, 1 - _BEYOND_BAND])] / _BAND_STEP
        )
        return float(_BAND_STEP * math.floor(low)), float(min(_BAND_STEP * math.ceil(high), SAMPLE_RATE // 2))

    def fitting_window(self, band: Band | None) -> int:
        """The fewest samples that hold 97% of the SNR² within `band`."""
        gathered = self.gathered(band)
        stops = np.searchsorted(gathered, gathered + _IN_WINDOW * gathered[-1])
        lengths = (stops - np.arange(len(stops)))[stops < len(stops)]
        return _WINDOW_STEP * math.ceil(max(lengths.min(), 1) / _WINDOW_STEP)

    def best_start(self, window: int, band: Band | None) -> int:
        """Where a `window` of so many samples holds the most; if many places do, the middle one of those."""
        gathered = np.pad(self.gathered(band), window, mode="edge")
        held = gathered[window:] - gathered[:-window]
        as_good = np.flatnonzero(held >= held.max() - _NEGLIGIBLE)
        return self.first - window + int(as_good[len(as_good) // 2])

    def share(self, start: int, window: int, band: Band | None) -> float:
        """Of the SNR², in `window` samples from `start` on, and within `band`."""
        gathered = self.gathered(band)
        before, after = gathered.take([start - self.first, start - self.first + window], mode="clip")
        return float(after - before)

    def gathered(self, band: Band | None) -> Array:
        """The share of the whole SNR² that lies within `band` and before each sample, from `first` on."""
        energy = np.zeros(self._size)
        total = 0.0
        for example in self._weighed_examples():
            energy += np.sum(band_passed(example, band) ** 2, axis=(0, 1))
            total += np.sum(example**2)
        return np.append(0, np.cumsum(energy)) / total

    def _weighed_examples(self) -> Iterator[Array]:
        weights = np.array(self.sensitivity)[:, None, None] if len(self.spectra) > 1 else 1
        for example in self.examples():
            if not (height := np.abs(example).max()) > 0:
                raise InputError(
                    f"The waveform {self.waveform} has no power where the detectors are sensitive."
                )
            yield weights * example / height

    @cached_property
    def _size(self) -> int:
        _, after = self.waveform.extent
        return 2 * fft.next_fast_len(
            math.ceil(((after + _RINGING) * SAMPLE_RATE - self.first) / 2), real=True
        )

    @property
    def _frequencies(self) -> Array:
        return fft.rfftfreq(self._size, 1 / SAMPLE_RATE)

    @cached_property
    def _example_transforms(self) -> Array:
        rng = np.random.default_rng(0)
        return np.array([self._transform(rng) for _ in range(_DRAWS if self.waveform.is_random else 1)])

    def _transform(self, rng: np.random.Generator) -> Array:
        strain = self._inclined(self._face_on(rng))
        return fft.rfft(strain / _hrss(strain))[:, : len(self._frequencies)] / _OVERSAMPLING

    def _whiten(self, transform: Array) -> Array:
        responses = [spectrum.response(self._frequencies) for spectrum in self.spectra] or [np.ones(1)]
        # White noise with a one-sided PSD of 1 has the variance rate/2.
        filtered = np.array([transform * response for response in responses]) * math.sqrt(2 / SAMPLE_RATE)
        return fft.irfft(filtered, self._size)

    def _face_on(self, rng: np.random.Generator) -> Array:
        times = (self.first + np.arange(self._size * _OVERSAMPLING) / _OVERSAMPLING) / SAMPLE_RATE
        return self.waveform.polarisations(times, rng)

    def _inclined(self, face_on: Array) -> Array:
        return face_on * inclination_factors(self.inclination)


def inclination_factors(inclination: float) -> Array:
    """What an `inclination` in radians multiplies h+ and h× by, shape (2, 1)."""
    cos = np.cos(inclination)
    return np.array([[(1 + cos**2) / 2], [cos]])


def bins_within(band: Band, samples: int) -> Array:
    """Which frequencies of the real transform of so many `samples` lie in `band`."""
    frequencies = fft.rfftfreq(samples, 1 / SAMPLE_RATE)
    low, high = band
    return (frequencies >= low) & (frequencies <= high)


def band_passed(series: Array, band: Band | None) -> Array:
    if band is None:
        return series
    return fft.irfft(fft.rfft(series) * bins_within(band, series.shape[-1]), series.shape[-1])


def _hrss(strain: Array) -> float:
    return math.sqrt(np.sum(strain**2) / (SAMPLE_RATE * _OVERSAMPLING)) or math.inf
