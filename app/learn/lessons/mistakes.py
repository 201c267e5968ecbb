"""What is wrong in a lesson's file, and on which line."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from pmlr_core import InputError
from pmlr_core.files.source import printable

NEEDS_FORMAT = 'needs the line "format: 2" above the title'
_MOST_LISTED = 6


class Passage(NamedTuple):
    """A part of a file, and the line on which it starts."""

    text: str
    line: int

    def line_at(self, offset: int) -> int:
        return self.line + self.text.count("\n", 0, offset)

    def cut(self, start: int, end: int | None = None) -> "Passage":
        return Passage(self.text[start:end], self.line_at(start))

    def find(self, pattern: re.Pattern[str]) -> Iterator[tuple[re.Match[str], int]]:
        """Each match, with its line."""
        return ((found, self.line_at(found.start())) for found in pattern.finditer(self.text))

    def split(self, pattern: re.Pattern[str]) -> list["Passage"]:
        """What lies before, between and after the matches."""
        edges = [0, *(edge for found in pattern.finditer(self.text) for edge in found.span()), len(self.text)]
        return [self.cut(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]

    def without(self, pattern: re.Pattern[str]) -> "Passage":
        """What is left keeps its lines."""
        return Passage(pattern.sub(lambda found: "\n" * found[0].count("\n"), self.text), self.line)


class TexFormula(NamedTuple):
    """TeX between its dollar signs. Only a browser has KaTeX, so that is where it is checked."""

    tex: str
    line: int


@dataclass
class Mistakes:
    """Those of one file. A fault leaves its lesson out, and a warning does not.

    Whatever a release opened must go on opening, so a new check can only warn.
    """

    file: str
    faults: list[InputError] = field(default_factory=list)
    warnings: list[InputError] = field(default_factory=list)
    formulas: list[TexFormula] = field(default_factory=list)

    def refuse(self, line: int | None, cause: str, setting: str = "") -> None:
        self.faults.append(InputError(cause, file=self.file, line=line, setting=setting))

    def warn(self, line: int | None, cause: str, setting: str = "") -> None:
        self.warnings.append(InputError(cause, file=self.file, line=line, setting=setting))

    def check_name(self, line: int, kind: str, name: str, known: Collection[str]) -> str:
        """An unknown name is a fault. Reading goes on with the nearest, so that it brings no others."""
        if name in known:
            return name
        self.refuse(line, f'There is no {kind} "{printable(name, 40)}". {advice(name, known)}')
        return nearest(name, known)

    @property
    def in_order(self) -> list[InputError]:
        return sorted([*self.faults, *self.warnings], key=lambda error: error.line or 0)

    def sentences(self) -> Iterator[str]:
        for error in self.in_order:
            outcome = "is left out" if error in self.faults else "has a warning"
            place = f"line {error.line}: " if error.line else ""
            yield f"The lesson {self.file} {outcome}: {place}{error.cause}"


def nearest(name: str, known: Collection[str], likeness: float = 0.6) -> str:
    """The known name that was probably meant, or "" if none is like it."""
    return next(iter(get_close_matches(name[:100].lower(), known, 1, likeness)), "")


def advice(name: str, known: Collection[str]) -> str:
    if meant := nearest(name, known):
        return f'Did you mean "{meant}"?'
    if len(known) <= _MOST_LISTED:
        return f"Choose from {', '.join(known)}."
    return f'The nearest is "{nearest(name, known, 0)}", and docs/lessons.md lists them all.'
