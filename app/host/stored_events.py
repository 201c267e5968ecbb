"""The events in the server's data folder, read once and shared by all visitors."""

from pathlib import Path

from pmlr_core import InputError
from pmlr_core.event import Event, load_event, scan
from pmlr_core.event.conditioning import load_best, load_candidate
from pmlr_core.event.folder import StoredEvent, stored_events
from pmlr_core.event.scanning import Candidate, Progress, Scan
from pmlr_core.event.strain_files import StrainFiles
from pmlr_core.files.source import Source

from . import bounds


@bounds.event_folders
def listed(folder: Path) -> dict[str, StoredEvent]:
    """New files show within seconds, with no restart."""
    return stored_events(folder)


def loaded(stored: StoredEvent, time: str | Candidate = "", use: str | None = None) -> Event:
    return bounds.events.get(
        ("stored", stored, time, use, version(stored)), lambda: _loaded(stored, time, use)
    )


def scanned(stored: StoredEvent, progress: Progress | None = None, use: str | None = None) -> Scan:
    """`progress` is not called while another visitor's scan of the same files is awaited."""
    return _scanned(stored, (version(stored), use), progress)


def _loaded(stored: StoredEvent, time: str | Candidate, use: str | None) -> Event:
    files = StrainFiles(sources(stored), use=use)
    if isinstance(time, Candidate):
        return load_candidate(files, time)
    if when := time or stored.time:
        return load_event(files.sources, when, use=use)
    return load_best(files, scanned(stored, use=use))


@bounds.stored_scans
def _scanned(stored: StoredEvent, as_read: tuple[object, str | None], progress: Progress | None) -> Scan:
    """`as_read` is the files' version, and the detectors to use."""
    _, use = as_read
    return scan(sources(stored), progress=progress, use=use)


def version(stored: StoredEvent) -> tuple[int, ...]:
    """It changes when one of the files does."""
    try:
        return tuple(path.stat().st_mtime_ns for path in stored.files)
    except OSError:
        raise InputError(f"The files of {stored.name} are gone from the server. Reload the page.") from None


def sources(stored: StoredEvent) -> list[Source]:
    """Messages name the file alone: visitors have no business with the server's paths."""
    return [Source(path.name, path) for path in stored.files]
