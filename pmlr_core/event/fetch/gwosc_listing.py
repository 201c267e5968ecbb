"""What GWOSC has published of an event: its time, and the strain files around it."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlsplit

import requests
from gwosc.api import v2 as api

from ...errors import FetchError
from ...files import naming
from ...files.source import printable
from ..catalogue.names import EventName

# Seconds wanted on each side of the event: what a 32 s file holds.
_AROUND = 16
_RATE = 4096
# The seconds in GWOSC's two kinds of file.
_SHORT = 32
_LONG = 4096
_MOST_VERSIONS = 20


@dataclass(frozen=True)
class ListedEvent:
    """`asked_as` is the name by which GWOSC found it, and `detectors` are those said to have seen it."""

    asked_as: EventName
    name: str
    version: int
    gps: float
    run: str
    detectors: tuple[str, ...]


@dataclass(frozen=True)
class RemoteFile:
    url: str
    name: str
    detector: str
    begin: float
    end: float


def find_event(name: EventName, host: str, session: requests.Session) -> ListedEvent:
    api.JSON_CACHE.clear()  # or a server that runs for months would never see a new version
    described = _described(name, host, session)
    if described is None and (other := _other_name(name, host, session)):
        name = other
        described = _described(name, host, session)
    if described is None:
        raise FetchError(f"GWOSC knows no event {name}. Check the name at {host}/eventapi.")
    return _listed_event(name, described)


def with_short_files(
    event: ListedEvent, host: str, session: requests.Session
) -> tuple[ListedEvent, dict[str, list[RemoteFile]]]:
    """The version to fetch, and its 32 s files by detector, if it has any.

    Unless a version was asked for, it is the newest in which two detectors have such files: a later catalogue
    may list only a run's long ones, which are 128 times as large, and may lack a detector.
    """
    files = _own_files(event, _SHORT, host, session)
    if len(files) < 2 and event.asked_as.version is None:
        for version in range(min(event.version, _MOST_VERSIONS) - 1, 0, -1):
            name = replace(event.asked_as, version=version)
            if described := _described(name, host, session):
                older = replace(_listed_event(name, described), name=event.name, gps=event.gps)
                if len(its_files := _own_files(older, _SHORT, host, session)) >= 2:
                    return older, its_files
    return event, files


def long_files(event: ListedEvent, host: str, session: requests.Session) -> dict[str, list[RemoteFile]]:
    """By detector. Recent events have only their run's."""
    interval = {"start": event.gps - _AROUND, "end": math.ceil(event.gps + _AROUND)}
    where: dict[str, Any] = {"sample_rate": _RATE, "host": host, "session": session}
    listed = list(api.fetch_run_strain_files(event.run, **interval, **where)) if event.run else []
    return _around(event.gps, listed) or _own_files(event, _LONG, host, session)


def _listed_event(name: EventName, described: dict[str, Any]) -> ListedEvent:
    stated = EventName.parse(str(described.get("name") or "")) or name
    return ListedEvent(
        name,
        stated.event,
        int(described.get("version") or name.version or 0),
        float(described["gps"]),
        str(described.get("run") or ""),
        tuple(printable(detector, 8) for detector in described.get("detectors") or ()),
    )


def _own_files(
    event: ListedEvent, seconds: int, host: str, session: requests.Session
) -> dict[str, list[RemoteFile]]:
    where: dict[str, Any] = {"sample_rate": _RATE, "host": host, "session": session}
    return _around(event.gps, api.fetch_event_strain_data(str(event.asked_as), duration=seconds, **where))


def _around(gps: float, listed: Iterable[dict[str, Any]]) -> dict[str, list[RemoteFile]]:
    """By detector."""
    begin, end = gps - _AROUND, gps + _AROUND
    files = [
        file for file in dict.fromkeys(map(_remote_file, listed)) if file.begin < end and file.end > begin
    ]
    detectors = dict.fromkeys(file.detector for file in files if file.begin <= gps < file.end)
    return {detector: _of_one_release(detector, files) for detector in detectors}


def _described(name: EventName, host: str, session: requests.Session) -> dict[str, Any] | None:
    try:
        return dict(api.fetch_event_version(str(name), host=host, session=session))
    except requests.HTTPError as error:
        if _is_unknown(error):
            return None
        raise


def _is_unknown(error: requests.HTTPError) -> bool:
    return error.response is not None and error.response.status_code == requests.codes.not_found


def _other_name(name: EventName, host: str, session: requests.Session) -> EventName | None:
    """The long name for a short one, and the other way round: GWOSC files each event under one of them."""
    if not name.is_dated:
        return None
    try:
        of_that_day = list(api.fetch_event_versions(name=name.short, host=host, session=session))
    except requests.HTTPError as error:
        if _is_unknown(error):
            return None
        raise
    second = name.second
    matching = [one for one in of_that_day if second is None or abs(float(one["gps"]) - second) <= 1]
    names = sorted({found.event for one in matching if (found := EventName.parse(str(one["name"])))})
    if len(names) > 1 and second is None:
        raise FetchError(f"GWOSC has {len(names)} events of that day. Give one of {', '.join(names)}.")
    return EventName(names[0], name.version) if names else None


def _remote_file(entry: dict[str, Any]) -> RemoteFile:
    url = str(entry.get("download_url") or entry["hdf5_url"])
    # The name comes from the network, and must stay inside the folder.
    name = re.sub(r"[^\w.-]|^\.", "_", urlsplit(url).path.rpartition("/")[2] or "strain")
    detector = printable(entry.get("detector") or naming.detector_in(name) or name, 60)
    begin = float(entry["gps_start"])
    _, named_duration = naming.span_in(name)
    duration = float(entry.get("duration") or named_duration or _LONG)
    return RemoteFile(url, name, detector, begin, begin + duration)


def _of_one_release(detector: str, files: list[RemoteFile]) -> list[RemoteFile]:
    """Some events come both cleaned and as recorded. The release that most detectors share is taken."""
    counts = Counter(naming.release_in(file.name) for file in files)
    its_own = [file for file in files if file.detector == detector]
    release = max((naming.release_in(file.name) for file in its_own), key=lambda one: (counts[one], one))
    chosen = [file for file in its_own if naming.release_in(file.name) == release]
    return sorted(chosen, key=lambda file: file.begin)
