"""What the likeliest patch of a wave puts into each detector.

A patch has a few modes, so unlike a fit of every sample it cannot absorb whatever two detectors hold.
"""

import numpy as np

from ..arrays import Array
from . import prior
from .bank import Shelf, Size
from .searching import Posterior


def response_spectra(posterior: Posterior, bank: dict[Size, list[Shelf]], theta: float, phi: float) -> Array:
    """The estimate for a wave from this position, laid out like the segment's `spectrum`."""
    segment = posterior.segment
    lane = int(np.argmax(prior.log_evidence_of_draws(posterior.table, posterior.ladder, theta, phi)))
    for draws, shelves in zip(posterior.draws, bank.values(), strict=True):  # noqa: B007
        if lane < len(draws.time):
            break
        lane -= len(draws.time)
    shelf, patch = shelves[draws.shelf[lane]], draws.patch[lane]
    antenna, _, lags = posterior.table.at(theta, phi)

    bins = shelf.bins[patch]
    turns = np.outer(draws.time[lane] + lags, bins) / segment.length
    filters = shelf.filters[:, patch] * np.exp(2j * np.pi * turns)[:, None]  # (detectors, modes, bins)
    outputs = np.einsum("dmb,db->dm", filters, segment.spectrum[:, bins])
    weighted_antenna = (antenna * shelf.weights[:, patch]).T  # (detectors, 2)
    amplitudes = weighted_antenna @ _polarisations(weighted_antenna, outputs, posterior.ladder)

    spectra = np.zeros_like(segment.spectrum)
    spectra[:, bins] = np.einsum("dm,dmb->db", amplitudes, filters.conj())
    return spectra


def _polarisations(antenna: Array, outputs: Array, ladder: Array) -> Array:
    """The posterior mean of h+ and h× in each mode, under the likeliest part of the prior."""
    projected, gram = antenna.T @ outputs, antenna.T @ antenna
    states, log_shares = prior.polarisation_states()
    covariances = np.multiply.outer(ladder[:, 0] / outputs.shape[1], states)
    evidence = prior.log_bayes_factor(projected, gram, covariances) + ladder[:, 1:] + log_shares
    covariance = covariances[np.unravel_index(evidence.argmax(), evidence.shape)]
    return np.linalg.solve(np.eye(2) + covariance @ gram, covariance @ projected)
