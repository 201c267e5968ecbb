"""The Events page: a verdict and maps for stored, uploaded or simulated strain."""

import asyncio
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from types import SimpleNamespace
from typing import Any, ClassVar, cast
from urllib.parse import urlencode

from bokeh.document import Document

from pmlr_core import InputError
from pmlr_core.event.additions import MAX_OFFSET
from pmlr_core.event.catalogue import KNOWN_EVENTS
from pmlr_core.event.practice import DETECTORS, KINDS, MYSTERY
from pmlr_core.event.verdict import GLITCH, NOTHING, WAVE

from ..frames import Frame
from ..host import Host, stored_events
from ..page.channel import visitor_of
from ..page.controls import Control, Menu
from ..page.inputs import changed, files_in
from ..page.listening import sound_actions
from ..page.presets import Preset
from ..plots.base import Plot
from ..plots.statistic_sky import DIFFERENCE
from ..settings.base import texts_of
from ..settings.judging import open_on_study
from ..settings.messages import on_page
from ..settings.pin import needs_uploads, pinned_values
from ..settings.shared import PENALTIES
from .computing import EventWork, Plan, plan_for
from .detector_choice import ALL, DetectorTicks, as_use
from .exports import file_actions
from .fetch_button import Fetching
from .homework import PREFIX, Call, HomeworkStrain
from .own_strain import OwnStrain, StrainPage
from .plots import detector_data as plots
from .plots import maps, reconstructed
from .plots.by_penalty import PositionByPenalty, SignificanceByPenalty
from .plots.guarded import Guarded
from .plots.uncalled import PlainSeries, Pointing, ShiftedStrain
from .plots.verdict import verdict_of
from .result import EventResult
from .settings import MAX_SEED, UPLOADED, EventSettings
from .sources import PRACTICE, EventSource, PracticeStrain, StoredStrain, UploadedStrain
from .steps import SlowStep
from .timeline import Timeline
from .waiting import outcome_in_turn

_FIRST_CHOICE = "GW170814"
_MOST_STORED_PRESETS = 3
_UNSOLVED = {"call": "", "reveal": "0", "guess_ra": "0", "guess_dec": "0"}
_NOT_YOURS = "You have no such homework. Join your class as a student, and look under Homework."
_HEAVY_MERGERS = "mass=65&window=256&scale=5,10&focus=10"
_ALSO_ON_STUDY = "penalty", "measure", "centred"


