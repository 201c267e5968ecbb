"""Strain to look at and to listen to, before and after whitening."""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...event.model import DEFAULT_BAND, Event
from ...files.series import Strain
from ...network_data import NetworkData
from ..sound import Recording

# Seconds that are kept before and after the event time.
_HEARD = 2.0, 1.0


class Trace(NamedTuple):
    """`times` are seconds from the event time."""

    detector: str
    times: Array
    values: Array
    rate: float

    def between(self, first: float, last: float) -> "Trace":
        is_inside = (self.times >= first) & (self.times <= last)
        return self._replace(times=self.times[is_inside], values=self.values[is_inside])

    def recording(self, track: str) -> Recording:
        return Recording(self.detector, self.rate, {track: self.values - self.values.mean()})


def raw_trace(strain: Strain, gps: float) -> Trace:
    before, after = _HEARD
    times = strain.start - gps + np.arange(len(strain.samples)) / strain.rate
    whole = Trace(strain.detector, times, np.asarray(strain.samples, float), strain.rate)
    return whole.between(-before, after)


def whitened_trace(event: Event, detector: str) -> Trace:
    """In the usual band, and in standard deviations of the noise."""
    before, after = _HEARD
    data = event.data(DEFAULT_BAND, _HEARD)
    values = in_deviations(data)[event.detectors.index(detector)]
    return Trace(detector, event.times(data, _HEARD), values, data.sample_rate).between(-before, after)


def in_deviations(data: NetworkData) -> Array:
    return np.asarray(data.samples / np.sqrt(data.noise_variance))
