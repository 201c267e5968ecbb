"""The lessons: an index, and one step a page."""

from collections.abc import Iterable
from concurrent.futures import Executor
from types import SimpleNamespace
from typing import Any
from urllib.parse import urlencode

from bokeh.document import Document

from .. import lessons
from ..frames import Frame
from ..host import Host
from ..lesson_scene import LessonScene
from ..plots.base import Plot
from ..plots.burst import ErrorAgainstPenalty, LikelihoodSky
from ..plots.lesson_figures import FIGURES, FIGURES_WITH_SOUND, NUMBERS, SLOW_FIGURES
from ..settings.lessons import LessonSettings
from .base import Page
from .listening import sound_actions


class LearnPage(Page):
    template = "learn"
    settings_class = LessonSettings

    def __init__(self, document: Document, host: Host) -> None:
        self.course = lessons.read_all(host.lessons_dir)
        self.lesson: lessons.Lesson | None = None
        self.step: lessons.Step | None = None
        super().__init__(document, host)
        self.channel.actions |= {
            "redraw": lambda _: self.change({"seed": str((self.settings.seed + 1) % 10**9)}),
            "restart": self._restart,
        }
        self.channel.actions |= sound_actions(self, lambda: self.shown().recording())

    def open(self, link: dict[str, str]) -> list[str]:
        notices = super().open({name: link.pop(name) for name in ("lesson", "step") if name in link})
        wanted, names = self.settings.lesson, list(self.course.lessons)
        # A lesson answers to its number too.
        name = next((name for name in names if wanted in (name, name.partition("-")[0].lstrip("0"))), "")
        self.settings.lesson = name
        if not name:
            return [*notices, *[f'There is no lesson "{wanted}".'] * bool(wanted), *self.course.problems]
        self.lesson = self.course.lessons[name]
        if self.settings.step > len(self.lesson.steps):
            notices.append(f"This lesson has no step {self.settings.step}. Showing its first.")
            self.settings.step = 1
        self.step = self.lesson.steps[self.settings.step - 1]
        return notices + super().open(self.step.start) + super().open(link)

    def make_plots(self) -> list[Plot]:
        if not self.step:
            return []
        plots = FIGURES[self.step.figure]()
        maps_pmlr = any(isinstance(plot, LikelihoodSky) and plot.follows_penalty for plot in plots)
        return [*plots, ErrorAgainstPenalty()] if maps_pmlr and "penalty" in self.step.controls else plots

    def control_names(self) -> Iterable[str]:
        if not self.step:
            return ()
        return dict.fromkeys((*self.step.controls, "pitch")) if self._has_sound else self.step.controls

    @property
    def _has_sound(self) -> bool:
        return bool(self.step and self.step.figure in FIGURES_WITH_SOUND)

    def template_variables(self) -> dict[str, Any]:
        route = [
            (name, k + 1) for name, lesson in self.course.lessons.items() for k in range(len(lesson.steps))
        ]
        links = [f"learn?{urlencode({'lesson': name, 'step': step})}" for name, step in route]
        here = route.index((self.settings.lesson, self.settings.step)) if self.step else 0
        return {
            "lessons": list(self.course.lessons.values()),
            "lesson": self.lesson,
            "step": self.step,
            "step_number": self.settings.step,
            "previous": ["learn", *links][here],
            "next": [*links, "learn"][min(here + 1, len(links))],
            "has_sound": self._has_sound,
            "is_last": here + 1 == len(links),
        }

    def executor(self) -> Executor:
        return self.host.slow if self.step and self.step.figure in SLOW_FIGURES else self.host.quick

    def compute(self, values: SimpleNamespace) -> LessonScene | None:
        return LessonScene(values, self.host.data_dir) if self.step else None

    def extras(self, result: LessonScene | None) -> Frame:
        if not (self.step and result):
            return {"query": ""}
        return {
            "numbers": {name: NUMBERS[name](result) for name in self.step.numbers},
            "answer": result.answer,
        }

    def _restart(self, _: str) -> None:
        if self.step:
            self.apply_preset(
                urlencode(self.step.start | {"lesson": self.settings.lesson, "step": self.settings.step})
            )
