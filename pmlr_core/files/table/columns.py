"""A short table of any format (`table`, `array_table`, `hdf5_table`, `ligolw_table`), as named columns."""

import re
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ..reading import Reading
from ..source import Source, listing, printable
from .array_table import AnyTable, open_table

_FREQUENCY = re.compile(r"\W*(freq|f(?![a-z0-9])|k?hz\W*$)")


@dataclass(frozen=True, eq=False)
class Column:
    """`number` counts from 1; `title` and `unit` are in lower case, or empty."""

    number: int
    title: str
    unit: str
    values: Array

    def __str__(self) -> str:
        return f"{self.number} ({printable(self.title, 40)})" if self.title else str(self.number)

    @property
    def counts_rows(self) -> bool:
        return any(np.array_equal(self.values, first + np.arange(len(self.values))) for first in (0, 1))


def is_frequency(title: str) -> bool:
    return bool(_FREQUENCY.match(title))


def read_columns(source: Source, wanted: str) -> tuple[list[Column], AnyTable]:
    """The columns, and the table for its header. `wanted` says what the file should have been."""
    if source.format == "hdf5":
        from .hdf5_table import hdf5_table  # h5py is slow to import

        return _columns_of(hdf5_table(source))
    if source.format == "xml" and wanted == "a spectrum":
        from .ligolw_table import ligolw_table

        return _columns_of(ligolw_table(source))
    if source.format == "xml":
        raise source.error(f"is LIGO-LW XML, which is read only for its noise spectra, and not as {wanted}")
    if source.format not in ("text", "npy"):
        raise source.error(f"is not {wanted}. Give a text table, .npy or HDF5")
    with open_table(source) as table:
        return _columns_of(table)


def _columns_of(table: AnyTable) -> tuple[list[Column], AnyTable]:
    rows = table.whole()
    numbers = table.column_numbers()
    kept = table.data_columns(rows)
    return [Column(numbers[k], table.names[k], table.units[k], rows[:, k]) for k in kept], table


def matching(columns: list[Column], asked: str) -> list[Column]:
    """By number, else by whole title, else by a part of the title."""
    asked = asked.strip().lower()
    if asked.isdecimal():
        return [column for column in columns if str(column.number) == asked]
    whole = [column for column in columns if column.title.replace(" ", "") == asked.replace(" ", "")]
    return whole or [column for column in columns if asked in column.title]


def the_column(reading: Reading, columns: list[Column], asked: str) -> Column:
    found = matching(columns, asked)
    if len(found) != 1:
        raise reading.source.question(
            f'has no one column "{printable(asked, 40)}" to read, among {listed(columns)}',
            "column",
            "Choose one with {setting}",
        )
    return found[0]


def listed(columns: list[Column]) -> str:
    return listing([str(column) for column in columns])


def check_finite(columns: list[Column], table: AnyTable) -> None:
    for column in columns:
        if len(missing := np.flatnonzero(~np.isfinite(column.values))):
            place = table.place_of(int(missing[0]))
            raise table.source.error(
                f"has values that are missing or not finite, first at {place} in column {column}. "
                "Fill or remove them",
                place.line,
            )
