"""How often a detector glitches around a moment, which sets the prior odds of a glitch at that moment."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import fft

from ...arrays import Array
from . import RATE

if TYPE_CHECKING:
    from ...adaptive.alone import Wavelet

# Seconds on each side of a burst: its surroundings, and the part of them that may be the burst itself.
SURROUNDINGS = 10.0
_OWN = 0.3
# A repeat has the wavelet's shape at one of these multiples of its pitch.
_PITCHES = 0.8, 1.0, 1.25
# It is so loud that Gaussian noise gives about this many at each pitch.
_BY_CHANCE = 0.02
# So few repeats may be waves that nobody has looked for, or chance.
_FORGIVEN = 2
# Seconds within which loud moments count as one.
_APART = 0.5
# A quiet detector has a glitch like a given one about once in this many seconds.
_QUIET_INTERVAL = 200.0


def glitch_odds(series: Array, zero: int, wavelet: "Wavelet", waves: Sequence[int] = ()) -> float:
    """How many times likelier than in quiet data a glitch like `wavelet` is, in one whitened `series`.

    That is the ratio of their rates. The wavelet's time counts from the sample `zero`. Known `waves`, at
    those samples, do not count as glitches.
    """
    sample = zero + round(wavelet.time)
    reach = round(SURROUNDINGS * RATE)
    first = max(sample - reach, 0)
    near = series[first : sample + reach]
    seconds = _repeats_of(wavelet, near)
    explained = (np.array([sample, *waves]) - first) / RATE
    is_elsewhere = (np.abs(seconds[:, None] - explained) > _OWN).all(axis=1)
    rate = max(_count_apart(seconds[is_elsewhere]) - _FORGIVEN, 0) * RATE / len(near)
    return 1 + rate * _QUIET_INTERVAL


def _repeats_of(wavelet: "Wavelet", series: Array) -> Array:
    """The seconds into `series` at which a matched filter finds one, in order."""
    size = fft.next_fast_len(len(series), real=True)
    spectrum = fft.rfft(series.astype(np.float32), size)
    found = []
    for pitch in _PITCHES:
        # In bins.
        centre = pitch * wavelet.frequency * size / RATE
        half_band = pitch / (math.pi * wavelet.width) * size / RATE
        low, high = (round(centre + side * 2 * half_band) for side in (-1, 1))
        bins = np.arange(max(low, 0), min(high, len(spectrum)), dtype=np.float32)
        if not len(bins):
            continue
        shape = np.exp(-(((bins - centre) / half_band) ** 2))
        shape /= np.sqrt(size * np.sum(shape**2))
        count = fft.next_fast_len(len(bins))
        outputs = fft.ifft(spectrum[max(low, 0) : high] * shape, count, norm="forward")
        is_loud = np.abs(outputs) ** 2 >= math.log(count / _BY_CHANCE)
        found.append(np.flatnonzero(is_loud) * (size / RATE / count))
    return np.sort(np.concatenate(found))


def _count_apart(seconds: Array) -> int:
    count = 0
    while len(seconds):
        count += 1
        seconds = seconds[seconds > seconds[0] + _APART]
    return count
