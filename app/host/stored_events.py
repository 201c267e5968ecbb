"""The events in the server's data folder, read once and shared by all visitors."""

from pathlib import Path

from pmlr_core import InputError
from pmlr_core.event import Event, load_event, scan
from pmlr_core.event.conditioning import load_candidate
from pmlr_core.event.folder import StoredEvent, stored_events
from pmlr_core.event.scanning import Candidate, Progress, Scan
from pmlr_core.event.strain_files import StrainFiles
from pmlr_core.files.source import Source

from . import bounds


@bounds.event_folders
def listed(folder: Path) -> dict[str, StoredEvent]:
    """New files show within seconds, with no restart."""
    return stored_events(folder)


def loaded(stored: StoredEvent, time: str | Candidate = "") -> Event:
    return bounds.events.get(("stored", stored, time, version(stored)), lambda: _loaded(stored, time))


def scanned(stored: StoredEvent, progress: Progress | None = None) -> Scan:
    """`progress` is not called while another visitor's scan of the same files is awaited."""
    return _scanned(stored, version(stored), progress)


def _loaded(stored: StoredEvent, time: str | Candidate) -> Event:
    when = time or stored.time or scanned(stored).best
    if isinstance(when, Candidate):
        return load_candidate(StrainFiles(sources(stored)), when)
    return load_event(sources(stored), when)


@bounds.stored_scans
def _scanned(stored: StoredEvent, changed: tuple[int, ...], progress: Progress | None) -> Scan:
    return scan(sources(stored), progress=progress)


def version(stored: StoredEvent) -> tuple[int, ...]:
    """It changes when one of the files does."""
    try:
        return tuple(path.stat().st_mtime_ns for path in stored.files)
    except OSError:
        raise InputError(f"The files of {stored.name} are gone from the server. Reload the page.") from None


def sources(stored: StoredEvent) -> list[Source]:
    """Messages name the file alone: visitors have no business with the server's paths."""
    return [Source(path.name, path) for path in stored.files]
