"""A student's homework, as the Events page sees it. `classes/homework` keeps it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import SimpleNamespace
from typing import NamedTuple

from pmlr_core import InputError
from pmlr_core.event import Event
from pmlr_core.event.additions import Addition, Wave
from pmlr_core.event.mysteries.fair_sets import truth_of
from pmlr_core.event.practice import MYSTERY, Practice
from pmlr_core.event.scanning import Candidate
from pmlr_core.sky import separation

from .sources import PracticeStrain

PREFIX = "homework-"


class Call(NamedTuple):
    """What a student takes a mystery to be. A wave has a `position`: RA and Dec in degrees."""

    kind: str
    position: tuple[float, float] | None = None


def angles_of(ra_deg: float, dec_deg: float) -> tuple[float, float]:
    """Theta and phi."""
    return math.radians(90 - dec_deg), math.radians(ra_deg)


@dataclass(frozen=True)
class HomeworkStrain(PracticeStrain):
    """Its `kind` and `seed` are secret. No setting calls or reveals it: only what was `handed_in` does."""

    kind: str = field(repr=False)
    seed: int = field(repr=False)
    number: int
    class_code: str
    handed_in: Call | None = field(default=None, compare=False)

    @property
    def name(self) -> str:
        return f"{PREFIX}{self.number}"

    @cached_property
    def truth(self) -> tuple[Addition, ...]:
        return truth_of(self.kind, self.seed)

    def error_deg(self, call: Call) -> float | None:
        """None unless there is a wave, and the call has a position."""
        waves = [one for one in self.truth if isinstance(one, Wave)]
        if not (waves and call.position):
            return None
        return math.degrees(separation(*angles_of(*call.position), math.pi / 2 - waves[0].dec, waves[0].ra))

    def practice(self) -> Practice:
        return Practice(MYSTERY, self.seed, self.truth)

    def call(self, values: SimpleNamespace) -> str:
        return self.handed_in.kind if self.handed_in else ""

    def is_revealed(self, values: SimpleNamespace) -> bool:
        return self.handed_in is not None

    def event(self, time: str | Candidate) -> Event:
        return replace(super().event(time), name=self.name)

    def script(self, event: Event) -> str:
        raise InputError("A homework's mystery has no script, since its seed is the server's secret.")

    def title(self, event: Event) -> str:
        return f"Homework of the class {self.class_code}: mystery {self.number}"
