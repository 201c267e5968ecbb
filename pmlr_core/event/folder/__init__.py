"""The events whose strain lies in a folder."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from ...errors import InputError
from ...files import naming
from ...files.strain import read_strain
from ..catalogue import KNOWN_EVENTS, noted_time
from ..catalogue.note import NOTE as NOTE
from ..catalogue.note import Note, read_note
from ..coverage import MIN_DURATION
from ..times import EventTime

_HDF5 = ".hdf5", ".h5", ".hdf"
_SUFFIXES = *_HDF5, ".gwf", ".txt", ".csv", ".tsv", ".dat", ".npy"
# Seconds from an event within which a neighbouring file is read too.
_AROUND = 16
_MAX_FILES = 1000
_MAX_DEPTH = 3


@dataclass(frozen=True)
class StoredEvent:
    """`time` tells how precisely `gps` is known; it is None where `gps` is only the middle of the strain."""

    name: str
    gps: float
    detectors: tuple[str, ...]
    files: tuple[Path, ...]
    time: EventTime | None = None

    @property
    def folder(self) -> Path:
        return self.files[0].parent

    @property
    def is_in_own_folder(self) -> bool:
        return self.folder.name == self.name


@dataclass(frozen=True)
class _Series:
    path: Path
    detector: str
    begin: float
    end: float

    @property
    def release(self) -> str:
        return naming.release_in(self.path.name)


def stored_events(folder: str | os.PathLike[str]) -> dict[str, StoredEvent]:
    """By name, in order of time. Strain at no known event is listed by the GPS time of its middle."""
    return stored_among(events_in(islice(data_files(Path(folder)), _MAX_FILES)))


def stored_among(events: list[StoredEvent]) -> dict[str, StoredEvent]:
    """Of two copies of an event, the one with more detectors wins, and then the one in its own folder."""
    ranked = sorted(events, key=lambda event: (event.gps, len(event.detectors), event.is_in_own_folder))
    return {event.name: event for event in ranked}


def events_in(paths: Iterable[Path]) -> list[StoredEvent]:
    """Folder by folder, and in each in order of time. Only files that lie side by side make an event."""
    by_folder: dict[Path, list[_Series]] = {}
    for path in paths:
        by_folder.setdefault(path.parent, []).extend(series_of(path))
    return [
        event
        for place, series in by_folder.items()
        for event in sorted(_events_among(place, series), key=lambda event: event.gps)
    ]


def series_of(path: Path) -> list[_Series]:
    """Empty for a file that cannot be read as strain without options."""
    try:
        status = path.stat()
    except OSError:
        return []
    return _series_in(path, status.st_mtime_ns, status.st_size)


def data_files(folder: Path) -> Iterator[Path]:
    """Those in and below `folder` that may be strain, going by their suffix."""
    for place, folders, names in os.walk(folder, followlinks=True):
        is_deep = len(Path(place).relative_to(folder).parts) >= _MAX_DEPTH
        folders[:] = [] if is_deep else _visible(folders)  # os.walk enters only those that are left
        for name in _visible(names):
            path = Path(place, name)
            if name.lower().removesuffix(".gz").endswith(_SUFFIXES) and path.is_file():
                yield path


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("."))


@lru_cache(maxsize=2 * _MAX_FILES)
def _series_in(path: Path, *_identity: int) -> list[_Series]:
    """`_identity` is only for the cache, so that a file that has changed is read again."""
    detector = naming.detector_in(path.name)
    start, duration = naming.span_in(path.name)
    if start and duration and (detector or duration < MIN_DURATION):
        return [_Series(path, detector or "", start, start + duration)]
    try:
        return [_Series(path, strain.detector, *strain.span) for strain in read_strain(path, 0, 0)]
    except InputError:
        return []


def _events_among(folder: Path, series: list[_Series]) -> Iterator[StoredEvent]:
    note = read_note(folder)
    series = [one for one in series if one.end - one.begin >= MIN_DURATION]
    if note and (current := note.fetched.get(note.event_version)):
        others = note.addresses.keys() - current.files.keys()
        series = [one for one in series if one.path.name not in others]
    for name, (gps, time) in _times(note, series).items():
        near = [one for one in series if one.begin - _AROUND < gps < one.end + _AROUND]
        covering = _of_one_release([one for one in near if one.begin < gps < one.end], note)
        # The last of a detector's files wins: HDF5 reads fastest, and then the smallest.
        covering.sort(key=lambda one: (one.path.suffix.lower() in _HDF5, -one.path.stat().st_size))
        chosen = {one.detector: one for one in covering}
        if len(chosen) >= 2:
            files = {piece.path for one in chosen.values() for piece in (one, *_neighbours(one, near))}
            yield StoredEvent(name, gps, tuple(sorted(chosen)), tuple(sorted(files)), time)


def _times(note: Note | None, series: list[_Series]) -> dict[str, tuple[float, EventTime | None]]:
    """By name: the noted event, the known ones, and the middle of any strain that holds none of those."""
    named = [event.time for event in KNOWN_EVENTS.values()]
    if note:
        noted = noted_time(note)
        named = [time for time in named if abs(time.gps - noted.gps) > 1] + [noted]
    times: dict[str, tuple[float, EventTime | None]] = {time.name: (time.gps, time) for time in named}
    for one in series:
        is_neighbour = note is not None and one.path.name in note.addresses
        if not is_neighbour and not any(one.begin < gps < one.end for gps, _ in times.values()):
            middle = (one.begin + one.end) / 2
            times[f"GPS {middle:.0f}"] = middle, None
    return times


def _of_one_release(series: list[_Series], note: Note | None) -> list[_Series]:
    """What was fetched, or else the latest of the releases with most detectors. Other names go with any."""
    if note and (fetched := [one for one in series if one.path.name in note.addresses]):
        return fetched + [one for one in series if not one.release and one not in fetched]

    def merit(release: str) -> tuple[int, bool, str]:
        detectors = {one.detector for one in series if one.release == release}
        return len(detectors), release.startswith("GWOSC"), release  # LOSC is its older name

    best = max((one.release for one in series if one.release), key=merit, default="")
    return [one for one in series if one.release in (best, "")]


def _neighbours(one: _Series, near: list[_Series]) -> list[_Series]:
    """The files just before and after `one`, where the event is close to that edge."""
    alike = [
        other
        for other in near
        if (other.detector, other.release, other.path.suffix) == (one.detector, one.release, one.path.suffix)
        and naming.rate_in(other.path.name) == naming.rate_in(one.path.name)
    ]
    before = [other for other in alike if other.end == one.begin]
    after = [other for other in alike if other.begin == one.end]
    return before[:1] + after[:1]
