"""The slow steps from strain to a result. Each is a small record, which names its outcome on a shelf.

A visit holds these records and not their outcomes, so the shelf's bound holds however many pages are open.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from pmlr_core.event import Analysis, Event, analyse, time_slides
from pmlr_core.event.additions import Addition, Glitch, ScatteredLight, Wave, with_added
from pmlr_core.event.scanning import Candidate, Scan, scan_event
from pmlr_core.event.significance import Significance, slides_by_penalty
from pmlr_core.sky_probability import SkyProbability
from pmlr_core.study.sweeps import USUAL_VALUES

from ..host.heavy_work import Kind
from .sources import EventSource, PracticeStrain

if TYPE_CHECKING:
    from pmlr_core.adaptive.estimate import Estimate

_GLITCHES: dict[str, type[Glitch | ScatteredLight]] = {"glitch": Glitch, "scattered-light": ScatteredLight}
# Nobody waits for a verdict while timelines are made.
STRAIN = Kind("strain", 0, 0.1, is_brief=True)
VERDICT = Kind("verdict", 1, 1.5)
SLIDES = Kind("time slides", 1, 1.5)
TIMELINE = Kind("timeline", 2, 1.0)


class SlowStep:
    """`make` gets the outcome of the step that it `needs`, if there is one."""

    kind: ClassVar[Kind]
    needs: "SlowStep | None"

    @property
    def is_portable(self) -> bool:
        """Whether another process can make it, and that is worth the way there."""
        return not self.kind.is_brief

    def make(self, needed: Any) -> Any:
        raise NotImplementedError


@dataclass(frozen=True)
class FirstLook(SlowStep):
    kind = STRAIN
    needs = None
    source: PracticeStrain
    time: str

    def make(self, needed: None) -> Event:
        return self.source.first_look(self.time)


@dataclass(frozen=True)
class Judged(SlowStep):
    """An event with its verdict and its adaptive search. `version` changes with the source's files."""

    kind = VERDICT
    needs = None
    source: EventSource
    time: str | Candidate
    version: tuple[int, ...]

    @property
    def is_portable(self) -> bool:
        return isinstance(self.source, PracticeStrain)

    def make(self, needed: None) -> Event:
        return _finished(self.source.event(self.time))


@dataclass(frozen=True)
class Added(SlowStep):
    """The same, with a glitch in a `detector` or with a wave that `seed` draws."""

    kind = VERDICT
    needs: SlowStep
    what: str
    snr: float
    offset: float
    detector: str
    seed: int

    def addition_to(self, event: Event) -> Addition:
        if kind := _GLITCHES.get(self.what):
            detector = event.detectors[0] if self.detector == "first" else self.detector
            return kind(self.snr, detector, self.offset)
        rng = np.random.default_rng([self.seed, *b"added"])
        return Wave.drawn(rng, event.network(), self.snr, self.offset)

    def make(self, needed: Event) -> Event:
        return _finished(with_added(needed, self.addition_to(needed)))


class MapSettings(NamedTuple):
    """The arguments of `analyse`."""

    band: tuple[float, float] | None
    window: tuple[float, float] | None
    penalty: float
    nside: int
    centred: bool
    measure: str

    def analysis_of(self, event: Event) -> Analysis:
        return analyse(event, *self)


@dataclass(frozen=True)
class Slides(SlowStep):
    kind = SLIDES
    needs: SlowStep
    settings: MapSettings

    def make(self, needed: Event) -> dict[str, Significance]:
        return time_slides(self.settings.analysis_of(needed))


@dataclass(frozen=True)
class SlidesByPenalty(SlowStep):
    kind = SLIDES
    needs: SlowStep
    settings: MapSettings

    def make(self, needed: Event) -> dict[float, Significance]:
        return slides_by_penalty(self.settings.analysis_of(needed), USUAL_VALUES["penalty"])


@dataclass(frozen=True)
class Scanned(SlowStep):
    kind = TIMELINE
    needs: SlowStep

    def make(self, needed: Event) -> Scan:
        return scan_event(needed)


@dataclass(frozen=True)
class ScannedPractice(SlowStep):
    """Timelines come last, when a class's events may have left the shelf, so this whitens its strain anew."""

    kind = TIMELINE
    needs = None
    source: PracticeStrain

    def make(self, needed: None) -> Scan:
        return scan_event(self.source.first_look(""))


class _Answers(NamedTuple):
    """What a `Found` tells, without the filters and the data that it has worked that out from."""

    value: float
    theta: float
    phi: float
    probability: SkyProbability
    band: tuple[float, float]
    span: tuple[float, float]
    is_chirp: bool
    estimate: "Estimate"


def _finished(event: Event) -> Event:
    """A copy, which has no slow work left and keeps no more than the page needs."""
    found = event.searched()
    found.probability.area(0.9)  # ranks the pixels, which then count on the shelf
    answers = _Answers(*(getattr(found, name) for name in _Answers._fields))
    finished = replace(event)
    vars(finished).update(verdict=event.verdict, adaptive=answers)
    return finished
