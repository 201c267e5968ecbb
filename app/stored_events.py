"""The events in the server's data folder, read once and shared by all visitors."""

from pathlib import Path
from threading import Condition

from cachetools import LRUCache, TTLCache, cached

from pmlr_core import InputError
from pmlr_core.event import Event, load_event
from pmlr_core.event.folder import StoredEvent, stored_events
from pmlr_core.files.source import Source


@cached(TTLCache(4, ttl=3), condition=Condition())
def listed(folder: Path) -> dict[str, StoredEvent]:
    """New files show within seconds, with no restart."""
    return stored_events(folder)


def loaded(stored: StoredEvent, time: str = "") -> Event:
    try:
        changed = tuple(path.stat().st_mtime_ns for path in stored.files)
    except OSError:
        raise InputError(f"The files of {stored.name} are gone from the server. Reload the page.") from None
    return _loaded(stored, time, changed)


@cached(LRUCache(6), condition=Condition())
def _loaded(stored: StoredEvent, time: str, changed: tuple[int, ...]) -> Event:
    # Messages name the file alone: visitors have no business with the server's paths.
    return load_event([Source(path.name, path) for path in stored.files], time or stored.time)
