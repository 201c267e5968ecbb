"""The strain that lessons use: real events where the server has them, and simulated ones."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from pmlr_core import Network
from pmlr_core.arrays import Array
from pmlr_core.display.patch import CloseUps
from pmlr_core.display.teaching.strain import Trace, raw_trace, whitened_trace
from pmlr_core.event import Event
from pmlr_core.event.additions import Addition, Wave
from pmlr_core.event.catalogue import EXACT, KNOWN_EVENTS, EventTime
from pmlr_core.event.conditioning import whiten_event
from pmlr_core.event.folder import StoredEvent
from pmlr_core.event.gps import gmst
from pmlr_core.event.practice import GPS, Practice, practice
from pmlr_core.event.strain_files import StrainFiles
from pmlr_core.network_data import NetworkData
from pmlr_core.sky import separation
from pmlr_core.skymap import Peak, maps_of, peak

from ..host import bounds, stored_events

EVENT = KNOWN_EVENTS["GW170814"]
_RA, _DEC = EVENT.position or (0, 0)
PUBLISHED_POSITION = math.radians(90 - _DEC), math.radians(_RA)
# The events that are easiest to see and hear once they are whitened, and the detector that is shown.
_AUDIBLE = {"GW150914": "H1", "GW170814": "L1"}
_SECONDS_READ = 3
# With these, the swings and the rivals of the stand-in are about as large as the real ones.
_STAND_IN_SNR = 18
_STAND_IN_SEED = 7


@dataclass(frozen=True, eq=False)
class Case:
    """GW170814, or its simulated stand-in, mapped at one penalty."""

    data: NetworkData
    is_real: bool
    penalty: float

    @property
    def detectors(self) -> Network:
        return self.data.network

    @cached_property
    def maps(self) -> dict[str, Array]:
        return maps_of(self.data, self.penalty, threads=1)

    @cached_property
    def peaks(self) -> dict[str, Peak]:
        return {name: peak(values) for name, values in self.maps.items()}

    @cached_property
    def close_ups(self) -> CloseUps:
        return CloseUps(self.data, self.penalty)

    def error_deg(self, statistic: str) -> float:
        best = self.peaks[statistic]
        return math.degrees(separation(best.theta, best.phi, *PUBLISHED_POSITION))


def case_at(data_dir: Path, penalty: float) -> Case:
    """GW170814 if the server has all three detectors of it, and else a simulated stand-in."""
    stored = stored_events.listed(data_dir).get(EVENT.name)
    if stored and len(stored.detectors) == 3:
        return Case(stored_events.loaded(stored).data(), True, penalty)
    return Case(_stand_in(), False, penalty)


@bounds.stand_in
def _stand_in() -> NetworkData:
    """A practice event from the published position, which is whitened and filtered as the real strain is."""
    # Practice events have a time of their own, at which the Earth has turned.
    ra = math.radians(_RA) + gmst(GPS) - gmst(EVENT.gps)
    wave = Wave(_STAND_IN_SNR, ra, math.radians(_DEC), mass=62)
    strains = Practice("merger", _STAND_IN_SEED, (wave,)).strains
    later = EVENT.gps - GPS
    moved = [
        replace(one, start=one.start + later, span=(one.span[0] + later, one.span[1] + later))
        for one in strains
    ]
    return whiten_event(moved, EventTime(EVENT.gps, EXACT)).data()


class Exercise(NamedTuple):
    """A practice event, and what was put into its noise."""

    event: Event
    truth: tuple[Addition, ...]
    right_call: str


def exercise(kind: str, seed: int) -> Exercise:
    return bounds.events.get(("exercise", kind, seed), lambda: _exercise(kind, seed))


def _exercise(kind: str, seed: int) -> Exercise:
    made = practice(kind, seed)
    event = made.event()
    event.verdict  # noqa: B018  (worked out once, while a class waits for it together)
    return Exercise(event, made.truth, made.right_call)


class Whitening(NamedTuple):
    """One detector's strain around a merger. A simulated one has no `name`."""

    name: str
    raw: Trace
    whitened: Trace


def whitening(data_dir: Path) -> Whitening:
    listed = stored_events.listed(data_dir)
    for name, detector in _AUDIBLE.items():
        if name in listed and detector in listed[name].detectors and len(listed[name].detectors) > 1:
            return _whitening(listed[name], detector)
    return _whitening(None, "")


@bounds.whitenings
def _whitening(stored: StoredEvent | None, detector: str) -> Whitening:
    """With no stored event it is of a simulated merger, in the detector that hears that best."""
    if stored:
        event = stored_events.loaded(stored)
        files = StrainFiles(stored_events.sources(stored))
        strains = files.read(event.gps - _SECONDS_READ, event.gps + _SECONDS_READ)
    else:
        event = exercise("merger", 0).event
        snrs = event.verdict.evidence.snr
        detector = event.detectors[snrs.index(max(snrs))]
        strains = practice("merger", 0).strains
    traces = [raw_trace(strain, event.gps) for strain in strains if strain.detector == detector]
    raw = max(traces, key=lambda trace: len(trace.times))
    return Whitening(stored.name if stored else "", raw, whitened_trace(event, detector))
