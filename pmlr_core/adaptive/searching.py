"""The adaptive search from end to end."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..kernel import evidence
from ..network_data import NetworkData
from ..sky_probability import SkyProbability, base_directions, log_mean, refine
from . import prior
from .bank import build_bank
from .delay_table import DelayTable
from .scout import scout
from .segment import Segment

# The map is the posterior to this power, which was set on injections (docs/adaptive.md).
TEMPER = 1.0


class Posterior:
    """The log evidence for a burst, as a function of its direction."""

    def __init__(self, data: NetworkData) -> None:
        self.segment = segment = Segment.of(data)
        bank = build_bank(segment.length, segment.rate, data.network.sensitivity, data.spectra)
        anchor, snr, self.draws = scout(segment, [(size.draws, shelves) for size, shelves in bank.items()])
        self.table = DelayTable.of(segment, anchor, snr, self.draws)
        self.ladder = prior.amplitude_ladder(snr)

    def __call__(self, towards: Array) -> Array:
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
            prior.CIRCULAR_SHARE,
        )

    def best_patch(self, theta: float, phi: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """The band (Hz) and the span (samples of the data, in the first detector) of the likeliest draw."""
        best = int(np.argmax(prior.log_evidence_of_draws(self.table, self.ladder, theta, phi)))
        draws, lane = [(draws, lane) for draws in self.draws for lane in range(len(draws.time))][best]
        # The ellipse that holds about 95% of the energy.
        radius, width = math.sqrt(draws.modes), float(draws.width[lane])
        frequency, half_band = float(draws.frequency[lane]), radius / (math.pi * width)
        time = float(self.segment.first + draws.time[lane] + self.table.at(theta, phi)[2][0])
        half_span = radius * width * math.hypot(1, draws.chirp[lane]) * self.segment.rate
        band = max(frequency - half_band, 0), min(frequency + half_band, self.segment.rate / 2)
        return band, (time - half_span, time + half_span)


@dataclass(frozen=True, eq=False)
class Found:
    """`value` is the log Bayes factor of a burst against Gaussian noise."""

    value: float
    probability: SkyProbability
    _posterior: Posterior

    @property
    def theta(self) -> float:
        return self.probability.best[0]

    @property
    def phi(self) -> float:
        return self.probability.best[1]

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


def search(data: NetworkData) -> Found:
    """Search whitened data that were not band-passed, for a burst centred anywhere in their window."""
    posterior = Posterior(data)
    return Found(*refine(posterior, TEMPER), posterior)


def detection_value(data: NetworkData) -> float:
    """`search(data).value`, without the work of the map."""
    return log_mean(Posterior(data)(base_directions()))
