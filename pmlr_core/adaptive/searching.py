"""The adaptive search from end to end."""

import math
from dataclasses import dataclass
from functools import cached_property

from scipy.special import expit

from ..errors import check_number
from ..network_data import NetworkData
from ..sky_probability import SkyProbability, base_directions, log_mean, refine
from .estimate import Estimate, estimate_of
from .posterior import Burst, Posterior
from .scout import Scout

# Space does not end at the prior's faintest source. A burst from beyond leaves no trace and may be anywhere;
# these are its prior odds. They widen only the maps of data that hardly differ from noise.
_TOO_FAINT_ODDS = 0.25
# The one correction: a map that rests on a patch of several modes is raised to this power. The prior gives
# every mode the same variance, so the noise in those that a burst leaves empty passes for information.
PATCH_POWER = 0.78


@dataclass(frozen=True, eq=False)
class Found:
    """A burst's best position (`theta`, `phi`) in radians, and its sky `probability`.

    `value` is the log Bayes factor of a burst against Gaussian noise.
    """

    value: float
    theta: float
    phi: float
    probability: SkyProbability
    _posterior: Posterior

    def __repr__(self) -> str:
        position = f"θ = {math.degrees(self.theta):.1f}°, φ = {math.degrees(self.phi):.1f}°"
        area = f"90% credible area {self.probability.area(0.9):,.0f} deg²"
        return f"<Found: log Bayes factor {self.value:.1f} at {position}, {area}>"

    @property
    def band(self) -> tuple[float, float]:
        """Where the burst is loudest, in Hz."""
        return self._burst.band

    @property
    def span(self) -> tuple[float, float]:
        """When it is loudest in the first detector, in samples of the data."""
        return self._burst.span

    @property
    def is_chirp(self) -> bool:
        """Whether the burst is likelier the chirp of two black holes than any other shape."""
        return self._burst.merger is not None

    @cached_property
    def estimate(self) -> Estimate:
        """The wave without the noise."""
        return estimate_of(self._posterior.without_table(), self.probability, (self.theta, self.phi))

    @cached_property
    def _burst(self) -> Burst:
        return self._posterior.without_table().burst(self.theta, self.phi)


def search(data: NetworkData, calibration_error: float = 0.0, chirps: bool = True) -> Found:
    """Search whitened `data` that were not band-passed, for a burst centred anywhere in their window.

    `calibration_error` is the uncertainty of each detector's gain, as a fraction and in radians of phase.
    Without `chirps`, the prior keeps only its parts that assume no shape.
    """
    gain_error = check_number("The calibration error", calibration_error, 0, 1)
    return search_with(Scout(data.broadband), gain_error, chirps)


def search_with(scout: Scout, gain_error: float, chirps: bool) -> Found:
    """`search`, with a scout that may have done some of the work already."""
    scouted = scout.patches() | (scout.chirps() if chirps else {})
    posterior = Posterior(scout.data, scout.drawn(scouted), gain_error)
    value, probability = refine(posterior)
    best = probability.best
    power = 1 - (1 - PATCH_POWER) * posterior.probability_of_patch(*best)
    too_faint = float(expit(math.log(_TOO_FAINT_ODDS) - value))
    probability = probability.tempered(power).diluted(too_faint)
    found = Found(value, *best, probability, posterior.without_table())
    vars(found)["_burst"] = posterior.burst(*best)  # while the table is at hand
    return found


def detection_value(data: NetworkData) -> float:
    """The `value` that `search` finds in `data`, without the work of the map."""
    return log_mean(Posterior(data.broadband)(base_directions()))
