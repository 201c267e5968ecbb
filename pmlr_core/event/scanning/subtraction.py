"""Taking a wave's reconstruction out of the data, so that what is left can be judged by itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ...arrays import Array
from ..model import LEAD, SEARCH_WINDOW, Event
from ..verdict import Verdict
from ..whitening import RATE

# No shape fits a real wave exactly. Where the reconstruction is loud, it may leave this many times its SNR.
_MISFIT = 2.0
# A chirp of the wrong masses passes each frequency early or late, by this share of the time to its merger.
_MISTIMED = 0.5
# Samples that hold any estimate.
_LONGEST = 4 * RATE


@dataclass(frozen=True, eq=False)
class Fit:
    """A verdict, and the wave's `estimate` in each detector from the verdict's `zero` on."""

    verdict: Verdict
    estimate: Array

    def is_near(self, other: "Fit") -> bool:
        """Whether either could reach the other."""
        return abs(self.verdict.gps - other.verdict.gps) < LEAD + SEARCH_WINDOW[0]

    def accounts_for(self, left: "Fit") -> bool:
        """Whether a burst that is `left` without this wave is only the error of its reconstruction."""
        lead = self.verdict.gps - left.verdict.gps
        if abs(lead) < SEARCH_WINDOW[0]:
            return True  # one verdict covers both
        from_left = self.verdict.zero - left.verdict.gps + np.arange(self.estimate.shape[1]) / RATE
        there = self.estimate * (np.abs(from_left) < max(SEARCH_WINDOW[0], _MISTIMED * lead))
        shape = _amplitudes(left.estimate)
        # What the reconstruction holds of that burst's spectrum, whatever their phases.
        snr_there = np.sum(_amplitudes(there) * shape) / max(np.linalg.norm(shape), 1e-300)
        return bool(left.verdict.snr < min(_MISFIT * snr_there, self.verdict.snr))


def without(event: Event, waves: Sequence[Fit]) -> Event:
    """`event` less the estimates of `waves`, which become its `nearby`. They stay in `ungated`."""
    if not waves:
        return event
    whitened = event.whitened.copy()
    for wave in waves:
        first = event.sample_at(wave.verdict.zero)
        whitened[:, first : first + wave.estimate.shape[1]] -= wave.estimate
    nearby = tuple(wave.verdict for wave in waves)
    return replace(event, whitened=whitened, ungated=event.without_gates().whitened, nearby=nearby)


def _amplitudes(estimate: Array) -> Array:
    """Its SNR at each frequency, in all detectors together."""
    return np.linalg.norm(fft.rfft(estimate, _LONGEST), axis=0) * np.sqrt(2 / _LONGEST)
