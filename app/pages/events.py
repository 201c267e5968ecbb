"""The Events page: real strain, from the server's folder or from uploads."""

from concurrent.futures import Executor
from functools import lru_cache
from types import SimpleNamespace
from typing import Any, ClassVar
from urllib.parse import urlencode

from bokeh.document import Document

from pmlr_core import InputError
from pmlr_core.event import Analysis, Event, analyse, export, load_event, time_slides
from pmlr_core.event.catalogue import KNOWN_EVENTS
from pmlr_core.event.conditioning import DEFAULT_BAND, DEFAULT_WINDOW
from pmlr_core.files import read_sky_map, read_strain
from pmlr_core.files.source import Source
from pmlr_core.sky_probability import SkyProbability

from .. import scripts, stored_events
from ..controls import Control, Menu
from ..event_result import EventResult
from ..host import Host
from ..plots import event as plots
from ..plots import event_sky
from ..plots.base import Plot
from ..plots.likelihood import DIFFERENCE
from ..settings.events import UPLOADED, EventSettings
from .listening import sound_actions
from .own_strain import OwnStrain, StrainPage
from .presets import Preset

_FIRST_CHOICE = "GW170814"
_MOST_PRESETS = 6
# Two times that are closer than this many seconds belong to the same event.
_SAME_EVENT = 2.0


class EventsPage(StrainPage):
    template = "events"
    settings_class = EventSettings
    zones: ClassVar[dict[str, bool]] = {"strain": True, "published": False}

    def __init__(self, document: Document, host: Host) -> None:
        self.stored = stored_events.listed(host.data_dir)
        self._uploaded_event = lru_cache(1)(_uploaded_event)
        self._read_sky_map = lru_cache(1)(read_sky_map)
        # The time of the event that each published map was first shown with.
        self._times_of_maps: dict[Source, float] = {}
        self._analyse, self._slides = lru_cache(1)(analyse), lru_cache(1)(time_slides)
        super().__init__(document, host)
        self.channel.actions |= {
            "python": self._copy_script,
            "fits": lambda _: self.download(
                f"{self._stem()}.fits", lambda: export.sky_map_fits(self.shown().analysis)
            ),
            "csv": lambda _: self.download(
                f"{self._stem()}.csv", lambda: export.series_csv(self.shown().analysis)
            ),
            "report": lambda kind: self._download_report("svg" if kind == "svg" else "png"),
        }
        self.channel.actions |= sound_actions(self, lambda: self.shown().recording())

    def open(self, link: dict[str, str]) -> list[str]:
        notices, wanted = super().open(link), self.settings.event
        known = {name.upper(): name for name in self.stored}
        self.settings.event = known.get(wanted.upper() or _FIRST_CHOICE) or next(iter(self.stored), UPLOADED)
        if wanted == UPLOADED:
            self.settings.event = UPLOADED
        elif wanted and wanted.upper() not in known:
            self.settings.time = ""
            notices.append(f'This server has no event "{wanted}".')
        return notices

    def make_control(self, name: str) -> Control:
        if name != "event":
            return super().make_control(name)
        options = {name: f"{name} ({', '.join(event.detectors)})" for name, event in self.stored.items()}
        return Menu(
            name, self.settings.fields()[name], self._pick_event, options | {UPLOADED: "Your uploaded files"}
        )

    def make_plots(self) -> list[Plot]:
        return [
            *map(event_sky.EventSky, ("sl", "pmlr")),
            event_sky.EventProbability(),
            *map(event_sky.EventSky, (DIFFERENCE, "hard", "soft")),
            plots.EventSeries(),
            plots.Residuals(),
            plots.Spectra(),
            plots.TimeFrequency(),
            plots.EventResults(),
            event_sky.OffsetAgainstPenalty(),
        ]

    def template_variables(self) -> dict[str, Any]:
        names = list(self.stored)[:_MOST_PRESETS]
        presets = [
            Preset(name, urlencode({"event": name}), f"The event {name}", "adaptive") for name in names
        ]
        return {"has_events": bool(self.stored), "presets": presets}

    def executor(self) -> Executor:
        return self.host.slow

    def uploads_changed(self, zone: str) -> None:
        if zone == "strain" and self.settings.event != UPLOADED:
            self.change({"event": UPLOADED})
        self.refresh()

    def compute(self, values: SimpleNamespace) -> EventResult | None:
        if values.event in self.stored:
            event = stored_events.loaded(self.stored[values.event], values.time)
        elif own := self.own_strain(values):
            event = self._uploaded_event(own, values.time)
        else:
            return None
        band, window = (values.low, values.high), (values.before, values.after)
        analysis: Analysis = self._analyse(
            event,
            None if band == DEFAULT_BAND else band,
            None if window == DEFAULT_WINDOW else window,
            values.penalty,
            values.nside,
            values.centred,
            values.measure,
        )
        return EventResult(
            analysis, self._published_for(event), self._slides(analysis) if values.slides else {}
        )

    def _published_for(self, event: Event) -> SkyProbability | None:
        """A published map belongs to the event that it was dropped on, and comes and goes with that."""
        for file in self.uploads.files("published"):
            if abs(self._times_of_maps.setdefault(file, event.gps) - event.gps) < _SAME_EVENT:
                return self._read_sky_map(file)
        return None

    def _pick_event(self, name: str, text: str) -> None:
        self.change({"event": text, "time": ""})

    def _stem(self) -> str:
        event = self.shown().event
        return str(event.name or f"event-{event.gps:.0f}")

    async def _download_report(self, kind: str) -> None:
        def draw() -> bytes:
            from ..printed import event_report, saving  # matplotlib is slow to import

            result = self.shown()
            figure = event_report.figure(result.analysis, self._slides(result.analysis), result.published)
            return saving.figure_bytes(figure, kind, dpi=130)

        await self.download(f"{self._stem()}-report.{kind}", draw)

    def _copy_script(self, _: str) -> None:
        analysis, values = self.shown().analysis, self.settings
        files = [name for origin in dict.fromkeys(analysis.event.origins) for name in origin.split(" + ")]
        own = self.own_strain(values) if values.event == UPLOADED else None
        names, options = (own.names, own.options) if own else (sorted(files), {})
        self.channel.send({"script": scripts.for_event(analysis, names, options)})


def _uploaded_event(own: OwnStrain, time: str) -> Event:
    if time:
        return load_event(own.sources, time, **own.options)
    spans = [strain.span for strain in read_strain(own.sources, 0, 0, **own.options)]
    covered = [
        event.gps for event in KNOWN_EVENTS.values() if any(begin < event.gps < end for begin, end in spans)
    ]
    if not covered:
        span = "GPS {:.0f} to {:.0f}".format(*spans[0])
        raise InputError(f'The files cover {span}, where no event is known by name. Fill in "Event time".')
    return load_event(own.sources, covered[0], **own.options)
