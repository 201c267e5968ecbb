"""Tables of numbers in text, however they were saved. A long table is parsed only where it is wanted."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import IO

import numpy as np

from ..arrays import Array
from . import limits
from .source import Source, printable

_HEAD_CHARACTERS = 2**16
_BLOCK_CHARACTERS = 2**20
_COMMENT = "#%!"
_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "--"}
_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\ufeff": None, "\x1a": None})
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.ASCII)
_ROW_CHARACTERS = b"0123456789+-.,;|eE \t\nnaNA"


@dataclass(frozen=True)
class Dialect:
    """`delimiter` is None for runs of white space. `notes` are columns of words, which are passed over."""

    delimiter: str | None
    decimal_comma: bool
    notes: tuple[int, ...] = ()

    def cells(self, line: str) -> list[str]:
        """Empty for a blank line or a comment."""
        line = line.translate(_PLAIN)
        if line.lstrip(' \t"')[:1] in _COMMENT and line.strip() != '""':
            return []
        line = re.sub(r"\s#(?!N/A).*", "", line)
        if self.delimiter is None:
            return [cell.strip("\"'") for cell in line.split()]
        cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        cells = [cell.strip().strip("'") for index, cell in enumerate(cells) if index not in self.notes]
        return cells if any(cells) else []

    def number(self, cell: str) -> float | None:
        cell = unicodedata.normalize("NFKC", cell).lower()
        if cell in _MISSING:
            return np.nan
        # Digits may be grouped, but only in threes; "d" is Fortran's exponent.
        group = r"[.' ]" if self.decimal_comma else r"[,' ]"
        if grouped := re.match(rf"[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+(?=[.,]|$)", cell):
            cell = re.sub(group, "", grouped[0]) + cell[grouped.end() :]
        cell = (cell.replace(",", ".") if self.decimal_comma else cell).replace("d", "e")
        return float(cell) if _NUMBER.fullmatch(cell) else None

    def width(self, line: str) -> int:
        """The number of columns up to the last filled one; 0 unless all are numbers."""
        cells = self.cells(line)
        if any(self.number(cell) is None for cell in cells):
            return 0
        return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


@dataclass(frozen=True, eq=False)
class Block:
    """Whole lines of a table, of which the first has the number `line` in the file."""

    table: "Table"
    text: str
    line: int

    def __len__(self) -> int:
        """The number of rows. Counting line ends is 50 times faster than parsing, where it is safe."""
        raw = self.text.encode()
        if not raw.translate(None, _ROW_CHARACTERS):
            characters = np.frombuffer(raw, np.uint8)
            last = characters[np.flatnonzero(characters == ord("\n")) - 1]
            if (last >= ord("0")).all() and not np.isin(last, list(b";|")).any():
                return len(last)
        return len(self.values)

    def ends(self) -> Array:
        """The first and the last row."""
        first, last = self.text[: self.text.index("\n")], self.text[self.text.rfind("\n", 0, -1) + 1 : -1]
        if all(self.table.dialect.width(line) == self.table.width for line in (first, last)):
            return Block(self.table, f"{first}\n{last}\n", self.line).values
        return self.values[[0, -1]] if len(self.values) else self.values

    @cached_property
    def values(self) -> Array:
        """Shape (rows, columns); an empty cell is NaN."""
        dialect, width = self.table.dialect, self.table.width
        text = self.text.replace(",", ".") if dialect.decimal_comma else self.text
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                values = np.loadtxt(io.StringIO(text), delimiter=dialect.delimiter, quotechar='"', ndmin=2)
            if values.shape[1] == width and "#N" not in text and not dialect.notes:
                return values
        except ValueError:
            pass
        rows = (self._row(line, self.line + index) for index, line in enumerate(self.text.split("\n")))
        return np.array([row for row in rows if row], float).reshape(-1, width)

    def _row(self, line: str, number: int) -> list[float | None]:
        dialect, width, source = self.table.dialect, self.table.width, self.table.source
        _check_length(line, source)
        cells = ["nan"] if line.strip() == "#N/A" else dialect.cells(line)
        row = [dialect.number(cell) for cell in cells[:width]]
        if cells and (len(row) < width or None in row or any(cells[width:])):
            wanted = "one number" if width == 1 else f"{width} numbers"
            raise source.error(
                f'is truncated or damaged at line {number}: "{printable(line.strip(), 60)}" is not {wanted} '
                "like the other rows. Mend or remove that line, or save the file again"
            )
        return row


class Table:
    """A text table.

    Attributes
    ----------
    header
        The lines above the first row.
    names
        Each column's title in lower case, or "".
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        with self._open() as text:
            lines = (text.read(_HEAD_CHARACTERS) + text.readline(limits.MAX_LINE_LENGTH + 1)).split("\n")
        if sum(map(len, lines)) < 100 * sum(line.count("\0") + line.count("\1") for line in lines):
            raise source.error("is not HDF5, GWF, FITS or text, or is damaged. Give one of those formats")
        for line in lines:
            _check_length(line, source)
        sample = [line for line in lines if line.strip(" \t,;") and line.lstrip()[:1] not in _COMMENT][-60:]
        self.dialect, self.width = _dialect_of(sample)
        if not self.width:
            raise source.error("holds no table of numbers. Give a data file, with one row on each line")
        first = next(index for index, line in enumerate(lines) if self._is_row(line))
        if first and self._is_damaged_row(lines[first - 1]):
            first -= 1  # so that it is reported, not taken for a title
        self.header = [line.translate(_PLAIN) for line in lines[:first]]
        self.names = self._names()

    def blocks(self) -> Iterator[Block]:
        with self._open() as text:
            for _ in self.header:
                text.readline()
            line = len(self.header) + 1
            while block := text.read(_BLOCK_CHARACTERS):
                rest = text.readline(limits.MAX_LINE_LENGTH + 1)
                _check_length(rest, self.source)
                block += rest
                yield Block(self, block if block.endswith("\n") else block + "\n", line)
                line += block.count("\n")

    def whole(self) -> Array:
        """Every row, for a table that is meant to be short."""
        blocks, rows = [], 0
        for block in self.blocks():
            blocks.append(block)
            if (rows := rows + block.text.count("\n")) > limits.MAX_TABLE_ROWS:
                raise self.source.error(
                    f"has more than the limit of {limits.MAX_TABLE_ROWS} rows. Cut it down"
                )
        return np.concatenate([block.values for block in blocks])

    def data_columns(self, values: Array) -> list[int]:
        """The columns, without the row numbers that pandas and R put first."""
        numbered = (
            self.width > 1
            and self.names[0] in ("", "index", "row", "sample", "n", "unnamed: 0")
            and any(self.names)
            and (np.diff(values[:, 0]) == 1).all()
        )
        return list(range(int(numbered), self.width))

    def _is_row(self, line: str) -> bool:
        return self.dialect.width(line) > 0 and len(self.dialect.cells(line)) >= self.width

    def _is_damaged_row(self, line: str) -> bool:
        cells = self.dialect.cells(line)
        is_numeric = all(re.search(r"\d[.,]\d", cell) for cell in cells)
        return is_numeric and len(cells) == self.width > 1 and self.dialect.delimiter is not None

    def _names(self) -> list[str]:
        header = [line.strip().lower() for line in self.header]
        # SpEC and the Einstein Toolkit describe one column on each line.
        listed = [found[1] for line in header if (found := re.match(r"#\s*\[\d+\]\s*=\s*(.*)", line))]
        if len(listed) == self.width:
            return listed
        titles = [line.lstrip(_COMMENT + " ") for line in header if re.search(r"[^\W\d]", line)]
        # The last line of text may give units, with the titles above it.
        for line in reversed(titles[-2:]):
            attached = re.sub(r" +(?=[(\[])", "", line)
            for cells in (self.dialect.cells(line), Dialect(",", False).cells(line), attached.split()):
                is_units = all(re.fullmatch(r"[(\[].*[)\]]|s|hz|-?", cell) for cell in cells)
                if len(cells) >= self.width and not any(cells[self.width :]) and not is_units:
                    return cells[: self.width]
        return [""] * self.width

    @contextmanager
    def _open(self) -> Iterator[IO[str]]:
        with self.source.stream() as stream:
            encoding = encoding_of(stream.read(4096))
        with self.source.stream() as stream:
            yield io.TextIOWrapper(stream, encoding, errors="replace")


