"""A Monte Carlo that a class pools: one burst, in noise that is each student's own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...alignment import DelayBank
from ...arrays import Array
from ...demonstrations import with_glitch
from ...geometry import grid_geometry
from ...simulation import Injection, Simulation
from ...sky import pixel_angles, separation

POOLED = "sl", "pmlr"
# Whose noise it is: the number of the experiment, and that of the student.
Noise = tuple[int, int]


@dataclass(frozen=True)
class Experiment:
    """The `signal` that an `injection` gives, any `glitch` beside it, and how the data are mapped."""

    injection: Injection
    signal: Array
    glitch: float
    penalty: float
    nside: int
    centred: bool
    measure: str

    def simulation(self, noise: Noise) -> Simulation:
        """As in `simulate`, each detector's noise stays while anything but the seed changes."""
        scenario = self.injection.scenario
        seeds = ([self.injection.seed, *noise, *name.encode()] for name in scenario.network.names)
        samples = [np.random.default_rng(seed).standard_normal(scenario.shape[1]) for seed in seeds]
        clean = Simulation(scenario.data(samples + self.signal), self.signal, self.injection)
        return with_glitch(clean, scenario, self.glitch) if self.glitch else clean

    def peaks(self, noises: Sequence[Noise]) -> Array:
        """Theta, phi and the angle from the source, in degrees, of shape (noises, `POOLED`, 3).

        Each is the peak of the whole map that `maps_of` gives for that simulation.
        """
        from ...kernel.best import Search  # numba is slow to import

        if not noises:
            return np.empty((0, len(POOLED), 3))
        each = [self.simulation(noise).data for noise in noises]
        banks = [DelayBank.of(data) for data in each]
        geometry = grid_geometry(each[0].network, self.nside, self.measure)
        variance = each[0].noise_variance if self.centred else 0.0
        search = Search(geometry, [("sl", None), ("pmlr", self.penalty)], banks[0], variance)
        pixels = np.array([search.whole_grid(bank, 1).pixels[:, 0] for bank in banks])
        theta, phi = pixel_angles(self.nside, pixels)
        error = separation(theta, phi, self.injection.theta, self.injection.phi)
        return np.degrees(np.stack([theta, phi, error], axis=-1))
