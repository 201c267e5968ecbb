"""Taking a glitch out of whitened strain.

Whitening makes a loud glitch ring for a second on each side. A gate therefore does not just zero the
glitch: it removes whatever strain in its interval best explains the data, ringing and all (the inpainting
of Zackay et al. 2021, PRD 104, 063034).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg

from ...arrays import Array
from . import RATE, ramp
from .triggers import Tiles

# The gate's threshold. A glitch of this SNR rings through the whitening, so it is gated wherever it is.
# `scanning.leeway` applies both of these.
ALWAYS_GATED_SNR = 30.0
# A fainter one is gated only within these seconds of the event, where the searches would meet it.
GATED_WITHIN = 0.35
# A gate grows while a tile at its edge has this energy (an SNR of 7), up to this length in seconds.
_LOUD_EDGE = 25.0
_LONGEST = 1.0
_EDGE = round(0.004 * RATE)
# A rumble lasts this long at least, and has this many times the noise's power only below this frequency.
_RUMBLE_SECONDS = 0.15
_RUMBLE_POWER = 8.0
_RUMBLE_FREQUENCY = 90.0


@dataclass(frozen=True)
class Gate:
    """An interval of GPS time that was taken out of one detector, and the SNR of what it held."""

    detector: str
    begin: float
    end: float
    snr: float

    def distance_to(self, gps: float) -> float:
        """In seconds from its nearer end, and negative inside it."""
        return max(self.begin - gps, gps - self.end)


def interval_of_glitch(series: Array, whitening: Array, time: int) -> tuple[int, int]:
    """The samples to gate for the glitch near sample `time` of one detector's whitened `series`."""
    tile = Tiles.of(series[None], time - 4 * _EDGE, time + 4 * _EDGE).loudest()
    assert tile is not None
    # The tails of a louder glitch stand above the noise for longer.
    half = round(tile.length / 4 * math.sqrt(math.log(max(tile.energy, math.e))))
    start, stop = max(tile.time - half, 0), min(tile.time + half, len(series))
    while stop - start < _LONGEST * RATE:
        left = gated(series, whitening, start, stop)
        tiles = Tiles.of(left[None], start - RATE // 8, stop + RATE // 8)
        margin = tiles.length // 4 + _EDGE
        edge = tiles.loudest((tiles.time > start - margin) & (tiles.time < stop + margin))
        if edge is None or edge.energy < _LOUD_EDGE or (start, stop) == (0, len(series)):
            break
        step = max((stop - start) // 4, _EDGE)
        # A tile that lies well to one side says on which side the glitch goes on.
        if edge.time < stop - step:
            start = max(start - step, 0)
        if edge.time > start + 2 * step:
            stop = min(stop + step, len(series))
    return start, stop


def gated(series: Array, whitening: Array, start: int, stop: int) -> Array:
    """`series` without the glitch from sample `start` to `stop`. `whitening` is the filter that made it."""
    half = len(whitening) // 2
    first, last = max(start - half, 0), min(stop + half, len(series))
    near = series[first:last]
    times = np.arange(first, last)
    outside = 1 - ramp(times, start - _EDGE, start) * ramp(times, stop + _EDGE, stop)
    inpainted = _inpainted(near, whitening, start - first, stop - first)
    # A glitch that has the colour of the noise does not ring, and inpainting would make it.
    zeroed = near * outside
    quieter = min(inpainted, zeroed, key=lambda left: left @ (left * outside))
    removed = near - quieter
    result = series.copy()
    result[first:last] -= _rumble_only(removed, stop - start)
    return result


def _rumble_only(removed: Array, length: int) -> Array:
    """Of a long glitch that keeps to low frequencies, as scattered light does, only those frequencies.

    A wave above it then survives. `length` is the gate's, in samples.
    """
    if length < _RUMBLE_SECONDS * RATE:
        return removed
    from scipy import ndimage  # slow to import

    spectrum = fft.rfft(removed)
    frequencies = fft.rfftfreq(len(removed), 1 / RATE)
    # Over the noise's, and smoothed over a few independent frequencies.
    power = ndimage.uniform_filter1d(np.abs(spectrum) ** 2 / length, 6 * len(removed) // length)
    top = frequencies[power > _RUMBLE_POWER].max(initial=0)
    if not 0 < top < _RUMBLE_FREQUENCY or power[frequencies > top].mean() > 1.5:
        return removed
    return fft.irfft(spectrum * ramp(frequencies, top + 15, top + 5), len(removed))


def _inpainted(series: Array, whitening: Array, start: int, stop: int) -> Array:
    """`series` less the whitened least-squares fit of any strain between `start` and `stop`."""
    size = fft.next_fast_len(len(series) + len(whitening), real=True)
    centred = np.roll(np.pad(whitening, (0, size - len(whitening))), -(len(whitening) // 2))
    gain = fft.rfft(centred / np.abs(whitening).max()).real
    overlaps = fft.irfft(gain**2, size)[: stop - start]
    # Whitening passes nothing at the ends of the spectrum, which would leave the equations singular.
    overlaps[0] *= 1 + 1e-8
    wanted = fft.irfft(fft.rfft(series, size) * gain, size)[start:stop]
    strain = np.zeros(size)
    strain[start:stop] = linalg.solve_toeplitz(overlaps, wanted)
    return series - fft.irfft(fft.rfft(strain) * gain, size)[: len(series)]
