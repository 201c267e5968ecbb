"""From the settings of the Events page to its result, by steps that all visitors share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

from pmlr_core import InputError
from pmlr_core.event import Analysis, Event
from pmlr_core.event.conditioning import DEFAULT_BAND, DEFAULT_WINDOW
from pmlr_core.event.scanning import Candidate
from pmlr_core.files.source import Source

from ..host import bounds
from ..host.heavy_work import HeavyWork, Job
from ..host.shelf import ByteShelf
from .homework import HomeworkStrain, angles_of
from .published_maps import PublishedMaps
from .result import EventResult
from .sources import EventSource, PracticeStrain, UploadedStrain
from .steps import Added, FirstLook, Judged, MapSettings, Slides, SlidesByPenalty, SlowStep


class Plan(NamedTuple):
    """The steps for one result. `strain` makes its event."""

    source: EventSource
    strain: SlowStep
    settings: MapSettings
    slides: Slides | None = None
    penalty_slides: SlidesByPenalty | None = None

    @property
    def steps(self) -> list[SlowStep]:
        return [step for step in (self.strain, self.slides, self.penalty_slides) if step]


def plan_for(source: EventSource, time: str | Candidate, values: SimpleNamespace) -> Plan:
    band = values.low, values.high
    window = values.before, values.after
    settings = MapSettings(
        None if band == DEFAULT_BAND else band,
        None if window == DEFAULT_WINDOW else window,
        values.penalty,
        values.nside,
        values.centred,
        values.measure,
    )
    awaits_call = isinstance(source, PracticeStrain) and source.awaits_call(values)
    strain: SlowStep = Judged(source, time, source.version())
    if values.add != "nothing" and values.add_snr:
        if awaits_call and isinstance(source, HomeworkStrain):
            raise InputError("Nothing can be added to a homework's mystery until it is handed in.")
        strain = Added(strain, values.add, values.add_snr, values.add_time, values.add_in, values.seed)
    elif awaits_call and isinstance(source, PracticeStrain):
        strain = FirstLook(source, values.time)
    if awaits_call or not values.slides:
        return Plan(source, strain, settings)
    # These stay while the penalty's slider moves.
    by_penalty = SlidesByPenalty(strain, settings._replace(penalty=0))
    return Plan(source, strain, settings, Slides(strain, settings), by_penalty)


class EventWork:
    """One visitor's. What is made from uploads lies on a shelf of its own, which goes with the visit."""

    def __init__(self, queue: HeavyWork) -> None:
        self.queue = queue
        # The steps that were awaited in vain, so that the result's thread need not try them again.
        self.failures: dict[SlowStep, BaseException] = {}
        # However large they are, an event, its analysis and both kinds of time slides stay together.
        self._own_shelf = ByteShelf(bounds.UPLOADED_EVENT_BYTES, fewest=4)
        self._published = PublishedMaps()

    def shelf_for(self, step: SlowStep) -> ByteShelf:
        while step.needs:
            step = step.needs
        is_uploaded = isinstance(step, Judged) and isinstance(step.source, UploadedStrain)
        return self._own_shelf if is_uploaded else bounds.events

    @contextmanager
    def queued(self, step: SlowStep) -> Iterator[Job]:
        job = self.queue.ask(step, step.kind, partial(_made, step, self.shelf_for(step), self.queue))
        try:
            yield job
        finally:
            self.queue.leave(job)

    def outcome_of(self, step: SlowStep) -> Any:
        """In a thread. The page has usually awaited the step, and otherwise this waits in the queue."""
        if (outcome := self.shelf_for(step).find(step)) is not None:
            return outcome
        if failure := self.failures.get(step):
            raise failure
        with self.queued(step) as job:
            return job.outcome.result()

    def result(self, plan: Plan, values: SimpleNamespace, maps: tuple[Source, ...]) -> EventResult:
        source, strain = plan.source, plan.strain
        event = self.outcome_of(strain)
        get_event: Callable[[], Event] = partial(self.outcome_of, strain)
        get_analysis: Callable[[], Analysis] = partial(self._analysis, strain, plan.settings)
        simulated = source if isinstance(source, PracticeStrain) else None
        awaits_call = bool(simulated and simulated.awaits_call(values))
        if awaits_call:
            event.check_band((values.low, values.high))
        else:
            analysis = get_analysis()
            if isinstance(source, UploadedStrain):
                # A pin outlasts its uploads, and could not be made again.
                get_event, get_analysis = (lambda: event), (lambda: analysis)
        return EventResult(
            get_event,
            get_analysis,
            strain,
            event.gps,
            self._published.of(event, maps),
            self.outcome_of(plan.slides) if plan.slides else {},
            source,
            plan.settings,
            (strain.addition_to(event),) if isinstance(strain, Added) else (),
            simulated.practice() if simulated else None,
            is_revealed=bool(simulated and simulated.is_revealed(values)),
            penalty_slides=self.outcome_of(plan.penalty_slides) if plan.penalty_slides else None,
            call=simulated.call(values) if simulated else "",
            position=_position(source, values),
            formula=values.formula,
        )

    def _analysis(self, strain: SlowStep, settings: MapSettings) -> Analysis:
        """It takes milliseconds, so it stands in no queue."""
        event = self.outcome_of(strain)
        return self.shelf_for(strain).get(
            (strain, settings), partial(settings.analysis_of, event), is_cheap=True
        )


def _position(source: EventSource, values: SimpleNamespace) -> tuple[float, float] | None:
    if not isinstance(source, HomeworkStrain):
        return None
    ra_and_dec = source.handed_in.position if source.handed_in else (values.guess_ra, values.guess_dec)
    return ra_and_dec and angles_of(*ra_and_dec)


def _made(step: SlowStep, shelf: ByteShelf, queue: HeavyWork) -> Any:
    def make() -> Any:
        work = partial(step.make, step.needs and _made(step.needs, shelf, queue))
        return queue.in_worker(work) if step.is_portable else work()

    return shelf.get(step, make, step.kind.is_brief)
