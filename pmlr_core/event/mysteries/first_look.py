"""A mystery's strain, for the eye alone: whitened, but neither gated, searched nor judged."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...files.strain import of_detectors
from ..coverage import good_stretches
from ..model import SEARCH_WINDOW, Event
from ..practice import GPS, Practice
from ..strain_files import margin, whitened_event
from ..times import WHOLE_SECOND, EventTime
from ..whitening import RATE
from ..whitening.triggers import Tiles

# Seconds: how far from the loudest tile the peak is sought, and over which the power is averaged.
_NEAR = 0.08
_SMOOTHING = 0.008


def first_look(mystery: Practice, time: EventTime | None = None, use: str | None = None) -> Event:
    """The strain of a `mystery` at `time`, or at its own. It is `found` at its loudest moment there.

    Noise has a loudest moment too, so that tells nothing of what the strain holds. `use` chooses detectors.
    """
    time = time or EventTime(GPS, WHOLE_SECOND)
    event = whitened_event(good_stretches(of_detectors(mystery.strains, use), time.gps, margin()), time.gps)
    before, after = np.maximum(time.leeway, SEARCH_WINDOW)
    reach = round(float(event.network().longest_lags.max()) * RATE)
    start = event.sample_at(time.gps - before)
    stop = event.sample_at(time.gps + after)
    loudest = Tiles.of(event.whitened, start, stop, reach).loudest()
    middle = (loudest.time - event.origin) / RATE if loudest else 0.0
    return replace(event, found=_peak_near(event, middle), leeway=time.leeway)


def _peak_near(event: Event, middle: float) -> float:
    """A chirp's loudest tile is a long one before its merger, and the eye wants the merger."""
    window = _NEAR - middle, _NEAR + middle
    data = event.data(window=window)
    power = gaussian_filter1d(np.square(data.samples).sum(axis=0), _SMOOTHING * RATE)
    return float(event.times(data, window)[data.window][power[data.window].argmax()])
