"""The evidence for a burst from each direction, and what it says of the burst's shape."""

import math
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from ..arrays import Array
from ..kernel import evidence
from ..network_data import NetworkData
from ..sky import Directions
from .delay_table import DelayTable
from .filters import lane_array
from .prior import RUNGS, VOLUME, Prior
from .scout import Drawn, Draws, Scout

# One wavelet says where a chirp is loudest only if it has this log evidence by itself.
_CLEAR_WAVELET = 12.0
# The shares of a chirp's energy that lie below its band, and before its span.
_TAILS = 0.1, 0.95


class Burst(NamedTuple):
    """Where a burst is loud: `band` in Hz, and the rest in samples of the data in the first detector.

    A window around `time` holds it. `merger` is its peak, if it is likeliest a chirp.
    """

    band: tuple[float, float]
    span: tuple[float, float]
    time: float
    merger: float | None


class Posterior:
    """The log evidence for a burst, as a function of its direction."""

    def __init__(self, data: NetworkData, drawn: Drawn | None = None, gain_error: float = 0.0) -> None:
        """`drawn` is for a caller that has scouted `data` already, or wants only some shapes."""
        self.data = data
        self.gain_error = gain_error
        if drawn is None:
            scout = Scout(data)
            drawn = scout.drawn(scout.patches() | scout.chirps())
        self.anchor, self.draws = drawn
        self._table: DelayTable | None = None
        self.prior = Prior.of(self.table, self.draws)

    @property
    def table(self) -> DelayTable:
        self._table = self._table or DelayTable.of(self.anchor, self.draws, self.gain_error)
        return self._table

    def without_table(self) -> "Posterior":
        """A copy that makes its own table if it needs one. That is most of the memory, and quick to make."""
        light = copy(self)
        light._table = None
        return light

    def __call__(self, towards: Array) -> Array:
        return self._evidence(towards)[0]

    def log_terms(self, theta: float, phi: float) -> Array:
        """`prior.log_terms`, from the kernel."""
        return self._evidence(Directions.at([theta], [phi]).towards)[1].astype(float) * math.log(2)

    def probability_of_patch(self, theta: float, phi: float) -> float:
        """That a burst from here has a shape of several modes."""
        return float(softmax(self.log_terms(theta, phi))[self.table.modes > 1].sum())

    def draw_at(self, number: int) -> tuple[Draws, int]:
        """The size that holds this one of all the draws, and its number there."""
        for draws in self.draws:
            if number < len(draws.time):
                return draws, number
            number -= len(draws.time)
        raise IndexError(number)

    def burst(self, theta: float, phi: float) -> Burst:
        """From the likeliest wavelet, or from the likeliest chirp where that is too faint at any moment."""
        each = logsumexp(self.log_terms(theta, phi), axis=(1, 2)).ravel()
        lag = float(self.table.at(theta, phi)[2][0])
        wavelets = self.draws[0]
        last = self.draws[-1]
        of_wavelets = each[: len(wavelets.time)]
        of_last = each[-len(last.time) :]
        band, span = _extent_of_wavelet(wavelets, int(of_wavelets.argmax()), lag)
        if not last.size.is_binary or logsumexp(of_last) - logsumexp(each) < math.log(0.5):
            return Burst(band, span, sum(span) / 2, None)
        lane = int(of_last.argmax())
        merger = float(last.segment.first + last.time[lane] + lag)
        if logsumexp(of_wavelets) < _CLEAR_WAVELET:
            band, span = _extent_of_chirp(last, lane, merger)
        return Burst(band, span, merger, merger)

    def _evidence(self, towards: Array) -> tuple[Array, Array]:
        table = self.table
        terms = lane_array(len(table.modes), RUNGS, 3)
        logs = evidence.unknown_waveform(
            towards,
            table.outputs,
            table.centres,
            table.phases,
            table.modes,
            table.lanes,
            table.tensors,
            table.baselines,
            table.gain_error > 0,
            self.prior.ladders,
            self.prior.lanes,
            VOLUME,
            terms,
        )
        return logs, terms


Extent = tuple[tuple[float, float], tuple[float, float]]


def _extent_of_wavelet(draws: Draws, lane: int, lag: float) -> Extent:
    """The ellipse that holds about 95% of its energy."""
    width = float(draws.width[lane])
    rate = draws.segment.rate
    frequency = float(draws.frequency[lane])
    half_band = 1 / (math.pi * width)
    time = float(draws.segment.first + draws.time[lane] + lag)
    half_span = width * math.hypot(1, draws.chirp[lane]) * rate
    band = max(frequency - half_band, 0), min(frequency + half_band, rate / 2)
    return band, (time - half_span, time + half_span)


def _extent_of_chirp(draws: Draws, lane: int, merger: float) -> Extent:
    segment = draws.segment
    filters = draws.filter_of(lane)[1][:, 0] * draws.weights[:, lane, None]
    in_frequency = np.sum(np.abs(filters) ** 2, axis=0)
    # From the segment's length before the peak, but for a tenth that holds the ringdown.
    after = segment.length // 10
    in_time = np.roll(np.sum(np.abs(np.fft.ifft(filters.conj(), segment.length)) ** 2, axis=0), -after)
    low, high = _quantiles(in_frequency) * segment.rate / segment.length
    first, last = merger + _quantiles(in_time) - (segment.length - after)
    return (float(low), float(high)), (float(first), float(last))


def _quantiles(energy: Array) -> Array:
    return np.searchsorted(np.cumsum(energy) / energy.sum(), _TAILS)
