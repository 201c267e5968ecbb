"""A study resumes only if its waveform file reads to the same bytes as in version 0.1.0.

Hashes differ between processors, so that version's arithmetic is spelled out here instead.
"""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from pmlr_core.waveforms import SOLAR_MASS_SECONDS, GaussianPulse, Merger, SineGaussian, WhiteNoiseBurst
from tests.core.files.made import text, waveform_in
from tests.core.files.test_own_waveforms import mode

RATE = 16384
RNG = np.random.default_rng(0)
SECONDS = np.arange(-300, 400) / 4096
MASSES = np.cumsum(RNG.uniform(0.3, 1, 600)) - 150
CHIRP = (1 + 20 * np.abs(SECONDS)) ** -1 * np.exp(2j * np.pi * (120 * SECONDS + 400 * SECONDS**2))


def as_released(seconds, parts, form):
    if form == "polar":
        parts = np.stack([parts[0] / np.abs(parts[0]).max(), np.unwrap(parts[1])])
    else:
        parts = parts / np.abs(parts).max()
    seconds = seconds - seconds[np.argmax(parts[0] if form == "polar" else np.sum(parts**2, axis=0))]
    grid = np.arange(np.ceil(seconds[0] * RATE), seconds[-1] * RATE) / RATE
    values = CubicSpline(seconds, parts, axis=1)(grid)
    if form == "polar":
        return values[0] * np.stack([np.cos(values[1]), -np.sin(values[1])])
    if len(values) == 1:
        return np.stack([values[0], np.zeros_like(values[0])])
    return values * [[1], [-1 if form == "mode" else 1]]


WAVES = {
    "merger": 1e-21 * Merger(60).polarisations(SECONDS, None),
    "pulse of one sign": GaussianPulse(0.01).polarisations(SECONDS, None)[:1],
    "tone cut at both ends": SineGaussian(100, 80).polarisations(SECONDS, None),
    "chirp cut at both ends": np.array([CHIRP.real, CHIRP.imag]),
    "noise burst": WhiteNoiseBurst(50, 500, 0.05).polarisations(SECONDS, RNG),
    "noisy merger": Merger(60).polarisations(SECONDS, None) + RNG.normal(0, 0.01, (2, len(SECONDS))),
    "residue of 1%": SineGaussian().polarisations(SECONDS, None) + 0.01 * (SECONDS > 0),
}


@pytest.mark.parametrize("name", WAVES)
@pytest.mark.parametrize(("title", "per_second"), [("", 1), ("time(ms)", 1000)])
def test_polarisations(name, title, per_second):
    header = title and " ".join([title, "hp", "hc"][: 1 + len(WAVES[name])])
    times = SECONDS * per_second
    found = waveform_in(text(header, times, *WAVES[name], form="{:.17g}")).result
    assert found.values.tobytes() == as_released(times / per_second, WAVES[name], "plain").tobytes()
    assert found.centre is None


@pytest.mark.parametrize(
    ("header", "form"), [("", "polar"), ("t/M amp phase", "polar"), ("t/M Re Im", "mode")]
)
def test_modes(header, form):
    amplitude, phase = mode(MASSES)
    wave = amplitude * np.exp(1j * phase)
    parts = np.array([amplitude, np.angle(wave)] if form == "polar" else [wave.real, wave.imag])
    found = waveform_in(text(header, MASSES, *parts, form="{:.17g}"), mass=40).result
    assert found.values.tobytes() == as_released(MASSES * (40 * SOLAR_MASS_SECONDS), parts, form).tobytes()
