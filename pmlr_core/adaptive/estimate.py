"""The wave without the noise: the posterior's mean and spread, over shapes, times and positions.

A shape has a few modes, so unlike a fit of every sample it cannot absorb whatever the detectors hold.
Given a position and one term of the evidence, h+ and h× in those modes are Gaussian.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import softmax

from ..arrays import Array
from ..kernel.simd import LANES
from ..sky_probability import SkyProbability
from . import prior
from .posterior import Posterior
from .segment import turns

# Terms of the evidence that are averaged: over the sky, at the best position, and for a quick mean.
_OVER_THE_SKY = 32
_AT_THE_BEST = 16
_QUICK = 4
# Standard deviations on each side that hold 90% of a Gaussian.
_NINETY = 1.645
# The shapes lie on a grid, so the nearest one is off by about this share of the wave: a match of 0.99.
_GRID_MISFIT = 0.14
_GOLDEN = (5**0.5 - 1) / 2
# The track ends where the wave falls below this share of its greatest amplitude. What is fainter is mostly
# the ringing of the whitening filter, whose pitch is not the wave's.
_TRACK_FLOOR = 0.18


class CredibleSeries(NamedTuple):
    """Series on the clock of the data, shape (rows, samples), with a 90% credible interval at each sample."""

    mean: Array
    low: Array
    high: Array

    def cut(self, first: int, count: int) -> "CredibleSeries":
        samples = np.arange(first, first + count)
        is_inside = (samples >= 0) & (samples < self.mean.shape[1])
        return CredibleSeries(*(part.take(samples, axis=1, mode="clip") * is_inside for part in self))

    def columns(self, names: Iterable[str]) -> dict[str, Array]:
        """For a table, with these names for the rows."""
        return {
            f"{name}_denoised{ending}": part[row]
            for row, name in enumerate(names)
            for ending, part in zip(("", "_low", "_high"), self, strict=True)
        }


@dataclass(frozen=True, eq=False)
class Estimate:
    """A burst as the adaptive search sees it, whitened like the data.

    Attributes
    ----------
    responses
        Of each detector, over the whole sky probability.
    polarisations
        h+ and h× for a wave from the best position, at polarisation angle 0. They are on the first
        detector's clock, and whitened like the most sensitive one.
    track
        Samples of the data in the first detector, and the estimate's frequency in Hz at each.
    """

    responses: CredibleSeries
    polarisations: CredibleSeries
    track: tuple[Array, Array]

    def cut(self, first: int, count: int) -> "Estimate":
        """`count` samples from the `first`, with zeros beyond the data."""
        track = self.track[0] - first, self.track[1]
        return Estimate(self.responses.cut(first, count), self.polarisations.cut(first, count), track)

    def columns(self, detectors: Iterable[str]) -> dict[str, Array]:
        """Every series by its title in a table."""
        return self.responses.columns(detectors) | self.polarisations.columns(["hplus", "hcross"])


class _Term(NamedTuple):
    """The posterior of (h+, h×) in each mode of one draw: `mean` (2, modes) and `covariance` (2, 2)."""

    posterior: Posterior
    number: int
    antenna: Array
    lags: Array
    mean: Array
    covariance: Array

    def responses(self) -> tuple[Array, Array]:
        return self._moments(self.antenna.T, np.arange(len(self.lags)), self.lags)

    def polarisations(self) -> tuple[Array, Array]:
        best = int(np.argmax(self.posterior.data.network.sensitivity))
        return self._moments(np.eye(2), np.array([best]), self.lags[:1])

    def _moments(self, mixing: Array, detectors: Array, lags: Array) -> tuple[Array, Array]:
        """The mean and the variance of `mixing` @ (h+, h×), as those detectors whiten it."""
        data = self.posterior.data
        draws, lane = self.posterior.draw_at(self.number)
        segment = draws.segment
        first, filters = draws.filter_of(lane)
        bins = np.arange(first, first + filters.shape[2])
        moved = filters[detectors] * turns(np.outer(draws.time[lane] + lags, bins / segment.length))[:, None]
        spectra = np.zeros((*moved.shape[:2], segment.length), np.complex64)
        spectra[..., first : first + len(bins)] = moved.conj()
        modes = fft.ifft(spectra, norm="ortho")[..., : data.samples.shape[1] - segment.first]
        # A real series is twice the real part of its positive frequencies.
        scale = 2 * np.sqrt(data.noise_variance) * draws.weights[detectors, lane, None]
        spread = np.einsum("rp,pq,rq->r", mixing, self.covariance, mixing).real[:, None]
        mean, variance = np.zeros((2, len(mixing), data.samples.shape[1]))
        held = slice(segment.first, segment.first + modes.shape[2])
        wave = np.sum((mixing @ self.mean).astype(np.complex64)[..., None] * modes, axis=1)
        from_noise = spread * np.sum(modes.real**2 + modes.imag**2, axis=1)
        mean[:, held] = scale * wave.real
        variance[:, held] = scale**2 / 2 * (from_noise + _GRID_MISFIT**2 * (wave.real**2 + wave.imag**2))
        return mean, variance


def estimate_of(posterior: Posterior, probability: SkyProbability, best: tuple[float, float]) -> Estimate:
    everywhere = _terms(posterior, zip(*probability.sample(_OVER_THE_SKY)[:2], strict=True))
    at_the_best = list(_terms(posterior, [best] * _AT_THE_BEST))
    responses = _credible_series(term.responses() for term in everywhere)
    loudest = int(np.argmax(np.sum(responses.mean**2, axis=1)))
    samples, frequencies = track_of(responses.mean[loudest], posterior.data.sample_rate)
    lags = at_the_best[0].lags
    track = samples + lags[0] - lags[loudest], frequencies
    return Estimate(responses, _credible_series(term.polarisations() for term in at_the_best), track)


def mean_responses(posterior: Posterior, theta: float, phi: float) -> Array:
    """A quicker `Estimate.responses.mean`, for a wave from this position."""
    return np.mean([term.responses()[0] for term in _terms(posterior, [(theta, phi)] * _QUICK)], axis=0)


def track_of(series: Array, rate: float) -> tuple[Array, Array]:
    """The samples that hold a wave, and its frequency at each: the turn of its phase over about a cycle."""
    from scipy import ndimage  # slow to import

    size = len(series)
    analytic = fft.ifft(fft.rfft(series), size)
    steps = analytic[1:] * analytic[:-1].conj()
    power = np.abs(steps)
    if not power.max() > 0:
        return np.zeros(0), np.zeros(0)
    first, last = np.flatnonzero(power >= _TRACK_FLOOR**2 * power.max())[[0, -1]]
    cycle = min(2 * np.pi / max(np.angle(steps.sum()), 1e-3), size)
    smooth = ndimage.gaussian_filter1d(steps, max(cycle / 3, (last - first) / 50))[first : last + 1]
    return np.arange(first, last + 1) + 0.5, np.maximum(np.angle(smooth), 0) * rate / (2 * np.pi)


def _terms(posterior: Posterior, positions: Iterable[tuple[float, float]]) -> Iterator[_Term]:
    """One term of the evidence at each position, drawn by its share at evenly spread quantiles."""
    table = posterior.table
    index = 0
    for (theta, phi), repeats in groupby(positions):
        shares = softmax(posterior.log_terms(theta, phi))
        cumulative = np.cumsum(shares)
        antenna, outputs, lags = table.at(theta, phi)
        for _ in repeats:
            drawn = np.searchsorted(cumulative, (0.5 + index * _GOLDEN) % 1)
            vector, rung, state, lane = map(int, np.unravel_index(drawn, shares.shape))
            projected, gram = table.projected(vector, antenna, outputs)
            before = prior.mixture(posterior.prior, vector, gram)[0][rung, state, lane]
            after = np.linalg.solve(np.eye(2) + before @ gram[lane], before)
            yield _Term(posterior, vector * LANES + lane, antenna, lags, after @ projected[lane], after)
            index += 1


def _credible_series(moments: Iterable[tuple[Array, Array]]) -> CredibleSeries:
    count = 0
    total = np.zeros(())
    squares = np.zeros(())
    for mean, variance in moments:
        count += 1
        total = total + mean
        squares = squares + mean**2 + variance
    mean = total / count
    half_width = _NINETY * np.sqrt(np.maximum(squares / count - mean**2, 0))
    return CredibleSeries(mean, mean - half_width, mean + half_width)
