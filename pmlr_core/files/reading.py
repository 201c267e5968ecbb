"""The record of what a reader made of a file; it reads nothing itself. Every guess passes through here."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from .source import Source


class ReadingNotice(UserWarning):
    """A file was read with a guess, or with a change, that its user should know of."""


@dataclass(frozen=True)
class Finding:
    """One thing that was understood, as a `value` for programs and in `words` for people."""

    topic: str
    value: Any
    words: str


@dataclass(eq=False)
class Reading:
    """What was understood of one file.

    Attributes
    ----------
    kind
        "waveform", "spectrum", "strain", "sky map" or "study".
    notices
        Whole sentences on what was guessed or changed.
    choices
        For each argument that would read the file another way, its values and their labels.
    result, error
        What was read, or else why not.
    asks_for
        The argument that would answer `error`, if one would.
    told_by
        For strain, where its "detector", "start" and "rate" came from, if not from its content.
    """

    source: Source
    kind: str
    findings: list[Finding] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    choices: dict[str, dict[str, str]] = field(default_factory=dict)
    result: Any = None
    error: str = ""
    asks_for: str = ""
    told_by: dict[str, str] = field(default_factory=dict)

    def found(self, topic: str, value: Any, words: str) -> None:
        self.findings.append(Finding(topic, value, words))

    def notice(self, sentence: str) -> None:
        """`sentence` follows the file's name."""
        self.notices.append(f"{self.source.file_name} {sentence}.")

    def question(self, argument: str, cause_and_remedy: str) -> InputError:
        """The error to raise where the file is ambiguous, and `argument` would settle it."""
        self.asks_for = argument
        return self.source.error(cause_and_remedy)

    @contextmanager
    def keeping_error(self) -> Iterator["Reading"]:
        """Bad input within the block becomes `error`."""
        try:
            yield self
        except InputError as error:
            self.error = str(error)

    @property
    def line(self) -> str:
        return "; ".join(finding.words for finding in self.findings)

    def warn(self) -> None:
        """Give the notices to the caller of a `read_` function."""
        for sentence in self.notices:
            warnings.warn(sentence, ReadingNotice, stacklevel=3)

    def summary(self) -> dict[str, Any]:
        """What `pmlr inspect --json` prints for this file."""
        values = {finding.topic: finding.value for finding in self.findings}
        outcome = {"error": self.error} if self.error else {"understood": self.line}
        about = {"file": self.source.name, "kind": self.kind or None}
        return about | outcome | values | {"notices": self.notices, "choices": self.choices}
