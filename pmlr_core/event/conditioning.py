"""From strain files to an `Event`: read, whitened, rid of loud glitches, and with its time found."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..files.series import Strain
from ..files.source import listed, listing
from ..files.strain.silence import zeroed_intervals
from .catalogue import event_time, folders_of
from .coverage import GATE_TAPER, ZeroedError, good_stretches
from .folder.given import files_of_event
from .model import (  # noqa: F401  (these were first offered from here)
    CALIBRATION_ERROR,
    DEFAULT_BAND,
    DEFAULT_WINDOW,
    MAX_WINDOW,
    NARROWEST_BAND,
    SEARCH_WINDOW,
    Event,
    band_gain,
    check_window,
)
from .scanning import Candidate, Progress, Scan, scan_files
from .scanning.leeway import located
from .strain_files import REACH, StrainFiles, margin, whitened_event
from .times import EventTime
from .verdict import WAVE
from .whitening import TAPER


def load_event(
    files: Any,
    time: float | str | EventTime | None = None,
    detectors: str | Sequence[str] | None = None,
    start: float | Sequence[float] | None = None,
    rate: float | Sequence[float] | None = None,
    channels: str | Sequence[str] | None = None,
    progress: Progress | bool | None = None,
    use: str | Sequence[str] | None = None,
) -> Event:
    """Read and whiten the strain around `time`: GPS, UTC or a known event's name.

    Parameters
    ----------
    files
        Paths, (name, bytes) uploads or gwpy `TimeSeries`. A folder stands for the event that it holds.
    time
        A `float` is exact. A whole second (an `int`, or text with no decimals) is searched from 0.5 s before
        to 1 s after, and text with one decimal 0.1 s either way. With none, the files are scanned and
        their best candidate is taken.
    detectors, start, rate, channels
        Fill in what a file's content and name leave open: `start` in GPS seconds, and `rate` in Hz.
    progress
        As for `scan`, where one is needed.
    use
        The detectors to use, such as "H1,L1". By default, all that the files hold.
    """
    sources, time, notes = files_of_event(files, time)
    strain_files = StrainFiles(sources, detectors, start, rate, channels, use)
    if time is None:
        event = load_best(strain_files, scan_files(strain_files, progress))
    else:
        when = event_time(time, folders_of(sources))
        event = whiten_event(strain_files.read(when.gps - REACH, when.gps + REACH), when)
    return _noted(event, *notes)


def load_best(files: StrainFiles, scan: Scan) -> Event:
    """The event at a scan's best candidate, with a note of any others that the files hold."""
    event = load_candidate(files, scan.best)
    if not (others := scan.other_events):
        return event
    return _noted(
        event,
        f"The files hold more than one event: {scan.best.title} is mapped, and not {listing(others)}. "
        "Give a time to choose",
    )


def load_candidate(files: StrainFiles, candidate: Candidate) -> Event:
    """The event at a scan's candidate, in the detectors that have data there."""
    strains = files.read(candidate.gps - REACH, candidate.gps + REACH)
    usable = [strain for strain in strains if strain.detector in candidate.detectors]
    gated = {
        strain.detector: ZeroedError(strain, begin, end).note
        for strain in strains
        if strain not in usable
        for begin, end in zeroed_intervals(strain)
        if begin - margin() < candidate.gps < end + margin()
    }
    lacking = sorted({strain.detector for strain in strains} - {*candidate.detectors, *gated})
    notes = [f"{listed(lacking)} had no usable data at this time"] if lacking else []
    event = whiten_event(usable, candidate.gps)
    return _noted(replace(event, found=0.0), *gated.values(), *notes)


def whiten_event(strains: list[Strain], gps: float | EventTime, taper: float = TAPER) -> Event:
    """`load_event` for strain that has been read. A detector that is zero at the event is left out."""
    when = event_time(gps)
    try:
        stretches = good_stretches(strains, when.gps, margin(taper))
        event = whitened_event(stretches, when.gps, taper)
        event = located(replace(event, name=when.name or event.name, leeway=when.leeway))
        _check_not_zeroed(event, stretches)
    except ZeroedError as zeroed:
        others = [strain for strain in strains if strain.detector != zeroed.detector]
        if len({strain.detector for strain in others}) < 2:
            raise
        return _noted(whiten_event(others, when, taper), zeroed.note)
    return event


def _check_not_zeroed(event: Event, stretches: list[Strain]) -> None:
    """A wave tells where the event is. Without one, a gate anywhere in the leeway may be what hides it."""
    before, after = event.leeway
    for stretch in stretches:
        for begin, end in zeroed_intervals(stretch):
            is_wave = event.verdict.kind == WAVE
            first, last = [event.gps_found] * 2 if is_wave else (event.gps - before, event.gps + after)
            if begin - GATE_TAPER < last and first < end + GATE_TAPER:
                raise ZeroedError(stretch, begin, end)


def _noted(event: Event, *notes: str) -> Event:
    return replace(event, notes=event.notes + notes) if notes else event
