"""One step of a lesson, read from its section of the file."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from urllib.parse import unquote

from markupsafe import Markup

from pmlr_core import InputError

from ...scene import Scene
from ...settings.base import VIEW_KEYS, texts_of
from ...settings.formula import mistake_in
from ..plots.colours import NAMED_COLOURS
from ..plots.figures import FIGURES
from ..plots.numbers import NUMBERS, RIGHT_OPTIONS
from ..settings import PLACE_IN_COURSE, LessonSettings
from .markup import NUMBER, Writer, own_links
from .mistakes import Mistakes, Passage, advice
from .prediction import OPTION, parts_of
from .slips import FENCE, check_words

SOUNDS = {
    "burst": "Burst alone",
    "data": "Burst in noise",
    "estimate": "Estimate",
    "raw": "Raw strain",
    "whitened": "Whitened",
}
_KEYS = "figure", "controls", "start", "covered", "sounds", "judge"
_BLOCK = re.compile(r"^``` *step\s*\n(.*?)^```", re.MULTILINE | re.DOTALL)
OPENING = re.compile(r"^``` *step\s*$", re.MULTILINE)
_ENTRY = re.compile(r"^(?=.*\S)([^:\n]*):?(.*)$", re.MULTILINE)
_NO_ENTRY = Passage("", 0)
_NOTHING = Markup()


@dataclass(frozen=True)
class Step:
    """`figure`, `controls`, `start`, `covered`, `sounds` and `judge` are the lines of its ```step block.

    Below the `title` come `text`, `question`, `options` and `answer`, which hold the live `numbers`.
    `right` counts from 1; where it depends on the settings, `judge` names what works it out.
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

    @property
    def numbers_before_answer(self) -> tuple[str, ...]:
        html = "".join([self.text, self.question, *self.options])
        return tuple(name for name in self.numbers if f'data-number="{name}"' in html)


def read_step(section: Passage, is_plain: bool, mistakes: Mistakes) -> Step:
    """It goes on after a fault, to find the others. The step is then of no use."""
    title = section.text.partition("\n")[0]
    check_words(section.cut(0, len(title)), is_plain, mistakes)
    words = section.cut(len(title))
    block = _BLOCK.search(words.text)
    fences = [line for _, line in words.find(FENCE)]
    opening = next((line for _, line in words.find(OPENING)), None)
    # A block that is left open runs on to the next block of code, if there is one.
    has_only_keys = block and all(key.strip().lower() in _KEYS for key, _ in _ENTRY.findall(block[1]))
    if opening and (not block or (len(fences) % 2 and not has_only_keys)):
        mistakes.refuse(opening, "This ```step block is never closed. End it with a line of ```.")
    elif not block:
        cause = f'The step "{title.strip()}" has no ```step block, which names its figure.'
        mistakes.refuse(fences[0] if fences else section.line, cause)
    else:
        entries = _entries(words.cut(*block.span(1)), mistakes)
        step = _set_up(title.strip(), entries, words.line_at(block.start()), mistakes)
        words = words.without(re.compile(re.escape(block[0])))
        for _, line in words.find(OPENING):
            mistakes.warn(line, 'A second ```step block shows as code. Start a new step with "## Title".')
        return _with_words(step, words, entries, is_plain, mistakes)
    return Step(title.strip(), "", (), {})


def _entries(block: Passage, mistakes: Mistakes) -> dict[str, Passage]:
    entries: dict[str, Passage] = {}
    for found, line in block.find(_ENTRY):
        key = found[1].strip().lower()
        if key in entries:
            mistakes.warn(entries[key].line, f'"{key}:" comes again on line {line}, and only that counts.')
        if ":" not in found[0] and key not in _KEYS:
            mistakes.refuse(line, 'A line of a ```step block is written "key: value".')
        elif meant := mistakes.check_name(line, "key", key, _KEYS):
            entries[meant] = Passage(found[2].strip(), line)
    return entries


def _set_up(title: str, entries: dict[str, Passage], block_line: int, mistakes: Mistakes) -> Step:
    def names(key: str, kind: str, known: Collection[str]) -> tuple[str, ...]:
        text, line = entries.get(key, _NO_ENTRY)
        listed = dict.fromkeys(text.replace(",", " ").split())
        return tuple(filter(None, (mistakes.check_name(line, kind, name, known) for name in listed)))

    figure, line = entries.get("figure", _NO_ENTRY)
    covered: tuple[str, ...] = ()
    if not figure:
        mistakes.refuse(line or block_line, 'This ```step block needs a line "figure: NAME".')
    elif mistakes.check_name(line, "figure", figure, FIGURES) == figure:
        covered = names("covered", "plot in this figure", [plot.name for plot in FIGURES[figure]()])
    offered = [name for name in LessonSettings.fields() if name not in PLACE_IN_COURSE]
    controls = names("controls", "control", offered)
    start = _start(entries.get("start", _NO_ENTRY), mistakes)
    judge = next(iter(names("judge", "judge", RIGHT_OPTIONS)), "")
    return Step(title, figure, controls, start, covered, names("sounds", "sound", SOUNDS), judge)


