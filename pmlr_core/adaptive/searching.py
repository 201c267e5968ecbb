"""The adaptive search from end to end."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from ..arrays import Array
from ..errors import check_number
from ..kernel import evidence
from ..network_data import NetworkData
from ..sky import Directions
from ..sky_probability import SkyProbability, base_directions, log_mean, refine
from . import prior
from .bank import Size, bank_for
from .delay_table import DelayTable
from .scout import Cells, cells_of, choose_draws
from .segment import Segment


class Posterior:
    """The log evidence for a burst, as a function of its direction."""

    def __init__(self, data: NetworkData, cells: dict[Size, list[Cells]] | None = None) -> None:
        """`cells` are those of `data`, for a caller that has them already."""
        self.segment = segment = Segment.of(data)
        cells = cells or cells_of(segment, bank_for(data, segment.length))
        sizes = [(size.draws, shelves) for size, shelves in cells.items()]
        anchor, self.snr, self.draws = choose_draws(segment, sizes)
        self.table = DelayTable.of(segment, anchor, self.snr, self.draws)
        self.ladder = prior.amplitude_ladder(self.snr)

    def __call__(self, towards: Array, circular_share: float = prior.CIRCULAR_SHARE) -> Array:
        table = self.table
        return evidence.unknown_waveform(
            towards,
            table.outputs,
            table.centres,
            table.phases,
            table.modes,
            table.lanes,
            table.tensors,
            table.baselines,
            self.ladder,
            prior.CIRCULARITY,
            circular_share,
        )

    def chance_not_circular(self, probability: SkyProbability) -> float:
        towards = Directions.at(*probability.sample(64)[:2]).towards
        return float((1 - prior.CIRCULAR_SHARE) * np.mean(np.exp(self(towards, 1e-30) - self(towards))))

    def chance_not_wavelet(self, theta: float, phi: float) -> float:
        """That the burst needs a patch of several modes."""
        shares = softmax(prior.log_evidence_of_draws(self.table, self.ladder, theta, phi))
        return float(shares[len(self.draws[0].time) :].sum())

    def best_patch(self, theta: float, phi: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """The band (Hz) and the span (samples of the data, in the first detector) of the likeliest
        wavelet.
        """
        draws = self.draws[0]
        lane = int(
            np.argmax(prior.log_evidence_of_draws(self.table, self.ladder, theta, phi)[: len(draws.time)])
        )
        # The ellipse that holds about 95% of its energy.
        width = float(draws.width[lane])
        frequency, half_band = float(draws.frequency[lane]), 1 / (math.pi * width)
        time = float(self.segment.first + draws.time[lane] + self.table.at(theta, phi)[2][0])
        half_span = width * math.hypot(1, draws.chirp[lane]) * self.segment.rate
        band = max(frequency - half_band, 0), min(frequency + half_band, self.segment.rate / 2)
        return band, (time - half_span, time + half_span)


@dataclass(frozen=True, eq=False)
class Found:
    """`value` is the log Bayes factor of a burst against Gaussian noise."""

    value: float
    theta: float
    phi: float
    probability: SkyProbability
    _posterior: Posterior

    @property
    def band(self) -> tuple[float, float]:
        """Where the burst was found, in Hz."""
        return self._patch[0]

    @property
    def span(self) -> tuple[float, float]:
        """When it was found in the first detector, in samples of the data."""
        return self._patch[1]

    @cached_property
    def _patch(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return self._posterior.best_patch(self.theta, self.phi)


def search(data: NetworkData, calibration_error: float = 0.0) -> Found:
    """Search whitened data that were not band-passed, for a burst centred anywhere in their window.

    `calibration_error` is the uncertainty of each detector's gain, as a fraction and in radians of phase.
    """
    posterior = Posterior(data)
    # An error in gain acts as noise that grows with the signal, of which one detector holds about half.
    blur = 1 + (check_number("The calibration error", calibration_error, 0, 1) * posterior.snr) ** 2 / 2
    value, probability = refine(posterior, 1 / blur)
    # The blur widens the regions; it is no reason to move the best guess.
    best = probability.tempered(blur).best
    power = calibrated_power(posterior.chance_not_circular(probability), posterior.chance_not_wavelet(*best))
    return Found(value, *best, probability.tempered(power), posterior)


def calibrated_power(not_circular: float, not_wavelet: float) -> float:
    """The map is the posterior to this power. The numbers were set on injections (docs/adaptive.md).

    The prior is broader than a circular wavelet, so that posterior is too cautious; a wave of any other
    polarisation or shape fits the prior less well, and its posterior is too bold.
    """
    return float(np.interp(not_circular, (0.7, 0.85), (1.2 - 0.2 * not_wavelet, 0.7)))


def detection_value(data: NetworkData) -> float:
    """`search(data).value`, without the work of the map."""
    return log_mean(Posterior(data)(base_directions()))
