"""Lessons, read from Markdown. docs/lessons.md describes the format."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from urllib.parse import parse_qsl

from markdown_it import MarkdownIt
from markupsafe import Markup, escape

import pmlr_assets
from pmlr_core import InputError
from pmlr_core.files.table import encoding_of

from .plots.lesson_figures import FIGURES, NUMBERS
from .settings.lessons import LessonSettings

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
_LARGEST_FILE = 2**18


@dataclass(frozen=True)
class Step:
    title: str
    text: Markup
    figure: str
    controls: tuple[str, ...]
    start: dict[str, str]
    question: Markup
    options: tuple[Markup, ...]
    right: tuple[int, ...]  # counted from 1
    answer: Markup
    numbers: tuple[str, ...]


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    summary: Markup
    steps: tuple[Step, ...]


@dataclass
class Course:
    lessons: dict[str, Lesson] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def read_all(own_folder: Path | None) -> Course:
    """In order of file name. A lesson with a fault is left out, and the fault is named."""
    folders = [pmlr_assets.FOLDER / "lessons", *filter(None, [own_folder])]
    paths = {
        path.stem: path for folder in folders for path in folder.glob("[!.]*.[mM][dD]") if path.is_file()
    }
    course = Course()
    for name, path in sorted(paths.items()):
        try:
            course.lessons[name] = _read(path, path.stat().st_mtime_ns)
        except (InputError, OSError) as error:
            course.problems.append(f"The lesson {path.name} is left out: {getattr(error, 'strerror', error)}")
    return course


@lru_cache(maxsize=128)
def _read(path: Path, changed: int) -> Lesson:
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(f"it is over the limit of {_LARGEST_FILE // 1024} kB.")
    text = _text_of(path)
    head, *steps = re.split(r"^## +", text + "\n", flags=re.MULTILINE)
    if not (title := re.search(r"^# +(.+)\n", head, re.MULTILINE)) or not steps:
        raise InputError('it needs a "# Title" line, and a "## Title" line for each step.')
    return Lesson(path.stem, title[1].strip(), _html(head[title.end() :]), tuple(map(_step, steps)))


def _text_of(path: Path) -> str:
    """The same text, whichever editor saved it."""
    try:
        text = path.read_text(encoding_of(path.read_bytes()[:4096]))
    except UnicodeError:
        raise InputError("it is not UTF-8 text. Save it as UTF-8.") from None
    text = unicodedata.normalize("NFC", text).replace("\ufeff", "").rstrip("\x1a")
    # A no-break space after a number holds it to its unit. Elsewhere it was pasted in, and hides the markup.
    lines = re.sub(r"(?<!\d)\xa0", " ", text).split("\n")
    # Two spaces at a line's end break the line in Markdown, unless the editor padded most lines.
    is_padded = sum(line.endswith((" ", "\t")) for line in lines) > sum(map(bool, lines)) / 2
    return "\n".join(line if line.endswith("  ") and not is_padded else line.rstrip() for line in lines)


def _step(text: str) -> Step:
    title, _, text = text.partition("\n")
    try:
        if not (block := re.search(r"^``` *step\s*\n(.*?)^```", text, re.MULTILINE | re.DOTALL)):
            raise InputError("it has no ```step block.")
        figure, controls, start = _set_up(block[1])
        parts = re.split(
            r"^### +(?:predict|answer) *$", text.replace(block[0], ""), flags=re.MULTILINE | re.IGNORECASE
        )
        if len(parts) not in (1, 3):
            raise InputError('give both "### Predict" and "### Answer", or neither.')
        body, question, answer = [*parts, "", ""][:3]
        option = re.compile(r"^ *[-*] +\[([ xX])\] +(.+)$", re.MULTILINE)
        options = option.findall(question)
        if len(parts) == 3 and not 1 <= len(options) <= 9:
            raise InputError('a prediction needs 1 to 9 options, written "- [ ] wrong" and "- [x] right".')
        numbers = tuple(dict.fromkeys(re.findall(r"\{\{ *(\w+) *\}\}", text)))
        _check_known("number", numbers, list(NUMBERS))
    except InputError as error:
        raise InputError(f'in the step "{title.strip()}", {error}') from None
    return Step(
        title.strip(),
        _html(body),
        figure,
        controls,
        start,
        _html(option.sub("", question)),
        tuple(_html(words, inline=True) for _, words in options),
        tuple(k for k, (tick, _) in enumerate(options, 1) if tick != " "),
        _html(answer),
        numbers,
    )


def _set_up(block: str) -> tuple[str, tuple[str, ...], dict[str, str]]:
    pairs = (line.partition(":") for line in block.splitlines() if line.strip())
    entries = {key.strip().lower(): value.strip() for key, _, value in pairs}
    _check_known("key", tuple(entries), ["figure", "controls", "start"])
    figure, controls = (
        entries.get("figure", ""),
        tuple(dict.fromkeys(entries.get("controls", "").replace(",", " ").split())),
    )
    _check_known("figure", (figure,), list(FIGURES))
    _check_known(
        "control",
        controls,
        [name for name in LessonSettings.fields() if name not in ("lesson", "step", "answer")],
    )
    start = dict(parse_qsl(entries.get("start", ""), keep_blank_values=True))
    if notices := LessonSettings().apply(start):
        raise InputError(notices[0])
    return figure, controls, start


def _check_known(kind: str, names: tuple[str, ...], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f'there is no {kind} "{name}"; choose from {", ".join(known)}.')


def _html(markdown: str, inline: bool = False) -> Markup:
    """TeX is set aside, or Markdown would read its underscores and backslashes."""
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        formulas.append(found[0])
        return f"\ue000{len(formulas) - 1}\ue000"

    plain = re.sub(r"\$\$.+?\$\$|\$[^$]+\$", set_aside, markdown.replace("\ue000", ""), flags=re.DOTALL)
    html = (_MARKDOWN.renderInline if inline else _MARKDOWN.render)(plain)
    html = re.sub("\ue000(\\d+)\ue000", lambda found: escape(formulas[int(found[1])]), html)
    return Markup(re.sub(r"\{\{ *(\w+) *\}\}", r'<output data-number="\1">…</output>', html))
