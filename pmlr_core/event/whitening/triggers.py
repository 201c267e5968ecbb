"""Where whitened strain has more power than noise: a quick look that says which moments deserve a verdict."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from . import RATE

# The lengths in samples of the Hann windows that tile the time-frequency plane: 4 ms to a quarter second.
_LENGTHS = 16, 32, 64, 128, 256, 512, 1024
_HOPS_PER_WINDOW = 4
# Whatever a tile holds, one of these lengths holds this share of it, even at half as many times.
_GLANCED_LENGTHS = 32, 256
_GLANCED_SHARE = 1 / 7
_LOWEST_FREQUENCY = 24.0
# As in the adaptive search, a burst has at most about this many cycles.
_MOST_CYCLES = 24


class Trigger(NamedTuple):
    """A tile: its middle and its length in samples, and its energy. Noise gives 1 for each detector.

    The peak of a long chirp counts as a tile of no length.
    """

    time: int
    length: int
    energy: float

    @property
    def is_chirp(self) -> bool:
        return self.length == 0


@dataclass(frozen=True, eq=False)
class Tiles:
    """The loudest tile of every moment and length."""

    time: Array
    length: Array
    energy: Array

    @classmethod
    def of(cls, samples: Array, start: int, stop: int, reach: int = 0) -> "Tiles":
        """For `samples` (detectors, samples) from `start` to `stop`.

        Detectors add up where they have power at the same frequency, within `reach` samples of each other.
        """
        return cls.merged(
            *(_loudest_of_each_moment(samples, start, stop, reach, length) for length in _LENGTHS)
        )

    @classmethod
    def merged(cls, *parts: "Tiles") -> "Tiles":
        return cls(
            np.concatenate([part.time for part in parts]),
            np.concatenate([part.length for part in parts]),
            np.concatenate([part.energy for part in parts]),
        )

    def loudest(self, allowed: Array | None = None) -> Trigger | None:
        """Among the tiles where `allowed` is true."""
        tiles = self if allowed is None else self.only(allowed)
        if not len(tiles.time):
            return None
        best = tiles.energy.argmax()
        return Trigger(int(tiles.time[best]), int(tiles.length[best]), float(tiles.energy[best]))

    def only(self, kept: Array) -> "Tiles":
        return Tiles(self.time[kept], self.length[kept], self.energy[kept])


def threshold(detectors: int) -> float:
    """The energy that Gaussian noise reaches once or twice a minute."""
    return 3.0 + 8.0 * detectors


def may_reach(samples: Array, energy: float) -> bool:
    """A quick look at `samples` (detectors, samples). If it says no, no tile of theirs has `energy`."""
    if energy == math.inf:
        return False
    least = _GLANCED_SHARE * energy / len(samples)
    return any(
        _energies(series[None], length, length // 2, 0).max() >= least
        for length in _GLANCED_LENGTHS
        for series in samples
        if len(series) >= length
    )


def _loudest_of_each_moment(samples: Array, start: int, stop: int, reach: int, length: int) -> Tiles:
    hop = length // _HOPS_PER_WINDOW
    half = length // 2
    # On one grid whatever the stretch, and with the neighbours that the other detectors may add.
    first = max(start - reach - hop, half)
    first += -first % hop  # up to the next multiple
    last = min(stop + reach + hop, samples.shape[1] - half)
    times = np.arange(first, last + 1, hop)
    if not len(times):
        return Tiles(times, times, np.zeros(0))
    energy = _energies(samples[:, times[0] - half : times[-1] + half], length, hop, round(reach / hop))
    inside = (times >= start) & (times <= stop)
    return Tiles(times, np.full(len(times), length), energy).only(inside)


def _energies(samples: Array, length: int, hop: int, steps: int) -> Array:
    from ...kernel.filtering.tiles import loudest_tiles  # numba is slow to import

    return loudest_tiles(np.ascontiguousarray(samples, np.float32), _waves(length), hop, steps)


@lru_cache(len(_LENGTHS))
def _waves(length: int) -> Array:
    """Tones under a Hann window, half a frequency bin apart, laid out for the kernel."""
    from ...adaptive.filters import packed  # numba is slow to import

    times = np.arange(length)
    window = np.sin(np.pi * (times + 0.5) / length) ** 2
    # Below one cycle a tile has one real amplitude and not two, so its noise has a longer tail.
    lowest = max(round(_LOWEST_FREQUENCY * 2 * length / RATE), 2)
    half_cycles = np.arange(lowest, min(2 * _MOST_CYCLES, length - 1))
    waves = np.exp(1j * np.pi * np.outer(half_cycles, times / length)) * (window / np.linalg.norm(window))
    return packed(waves[None, :, None])[0, :, 0]
