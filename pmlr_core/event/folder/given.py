"""A folder that is given in place of files stands for the strain that the dashboard would find in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError
from ...files import naming
from ...files.source import is_upload, listing, path_of, printable
from ..catalogue import event_time
from ..catalogue.versions import one_version
from ..strain_files import REACH
from ..times import EventTime
from . import StoredEvent, data_files, events_in, series_of, stored_among

Time = float | str | EventTime | None

# How the CSV files begin that pmlr writes: a batch's table, and an event's series.
_OWN_TABLES = b"event,gps,utc,", b"seconds_from_event,"


class EventFiles(NamedTuple):
    """What `read_strain` takes, the time to load, and warnings about files that were passed over."""

    sources: Any
    time: Time = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Contents:
    """`strays` look like strain, but are part of no event: they are damaged, alone, or need an option."""

    events: list[StoredEvent]
    strays: list[Path]

    def notes_for(self, events: Sequence[StoredEvent]) -> tuple[str, ...]:
        places = {event.folder for event in events}
        return _passed_over([path for path in self.strays if path.parent in places])


def files_of_event(files: Any, time: Time) -> EventFiles:
    """`files`, with each folder replaced by its event: the one at `time`, or else its only one."""
    folders, others = _apart(files)
    if not folders:
        return EventFiles(one_version(others, time), time)
    contents = _contents_of(folders)
    events = list(stored_among(contents.events).values())
    if not events:
        return EventFiles(one_version([*contents.strays, *others], time), time)
    if time is not None:
        gps = event_time(time, [event.folder for event in events]).gps
        events = _at(gps, events)
    elif len(events) > 1:
        raise _which(folders, events)
    sources = [*_files_of(events), *others]
    return EventFiles(one_version(sources, time), time or events[0].time, contents.notes_for(events))


def files_to_scan(files: Any) -> tuple[Any, tuple[str, ...]]:
    """`files`, with each folder replaced by all its events; and warnings about what was passed over."""
    folders, others = _apart(files)
    if not folders:
        return one_version(others), ()
    contents = _contents_of(folders)
    events = list(stored_among(contents.events).values())
    return one_version([*(_files_of(events) or contents.strays), *others]), contents.notes_for(events)


def files_to_inspect(path: Path) -> list[Path]:
    """Of a folder: its strain, whether usable or not, or else its other data files."""
    if not path.is_dir():
        return [path]
    paths = inputs_in(path)
    contents = _contents(paths)
    if found := sorted({*_files_of(contents.events), *contents.strays}) or paths:
        return found
    raise _empty([path])


def each_event(paths: Sequence[Path]) -> list[EventFiles]:
    """The events in these folders and files. What is unusable is listed too, so that loading it tells why."""
    each = []
    for folder in dict.fromkeys(path for path in paths if path.is_dir()):
        each += list(_each_in(_contents(inputs_in(folder)))) or [EventFiles([folder])]
    if loose := list(dict.fromkeys(path for path in paths if not path.is_dir())):
        events = events_in([path for path in loose if path.is_file()])
        each += _each_in(_Contents(events, _unused(loose, events)))
    return each


def inputs_in(folder: Path) -> list[Path]:
    """Its data files, but for the tables that an earlier run left there."""
    return [path for path in data_files(folder) if not _is_own_table(path)]


def _is_own_table(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(32).startswith(_OWN_TABLES)
    except OSError:
        return False


def _each_in(contents: _Contents) -> Iterator[EventFiles]:
    at_home = {event.name for event in contents.events if event.is_in_own_folder}
    strays = contents.strays
    for event in contents.events:
        its_own = [path for path in strays if _may_be_of(event, path, contents.events)]
        strays = [path for path in strays if path not in its_own]
        # As on the dashboard, an event's own folder stands for any copies that lie among other things.
        if event.name not in at_home or event.name in event.folder.name:
            yield EventFiles(list(event.files), event.time, _passed_over(its_own))
    # Files of single detectors go together, with any beside them that cannot be read.
    places = {path.parent for path in strays if len(_detectors_of(path)) == 1}
    groups: dict[object, list[Path]] = {}
    for path in strays:
        is_part = path.parent in places and len(_detectors_of(path)) < 2
        groups.setdefault((path.parent, naming.span_in(path.name)) if is_part else path, []).append(path)
    yield from map(EventFiles, groups.values())


def _detectors_of(path: Path) -> set[str]:
    held = {series.detector for series in series_of(path)} or {naming.detector_in(path.name) or ""}
    return held - {""}


def _may_be_of(event: StoredEvent, path: Path, events: list[StoredEvent]) -> bool:
    if path.parent != event.folder or len(detectors := _detectors_of(path)) != 1:
        return False
    if series_of(path):
        return _reaches(path, event.gps)
    is_only_event = sum(other.folder == event.folder for other in events) == 1
    return is_only_event and detectors.isdisjoint(event.detectors)


def _passed_over(paths: list[Path]) -> tuple[str, ...]:
    names = listing([printable(path.name) for path in paths])
    return (f"The folder also holds {names}, which could not be used with the rest",) if paths else ()


def _apart(files: Any) -> tuple[list[Path], Any]:
    """The folders, and the rest. Without folders, the rest is `files` in the form that they had."""
    files = list(files) if isinstance(files, Iterator) else files
    given = files if isinstance(files, list | tuple) and not is_upload(files) else [files]
    folders = [path for path in map(path_of, given) if path and path.is_dir()]
    return folders, [one for one in given if path_of(one) not in folders] if folders else files


def _contents_of(folders: list[Path]) -> _Contents:
    contents = _contents(list(dict.fromkeys(path for folder in folders for path in inputs_in(folder))))
    if not contents.events and not contents.strays:
        raise _empty(folders)
    return contents


def _contents(paths: list[Path]) -> _Contents:
    events = events_in(paths)
    return _Contents(events, list(filter(_looks_like_strain, _unused(paths, events))))


def _unused(paths: list[Path], events: list[StoredEvent]) -> list[Path]:
    """Without GWOSC's other formats and releases of what is used."""
    used = set(_files_of(events))

    def is_other_form(path: Path) -> bool:
        beside = (event for event in events if event.folder == path.parent)
        return bool(naming.release_in(path.name)) and any(
            _reaches(path, event.gps) and naming.detector_in(path.name) in event.detectors for event in beside
        )

    return [path for path in paths if path not in used and not is_other_form(path)]


