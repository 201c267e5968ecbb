"""Noise spectra of one's own: a table of frequency and ASD or PSD."""

import re

import numpy as np

from ..errors import InputError
from ..spectrum import Spectrum
from .source import Source, SourceLike
from .table import Table


def read_spectrum(file: SourceLike, kind: str | None = None) -> Spectrum:
    """`kind` is "asd" or "psd"; by default it follows from the size of the values, the title or the name."""
    if kind not in (None, "asd", "psd"):
        raise InputError(f'The kind of a spectrum is "asd" or "psd", not {kind!r}.')
    source = Source.of(file)
    if source.format != "text":
        raise source.error("is not a text table. Give two columns: frequency in Hz, and ASD or PSD")
    table = Table(source)
    rows = table.whole()
    columns = table.data_columns(rows)
    if len(columns) != 2:
        raise source.error(f"has {len(columns)} columns. Give two: frequency in Hz, and ASD or PSD")
    if table.names[columns[1]].startswith("freq"):
        columns.reverse()
    frequencies, values = rows[:, columns].T
    if (values < 0).any() or (frequencies < 0).any():
        raise source.error("has negative values, so it is not a spectrum. Give frequency, and ASD or PSD")
    # Tools mark frequencies that they do not cover with zero or infinity.
    known = np.isfinite(frequencies) & np.isfinite(values) & (values > 1e-150)
    frequencies, first = np.unique(frequencies[known], return_index=True)
    if len(frequencies) < 2:
        raise source.error("has fewer than two frequencies with a positive value. Give the whole spectrum")
    values = values[known][first]
    kind = kind or _kind_of(source, float(values.min()), table.names[columns[1]])
    return Spectrum(frequencies, np.sqrt(values) if kind == "psd" else values)


def _kind_of(source: Source, lowest: float, title: str) -> str:
    # Any detector's best ASD lies between these, and its square far below them.
    if lowest < 1e-17:
        return "asd" if lowest > 1e-30 else "psd"
    for text in (title, source.file_name.lower()):
        if len(named := set(re.findall("asd|psd", text))) == 1:
            return str(named.pop())
    raise source.error('could be an ASD or a PSD. Put "asd" or "psd" in its name or its column title')
