"""How coherent the detectors look by chance: the verdict's own test, on time slides."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..model import LEAD, SEARCH_WINDOW, Event
from ..scanning.vetting import EDGE, network_tiles, verdict_at
from ..verdict import Verdict
from ..whitening import RATE
from ..whitening.surroundings import SURROUNDINGS
from ..whitening.triggers import Trigger, threshold
from .slides import LEAST_STEP, slide_places

# Seconds kept clear of the event, whose inspiral and ringing are no part of the noise.
_GUARD = 0.7


def coherence_of(event: Event) -> float:
    """The event's own value. It must pass the same first look as a slide, or its p-value is too low."""
    before, _ = SEARCH_WINDOW
    has_trigger = _trigger(event, event.sample_at(event.gps + event.centre), round(before * RATE))
    return _coherence(event.verdict) if has_trigger else 0.0


def slid_coherences(event: Event, slides: int) -> tuple[float, ...]:
    """Each slide pairs the detectors' noise anew, and is searched over as long a time as the event was."""
    half_span = round(max(sum(event.leeway), sum(SEARCH_WINDOW)) * RATE / 2)
    noise = _noise_around(event)
    detectors, length = noise.shape
    # A slide has surroundings as the event has, as far as the noise goes without repeating.
    around = min(round(SURROUNDINGS * RATE), length // 2 - half_span)
    reach = half_span + max(around, EDGE)
    lead = half_span + max(around, round(LEAD * RATE))
    count = min(slides, int(length / RATE / LEAST_STEP / detectors))
    if count < 1 or length < 2 * (half_span + EDGE):
        raise InputError("The data are too short for time slides. Give more.")
    coherences = []
    for middles in slide_places(length, detectors, count, vary_lag=True):
        rows = [
            row.take(middle + np.arange(-lead, reach), mode="wrap")
            for row, middle in zip(noise, middles, strict=True)
        ]
        slid = replace(event, whitened=np.array(rows), origin=lead, ungated=None, nearby=())
        trigger = _trigger(slid, lead, half_span)
        coherences.append(_coherence(verdict_at(slid, trigger.time, trigger.is_chirp)) if trigger else 0.0)
    return tuple(coherences)


def _noise_around(event: Event) -> Array:
    """The whitened data with the event cut out."""
    start, stop = (event.sample_at(event.gps_found + side * _GUARD) for side in (-1, 1))
    return np.hstack([event.whitened[:, : max(start, 0)], event.whitened[:, stop:]])


def _trigger(event: Event, middle: int, half_span: int) -> Trigger | None:
    """As in a scan, data in which no tile stands out are not judged."""
    trigger = network_tiles(event, middle - half_span, middle + half_span).loudest()
    return trigger if trigger and trigger.energy >= threshold(len(event.detectors)) else None


def _coherence(verdict: Verdict) -> float:
    """The lesser of the log Bayes factors against noise and of coherence, and at least 0."""
    if not verdict.is_confirmed:
        return 0.0
    return max(min(verdict.evidence.together, verdict.evidence.coherent), 0.0)
