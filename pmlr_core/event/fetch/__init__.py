"""Download an event's open strain from GWOSC."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...errors import FetchError, InputError
from ...files.source import printable
from ...files.strain import read_strain
from ..catalogue.names import EventName
from ..catalogue.note import NOTE as NOTE
from ..catalogue.note import Fetched, Note, read_note, write_note

if TYPE_CHECKING:
    from .downloads import Downloads
    from .gwosc_listing import ListedEvent, RemoteFile

Progress = Callable[[str, int, int | None], object]
Notify = Callable[[str], object]

# Seconds on each side of the event without which a detector's strain cannot be whitened.
_NEEDED = 2.5


def fetch_event(
    name: str,
    data_dir: str | os.PathLike[str],
    progress: Progress | None = None,
    *,
    notify: Notify | None = None,
    max_bytes: float | None = None,
) -> list[Path]:
    """Save the 4096 Hz HDF5 strain of each detector under `data_dir`/`name`, and return the paths.

    Whole files from an earlier run, or from another event that shares them, are not downloaded again.
    The environment variable GWOSC_SERVER_URL selects a mirror.

    Parameters
    ----------
    progress
        Gets a file's name, its bytes so far, and its size.
    notify
        Gets a sentence for each detector that is left out, for an older version, and for each wait on a
        busy server.
    max_bytes
        The most to download. An event that needs more is refused, and none of it is kept.
    """
    if not (asked := EventName.parse(name)):
        raise FetchError(f'"{printable(name, 60)}" is not an event name. Give one such as GW170814.')
    try:
        import requests
        from gwosc.api import DEFAULT_URL
        from tenacity import RetryError

        from . import downloads, gwosc_listing, gwosc_session
    except ImportError:
        raise FetchError('Fetching needs the "data" or "fetch" extra: pip install ".[fetch]".') from None

    host = os.environ.get("GWOSC_SERVER_URL", DEFAULT_URL).rstrip("/")
    notify = notify or (lambda _: None)
    failures = requests.RequestException, RetryError, KeyError, TypeError, ValueError, AttributeError
    try:
        gwosc_session.check_name_service(host)
        with gwosc_session.Session(notify) as session:
            newest = gwosc_listing.find_event(asked, host, session)
            event, short = gwosc_listing.with_short_files(newest, host, session)
            if event.version != newest.version:
                notify(
                    f"Version {event.version} of {event.name} is fetched, as the newest that has 32 s files. "
                    f"For version {newest.version}, ask for {newest.asked_as.event}-v{newest.version}."
                )
            if len(event.detectors) == 1:
                raise _too_few(event, list(event.detectors))
            files = _worth_fetching(
                event, short or gwosc_listing.long_files(event, host, session), host, notify
            )
            folder = Path(data_dir, event.asked_as.event)
            budget = math.inf if max_bytes is None else max_bytes
            return _save(event, files, downloads.Downloads(session, event, folder, progress, budget), notify)
    except InputError:
        raise
    except (gwosc_session.UnreachableError, *failures) as error:
        raise FetchError(
            f"Could not download {asked} from {host}: {gwosc_session.in_words(error)}. Try again later.",
            setting="data_dir",
            remedy=(
                f"Or, on a machine with a network, run `pmlr fetch {asked}` or save each detector's 4 kHz "
                f"HDF5 file from that site, and copy the files to {Path(data_dir, asked.event).absolute()} "
                "(the folder above it is set by {setting})"
            ),
        ) from None


def _worth_fetching(
    event: "ListedEvent", files: "dict[str, list[RemoteFile]]", host: str, notify: Notify
) -> "dict[str, list[RemoteFile]]":
    """A run's long file is listed even if its detector was off at the event."""
    if not files:
        raise FetchError(
            f"GWOSC lists no 4096 Hz HDF5 strain for {event.name}. See {host} for what there is."
        )
    observing = {name: its for name, its in files.items() if name in event.detectors or not event.detectors}
    if len(observing) < 2:
        raise _too_few(event, list(observing))
    for detector in sorted((files.keys() | set(event.detectors)) - observing.keys()):
        notify(f"{detector} is left out: GWOSC lists no strain of it at {event.name}.")
    return observing


def _save(
    event: "ListedEvent", files: "dict[str, list[RemoteFile]]", downloads: "Downloads", notify: Notify
) -> list[Path]:
    folder = downloads.folder
    earlier = read_note(folder)
    versions = earlier.fetched if earlier else {}
    found_empty = versions.get(event.version, Fetched(event.gps)).left_out
    fetched = Fetched(event.gps)
    usable: dict[str, list[Path]] = {}
    for detector, its_files in files.items():
        addresses = {downloads.place_of(file).name: file.url for file in its_files}
        is_known_empty = addresses.items() <= found_empty.items()
        paths = [] if is_known_empty else list(map(downloads.obtain, its_files))
        if paths and _has_data_at(event.gps, paths):
            fetched.files.update(addresses)
            usable[detector] = paths
        else:
            notify(f"{detector} is left out: its strain is NaN or missing at {event.name}.")
            fetched.left_out.update(addresses)
            downloads.discard(paths)
    obtained = [path for paths in usable.values() for path in paths]
    if len(usable) < 2:
        downloads.discard(obtained)
        raise _too_few(event, list(usable))
    downloads.complete(obtained)
    write_note(folder, Note(event.name, event.gps, event.version, versions | {event.version: fetched}))
    return [folder / name for name in fetched.files]


def _has_data_at(gps: float, paths: list[Path]) -> bool:
    pieces = read_strain(paths, gps - _NEEDED, gps + _NEEDED)
    samples = np.concatenate([piece.samples for piece in pieces])
    is_covered = len(samples) >= 2 * _NEEDED * pieces[0].rate - 1
    return bool(is_covered and np.isfinite(samples).all() and samples.any())


def _too_few(event: "ListedEvent", detectors: list[str]) -> FetchError:
    which = f"only one detector, {detectors[0]}," if detectors else "no detector"
    return FetchError(
        f"At {event.name}, {which} has data, and a sky map needs two or more. Choose another event."
    )
