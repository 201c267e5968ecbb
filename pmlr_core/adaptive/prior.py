"""The prior on a burst's two polarisations, and the evidence that follows from it in closed form.

In each mode (h+, h×) is complex Gaussian with covariance c [[1 + Q, U − iV], [U + iV, 1 − Q]]. The Stokes
parameters are zero for a wave of any polarisation, or else one of two opposite states. A mixture over c
gives sources that are uniform in volume, and so the preference for where the network is sensitive.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .delay_table import DelayTable, in_lanes
from .scout import Draws

# What rotates sends many cycles, and is heard best along its axis: it is nearly circular, of either hand.
# These are the degree of that polarisation, and its prior share in each kind of shape.
_CIRCULARITY = 0.993
_CIRCULAR_CHIRPS = 0.87
_CIRCULAR_PATCHES = 0.3
_QUALITIES = (2.0, 4.0)
_CIRCULAR_WAVELETS = (0.1, 0.7)
# A wavelet below the first of those qualities is a lone pulse, as from a collision: it is nearly linear.
_LINEARITY = 0.9
_LINEAR_PULSES = 0.8
_GOLDEN_ANGLE = math.pi * (5**0.5 - 1) / 2
# The faintest sources have this network SNR, as a root mean square over the sky.
FAINTEST_SNR = 7.0
# The sky mean of F+² + F×².
_MEAN_RESPONSE = 0.4
# In volume, the share of sources above a variance c falls as c to minus this power.
VOLUME = 1.5
RUNGS = 2


@dataclass(frozen=True, eq=False)
class Prior:
    """The prior of each draw, laid out like the `lanes` of a `DelayTable`.

    The mixture over c is summed on a short ladder, which slides to where the burst's energy puts it. A fixed
    one would favour the directions in which a rung happens to fit.

    Attributes
    ----------
    ladders
        Shape (vectors, 2): the least c, and the ratio from rung to rung.
    lanes
        Shape (vectors, 6, LANES): Q, U and V; the log priors, on the lowest possible rung, of any
        polarisation and of each of the two states; and the first rung's energy in each mode.
    """

    ladders: Array
    lanes: Array

    @classmethod
    def of(cls, table: DelayTable, sizes: Sequence[Draws]) -> "Prior":
        least = FAINTEST_SNR**2 / 2 / _MEAN_RESPONSE / table.modes
        ladders = np.stack([least, _rung_ratio(table.modes)], axis=1).astype(np.float32)
        return cls(ladders, in_lanes([_lanes(draws, table.gain_error) for draws in sizes]))


def polarised(draws: Draws) -> tuple[Array, Array]:
    """Each draw's Q, U and V (3, draws), and the prior share of that state together with its opposite."""
    count = len(draws.time)
    quality = 2 * np.pi * draws.frequency * draws.width
    circular = np.outer([0, 0, _CIRCULARITY], np.ones(count))
    if draws.size.is_binary or draws.modes > 1:
        return circular, np.full(count, _CIRCULAR_CHIRPS if draws.size.is_binary else _CIRCULAR_PATCHES)
    # Each draw takes another angle, so that their sum is the average over all.
    angle = _GOLDEN_ANGLE * np.arange(count)
    linear = _LINEARITY * np.array([np.cos(angle), np.sin(angle), np.zeros(count)])
    is_pulse = quality < _QUALITIES[0]
    share = np.where(is_pulse, _LINEAR_PULSES, np.interp(quality, _QUALITIES, _CIRCULAR_WAVELETS))
    return np.where(is_pulse, linear, circular), share


def _rung_ratio(modes: Array | int) -> Array:
    """Two standard deviations of the posterior of log c."""
    return np.exp(2 / np.sqrt(modes + VOLUME))


def _lanes(draws: Draws, gain_error: float) -> list[Array]:
    ratio = _rung_ratio(draws.modes)
    stokes, share = polarised(draws)
    lowest_rung = 1 - ratio**-VOLUME
    energy = draws.energy * np.sum(draws.weights**2 / (1 + draws.own_variance(gain_error)), axis=0)
    first_rung = energy / (draws.modes + VOLUME) / ratio ** ((RUNGS - 1) / 2)
    return [*stokes, np.log(lowest_rung * (1 - share)), np.log(lowest_rung * share / 2), first_rung]


def log_bayes_factor(projected: Array, gram: Array, covariance: Array) -> Array:
    """Of a wave with this covariance against noise, for y = Fᵀz (..., 2, modes) and G = FᵀF (..., 2, 2)."""
    spread = np.eye(2) + covariance @ gram
    fitted = np.linalg.solve(spread, covariance @ projected)
    gain = np.sum(projected.conj() * fitted, axis=(-2, -1)).real
    return gain - projected.shape[-1] * np.log(np.linalg.det(spread).real)


def mixture(prior: Prior, vector: int, gram: Array) -> tuple[Array, Array]:
    """The covariances (rungs, states, LANES, 2, 2) and their log priors, for one vector's G (LANES, 2, 2)."""
    least, ratio = prior.ladders[vector]
    q, u, v, of_any, of_each, first_rung = prior.lanes[vector]
    stokes = np.array([[q, u - 1j * v], [u + 1j * v, -q]]).transpose(2, 0, 1)
    states = np.eye(2) + np.multiply.outer([0, 1, -1], stokes)
    response = np.einsum("slpq,lqp->sl", states, gram).real + 1e-6
    variance = np.multiply.outer(ratio ** np.arange(RUNGS), np.maximum(first_rung / response, least))
    log_prior = np.array([of_any, of_each, of_each]) - VOLUME * np.log(variance / least)
    return variance[..., None, None] * states, log_prior


def log_terms(table: DelayTable, prior: Prior, theta: float, phi: float) -> Array:
    """The parts of the evidence at one position, shape (vectors, rungs, polarisation states, LANES).

    `kernel.evidence` computes and sums the same.
    """
    antenna, outputs, lags = table.at(theta, phi)
    terms = []
    for vector, lanes in enumerate(table.lanes):
        projected, gram = table.projected(vector, antenna, outputs)
        covariance, log_prior = mixture(prior, vector, gram)
        own = np.einsum("dl,dml->l", lanes[3 + len(lags) :], np.abs(outputs[:, table.modes_of(vector)]) ** 2)
        in_window = (lanes[1] <= lags[0]) & (lags[0] <= lanes[2])
        weight = np.where(in_window, lanes[0] + own, -math.inf)
        terms.append(log_bayes_factor(projected, gram, covariance) + log_prior + weight)
    return np.array(terms)
