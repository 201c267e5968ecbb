"""What chance decides in a trial. It follows from the seed and the trial's index alone."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..simulation import Scenario


class Draw(NamedTuple):
    """Each noise has the scenario's shape, and `wave` is as `Scenario.wave` gives it."""

    theta: float
    phi: float
    polarisation: float
    noise_alone: Array
    noise_under_signal: Array
    wave: Array

    def signal(self, scenario: Scenario) -> Array:
        """The detectors' responses at G = 1."""
        return scenario.responses(self.wave, self.theta, self.phi, self.polarisation)


def draw_trial(scenario: Scenario, seed: int, index: int) -> Draw:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))
    theta, phi = np.arccos(rng.uniform(-1, 1)), rng.uniform(0, 2 * np.pi)
    polarisation = rng.uniform(0, np.pi)
    noise_alone, noise_under_signal = rng.standard_normal((2, *scenario.shape))
    return Draw(theta, phi, polarisation, noise_alone, noise_under_signal, scenario.wave(rng))
