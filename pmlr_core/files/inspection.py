"""What pmlr makes of any file, without analysing it. A file that cannot be read is an answer too."""

import re
from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np

from ..arrays import Array
from . import limits, naming, spectrum, strain, waveform
from .reading import Reading
from .series import EARLIEST_GPS, Request
from .sky_map import read_sky_map
from .source import Source, SourceLike
from .table.array_table import AnyTable, open_table, opening_rows
from .table.columns import is_frequency
from .waveform.time_column import is_time
from .waveform.wave_columns import role_of

KINDS = "waveform", "spectrum", "strain", "sky map", "study"

_KIND_OF_FORMAT = {"fits": "sky map", "gwf": "strain", "xml": "spectrum"}
# Less strain than this cannot be whitened.
_USABLE_SECONDS = 8
_OPENING_ROWS = 2**15
_PARTS = 16


def kind_of(file: SourceLike) -> str:
    """One of `KINDS`, going by the content and the name."""
    source = Source.of(file)
    if source.format in _KIND_OF_FORMAT:
        return _KIND_OF_FORMAT[source.format]
    if source.format == "hdf5":
        return _kind_of_hdf5(source)
    with open_table(source) as table:
        return _kind_of_table(table)


def inspect_waveform(file: SourceLike, **options: Any) -> Reading:
    """`options` are those of `read_waveform`."""
    with Reading(Source.of(file), "waveform").keeping_error() as reading:
        reading.result = waveform.interpret(reading, **options)
    return reading


def inspect_spectrum(file: SourceLike, **options: Any) -> Reading:
    """`options` are those of `read_spectrum`."""
    with Reading(Source.of(file), "spectrum").keeping_error() as reading:
        reading.result = spectrum.interpret(reading, **options)
    return reading


def inspect_sky_map(file: SourceLike) -> Reading:
    with Reading(Source.of(file), "sky map").keeping_error() as reading:
        reading.result = read_sky_map(reading.source)
        area = reading.result.area(0.9)
        reading.found("area_90_deg2", area, f"90% of its probability in {area:.0f} square degrees")
    return reading


def _kind_of_hdf5(source: Source) -> str:
    from .hdf5 import datasets_of, is_against_frequency

    with datasets_of(source) as datasets:
        if "trials" in datasets:
            return "study"
        titles = [path.rpartition("/")[2].lower() for path in datasets]
        is_complex = any(dataset.dtype.kind == "c" for dataset in datasets.values())
        in_hertz = any(map(is_against_frequency, datasets.values()))
        if in_hertz or any(map(is_frequency, set(titles) - {"f_lower"})):
            return "strain" if is_complex else "spectrum"
        has_mode = any(re.search(r"l2_?m2", path) for path in datasets)
        if has_mode or {"plus", "cross"} & set(map(role_of, titles)):
            return "waveform"
        names_detector = any(naming.detector_in(path) for path in datasets)
        arrays = (one for one in datasets.values() if one.ndim == 1 and one.dtype.kind == "f")
        columns = [one[:_OPENING_ROWS].astype(float) for one in islice(arrays, _PARTS)]
    request = Request(0, 0)
    with Reading(source, "strain").keeping_error():
        strain.read_one(source, "", request)
    # Strain that is refused for another reason, such as its length, is still strain.
    has_start = "start" in request.told_by
    is_long = max(map(len, columns), default=0) >= _USABLE_SECONDS * limits.MIN_RATE
    is_strain = has_start or names_detector or _is_as_named(source.file_name, columns, lambda: is_long)
    return "strain" if is_strain else "waveform"


def _kind_of_table(table: AnyTable) -> str:
    rows = opening_rows(table)
    kept = table.data_columns(rows)
    rows = rows[:, kept]
    name = table.source.file_name
    is_signed = bool((rows < 0).any())
    may_be_spectrum = table.width > 1 and not any(map(is_time, table.names))
    if may_be_spectrum and any(map(is_frequency, table.names)):
        return "strain" if is_signed else "spectrum"
    if any(role_of(title) not in (None, "amplitude") for title in table.names):
        return "waveform"
    if may_be_spectrum and not is_signed and _looks_like_noise(rows, name):
        return "spectrum"
    header = " ".join(table.header)
    named_start, _ = naming.span_in(name)
    has_gps = (rows[:1] > EARLIEST_GPS).any() or named_start or "gps" in header.lower()
    if has_gps or any(map(naming.detector_in, table.names)) or "frequency_domain" in name:
        return "strain"
    return "strain" if _is_as_named(name, list(rows.T), lambda: _is_long(table, rows, kept)) else "waveform"


def _is_as_named(name: str, columns: list[Array], is_long: Callable[[], bool]) -> bool:
    """Whether a file is the strain of a detector that only its name tells of.

    Strain is long, and as rough in one part as in another; a burst is neither. Only where these two disagree
    does the name decide, and then "_v1" is a version.
    """
    if not naming.detector_in(name):
        return False
    is_steady = any(map(_is_steady, columns))
    return is_steady if is_steady == is_long() else not re.search(r"[-_. ]v1(?![a-z0-9])", name)


def _is_steady(column: Array) -> bool:
    column = column[np.abs(column) < 1e150]
    if len(column) < 4 * _PARTS or _is_rising(column):
        return False
    roughness = [np.abs(part).mean() for part in np.array_split(np.diff(column), _PARTS)]
    low, high = np.percentile(roughness, [25, 90])
    return bool(low > high / 4)


def _is_rising(column: Array) -> bool:
    return bool(np.mean(column[1:] >= column[:-1]) > 0.9 and column[-1] > column[0])


def _is_long(table: AnyTable, rows: Array, kept: list[int]) -> bool:
    """By its times, if it has any: they must be seconds, at a rate that strain may have."""
    if len(rows) < _USABLE_SECONDS * limits.MIN_RATE:
        return False
    if (clock := next((k for k, column in enumerate(rows.T) if _is_rising(column)), None)) is None:
        return True
    first, last = rows[[0, -1], clock].tolist()
    last_times = (time for block in table.blocks() for time in block.ends()[-1:, kept[clock]].tolist())
    is_fine = (last - first) / len(rows) < 1.5 / limits.MIN_RATE
    return is_fine and any(time - first > _USABLE_SECONDS - 0.01 for time in last_times)


def _looks_like_noise(rows: Array, name: str) -> bool:
    """Tiny values over a range of sizes, where a wave with an offset stays near one."""
    curves = [column[(column > 0) & (column < np.inf)] for column in rows.T]
    is_tiny = any(len(curve) and curve.min() < 1e-17 and curve.max() > 3 * curve.min() for curve in curves)
    return is_tiny or bool(re.search(r"asd|psd", name.lower()))
