"""Finding an event within the leeway of its time, and deciding which glitches around it to gate."""

from dataclasses import replace
from functools import reduce

import numpy as np

from ..catalogue import known_at
from ..model import SEARCH_WINDOW, Event
from ..times import EXACT
from ..verdict import GLITCH, NOTHING, WAVE, Verdict, rank
from ..whitening.gating import ALWAYS_GATED_SNR, GATED_WITHIN, Gate
from .vetting import Sieve, centred_on, network_tiles, with_gate

# Everything within this many seconds of the leeway is judged; farther off, only what is loud.
_NEAR = 1.0
# A time is known to a few milliseconds, and is not the same in every detector.
_SLACK = 0.03
# The search stays on an exact time unless a wave's loudest part is farther from it than this.
_WELL_INSIDE = 0.07
_MOST_VERDICTS = 24


def located(event: Event) -> Event:
    """`event` with `found`, `gates` and `nearby` worked out from its ungated data."""
    event = replace(event.without_gates(), found=None, centre=0.0)
    before, after = np.maximum(event.leeway, SEARCH_WINDOW)
    begin, end = event.gps - before, event.gps + after

    near = event.sample_at(begin - _NEAR), event.sample_at(end + _NEAR)
    sieve = Sieve(event, near, ALWAYS_GATED_SNR**2 / 2, _MOST_VERDICTS)
    within = [one for one in sieve.bursts if begin - _SLACK <= one.gps <= end + _SLACK]
    subject = max(within, key=rank, default=None)
    if event.leeway != EXACT:
        if subject is None:
            subject = _loudest_moment(sieve.event, begin, end)
        event = _moved_to(event, subject)
    elif subject and subject.kind == WAVE and abs(subject.middle - event.gps) > _WELL_INSIDE:
        event = centred_on(event, event.sample_at(subject.middle))

    gps = event.gps + event.centre
    event = replace(event, nearby=tuple(sieve.bursts))
    gates = [gate for gate in sieve.event.gates if _is_wanted(gate, gps, subject)]
    elsewhere = [gate for gate in gates if not gate.begin <= gps <= gate.end]
    gated = reduce(with_gate, gates, event)
    # A long glitch is what was asked about if it covers the time and hides nothing, wherever it is loudest.
    if elsewhere != gates and gated.verdict.kind == NOTHING:
        return reduce(with_gate, elsewhere, event)
    return gated


def _loudest_moment(event: Event, begin: float, end: float) -> Verdict:
    """Where no tile stands out, a long or a broad burst still may."""
    start = event.sample_at(begin + SEARCH_WINDOW[0])
    stop = event.sample_at(end - SEARCH_WINDOW[1])
    trigger = network_tiles(event, start, stop).loudest()
    return centred_on(event, trigger.time if trigger else event.origin).verdict


def _moved_to(event: Event, subject: Verdict) -> Event:
    """A faint event is still better mapped where it probably is. Plain noise stays at the time given."""
    if subject.kind != GLITCH and subject.evidence.together <= 0:
        return event
    known = known_at(subject.gps)
    name = event.name or (known.name if known else "")
    return replace(
        centred_on(event, event.sample_at(subject.middle)), found=subject.gps - event.gps, name=name
    )


def _is_wanted(gate: Gate, gps: float, subject: Verdict | None) -> bool:
    distance = gate.distance_to(gps)
    if subject is not None and subject.kind == GLITCH and distance <= SEARCH_WINDOW[0]:
        return False  # the glitch is what was asked about
    return gate.snr >= ALWAYS_GATED_SNR or distance <= GATED_WITHIN
