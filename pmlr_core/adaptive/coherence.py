"""The coherence Bayes factor: a wave against glitches (Veitch and Vecchio 2010, PRD 81, 062003)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..network_data import NetworkData
from ..sky_probability import refine
from .alone import Wavelet, best_wavelets, log_evidence_alone
from .estimate import mean_responses
from .posterior import Posterior
from .scout import Cells, event_scout, log_evidence_of_power
from .segment import Segment

# A loud burst is weighed as if its best wavelets had at most these SNRs, in the network and in its second
# detector. Beyond them the evidence would turn on how the bank and the calibration fail, and not on whether
# the detectors agree.
LOUDEST_SNR = 30.0
LOUDEST_SECOND_SNR = 9.0
# Log Bayes factors from wavelets alone, below which the larger patches would not make a wave either.
_PLAINLY_INCOHERENT = -3.0
_PLAINLY_NOISE = 1.0
# Where two detectors have wavelets of these SNRs, neither of those can hold.
_CLEAR_SNRS = 8.0, 6.0
# The prior probability that a quiet detector has a glitch in the window.
GLITCH_PRIOR = 0.5
# Enough of a sky map to place the estimate.
_SPLITS = 256, 128, 64


@dataclass(frozen=True)
class Evidence:
    """Log Bayes factors against Gaussian noise, and SNRs. Each tuple has one entry for each detector.

    Attributes
    ----------
    together
        For one wave in the network.
    alone
        For a glitch in that detector.
    loudest
        The best single wavelet in that detector's data.
    snr
        Of the wave's estimate.
    left
        The SNR of the best single wavelet after the estimate is taken out. Noise gives about 4.5.
    time, band
        Of the wave: in samples of the data in the first detector, and in Hz.
    merger
        The sample at which it peaks there, if it is likeliest a chirp.
    glitch_odds
        How many times likelier a glitch is there than in a quiet detector. Empty stands for quiet ones.
    """

    together: float
    alone: tuple[float, ...]
    loudest: tuple[Wavelet, ...]
    snr: tuple[float, ...]
    left: tuple[float, ...]
    time: float
    band: tuple[float, float]
    merger: float | None = None
    glitch_odds: tuple[float, ...] = ()

    @property
    def coherent(self) -> float:
        """The log coherence Bayes factor: a wave against "each detector has a glitch of its own, or none"."""
        glitch = math.log(GLITCH_PRIOR) + np.log(self.glitch_odds or 1) + np.array(self.alone)
        each = np.logaddexp(math.log(1 - GLITCH_PRIOR), glitch)
        return self.together - float(each.sum())


def is_plain_noise(data: NetworkData, least_alone: float) -> bool:
    """Whether the wavelets' power rules out a wave, and a glitch with a log Bayes factor of `least_alone`.

    Most loud moments of a scan are such, and this spares them a sky map.
    """
    (wavelets,) = event_scout(data).patches(wavelets_only=True).values()
    is_glitch = log_evidence_alone(wavelets).max() >= least_alone
    return not is_glitch and log_evidence_of_power(wavelets) < _PLAINLY_NOISE


def weigh_as_needed(data: NetworkData) -> tuple[Evidence, Array]:
    """Most loud moments are plainly noise, or in one detector alone, which the wavelets suffice to show."""
    (wavelets,) = event_scout(data).patches(wavelets_only=True).values()
    loudest = best_wavelets(wavelets)
    *_, second, first = sorted(wavelet.snr / _damping(loudest) for wavelet in loudest)
    if first >= _CLEAR_SNRS[0] and second >= _CLEAR_SNRS[1]:
        return weigh_and_fit(data)
    quick, estimate = weigh_and_fit(data, wavelets_only=True)
    is_lone = sum(alone > 0 for alone in quick.alone) == 1 and quick.coherent < _PLAINLY_INCOHERENT
    return (quick, estimate) if is_lone or quick.together < _PLAINLY_NOISE else weigh_and_fit(data)


def _damping(loudest: list[Wavelet]) -> float:
    snrs = sorted((wavelet.snr for wavelet in loudest), reverse=True)
    return max(math.hypot(*snrs) / LOUDEST_SNR, snrs[1] / LOUDEST_SECOND_SNR, 1)


def weigh(data: NetworkData, wavelets_only: bool = False) -> Evidence:
    """For whitened data that were not band-passed, and a burst centred anywhere in their window.

    `wavelets_only` is several times faster, and misses much of a long or a broad burst.
    """
    return weigh_and_fit(data, wavelets_only)[0]


def weigh_and_fit(data: NetworkData, wavelets_only: bool = False) -> tuple[Evidence, Array]:
    """What `weigh` gives, and the wave's estimate in the shape of the data's samples."""
    scout = event_scout(data)
    (wavelets,) = scout.patches(wavelets_only=True).values()
    loudest = best_wavelets(wavelets)

    damping = _damping(loudest)
    damped = replace(data, noise_variance=data.noise_variance * damping**2)
    scouted = scout.patches(wavelets_only, damping) | ({} if wavelets_only else scout.chirps(damping))
    posterior = Posterior(damped, scout.drawn(scouted))
    together, probability = refine(posterior, splits=_SPLITS)
    alone = log_evidence_alone([cells for shelves in scouted.values() for cells in shelves])

    estimate = mean_responses(posterior, *probability.best)
    residual = Segment.of(replace(data, samples=data.samples - estimate))
    left = best_wavelets([Cells(cells.shelf, residual) for cells in wavelets])
    burst = posterior.burst(*probability.best)
    evidence = Evidence(
        together,
        tuple(alone.tolist()),
        tuple(loudest),
        tuple((np.linalg.norm(estimate, axis=1) / math.sqrt(data.noise_variance)).tolist()),
        tuple(wavelet.snr for wavelet in left),
        burst.time,
        burst.band,
        burst.merger,
    )
    return evidence, estimate
