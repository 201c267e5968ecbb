"""Simulated bursts in Gaussian noise."""

from dataclasses import dataclass

import numpy as np

from .amplitudes import distance_in_words
from .arrays import Array
from .errors import InputError, check_integer, check_number
from .network_data import NetworkData

# All but `Scenario` only because releases had them here.
from .scenario import (  # noqa: F401
    MARGIN,
    MAX_WINDOW,
    SAMPLE_RATE,
    SNR_PER_SCALE,
    Scenario,
    mean_reference_snr,
    polarisation_rotation,
)

MAX_SCALE = 1e4
MAX_SEED = 2**63 - 1
_USUAL_SCALE = 3.0


@dataclass(frozen=True)
class Injection:
    """What a simulated burst was made from: the arguments of `simulate`, with angles in radians.

    `scale` is G, however the loudness was given.
    """

    scenario: Scenario
    theta: float
    phi: float
    scale: float
    polarisation: float
    seed: int

    @property
    def hrss(self) -> float | None:
        """In 1/√Hz, where the scenario has physical amplitudes."""
        return self.scenario.hrss_at(self.scale)

    @property
    def distance(self) -> float | None:
        """In Mpc, where the waveform's amplitude is known too."""
        return self.scenario.distance_at(self.scale)


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated `data`, and the `signal` in them: the noise-free responses, shape (detectors, samples).

    `injection` holds the scenario and the true position. It is None in a simulation that was built by hand.
    """

    data: NetworkData
    signal: Array
    injection: Injection | None = None

    @property
    def snr(self) -> float:
        """The network's matched-filter SNR."""
        return float(np.linalg.norm(self.signal))

    @property
    def snrs(self) -> dict[str, float]:
        """The matched-filter SNR in each detector."""
        return dict(zip(self.data.network.names, np.linalg.norm(self.signal, axis=1).tolist(), strict=True))

    def __repr__(self) -> str:
        source = f" from {_position(self.injection)}" if self.injection else ""
        return f"<Simulation in {self.data.network}: network SNR {self.snr:.1f}{source}>"

    def _repr_html_(self) -> str:
        from .notebook.summaries import html_summary

        data = self.data
        each = self.snrs.items()
        facts = {}
        if injection := self.injection:
            facts["Waveform"] = str(injection.scenario.waveform)
            facts["Source"] = f"{_position(injection)}, at G = {injection.scale:g}"
            facts["Source"] += f", hrss {injection.hrss:.3g}" if injection.hrss else ""
            facts["Source"] += f", {distance_in_words(injection.distance)}" if injection.distance else ""
        facts["SNR"] = ", ".join(f"{name} {snr:.1f}" for name, snr in each) + f"; network {self.snr:.1f}"
        facts["Window"] = f"{data.window.stop - data.window.start} samples at {data.sample_rate:g} Hz"
        return html_summary(f"Simulated burst in {data.network}", facts)


def _position(injection: Injection) -> str:
    return f"θ = {np.degrees(injection.theta):.1f}°, φ = {np.degrees(injection.phi):.1f}°"


def simulate(
    scenario: Scenario,
    theta: float,
    phi: float,
    scale: float = _USUAL_SCALE,
    polarisation: float = 0.0,
    seed: int = 0,
    *,
    hrss: float | None = None,
    distance: float | None = None,
) -> Simulation:
    """One burst of a `scenario` at amplitude `scale` (the paper's G), in unit Gaussian noise.

    Its colatitude `theta`, east longitude `phi` and angle of `polarisation` are in radians. A detector's
    noise depends on the `seed` and its name alone, so it stays while anything else changes.

    In place of `scale`, give `hrss` in 1/√Hz or `distance` in Mpc. The scenario then needs noise curves, and
    its burst is simulated whole.
    """
    if hrss is None and distance is None:
        scale = check_number("The signal scale G", scale, 0, MAX_SCALE)
    elif scale == _USUAL_SCALE and None in (hrss, distance):
        scenario = scenario.whole()
        scale = scenario.scale_at(hrss, distance)
    else:
        raise InputError("Give one of scale, hrss and distance.")
    seed = check_integer("The seed", seed, 0, MAX_SEED)
    polarisation = check_number("The polarisation angle in radians", polarisation, -2 * np.pi, 2 * np.pi)
    streams = (np.random.default_rng([seed, *name.encode()]) for name in scenario.network.names)
    noise = np.array([stream.standard_normal(scenario.shape[1]) for stream in streams])
    wave = scenario.wave(np.random.default_rng(seed))
    signal = scale * scenario.responses(wave, theta, phi, polarisation)
    injection = Injection(scenario, theta, phi, scale, polarisation, seed)
    return Simulation(scenario.data(noise + signal), signal, injection)