def encoding_of(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    # Digits are the same in every code page, so only the spelling of a title can suffer.
    return "utf-8-sig"


def _dialect_of(lines: list[str]) -> tuple[Dialect, int]:
    """The dialect that reads most of these lines as numbers, and the number of columns."""
    decimal_comma = _has_decimal_commas(lines)
    candidates = []
    for delimiter in (None, "\t", ";", ",", "|"):
        if delimiter is None or any(delimiter in line for line in lines):
            dialect = Dialect(delimiter, decimal_comma)
            if delimiter == "," and decimal_comma and not any('"' in line for line in lines):
                continue
            dialect = replace(dialect, notes=_columns_of_words(dialect, lines))
            widths = Counter(filter(None, map(dialect.width, lines)))
            width = max(widths, key=lambda width: (widths[width] > widths.total() / 5, width), default=0)
            candidates.append((widths.total(), width, delimiter is not None, dialect))
    _, width, _, dialect = max(candidates, key=lambda candidate: candidate[:3])
    return dialect, width


def _columns_of_words(dialect: Dialect, lines: list[str]) -> tuple[int, ...]:
    """Those with words in every one of the last rows."""
    rows = [dialect.cells(line) for line in lines[-8:]]
    if dialect.delimiter is None or len(rows) < 8:
        return ()
    columns = enumerate(zip(*rows, strict=False))
    return tuple(
        k for k, cells in columns if all(c[:1].isalpha() and dialect.number(c) is None for c in cells)
    )


def _has_decimal_commas(lines: list[str]) -> bool:
    rows = [line.strip() for line in lines if not re.search(r"[^\W\deE]{2}", line)]
    with_commas = [row for row in rows if re.search(r"\d,\d", row)]
    if not with_commas or any(re.search(r"\.\d+[eE]|,\d+\.\d|, ", row) for row in with_commas):
        return False
    if any(re.search(r'[\s;|"]', row) for row in with_commas):
        return not any(re.fullmatch(r"[^\s;|\"]*\.[^\s;|\"]*", row) for row in with_commas)
    # "7,5e-21" is one number, unless what stands before the comma counts up as times and frequencies do.
    parts = [re.fullmatch(r"([-+−]?\d+),\d+([eE][-+−]?\d+)?", row) for row in with_commas]
    before = [int(part[1].replace("−", "-")) for part in parts if part]
    return len(before) > len(parts) / 2 and not all(a < b for a, b in pairwise(before))


def _check_length(line: str, source: Source) -> None:
    if len(line) > limits.MAX_LINE_LENGTH:
        raise source.error(
            f"has a line of more than {limits.MAX_LINE_LENGTH} characters. Give one sample on each line"
        )
