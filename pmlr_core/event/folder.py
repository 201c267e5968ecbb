"""The events whose strain lies in a folder."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from ..errors import InputError
from ..files import naming
from ..files.source import printable
from ..files.strain import read_strain
from .catalogue import KNOWN_EVENTS, parse_time
from .coverage import MIN_DURATION

# `pmlr fetch` leaves this beside the strain: {"version": 1, "name": …, "gps": …}.
NOTE = "event.json"
_SUFFIXES = ".hdf5", ".h5", ".hdf", ".gwf", ".txt", ".csv", ".tsv", ".dat"
_MAX_FILES, _MAX_DEPTH = 1000, 3


@dataclass(frozen=True)
class StoredEvent:
    name: str
    gps: float
    detectors: tuple[str, ...]
    files: tuple[Path, ...]


@dataclass(frozen=True)
class _Series:
    path: Path
    detector: str
    begin: float
    end: float


def stored_events(folder: str | os.PathLike[str]) -> dict[str, StoredEvent]:
    """By name, in order of time. Strain at no known event is listed by the GPS time of its middle."""
    by_folder: dict[Path, list[_Series]] = {}
    for path in islice(_candidates(Path(folder)), _MAX_FILES):
        status = path.stat()
        by_folder.setdefault(path.parent, []).extend(_series_in(path, status.st_mtime_ns, status.st_size))
    found = [event for place, series in by_folder.items() for event in _events_among(place, series)]
    # Of two copies of an event, the one with more detectors wins, and then the one in its own folder.
    found.sort(key=lambda event: (event.gps, len(event.detectors), event.files[0].parent.name == event.name))
    return {event.name: event for event in found}


def _candidates(folder: Path) -> Iterator[Path]:
    for place, folders, names in os.walk(folder, followlinks=True):
        is_deep = len(Path(place).relative_to(folder).parts) >= _MAX_DEPTH
        folders[:] = [] if is_deep else sorted(name for name in folders if name[0] != ".")
        for name in sorted(names):
            path = Path(place, name)
            if name[0] != "." and name.lower().removesuffix(".gz").endswith(_SUFFIXES) and path.is_file():
                yield path


@lru_cache(maxsize=2 * _MAX_FILES)
def _series_in(path: Path, *_identity: int) -> list[_Series]:
    detector, (start, duration) = naming.detector_in(path.name), naming.span_in(path.name)
    if start and duration and (detector or duration < MIN_DURATION):
        return [_Series(path, detector or "", start, start + duration)]
    try:
        return [_Series(path, strain.detector, *strain.span) for strain in read_strain(path, 0, 0)]
    except InputError:
        return []


def _events_among(folder: Path, series: list[_Series]) -> Iterator[StoredEvent]:
    series = [one for one in series if one.end - one.begin >= MIN_DURATION]
    times = {event.name: event.gps for event in KNOWN_EVENTS.values()}
    for name, gps in _noted(folder).items():
        if name not in times:
            times = {other: time for other, time in times.items() if abs(time - gps) > 1} | {name: gps}
    for one in series:
        if not any(one.begin < time < one.end for time in times.values()):
            times[f"GPS {(one.begin + one.end) / 2:.0f}"] = (one.begin + one.end) / 2
    for name, gps in times.items():
        # The last of a detector's files wins: HDF5 reads fastest, and then the smallest.
        covering = [one for one in series if one.begin < gps < one.end]
        covering.sort(key=lambda one: (one.path.suffix.lower() in _SUFFIXES[:3], -one.path.stat().st_size))
        files = {one.detector: one.path for one in covering}
        if len(files) >= 2:
            yield StoredEvent(name, gps, tuple(sorted(files)), tuple(sorted(set(files.values()))))


def _noted(folder: Path) -> dict[str, float]:
    try:
        note = json.loads((folder / NOTE).read_bytes())
        return {printable(note["name"], 40): parse_time(note["gps"])}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