def _looks_like_strain(path: Path) -> bool:
    from ...files.inspection import kind_of  # most folders hold nothing that needs it

    try:
        return bool(series_of(path)) or kind_of(path) == "strain"
    except InputError:
        is_binary = path.name.lower().removesuffix(".gz").endswith((".hdf5", ".h5", ".hdf", ".gwf"))
        return is_binary or bool(naming.detector_in(path.name))


def _at(gps: float, events: list[StoredEvent]) -> list[StoredEvent]:
    """The nearest event, with any in its folder whose files come close to that time too."""
    nearest = min(events, key=lambda event: abs(event.gps - gps))
    beside = [event for event in events if event.folder == nearest.folder]
    return [event for event in beside if any(_reaches(path, gps) for path in event.files)] or [nearest]


def _reaches(path: Path, gps: float) -> bool:
    return any(series.begin - REACH < gps < series.end + REACH for series in series_of(path))


def _files_of(events: Sequence[StoredEvent]) -> list[Path]:
    """Events that share a long file each have a link to it, which must be read only once."""
    paths = (path for event in events for path in event.files)
    return list({(path.stat().st_dev, path.stat().st_ino or path): path for path in paths}.values())


def _which(folders: list[Path], events: list[StoredEvent]) -> InputError:
    return InputError(
        f"There are {len(events)} events in {_named(folders)}: {listing([event.name for event in events])}.",
        setting="time",
        remedy="Choose one with {setting}",
    )


def _empty(folders: list[Path]) -> InputError:
    return InputError(
        f"There is no strain in {_named(folders)}. Give a folder of HDF5, GWF, text or .npy files."
    )


def _named(folders: list[Path]) -> str:
    return listing([printable(folder, 400) for folder in folders])
