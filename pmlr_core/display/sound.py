"""Whitened strain as sound. Its frequencies are audible as they are, so it plays at its true speed."""

import io
import wave
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..arrays import Array
from ..network_data import NetworkData
from ..reconstruction import Reconstruction
from ..simulation import Simulation

SOUND_RATE = 44_100
# Small loudspeakers give little under 200 Hz, where a heavy merger has most of its power.
RAISED_BY_HZ = 400.0
# Seconds of further noise on each side of a simulation, which alone would pass as one click.
_LEAD = 0.8
_FADE = 0.05
_HEADROOM = 0.9


@dataclass(frozen=True, eq=False)
class Recording:
    """Series of one detector, by name.

    They are "data", PMLR's "estimate", the adaptive search's "denoised" and, where it is known, "burst".
    """

    detector: str
    sample_rate: float
    tracks: dict[str, Array]

    def wav(self, track: str, raised: bool = False) -> bytes:
        """16-bit mono. All tracks share one gain, so a faint burst sounds faint."""
        shift = RAISED_BY_HZ if raised else 0.0
        sounds = {name: _analytic(series, self.sample_rate) for name, series in self.tracks.items()}
        loudest = max(float(np.abs(sound).max()) for sound in sounds.values()) or 1.0

        times = np.arange(len(sounds[track])) / SOUND_RATE
        shifted = (sounds[track] * np.exp(2j * np.pi * shift * times)).real
        fade = np.clip(np.minimum(times, times[::-1]) / _FADE, 0, 1)
        return _as_wav(shifted * fade * (_HEADROOM / loudest))


def recording_of_data(
    data: NetworkData, fit: Reconstruction, reconstructed: Array | None = None
) -> Recording:
    """In the detector where the estimate is loudest. `reconstructed` is shaped like the data."""
    row = loudest_detector(fit.responses)
    tracks = {"data": data.samples[row], "estimate": fit.responses[row]}
    if reconstructed is not None:
        tracks["denoised"] = reconstructed[row]
    return Recording(data.network.names[row], data.sample_rate, tracks)


def recording_of_simulation(
    simulation: Simulation, fit: Reconstruction, seed: int, reconstructed: Array | None = None
) -> Recording:
    """In the detector where the burst is loudest, with more of the same noise before and after."""
    data = simulation.data.broadband
    row = loudest_detector(simulation.signal)
    lead = round(_LEAD * data.sample_rate)
    before, after = np.random.default_rng(seed).standard_normal((2, lead))
    tracks = {
        "burst": np.pad(simulation.signal[row], lead),
        "data": np.concatenate([before, data.samples[row], after]),
        "estimate": np.pad(fit.responses[row], lead),
    }
    if reconstructed is not None:
        tracks["denoised"] = np.pad(reconstructed[row], lead)
    return Recording(data.network.names[row], data.sample_rate, tracks)


def loudest_detector(responses: Array) -> int:
    """The row of `responses` (detectors, samples) whose sound is played."""
    return int(np.argmax(np.linalg.norm(responses, axis=1)))


def _analytic(series: Array, sample_rate: float) -> Array:
    """The positive frequencies alone, at `SOUND_RATE`: times a tone, they all rise by its frequency."""
    return np.asarray(fft.ifft(fft.rfft(series), round(len(series) * SOUND_RATE / sample_rate)))


def _as_wav(sound: Array) -> bytes:
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(SOUND_RATE)
        file.writeframes(np.rint(sound * np.iinfo(np.int16).max).astype("<i2").tobytes())
    return content.getvalue()
