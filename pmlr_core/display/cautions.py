"""What a simulation leaves out of its burst, in numbers and in words."""

import math
from dataclasses import replace

import numpy as np

from ..adaptive.chirps import chirp_spectrum
from ..scenario import SAMPLE_RATE, Scenario
from ..waveforms import MEGAPARSEC_SECONDS, SOLAR_MASS_SECONDS, Merger

ENOUGH_IN_WINDOW = 0.9


def window_in_words(scenario: Scenario) -> str:
    """How much of the burst the window and the band hold."""
    window = f"The window of {_length(scenario.window)}"
    if scenario.band is None:
        return f"{window} holds {scenario.window_share:.0%} of the burst's SNR²."
    low, high = scenario.band
    return f"{window}, from {low:g} to {high:g} Hz, holds {scenario.window_share:.0%} of the burst's SNR²."


def window_warning(scenario: Scenario) -> str:
    """Empty where they hold enough. Else it names the window that would, which "auto" gives."""
    if scenario.window_share >= ENOUGH_IN_WINDOW:
        return ""
    held = window_in_words(scenario).replace(" holds ", " holds only ")
    if scenario.burst.gathered(scenario.band)[-1] < ENOUGH_IN_WINDOW:
        low, high = scenario.burst.fitting_band()
        return f"{held} The burst lies from {low:g} to {high:g} Hz."
    fitted = replace(scenario, window=scenario.fitting_window, is_whole=True)
    offer = f"The automatic window, of {_length(fitted.window)}, would hold {fitted.window_share:.0%}."
    return f"{held} {offer}" if fitted.window_share > scenario.window_share + 0.01 else held


def share_of_full_merger(scenario: Scenario) -> float | None:
    """The short merger's network SNR, over that of the same binary with its whole inspiral.

    None for other waveforms, and in white noise.
    """
    merger = scenario.waveform
    if not isinstance(merger, Merger) or not scenario.spectra:
        return None
    frequencies, short = scenario.burst.strain_spectrum()
    # Both are face-on and at 1 Mpc here, where h+ and h× are equally strong.
    face_on = Scenario(waveform=merger).burst.hrss_at_megaparsec or 0
    mass = merger.mass * SOLAR_MASS_SECONDS
    quadrupole = math.sqrt(5 * math.pi / 96) * mass**2 / MEGAPARSEC_SECONDS
    full = 2 * np.sqrt(2 * frequencies) * quadrupole * np.abs(chirp_spectrum(frequencies, merger.mass))
    responses = np.array([spectrum.response(frequencies) for spectrum in scenario.spectra])
    responses = responses * np.array(scenario.network.sensitivity)[:, None]
    per_bin = np.sum(responses**2, axis=0) / np.maximum(frequencies, 1)
    return math.sqrt(per_bin @ (face_on * short) ** 2 / (per_bin @ full**2))


def merger_caution(scenario: Scenario) -> str:
    """Empty unless the merger is simulated at a physical amplitude."""
    share = share_of_full_merger(scenario) if scenario.is_whole else None
    return "" if share is None else merger_in_words(f"{share:.0%}")


def merger_in_words(share: str) -> str:
    """The caution for a `share` of the full signal's SNR, such as "60%"."""
    return (
        f"This merger is only the last cycles of its binary, and holds {share} of the full signal's SNR. "
        "Its mass is the one that the detectors see, and its distance the luminosity distance."
    )


def _length(window: int) -> str:
    return f"{window} samples ({1000 * window / SAMPLE_RATE:.0f} ms)"