def _start(entry: Passage, mistakes: Mistakes) -> dict[str, str]:
    start = texts_of(entry.text)
    _check_values(start, entry.line, mistakes)
    for name in start:
        if name in (*PLACE_IN_COURSE, *VIEW_KEYS):
            mistakes.warn(entry.line, f'"{name}" belongs in a page\'s address, and not in "start:".', name)
    if clash := _clash(start):
        mistakes.warn(entry.line, clash.cause, clash.setting)
    return start


def _check_values(texts: dict[str, str], line: int, mistakes: Mistakes) -> None:
    known = LessonSettings.fields()
    for refusal in LessonSettings.refusals(texts):
        name = refusal.setting
        if name in known or name == "v":
            mistakes.refuse(line, refusal.cause, name)
        else:
            mistakes.refuse(line, f'There is no setting "{name}". {advice(name, known)}', name)
    if mistake := mistake_in(texts.get("formula", "")):
        mistakes.warn(line, f"{mistake} Here, as in a link, a plus sign is written %2B.", "formula")


def _clash(texts: dict[str, str], start: dict[str, str] | None = None) -> InputError | None:
    """Values that are good alone may clash, as two sensitivities do with three detectors."""
    settings = LessonSettings()
    settings.take(start or {})
    bad_alone = {refusal.setting for refusal in LessonSettings.refusals(texts)}
    for refusal in settings.take(texts):
        if refusal.setting not in bad_alone:
            return refusal
    try:
        Scene(settings.snapshot()).scenario  # noqa: B018
    except InputError as error:
        return error
    return None


def _with_words(
    step: Step, words: Passage, entries: dict[str, Passage], is_plain: bool, mistakes: Mistakes
) -> Step:
    body, question, answer = parts = parts_of(words, mistakes)
    for part in parts:
        check_words(part, is_plain, mistakes)
    for found, line in words.find(NUMBER):
        mistakes.check_name(line, "number", found[1], NUMBERS)
    options = OPTION.findall(question.text)
    writer = Writer(is_plain)
    step = replace(
        step,
        text=writer.block(body.text),
        question=writer.block(OPTION.sub("", question.text)),
        options=tuple(writer.line(option) for _, option in options),
        right=tuple(place for place, (tick, _) in enumerate(options, 1) if tick != " "),
        answer=writer.block(answer.text),
        numbers=tuple(dict.fromkeys(NUMBER.findall(words.text))),
    )
    if step.covered and not question.text:
        mistakes.refuse(entries["covered"].line, "A covered plot needs a prediction to uncover it.")
    # One option alone asks for a guess, which is neither right nor wrong.
    if len(options) > 1 and not step.right and "judge" not in entries:
        mistakes.warn(question.line, 'No option is ticked, so none is right. Write the right one "- [x]".')
    _check_own_links(step, words.without(OPTION), mistakes)
    for option, (_, line) in zip(step.options, question.find(OPTION), strict=True):
        for kind, value in own_links(option):
            if kind == "show":
                mistakes.warn(line, 'An option is a button, so it cannot hold a "Show me".')
            else:
                mistakes.check_name(line, kind, value, NAMED_COLOURS)
    return step


def _check_own_links(step: Step, words: Passage, mistakes: Mistakes) -> None:
    for kind, value, line in placed_links(step.text + step.question + step.answer, words):
        if kind == "show":
            _check_instruction(step, texts_of(value), line, mistakes)
        else:
            mistakes.check_name(line, kind, value, NAMED_COLOURS)


def placed_links(html: str, source: Passage) -> Iterator[tuple[str, str, int]]:
    """Each "show:" and "colour:" that Markdown took for a link, with the line on which it was written."""
    for kind, value in own_links(html):
        written = re.compile(rf"{kind}:(?:{re.escape(value)}|{re.escape(unquote(value))})(?![^\s>)])")
        for line in [line for _, line in source.find(written)] or [source.line]:
            yield kind, value, line


def _check_instruction(step: Step, settings: dict[str, str], line: int, mistakes: Mistakes) -> None:
    if not settings:
        mistakes.refuse(line, 'This "Show me" sets nothing. Write "show:control=value".')
    _check_values(settings, line, mistakes)
    for name in settings:
        if name not in step.controls and name in (*LessonSettings.fields(), *VIEW_KEYS, "v"):
            cause = f'A "Show me" may set only the step\'s controls. Add "{name}" to "controls:".'
            mistakes.refuse(line, cause, name)
    if (clash := _clash(settings, step.start)) and not _clash(step.start):
        mistakes.warn(line, clash.cause, clash.setting)
