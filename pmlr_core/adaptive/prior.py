"""The prior on a burst's two polarisations, and the evidence that follows from it in closed form.

In each mode (h+, h×) is complex Gaussian with covariance c [[1, ∓ip], [±ip, 1]]. A mixture over c gives
sources that are uniform in volume, and so the preference for where the network is sensitive.
"""

import math

import numpy as np
from scipy.special import logsumexp

from ..arrays import Array
from .delay_table import DelayTable

# A binary inclined by 45° still has this degree of circular polarisation.
CIRCULARITY = 0.998
# The prior share of nearly circular waves, half of each hand. The rest have any polarisation.
CIRCULAR_SHARE = 0.35
# The faintest sources have this network SNR, as a root mean square over the sky.
FAINTEST_SNR = 7.0
_LADDER_RATIO = 2.4
# The sky mean of F+² + F×².
_MEAN_RESPONSE = 0.4


def amplitude_ladder(snr: float) -> Array:
    """Rows (c × modes, log prior) for the three rungs of the mixture that are nearest to `snr`."""
    nearest = round(math.log(snr / FAINTEST_SNR, _LADDER_RATIO))
    levels = _LADDER_RATIO ** (max(nearest - 1, 0) + np.arange(3.0))
    energies = (FAINTEST_SNR * levels) ** 2 / 2 / _MEAN_RESPONSE
    return np.stack([energies, np.log((1 - _LADDER_RATIO**-3) / levels**3)], axis=1)


def polarisation_states() -> tuple[Array, Array]:
    """The covariances (3, 2, 2) of any polarisation and of the two hands, and their log priors."""
    hand = np.array([[0, -1j], [1j, 0]]) * CIRCULARITY
    states = np.eye(2) + np.array([0, 1, -1])[:, None, None] * hand
    return states, np.log([1 - CIRCULAR_SHARE, CIRCULAR_SHARE / 2, CIRCULAR_SHARE / 2])


def log_bayes_factor(projected: Array, gram: Array, covariance: Array) -> Array:
    """Of a wave with this covariance against noise, for y = Fᵀz (..., 2, modes) and G = FᵀF (..., 2, 2)."""
    spread = np.eye(2) + covariance @ gram
    fitted = np.linalg.solve(spread, covariance @ projected)
    gain = np.sum(projected.conj() * fitted, axis=(-2, -1)).real
    return gain - projected.shape[-1] * np.log(np.linalg.det(spread).real)


def log_evidence_of_draws(table: DelayTable, ladder: Array, theta: float, phi: float) -> Array:
    """Each draw's weighted share of the evidence at one position. `kernel.evidence` sums the same."""
    antenna, outputs, lags = table.at(theta, phi)
    states, log_shares = polarisation_states()
    log_priors = ladder[:, 1:] + log_shares
    shares = []
    for lanes, end, modes in zip(table.lanes, np.cumsum(table.modes), table.modes, strict=True):
        projected = np.einsum("pd,dml->lpm", antenna, outputs[:, end - modes : end])
        gram = np.einsum("pd,qd,dl->lpq", antenna, antenna, lanes[3:])
        covariances = np.multiply.outer(ladder[:, 0] / modes, states)[:, :, None]
        terms = log_bayes_factor(projected, gram, covariances) + log_priors[..., None]
        in_window = (lanes[1] <= lags[0]) & (lags[0] <= lanes[2])
        shares.append(logsumexp(terms, axis=(0, 1)) + lanes[0] - np.where(in_window, 0, 1e30))
    return np.concatenate(shares)
