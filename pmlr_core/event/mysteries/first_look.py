"""A mystery's strain, for the eye alone: whitened, but neither gated, searched nor judged."""

from dataclasses import replace

import numpy as np

from ..coverage import good_stretches
from ..model import SEARCH_WINDOW, Event
from ..practice import GPS, Practice
from ..strain_files import margin, whitened_event
from ..times import WHOLE_SECOND, EventTime
from ..whitening import RATE
from ..whitening.triggers import Tiles


def first_look(mystery: Practice, time: EventTime | None = None) -> Event:
    """The strain of a `mystery` at `time`, or at its own. It is `found` at its loudest moment there.

    Noise has a loudest moment too, so that tells nothing of what the strain holds.
    """
    time = time or EventTime(GPS, WHOLE_SECOND)
    event = whitened_event(good_stretches(mystery.strains, time.gps, margin()), time.gps)
    before, after = np.maximum(time.leeway, SEARCH_WINDOW)
    reach = round(float(event.network().longest_lags.max()) * RATE)
    start = event.sample_at(time.gps - before)
    stop = event.sample_at(time.gps + after)
    loudest = Tiles.of(event.whitened, start, stop, reach).loudest()
    found = (loudest.time - event.origin) / RATE if loudest else 0.0
    return replace(event, found=found, leeway=time.leeway)
