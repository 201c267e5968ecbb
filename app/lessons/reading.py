"""Reading the files of the lessons: which there are, and what each holds."""

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from markupsafe import Markup

import pmlr_assets
from pmlr_core import InputError
from pmlr_core.files.table import encoding_of

from .markup import NUMBER, Writer, instructions_in
from .steps import Step, read_step

# A file that names no format has the first.
FORMAT = 2
_LARGEST_FILE = 2**18
_BUILT_IN = pmlr_assets.FOLDER / "lessons"


@dataclass(frozen=True)
class Lesson:
    """From format 2 on, `summary` is the question with which the lesson opens."""

    name: str
    title: str
    summary: Markup
    steps: tuple[Step, ...]
    recap: Markup
    format: int
    is_built_in: bool

    @property
    def number(self) -> str:
        """What its name starts with, less any leading zeros."""
        start = self.name.partition("-")[0]
        return start.lstrip("0") or start[:1]

    @property
    def pages(self) -> int:
        return len(self.steps) + (1 if self.recap else 0)


@dataclass
class Course:
    lessons: dict[str, Lesson] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    def find(self, wanted: str) -> Lesson | None:
        """By name or by number. A lecturer's lesson keeps its number when a built-in one joins it."""
        numbered = [lesson for lesson in self.lessons.values() if wanted and lesson.number == wanted]
        if wanted not in _RELEASED_NUMBERS:
            numbered.sort(key=lambda lesson: lesson.is_built_in)
        return self.lessons.get(wanted) or next(iter(numbered), None)


# The numbers of the first release's lessons. They go to the first file that has them, as they did then.
_RELEASED_NUMBERS = set("12345678")


def read_all(own_folder: Path | None) -> Course:
    """In order of file name, with 10 after 9. A lesson with a fault is left out, and the fault is named."""
    folders = [_BUILT_IN, own_folder] if own_folder else [_BUILT_IN]
    paths = {
        path.stem: path for folder in folders for path in folder.glob("[!.]*.[mM][dD]") if path.is_file()
    }
    course = Course()
    for name in sorted(paths, key=_place_in_course):
        path = paths[name]
        try:
            course.lessons[name] = _read(path, path.stat().st_mtime_ns)
        except (InputError, OSError) as error:
            course.problems.append(f"The lesson {path.name} is left out: {getattr(error, 'strerror', error)}")
    return course


def _place_in_course(name: str) -> tuple[float, str]:
    number = re.match(r"[0-9]+", name)
    return float(number[0] if number else "inf"), name


@lru_cache(maxsize=128)
def _read(path: Path, changed: int) -> Lesson:
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(f"it is over the limit of {_LARGEST_FILE // 1024} kB.")
    head, *sections = re.split(r"^## +", _text_of(path) + "\n", flags=re.MULTILINE)
    title = re.search(r"^# +(.+)\n", head, re.MULTILINE)
    version = _format_of(head[: title.start()] if title else head)
    is_plain = version == 1
    recap = Markup()
    if sections and not is_plain:
        heading, _, text = sections[-1].partition("\n")
        if heading.strip().lower() == "recap":
            recap = _recap(text)
            sections.pop()
    if not title or not sections:
        raise InputError('it needs a "# Title" line, and a "## Title" line for each step.')
    question = head[title.end() :]
    summary = Writer(is_plain=True).block(question)
    steps = tuple(read_step(section, is_plain) for section in sections)
    return Lesson(path.stem, title[1].strip(), summary, steps, recap, version, path.parent == _BUILT_IN)


def _format_of(above_title: str) -> int:
    line = re.search(r"^ *format *: *([0-9]{1,9}) *$", above_title, re.MULTILINE | re.IGNORECASE)
    version = int(line[1]) if line else 1
    if not 1 <= version <= FORMAT:
        raise InputError(f"it has format {version}, and this pmlr reads formats 1 to {FORMAT}.")
    return version


def _recap(text: str) -> Markup:
    recap = Writer().block(text)
    if NUMBER.search(text) or any(instructions_in(recap)):
        raise InputError('the recap has no figure, so it can hold no live number and no "Show me".')
    return recap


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
