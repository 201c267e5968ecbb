"""Where the Events page gets its strain: the server's folder, a visitor's uploads, or a simulation."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from threading import Lock
from types import SimpleNamespace
from typing import Any, Protocol

from pmlr_core.event import Event, load_event
from pmlr_core.event.catalogue import KNOWN_EVENTS, event_time
from pmlr_core.event.conditioning import load_best, load_candidate
from pmlr_core.event.folder import StoredEvent
from pmlr_core.event.mysteries.first_look import first_look
from pmlr_core.event.practice import KINDS, MYSTERY, Practice, practice
from pmlr_core.event.scanning import Candidate, Progress, Scan, scan_files
from pmlr_core.event.scanning.strain_blocks import merged
from pmlr_core.event.strain_files import StrainFiles
from pmlr_core.event.times import EXACT, EventTime
from pmlr_core.files.source import listing

from ..host import stored_events
from ..page.script_parts import keywords

# The names of the practice events on the page and in links, and their kinds.
PRACTICE = {f"practice-{kind}": kind for kind in KINDS}


class EventSource(Hashable, Protocol):
    def event(self, time: str | Candidate) -> Event:
        """At a time as typed, or at a candidate of `scan`. With "", at its own time or its best wave."""

    def version(self) -> tuple[int, ...]:
        """It changes if the strain does."""

    def script(self, event: Event) -> str:
        """Python that makes `event`."""

    def title(self, event: Event) -> str:
        """What the page calls the strain of `event`."""


@dataclass(frozen=True)
class StoredStrain:
    stored: StoredEvent
    use: str | None = None

    def event(self, time: str | Candidate) -> Event:
        return stored_events.loaded(self.stored, time, self.use)

    def version(self) -> tuple[int, ...]:
        return stored_events.version(self.stored)

    def scan(self, progress: Progress) -> Scan:
        return stored_events.scanned(self.stored, progress, self.use)

    def script(self, event: Event) -> str:
        return _loading(sorted(event.files), event, _choice(self.use))

    def title(self, event: Event) -> str:
        return self.stored.name


class UploadedStrain:
    """One visitor's. `names` are `sources` by their file names, and `options` those of `load_event`."""

    def __init__(self, sources: Any, names: list[str] | dict[str, str], options: dict[str, Any]) -> None:
        self._files = StrainFiles(sources, **options)
        self._names = names
        self._options = options
        self._scan: Scan | None = None
        self._scanning = Lock()

    def event(self, time: str | Candidate) -> Event:
        if isinstance(time, Candidate):
            return load_candidate(self._files, time)
        if when := time or self._known_time():
            return load_event(self._files.sources, when, **self._options)
        return load_best(self._files, self.scan(None))

    def version(self) -> tuple[int, ...]:
        return ()

    def scan(self, progress: Progress | None) -> Scan:
        with self._scanning:
            self._scan = self._scan or scan_files(self._files, progress)
            return self._scan

    def script(self, event: Event) -> str:
        return _loading(self._names, event, self._options)

    def title(self, event: Event) -> str:
        return f"Your {'files' if len(event.files) > 1 else 'file'} {listing(event.files)}"

    def _known_time(self) -> EventTime | None:
        """None for the files of several events too: their scan names them all."""
        (begin, end), *later = merged([strain.span for strain in self._files.read(0, 0)])
        covered = (one for one in KNOWN_EVENTS.values() if begin < one.gps < end and not later)
        return next((known.time for known in covered), None)


@dataclass(frozen=True)
class PracticeStrain:
    kind: str
    seed: int
    use: str | None = field(default=None, kw_only=True)

    def practice(self) -> Practice:
        return practice(self.kind, self.seed)

    def call(self, values: SimpleNamespace) -> str:
        return str(values.call)

    def is_revealed(self, values: SimpleNamespace) -> bool:
        return self.kind != MYSTERY or bool(values.reveal)

    def awaits_call(self, values: SimpleNamespace) -> bool:
        return not (self.is_revealed(values) or self.call(values))

    def first_look(self, time: str) -> Event:
        return first_look(self.practice(), event_time(time) if time else None, self.use)

    def event(self, time: str | Candidate) -> Event:
        if isinstance(time, Candidate):
            return self.practice().event(EventTime(time.gps), self.use)
        return self.practice().event(event_time(time) if time else None, self.use)

    def version(self) -> tuple[int, ...]:
        return ()

    def script(self, event: Event) -> str:
        return (
            "from pmlr_core.event.catalogue import EventTime\n"
            "from pmlr_core.event.practice import practice\n\n"
            f"event = practice({self.kind!r}, seed={self.seed})"
            f".event({_rounded_time(event)}{keywords(_choice(self.use))})"
        )

    def title(self, event: Event) -> str:
        return f"Practice: {KINDS[self.kind].lower()}, seed {self.seed}"


def _choice(use: str | None) -> dict[str, str]:
    return {"use": use} if use else {}


def _loading(names: list[str] | dict[str, str], event: Event, options: Mapping[str, Any]) -> str:
    is_exact = event.leeway == EXACT
    time = repr(event.gps) if is_exact else _rounded_time(event)
    return (
        "from pmlr_core.event import load_event\n"
        + ("" if is_exact else "from pmlr_core.event.catalogue import EventTime\n")
        + f"\n# Run this in the folder that holds these files.\nfiles = {names!r}\n"
        + f"event = load_event(files, {time}{keywords(options)})"
    )


def _rounded_time(event: Event) -> str:
    return f"EventTime({event.gps!r}, leeway={event.leeway!r})"
