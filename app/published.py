"""Which of a visitor's published sky maps goes with an event."""

from functools import lru_cache
from typing import NamedTuple

from pmlr_core.event import Event
from pmlr_core.event.warnings import compared_map_warnings, seconds_after
from pmlr_core.files.sky_map import read_map_label, read_sky_map
from pmlr_core.files.source import Source
from pmlr_core.sky_probability import SkyProbability

# Two times that are closer than this many seconds belong to the same event.
_SAME_EVENT = 2.0


class Published(NamedTuple):
    probability: SkyProbability | None = None
    warnings: tuple[str, ...] = ()


class PublishedMaps:
    """A map shows with the event whose time its header gives, and with the event that it was dropped on."""

    def __init__(self) -> None:
        self._read_map = lru_cache(1)(read_sky_map)
        self._read_label = lru_cache(1)(read_map_label)
        self._dropped_on: dict[Source, float] = {}

    def of(self, event: Event, files: tuple[Source, ...]) -> Published:
        for file in files:
            label = self._read_label(file)
            distances = [self._dropped_on.setdefault(file, event.gps) - event.gps]
            distances += [] if label.mjd is None else [seconds_after(event, label.mjd)]
            if min(map(abs, distances)) < _SAME_EVENT:
                return Published(self._read_map(file), tuple(compared_map_warnings(event, label)))
        return Published()
