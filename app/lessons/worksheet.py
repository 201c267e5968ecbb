"""The lessons on paper: their questions with blanks to fill in, or with their answers."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

import pmlr_assets

from ..lesson_scene import LessonScene
from ..plots.lessons.numbers import NUMBERS, RIGHT_OPTIONS
from ..settings.lessons import LessonSettings
from .markup import Writer, instructions_in
from .reading import Lesson
from .steps import Step

_OUTPUT = re.compile(r'<output data-number="(\w+)">…</output>')


class Blanks(NamedTuple):
    """A part of a step, and the settings at which its live numbers are read."""

    html: Markup
    settings: dict[str, str]


def plans() -> Markup:
    return Writer(is_plain=True).block(pmlr_assets.text("lessons/course/plans.md"))


def on_paper(html: Markup, lesson: Lesson, number: int, part: str) -> Markup:
    """Each live number gets a name that no other step's has."""
    prefix = Markup.escape(_prefix(lesson, number, part))
    return Markup(_OUTPUT.sub(lambda found: f'<output data-number="{prefix}{found[1]}"></output>', html))


def numbers_of(lessons: Iterable[Lesson], data_dir: Path) -> dict[str, str]:
    """What fills the blanks, and the letter of each right option that must be worked out."""
    numbers = {}
    for lesson in lessons:
        for number, step in enumerate(lesson.steps, 1):
            for part, blanks in _parts(step):
                scene = scene_at(blanks.settings, data_dir)
                for name in _OUTPUT.findall(blanks.html):
                    numbers[_prefix(lesson, number, part) + name] = NUMBERS[name](scene)
            if step.judge:
                right = RIGHT_OPTIONS[step.judge](scene_at(step.start, data_dir))
                numbers[_prefix(lesson, number, "right")] = chr(ord("a") + right - 1)
    return numbers


def scene_at(texts: dict[str, str], data_dir: Path) -> LessonScene:
    settings = LessonSettings()
    settings.apply(texts)
    return LessonScene(settings.snapshot(), data_dir)


def _parts(step: Step) -> Iterator[tuple[str, Blanks]]:
    yield "text", Blanks(step.text + step.question, step.start)
    followed = dict(step.start)
    # In a step with a judge, other settings are another riddle.
    if not step.judge:
        for settings in instructions_in(step.answer):
            followed |= settings
    yield "answer", Blanks(step.answer, followed)


def _prefix(lesson: Lesson, number: int, part: str) -> str:
    return f"{lesson.name}/{number}/{part}/"