class EventsPage(StrainPage):
    template = "events"
    settings_class = EventSettings
    enlarges_with_bokeh = True
    zones: ClassVar[dict[str, bool]] = {"strain": True, "published": False}

    def __init__(self, document: Document, host: Host) -> None:
        self.stored = stored_events.listed(host.data_dir)
        self._desk = visitor_of(document).desk
        self._homework: dict[str, HomeworkStrain] = self._desk.mysteries() if self._desk else {}
        self._work = EventWork(host.heavy)
        self._uploaded = lru_cache(1)(_uploaded_strain)
        self._detectors: tuple[str, ...] = ()
        self._uploaded_detectors: set[str] = set()
        self._loop = asyncio.get_running_loop()
        super().__init__(document, host)
        before_call: dict[str, Plot] = {"series": PlainSeries(), "time_frequency": plots.TimeFrequency()}
        before_call |= {plot.name: plot for plot in (ShiftedStrain(), Pointing())}
        self.plots = [
            plot if plot.name.startswith("pinned_") else Guarded(plot, before_call.get(plot.name))
            for plot in self.plots
        ]
        self._timeline = Timeline(self.channel, host.scans)
        self.channel.actions |= file_actions(self, self._outcome_of)
        self.channel.actions |= sound_actions(self, lambda: self.shown().recording())
        self.channel.actions |= {
            "candidate": self._pick_candidate,
            "another": self._next_seed,
            "hand_in": self._hand_in,
            "study": self._study_noise,
            "judge": self._judge,
        }
        if host.fetcher:
            self.channel.actions["fetch"] = Fetching(self.channel, host.fetcher, self._on_fetched).start

    def open(self, link: dict[str, str]) -> list[str]:
        notices = super().open(link)
        wanted = self.settings.event
        known = {name.upper(): name for name in self._choices()}
        self.settings.event = known.get(wanted.upper() or _FIRST_CHOICE) or next(iter(known.values()))
        if wanted and wanted.upper() not in known:
            self.settings.time = ""
            is_homework = wanted.lower().startswith(PREFIX)
            notices.append(_NOT_YOURS if is_homework else f'This server has no event "{wanted}".')
        return notices

    def control_names(self) -> Iterable[str]:
        # A mystery is called and revealed by buttons beside the verdict.
        return [name for name in super().control_names() if name not in _UNSOLVED]

    def make_control(self, name: str) -> Control:
        if name == "use":
            return DetectorTicks(name, self.settings.fields()[name], self.propose)
        if name != "event":
            return super().make_control(name)
        return Menu(
            name, self.settings.fields()[name], lambda _, text: self._pick_event(text), self._choices()
        )

    def show_settings(self, names: Iterable[str] | None = None) -> None:
        super().show_settings(names)
        self._offer_detectors()

    def strain_was_read(self, detectors: set[str]) -> None:
        self._uploaded_detectors = detectors
        self._loop.call_soon_threadsafe(
            lambda: self.channel.start(self.channel.locked(self._offer_detectors))
        )

    def make_plots(self) -> list[Plot]:
        return [*event_plots(), ShiftedStrain(), Pointing()]

    def plots_of_plugins(self) -> list[Plot]:
        return [*map(maps.OwnEventSky, self.host.plugins.statistics)]

    def plots_to_pin(self) -> list[Plot]:
        pinned = maps.EventSky("pmlr"), maps.OwnEventSky(), maps.EventProbability(), plots.EventTable()
        return [*map(Guarded, pinned)]

    def template_variables(self) -> dict[str, Any]:
        labels = {name: name for name in list(self.stored)[:_MOST_STORED_PRESETS]}
        labels |= {name: KINDS[kind] for name, kind in PRACTICE.items()}
        choices = self._choices()
        return {
            "has_events": bool(self.stored),
            "presets": [
                Preset(label, urlencode({"event": name}), choices[name], "adaptive")
                for name, label in labels.items()
            ],
            "names_to_fetch": list(KNOWN_EVENTS) if self.host.fetcher else [],
        }

    def executor(self) -> Executor:
        return self.host.slow

    def uploads_changed(self, zone: str) -> None:
        if zone == "strain" and self.settings.event != UPLOADED:
            self._pick_event(UPLOADED)
        self.refresh()

    def change(self, texts: dict[str, str]) -> None:
        before = self.settings.event, self.settings.seed
        super().change(texts)
        if (
            before != (self.settings.event, self.settings.seed)
            and PRACTICE.get(self.settings.event) == MYSTERY
        ):
            # Another mystery. The call, the truth and the time were those of the last.
            fresh = {"time": ""} | _UNSOLVED
            super().change({name: text for name, text in fresh.items() if name not in texts})

    async def prepare(self) -> None:
        """Waits for the steps of the newest settings. Their errors are left for `compute` to raise."""
        self._work.failures.clear()
        awaited: list[SlowStep] = []
        while step := next((one for one in self._steps() if one not in awaited), None):
            try:
                if await self._outcome_of(step, lambda: step in self._steps()) is not None:
                    awaited.append(step)
            except Exception as error:
                self._work.failures[step] = error
                if step in self._steps():
                    return

    def compute(self, values: SimpleNamespace) -> EventResult | None:
        if (plan := self._plan(values)) is None:
            return None
        published = tuple(file.upload for file in files_in(values, "published"))
        return replace(self._work.result(plan, values, published), plugged=self.host.plugins.statistics)

    def extras(self, result: EventResult | None) -> Frame:
        self._loop.call_soon_threadsafe(self._follow, result, result.event.detectors if result else ())
        return {"verdict": result and verdict_of(result)}

    def shown(self) -> Any:
        if self.shows_another_subject(self.inputs()):
            raise InputError("The event that you chose is not mapped yet.")
        return super().shown()

    def close(self) -> None:
        super().close()
        self._timeline.clear()
        self._work = EventWork(self.host.heavy)

    def _plan(self, values: SimpleNamespace) -> Plan | None:
        if (source := self._source(values)) is None:
            return None
        # A candidate may lie in one detector's gap, where only the scan knows which others to use.
        candidate = self._timeline.candidate_in_a_gap(source, values.time)
        return plan_for(source, candidate or values.time, values)

    def _steps(self) -> list[SlowStep]:
        """Those of the present settings, and of their pin."""
        states = [self.inputs()]
        steps = []
        with suppress(InputError):
            if (pin := self.settings.pin) and not needs_uploads(pin):
                states.append(changed(pinned_values(EventSettings, pin), files=()))
            for plan in filter(None, map(self._plan, states)):
                steps += plan.steps
        return steps

    async def _outcome_of(self, step: SlowStep, is_wanted: Callable[[], bool] = lambda: True) -> Any:
        said = []

        async def say(words: str) -> None:
            said.append(words)
            await self.channel.deliver({"queue": words})

        try:
            return await outcome_in_turn(self._work, step, say, is_wanted)
        finally:
            if said and self in self.host.visits:
                await self.channel.deliver({"queue": ""})

    def _choices(self) -> dict[str, str]:
        stored = {name: f"{name} ({', '.join(event.detectors)})" for name, event in self.stored.items()}
        simulated = {name: f"Practice: {KINDS[kind].lower()}" for name, kind in PRACTICE.items()}
        homework = {name: f"Homework: mystery {one.number}" for name, one in self._homework.items()}
        return stored | simulated | homework | {UPLOADED: "Your uploaded files"}

    def _source(self, values: SimpleNamespace) -> EventSource | None:
        use = as_use(values.use)
        if values.event in self.stored:
            return StoredStrain(self.stored[values.event], use)
        if values.event in self._homework:
            mystery = self._homework[values.event]
            # A copy would draw its truth anew, at every move of the crosshair.
            return replace(mystery, use=use) if use else mystery
        if values.event in PRACTICE:
            return PracticeStrain(PRACTICE[values.event], values.seed, use=use)
        own = self.own_strain(values)
        return self._uploaded(own, use) if own else None

    def shows_another_subject(self, values: SimpleNamespace) -> bool:
        if (result := self.result) is None:
            return False
        # All uploads are one entry of the menu. The heading names the files.
        if isinstance(result.source, UploadedStrain):
            return bool(values.event != UPLOADED)
        return bool(result.source != self._source(values))

    def _follow(self, result: EventResult | None, detectors: tuple[str, ...]) -> None:
        self._detectors = detectors
        if result is None or self not in self.host.visits:
            self._timeline.clear()
            return
        self.channel.start(self.channel.locked(partial(self._offer_for_glitch, detectors)))
        if result.awaits_call:
            self._timeline.clear()
        else:
            self._timeline.show(result, self._work)

    def _offer_detectors(self) -> None:
        event = self.settings.event
        of_others = self._uploaded_detectors if event == UPLOADED else DETECTORS
        held = self.stored[event].detectors if event in self.stored else of_others
        cast(DetectorTicks, self.controls["use"]).offer(held, self.settings.use)

    def _offer_for_glitch(self, detectors: tuple[str, ...]) -> None:
        every = self.settings.fields()["add_in"].options
        offered = ("first", *detectors, self.settings.add_in)
        options = [(name, label) for name, label in every.items() if name in offered]
        cast(Menu, self.controls["add_in"]).menu.options = options

    def _pick_event(self, name: str) -> None:
        self.change({"event": name, "time": "", "use": ALL, "add": "nothing"} | _UNSOLVED)

    def _study_noise(self, _: str) -> None:
        if self.settings.event not in self.stored:
            raise InputError(
                "The Study page takes the noise of the server's events. For your own strain, use the command "
                "`pmlr study`."
            )
        if self.settings.use != ALL:
            raise InputError(
                "The Study page takes the noise of all of an event's detectors. Tick them all first."
            )
        link = texts_of(_HEAVY_MERGERS) | {"penalty": PENALTIES, "noise": self.settings.event}
        self.channel.send({"open": "study?" + urlencode(link, safe=",")})

    def _judge(self, _: str) -> None:
        """On heavy mergers in this event's noise; or, where Study cannot take that, in its network."""
        settings = self.settings
        texts = texts_of(_HEAVY_MERGERS)
        texts |= {name: settings.fields()[name].show(getattr(settings, name)) for name in _ALSO_ON_STUDY}
        if settings.event in self.stored and settings.use == ALL:
            texts["noise"] = settings.event
        elif self._detectors:
            texts["network"] = ",".join(self._detectors)
        self.channel.send(open_on_study(settings.formula, texts))

    def _hand_in(self, request: str) -> None:
        """The request names its mystery, so that a call never goes to one that was chosen meanwhile."""
        name, _, kind = request.partition(" ")
        if name != self.settings.event or name not in self._homework:
            raise InputError("That mystery is not the one on this page, so nothing was handed in.")
        if kind not in (WAVE, GLITCH, NOTHING):
            raise InputError("Choose a wave, a glitch or nothing.")
        position = self.settings.guess_ra, self.settings.guess_dec
        defaults = self.settings.defaults()
        if kind == WAVE and position == (defaults["guess_ra"], defaults["guess_dec"]):
            raise InputError("A wave needs a position. Move the crosshair on the map, and hand in again.")
        try:
            self._desk.hand_in(self._homework[name], Call(kind, position if kind == WAVE else None))
        except InputError as error:
            self._reread_homework()
            self.refuse(on_page(error))
        else:
            self.channel.send({"handed_in": name})
            self._reread_homework()

    def _reread_homework(self) -> None:
        """Only what is stored opens a verdict. Another tab may have stored it."""
        self._homework = self._homework | self._desk.mysteries()
        self.refresh()

    def _next_seed(self, _: str) -> None:
        self.change({"seed": str((self.settings.seed + 1) % MAX_SEED), "time": ""})

    def _pick_candidate(self, time: str) -> None:
        changes = {"time": time}
        # What was added is placed from the event time, and must stay where it is when that moves.
        if (candidate := self._timeline.candidate_at(time)) and (shown := self.shown()).additions:
            offset = shown.gps + shown.additions[0].offset - candidate.gps
            changes |= {"add_time": f"{offset:.3f}"} if abs(offset) <= MAX_OFFSET else {"add": "nothing"}
        self.change(changes)

    def _on_fetched(self, name: str) -> None:
        stored_events.listed.cache_clear()
        self.stored = stored_events.listed(self.host.data_dir)
        cast(Menu, self.controls["event"]).menu.options = list(self._choices().items())
        if name in self.stored:
            self._pick_event(name)


def event_plots() -> list[Plot]:
    """Those of an event that has been mapped."""
    return [
        *map(maps.EventSky, ("sl", "pmlr")),
        maps.OwnEventSky(),
        maps.EventProbability(),
        *map(maps.EventSky, (DIFFERENCE, "hard", "soft")),
        plots.EventSeries(),
        reconstructed.EventResponses(),
        reconstructed.EventPolarisations(),
        plots.Residuals(),
        plots.Spectra(),
        plots.TimeFrequency(),
        plots.EventTable(),
        maps.OffsetAgainstPenalty(),
        PositionByPenalty(),
        SignificanceByPenalty(),
    ]


def _uploaded_strain(own: OwnStrain, use: str | None) -> UploadedStrain:
    return UploadedStrain(own.sources, own.names, own.options | ({"use": use} if use else {}))
