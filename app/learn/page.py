"""The lessons: an index, one step a page, and the sheets to print."""

import asyncio
from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from functools import partial
from types import SimpleNamespace
from typing import Any
from urllib.parse import urlencode

from bokeh.document import Document

from ..frames import Frame, Packed, pack
from ..host import Host
from ..page.base import Page
from ..page.controls import Control, control_for
from ..page.listening import sound_actions
from ..plots.base import Plot
from ..plots.burst_maps import BurstSky, ErrorAgainstPenalty
from ..settings.base import LINK_VERSION, texts_of
from ..settings.judging import open_on_study, texts_for_study
from . import lessons
from .lesson_scene import LessonScene
from .lessons import worksheet
from .lessons.steps import SOUNDS
from .lessons.terms import all_terms
from .plots.figures import FIGURES_WITH_SOUND, SLOW_FIGURES, plots_for
from .plots.numbers import NUMBERS, RIGHT_OPTIONS
from .settings import TAUGHT_SITES, LessonSettings, on_the_way

_SECONDS_A_STOP = 0.1


class LearnPage(Page):
    template = "learn"
    settings_class = LessonSettings

    def __init__(self, document: Document, host: Host) -> None:
        self.course = lessons.read_all(host.lessons_dir)
        self.lesson: lessons.Lesson | None = None
        # None on the recap, and where no lesson is open.
        self.step: lessons.Step | None = None
        self._at_start: dict[str, Any] = {}
        self._showing: asyncio.Task[None] | None = None
        self._has_predicted = False
        # While a class votes on this step, the browser gets neither its answer nor its covered plots.
        self._is_withheld = False
        self._was_withheld = False
        self._all_plots: list[Plot] = []
        super().__init__(document, host)
        self.channel.actions |= {
            "redraw": lambda _: self.change({"seed": str((self.settings.seed + 1) % 10**9)}),
            "restart": self._restart,
            "judge": self._judge,
            "show": self._show,
            "recheck": lambda _: self.refresh(),
        }
        for name in "listen", "wav":
            self.channel.actions[name] = partial(self._sound, name)

    def open(self, link: dict[str, str]) -> list[str]:
        place: dict[str, str] = {name: link.pop(name) for name in ("lesson", "step", "sheet") if name in link}
        notices = super().open(place)
        if self._drop_answer_sheet():
            notices.append("On this server only teachers can open the answers.")
        wanted = self.settings.lesson
        self.lesson = self.course.find(wanted)
        self.settings.lesson = self.lesson.name if self.lesson else ""
        if not self.lesson:
            if wanted:
                is_left_out = any(wanted in (name, name.partition("-")[0]) for name in self.course.mistakes)
                reason = 'The lesson "{}" is left out.' if is_left_out else 'There is no lesson "{}".'
                notices.append(reason.format(wanted))
            return notices
        if self.settings.step > self.lesson.pages:
            notices.append(f"This lesson has no step {self.settings.step}. Showing its first.")
            self.settings.step = 1
        if self.settings.sheet or self.settings.step > len(self.lesson.steps):
            return notices
        self.step = self.lesson.steps[self.settings.step - 1]
        notices += super().open(self.step.start)
        self._at_start = vars(self.settings.snapshot())
        self._is_withheld = self._must_wait()
        self._was_withheld |= self._is_withheld
        return notices + super().open(link)

    def take_link(self, link: dict[str, str]) -> bool:
        """Another step has other controls and cards."""
        lesson = self.course.find(link.get("lesson", ""))
        place = lesson.name if lesson else "", link.get("step", "1"), link.get("sheet", "")
        here = self.settings.lesson, str(self.settings.step), self.settings.sheet
        return place == here and super().take_link(link)

    def refresh(self) -> None:
        self._drop_answer_sheet()
        self._is_withheld = self._must_wait()
        covered = self.step.covered if self.step and self._is_withheld else ()
        self.plots = [plot for plot in self._all_plots if plot.name not in covered]
        if self._is_withheld:
            self.settings.answer = 0
        super().refresh()

    def _must_wait(self) -> bool:
        if not (self.lesson and self.step and self.step.options):
            return False
        return self.visitor.must_wait_for(f"{self.lesson.name}/{self.lesson.steps.index(self.step) + 1}")

    def _drop_answer_sheet(self) -> bool:
        if is_forbidden := self.settings.sheet == "answers" and not self.visitor.may_teach:
            self.settings.sheet = ""
        return is_forbidden

    @property
    def _is_first_format(self) -> bool:
        return bool(self.lesson and self.lesson.format == 1)

    @property
    def _sounds(self) -> tuple[str, ...]:
        if self.step and self._is_first_format and self.step.figure in FIGURES_WITH_SOUND:
            return "burst", "data", "estimate"
        return self.step.sounds if self.step else ()

    @property
    def _on_sheet(self) -> list[lessons.Lesson]:
        return [self.lesson] if self.lesson else list(self.course.lessons.values())

    @property
    def _has_gaps(self) -> bool:
        return self.settings.sheet in ("questions", "answers")

    def make_plots(self) -> list[Plot]:
        if not self.step:
            return []
        plots = plots_for(self.step.figure, self.step.controls, is_strict=not self._is_first_format)
        maps_pmlr = any(isinstance(plot, BurstSky) and plot.follows_penalty for plot in plots)
        # Beside a prediction, the curve of every penalty would give the answer away.
        has_curve = maps_pmlr and "penalty" in self.step.controls and self._is_first_format
        self._all_plots = [*plots, ErrorAgainstPenalty()] if has_curve else plots
        return self._all_plots

    def control_names(self) -> Iterable[str]:
        if not self.step:
            return ()
        return dict.fromkeys((*self.step.controls, "pitch")) if self._sounds else self.step.controls

    def make_control(self, name: str) -> Control:
        if name == "network" and not self._is_first_format:
            return control_for(name, TAUGHT_SITES, self.propose)
        return super().make_control(name)

    def template_variables(self) -> dict[str, Any]:
        route = [(name, k + 1) for name, lesson in self.course.lessons.items() for k in range(lesson.pages)]
        links = [f"learn?{urlencode({'lesson': name, 'step': step})}" for name, step in route]
        here = route.index((self.settings.lesson, self.settings.step)) if self.lesson else 0
        return {
            "course": self.course,
            "lessons": list(self.course.lessons.values()),
            "lesson": self.lesson,
            "step": self.step,
            "is_withheld": self._is_withheld,
            "step_number": self.settings.step,
            "previous": links[here - 1] if here else "learn",
            "next": links[here + 1] if here + 1 < len(links) else "learn",
            "is_last": here + 1 == len(links),
            "sounds": {track: SOUNDS[track] for track in self._sounds},
            "sheet": self.settings.sheet,
            "on_sheet": self._on_sheet,
            "worksheet": worksheet,
            "terms": all_terms(),
        }

    def executor(self) -> Executor:
        is_slow = self.step.figure in SLOW_FIGURES if self.step else self._has_gaps
        return self.host.slow if is_slow else self.host.quick

    async def prepare(self) -> None:
        """A student's first prediction is stored for their homework, before its answer shows."""
        values = self.inputs() if self.visitor.desk and not self._has_predicted else None
        if not (values and values.answer and self.step):
            return
        right = self.step.right
        if judge := RIGHT_OPTIONS.get(self.step.judge):
            scene = LessonScene(values, self.host.data_dir)
            right = (await self.channel.in_thread(self.host.slow, partial(judge, scene)),)
        self.visitor.desk.note_prediction(f"{values.lesson}/{values.step}", self.step, values.answer, right)
        self._has_predicted = values.answer <= len(self.step.options)

    def compute(self, values: SimpleNamespace) -> LessonScene | None:
        return LessonScene(values, self.host.data_dir) if self.step else None

    def shared_name(self, plot: Plot, result: LessonScene) -> Hashable:
        # The slow figures have caches of their own, and some change when an event is fetched.
        if not self.step or self.step.figure in SLOW_FIGURES:
            return None
        figure = self.step.figure, self.step.controls, self._is_first_format
        return figure, plot.name, *vars(result.values).values()

    def can_be_rough(self) -> bool:
        # Which option is right must not depend on how busy the server is.
        return bool(self.step and not self.step.judge and self.step.figure not in SLOW_FIGURES)

    def extras(self, result: LessonScene | None) -> Frame:
        if not (self.step and result):
            return self._without_step()
        step = self.step
        frame = {"query": self._address(result.values), "answer": result.answer}
        if self._is_withheld:
            return frame | {"numbers": self._numbers(step, step.numbers_before_answer, result), "right": []}
        frame["numbers"] = self._numbers(step, step.numbers, result)
        frame["right"] = [RIGHT_OPTIONS[step.judge](result)] if step.judge else step.right
        # The page was written without it.
        return frame | ({"explanation": str(step.answer)} if self._was_withheld else {})

    def propose(self, name: str, text: str) -> None:
        self._stop_showing()
        self.change({name: text})

    def change(self, texts: dict[str, str]) -> None:
        # With other settings such a step is another riddle, whose answer is not to be seen yet.
        if self.step and self.step.judge and texts.keys() & set(self.step.controls):
            self.settings.answer = 0
        super().change(texts)

    def _address(self, values: SimpleNamespace) -> str:
        """The step, what a hand can move in it, and whatever else a link has changed. Never the answer."""
        # A rough result has a coarser grid than was asked for.
        now = vars(values) | {"nside": self.settings.nside}
        moved = [name for plot in self.plots for name in plot.moves or ()]
        changed = [name for name, value in self._at_start.items() if now[name] != value and name != "answer"]
        fields = self.settings.fields()
        texts = {
            name: fields[name].show(now[name])
            for name in ("lesson", "step", *self.controls, *moved, *changed)
        }
        return urlencode(texts | {"v": LINK_VERSION}, safe=",:")

    def _numbers(self, step: lessons.Step, names: tuple[str, ...], result: LessonScene) -> Packed:
        is_shared = step.figure not in SLOW_FIGURES
        key = ("numbers", *names, *vars(result.values).values()) if is_shared else None
        if not (numbers := self.host.shared.get(key)):
            numbers = Packed(pack({name: NUMBERS[name](result) for name in names}))
            self.host.shared.keep(key, numbers)
        return numbers

    def _without_step(self) -> Frame:
        sheet = self.settings.sheet
        lesson = self.settings.lesson
        place = {"lesson": lesson, "step": self.settings.step} if lesson else {}
        frame: Frame = {"query": urlencode(place | ({"sheet": sheet} if sheet else {}))}
        if self._has_gaps:
            frame["numbers"] = worksheet.numbers_of(self._on_sheet, self.host.data_dir, sheet == "answers")
        return frame

    def _sound(self, action: str, track: str) -> Any:
        return sound_actions(self, lambda: self.shown().recording_with(track))[action](track)

    def _judge(self, _: str) -> None:
        self.channel.send(open_on_study(self.settings.formula, texts_for_study(self.settings)))

    def _restart(self, _: str) -> None:
        self._stop_showing()
        if self.step:
            self.apply_preset(
                urlencode(self.step.start | {"lesson": self.settings.lesson, "step": self.settings.step})
            )

    def _show(self, query: str) -> None:
        """Walks the sliders to where an instruction asks, so that the figure is seen to change."""
        self._stop_showing()
        wanted = texts_of(query)
        is_slow = not self.step or self.step.figure in SLOW_FIGURES
        way = [] if is_slow else on_the_way(self.settings, wanted)
        self._showing = self.channel.start(self._walk([*way, wanted]))

    async def _walk(self, stops: list[dict[str, str]]) -> None:
        for texts in stops:
            await self.channel.locked(partial(self.change, texts))
            await asyncio.sleep(_SECONDS_A_STOP)

    def _stop_showing(self) -> None:
        if self._showing:
            self._showing.cancel()
