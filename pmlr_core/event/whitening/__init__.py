"""One detector's strain, moved to the common clock and whitened by its own noise.

Every filter has zero phase.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ...arrays import Array
from ...files.series import Strain
from ...files.strain.valid_bands import valid_band
from ...spectrum import Spectrum

RATE = 4096
LOWEST_FREQUENCY = 20.0
# The length in seconds of a segment of the spectrum estimate, and so of the whitening filter.
SEGMENT = 2
TAPER = 0.5
# Hz over which a detector's data fade in, inside the band in which they are valid.
_VALID_EDGE = 4.0
# A segment holds a burst if one of its octaves is this many standard deviations louder than usual.
_BURST_DEVIATIONS = 5


@dataclass(frozen=True, eq=False)
class Whitened:
    """Noise in `samples` has the level of unit white noise across `spectrum`.

    `origin` is the event's sample, and `filter` the response to one sample of unit strain, centred.
    """

    samples: Array
    origin: int
    spectrum: Spectrum
    filter: Array


def highest_frequency(rate: float) -> float:
    """Above this, the anti-aliasing filter of a decimated file is taken for quiet noise."""
    return float(math.floor(0.4 * min(rate, RATE)))


def spoiled(taper: float) -> float:
    """The seconds at each end that the taper and the filter spoil."""
    return taper + SEGMENT / 2


def passband(frequencies: Array, highest: float) -> Array:
    """The gain that whitened noise is left with: 1 from `LOWEST_FREQUENCY` to `highest`."""
    return ramp(frequencies, 14, LOWEST_FREQUENCY) * ramp(frequencies, 1.05 * highest, highest)


def ramp(x: Array, zero: float, one: float) -> Array:
    """A smooth step from 0 at `zero` to 1 at `one`."""
    step = np.array((x - zero) / (one - zero))
    np.clip(step, 0, 1, out=step)
    rising = (step > 0) & (step < 1)  # mostly a small part, and the sine is slow
    step[rising] = np.sin(np.pi / 2 * step[rising]) ** 2
    return step


def median(values: Array) -> Array:
    """Along the last axis. For short rows, sorting is several times faster than `np.median`."""
    ranked = np.sort(values)
    count = ranked.shape[-1]
    return (ranked[..., (count - 1) // 2] + ranked[..., count // 2]) / 2


def whiten(strain: Strain, gps: float, highest: float, taper: float = TAPER) -> Whitened:
    unit = np.abs(strain.samples).max()  # so that no square leaves the range of floats
    transform, origin = _on_clock(strain.samples / unit, strain.rate, gps - strain.start, taper)
    size = 2 * (len(transform) - 1)
    series = fft.irfft(transform)[: math.floor(len(strain.samples) / strain.rate * RATE)]
    edge = math.ceil(taper * RATE)
    frequencies, asd = noise_asd(series[edge:-edge])

    # A filter of finite length keeps the ends, and any glitch, from ringing through the data.
    low, high = valid_band(strain.detector)
    below_high = np.minimum(high - frequencies, RATE)  # `high` may be infinite
    valid = ramp(frequencies, low, low + _VALID_EDGE) * ramp(below_high, 0, _VALID_EDGE)
    impulse = fft.irfft(passband(frequencies, highest) * valid / asd) * math.sqrt(2 / RATE)
    impulse = fft.fftshift(impulse) * _hann(len(impulse))
    # The convolution wraps round, but only into the ends that are lost anyway.
    whitened = np.roll(fft.irfft(transform * fft.rfft(impulse, size)), -(len(impulse) // 2))

    lost = math.floor(spoiled(taper) * RATE)
    usable = (frequencies >= max(LOWEST_FREQUENCY, low)) & (frequencies <= min(highest, high))
    spectrum = Spectrum(frequencies[usable], asd[usable] * unit)
    return Whitened(whitened[lost : len(series) - lost], origin - lost, spectrum, impulse / unit)


def noise_asd(series: Array) -> tuple[Array, Array]:
    """Welch's mean over the segments that hold no burst.

    A median would resist bursts too, but scatters twice as much, and that costs signal-to-noise ratio.
    The event is judged like any other segment, so that time slides stay a fair background.
    """
    size = SEGMENT * RATE
    starts = np.linspace(0, len(series) - size, math.ceil(2 * len(series) / size) - 1).astype(int)
    window = _hann(size)
    frequencies = fft.rfftfreq(size, 1 / RATE)
    segments = np.lib.stride_tricks.sliding_window_view(series, size)[starts]
    power = np.abs(fft.rfft(segments * window)) ** 2 * (2 / RATE / np.sum(window**2)) + 1e-60

    octaves = np.searchsorted(frequencies, LOWEST_FREQUENCY * 2.0 ** np.arange(7))
    levels = np.add.reduceat(power / median(power.T.copy()), octaves, axis=1)[:, :-1]  # (segments, octaves)
    # In standard deviations; a Hann window leaves half of the bins independent.
    deviations = (levels / np.median(levels, axis=0) - 1) * np.sqrt(np.diff(octaves) / 2)
    excess = deviations.max(axis=1)
    quiet = excess <= max(_BURST_DEVIATIONS, np.median(excess))
    return frequencies, np.sqrt(power[quiet].mean(axis=0))


def _on_clock(samples: Array, rate: int, event: float, taper: float) -> tuple[Array, int]:
    """The transform of the series at `RATE`, with a sample exactly `event` seconds in, and its number."""
    times = np.arange(len(samples)) / rate
    duration = len(samples) / rate
    tapered = (samples - samples.mean()) * ramp(times, 0, taper) * ramp(times, duration, duration - taper)
    # Whole seconds hold a whole number of samples at both rates.
    seconds = fft.next_fast_len(math.ceil(duration), real=True)
    transform = fft.rfft(tapered, seconds * rate)[: seconds * RATE // 2 + 1]
    frequencies = np.arange(len(transform)) / seconds
    nyquist = min(rate, RATE) / 2
    origin = math.floor(event * RATE)
    # Seismic noise is 100,000 times louder than the band above it, and would leak into the spectrum.
    transform *= ramp(frequencies, 8, 14) * ramp(frequencies, nyquist, 0.9 * nyquist) * (RATE / rate)
    if delay := event - origin / RATE:
        transform *= np.exp(2j * np.pi * frequencies * delay)
    return np.pad(transform, (0, seconds * RATE // 2 + 1 - len(transform))), origin


def _hann(size: int) -> Array:
    return np.sin(np.pi * np.arange(size) / size) ** 2
