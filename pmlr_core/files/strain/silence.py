"""Strain without noise in it: a moment that its maker gated to zero, or an injection that was given none."""

import numpy as np

from ...arrays import true_runs
from ..series import Strain

# A gate is this many seconds or more below this share of the usual step between samples. It need not be
# exactly zero, as the strain may have been filtered since.
_SHORTEST_GATE = 1 / 50
_GATED = 1e-3
# Noise is looked for in so many pieces of so many seconds, and must fill more of them than a burst does.
_MOST_PIECES = 128
_PIECE = 0.5
_NOISY_PIECES = 6
_BAND = 30, 300
# Raw strain's noise in that band is over 1e-6 of its seismic swing. Rounding to float32 leaves 1e-9.
_FAINTEST_NOISE = 1e-8


def zeroed_intervals(strain: Strain) -> list[tuple[float, float]]:
    """The GPS intervals in which the strain is zero."""
    samples = strain.samples
    with np.errstate(invalid="ignore"):
        steps = np.abs(samples[1::61] - samples[:-1:61])  # some of them tell their size
    if not len(steps := steps[np.isfinite(steps)]):
        return []
    runs = true_runs(np.abs(samples) <= _GATED * np.median(steps), _SHORTEST_GATE * strain.rate)
    return [(begin, end) for begin, end in (strain.start + runs / strain.rate).tolist()]


def lacks_noise(strain: Strain) -> bool:
    """Noise has power at every frequency, where a signal has it at a few, or only briefly."""
    size = round(_PIECE * strain.rate)
    pieces = strain.samples[: len(strain.samples) // size * size].reshape(-1, size)
    pieces = pieces[np.isfinite(pieces).all(axis=1)]
    if len(pieces) < 2 * _NOISY_PIECES:
        return False  # too little to tell
    swing = np.ptp(pieces, axis=1).max()
    pieces = pieces[:: -(-len(pieces) // _MOST_PIECES)]
    window = np.hanning(size) ** 3  # it leaks next to nothing from a loud tone
    amplitudes = np.abs(np.fft.rfft((pieces - pieces[:, :1]) * window)) / window.sum()
    low, high = (round(hertz * _PIECE) for hertz in _BAND)
    floors = np.median(amplitudes[:, low:high], axis=1)
    return bool(np.sum(floors > _FAINTEST_NOISE * swing) < _NOISY_PIECES)
