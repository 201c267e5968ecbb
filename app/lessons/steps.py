"""One step of a lesson, read from its section of the file."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from markupsafe import Markup

from pmlr_core import InputError

from ..plots.lessons.figures import FIGURES
from ..plots.lessons.numbers import NUMBERS, RIGHT_OPTIONS
from ..settings.base import texts_of
from ..settings.lessons import PLACE_IN_COURSE, LessonSettings
from .markup import NUMBER, Writer, instructions_in

SOUNDS = {
    "burst": "Burst alone",
    "data": "Burst in noise",
    "estimate": "Estimate",
    "raw": "Raw strain",
    "whitened": "Whitened",
}
_OPTION = re.compile(r"^ *[-*] +\[([ xX])\] +(.+)$", re.MULTILINE)
_MOST_OPTIONS = 9
_NOTHING = Markup()


@dataclass(frozen=True)
class Step:
    """`right` counts from 1; where it depends on the settings, `judge` names what works it out.

    The plots in `covered` are hidden until an option is picked.
    """

    title: str
    figure: str
    controls: tuple[str, ...]
    start: dict[str, str]
    covered: tuple[str, ...] = ()
    sounds: tuple[str, ...] = ()
    judge: str = ""
    text: Markup = _NOTHING
    question: Markup = _NOTHING
    options: tuple[Markup, ...] = ()
    right: tuple[int, ...] = ()
    answer: Markup = _NOTHING
    numbers: tuple[str, ...] = ()


def read_step(section: str, is_plain: bool) -> Step:
    title, _, text = section.partition("\n")
    try:
        if not (block := re.search(r"^``` *step\s*\n(.*?)^```", text, re.MULTILINE | re.DOTALL)):
            raise InputError("it has no ```step block.")
        step = _with_words(_set_up(title.strip(), block[1]), text.replace(block[0], ""), Writer(is_plain))
        _check_instructions(step)
    except InputError as error:
        raise InputError(f'in the step "{title.strip()}", {error}') from None
    return step


def _set_up(title: str, block: str) -> Step:
    pairs = (line.partition(":") for line in block.splitlines() if line.strip())
    entries = {key.strip().lower(): value.strip() for key, _, value in pairs}
    _check_known("key", entries, ["figure", "controls", "start", "covered", "sounds", "judge"])

    def names(key: str, kind: str, known: Collection[str]) -> tuple[str, ...]:
        listed = tuple(dict.fromkeys(entries.get(key, "").replace(",", " ").split()))
        _check_known(kind, listed, known)
        return listed

    figure = entries.get("figure", "")
    _check_known("figure", [figure], FIGURES)
    offered = [name for name in LessonSettings.fields() if name not in PLACE_IN_COURSE]
    controls = names("controls", "control", offered)
    start = texts_of(entries.get("start", ""))
    _check_settings(start)
    covered = names("covered", "plot in this figure", [plot.name for plot in FIGURES[figure]()])
    judge = next(iter(names("judge", "judge", RIGHT_OPTIONS)), "")
    return Step(title, figure, controls, start, covered, names("sounds", "sound", SOUNDS), judge)


def _with_words(step: Step, text: str, writer: Writer) -> Step:
    parts = re.split(r"^### +(?:predict|answer) *$", text, flags=re.MULTILINE | re.IGNORECASE)
    if len(parts) not in (1, 3):
        raise InputError('give both "### Predict" and "### Answer", or neither.')
    body, question, answer = parts if len(parts) == 3 else (text, "", "")
    options = _OPTION.findall(question)
    if len(parts) == 3 and not 1 <= len(options) <= _MOST_OPTIONS:
        raise InputError('a prediction needs 1 to 9 options, written "- [ ] wrong" and "- [x] right".')
    if step.covered and not options:
        raise InputError("a covered plot needs a prediction to uncover it.")
    numbers = tuple(dict.fromkeys(NUMBER.findall(text)))
    _check_known("number", numbers, NUMBERS)
    return replace(
        step,
        text=writer.block(body),
        question=writer.block(_OPTION.sub("", question)),
        options=tuple(writer.line(words) for _, words in options),
        right=tuple(place for place, (tick, _) in enumerate(options, 1) if tick != " "),
        answer=writer.block(answer),
        numbers=numbers,
    )


def _check_instructions(step: Step) -> None:
    for settings in instructions_in(step.text + step.question + step.answer):
        if not settings or not settings.keys() <= set(step.controls):
            raise InputError(f'a "Show me" may set only the step\'s controls: {", ".join(step.controls)}.')
        _check_settings(settings)


def _check_settings(texts: dict[str, str]) -> None:
    if notices := LessonSettings().apply(texts):
        raise InputError(notices[0])


def _check_known(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f'there is no {kind} "{name}"; choose from {", ".join(known)}.')
