"""Waveforms of one's own: h+ and h×, one strain column, or a (2,2) mode in units of the total mass."""

import re

import numpy as np

from ..arrays import Array
from ..errors import check_number
from ..waveforms import SOLAR_MASS_SECONDS, Tabulated
from . import limits
from .source import Source, SourceLike
from .table import Table

# Seconds kept on each side of the peak: more than the longest simulation uses.
_KEPT = 2.0
_RATE = 16384


def read_waveform(file: SourceLike, mass: float = 25.0, sample_rate: float | None = None) -> Tabulated:
    """`mass` (solar masses) scales a mode in units of M; `sample_rate` serves a file that has no times."""
    source = Source.of(file)
    if source.format not in ("text", "hdf5"):
        raise source.error("is not a waveform. Give a text table or HDF5")
    names, columns, stated_rate = _from_hdf5(source) if source.format == "hdf5" else _from_text(source)
    if not np.isfinite(columns).all():
        raise source.error("has values that are missing or not finite. Fill or remove them")
    if columns.shape[1] < 4:
        raise source.error("has fewer than four samples. Give the whole waveform")

    with np.errstate(over="ignore"):
        rising = [k for k, column in enumerate(columns) if (np.diff(column) > 0).all()]
    titled = [k for k, name in enumerate(names) if re.match(r"\W*(t|times?)(?![a-z])", name)]
    if titled and titled[0] not in rising:
        raise source.error("has times that do not increase. Sort it, with each time once")
    if clock := titled or [k for k in rising if k == 0 and len(columns) > 1]:
        times, columns = columns[clock[0]], np.delete(columns, clock[0], axis=0)
        time_name, names = names[clock[0]], names[: clock[0]] + names[clock[0] + 1 :]
        if np.abs(times).max() > 1e12:
            raise source.error("has times that are neither seconds nor units of M. Convert them")
        # No waveform is sampled as coarsely as 100 Hz, and none as finely as 0.01 M.
        if re.search(r"/ ?m\b", time_name) or (np.median(np.diff(times)) > 0.01 and "ms" not in time_name):
            times = times * (check_number("The mass in solar masses", mass, 1, 1000) * SOLAR_MASS_SECONDS)
        elif re.search(r"[(\[_ ]ms\b", time_name):
            times = times / 1000
    elif rate := stated_rate or sample_rate:
        times = np.arange(columns.shape[1]) / check_number("The waveform's sample rate in Hz", rate, 100, 1e7)
    else:
        raise source.error(
            "has no rising column of times. Add one, or give its sample rate with --waveform-rate"
        )
    if not 1 <= len(columns) <= 2:
        raise source.error(f"has {len(columns)} columns besides time. Give h+ and h×, or amplitude and phase")
    if not columns.any():
        raise source.error("is all zeros. Save it with all its digits")
    return _resampled(source, times, columns, names)


def _resampled(source: Source, times: Array, columns: Array, names: list[str]) -> Tabulated:
    from scipy.interpolate import CubicSpline  # slow to import

    if len(columns) == 2 and re.search(r"cross|h_?[xc×]|phase|arg|\bim", names[0]):
        columns, names = columns[::-1], names[::-1]
    is_polar = len(columns) == 2 and (columns[0] >= 0).all() and np.ptp(columns[1]) > 3
    scale = np.abs(columns[0] if is_polar else columns).max() or 1
    columns = np.stack([columns[0] / scale, np.unwrap(columns[1])]) if is_polar else columns / scale
    times = times - times[np.argmax(columns[0] if is_polar else np.sum(columns**2, axis=0))]
    near = np.abs(times) <= 2 * _KEPT
    first, last = np.ceil(max(times[0], -_KEPT) * _RATE), min(times[-1], _KEPT) * _RATE
    if near.sum() < 4 or last - first < 4 or np.diff(times[near]).min() < 1e-12:
        raise source.error("has too few samples around its peak. Give times in seconds, or in units of M")
    values = CubicSpline(times[near], columns[:, near], axis=1)(np.arange(first, last) / _RATE)
    if is_polar:
        values = values[0] * np.stack([np.cos(values[1]), -np.sin(values[1])])
    elif len(values) == 1:
        values = np.stack([values[0], np.zeros_like(values[0])])
    elif re.match(r"\W*im", names[1]):
        values[1] *= -1  # a mode is h+ − i h×
    return Tabulated(values, _RATE, source.file_name)


def _from_text(source: Source) -> tuple[list[str], Array, float | None]:
    table = Table(source)
    values = table.whole()
    kept = table.data_columns(values)
    return [table.names[k] for k in kept], values[:, kept].T, None


def _from_hdf5(source: Source) -> tuple[list[str], Array, float | None]:
    from .hdf5 import attribute, datasets_of

    with datasets_of(source) as datasets:
        arrays = {
            k: d for k, d in datasets.items() if d.ndim in (1, 2) and d.dtype.kind in "fc" and d.size > 3
        }
        # A catalogue's file holds every mode; the (2,2) of its first group will do.
        modes = [path for path in arrays if re.search(r"(?i)l2_?m2(?!\d)", path) and arrays[path].ndim == 2]
        arrays = {path: arrays[path] for path in modes[:1] or arrays}
        if not arrays or len({max(dataset.shape) for dataset in arrays.values()}) > 1:
            raise source.error(
                "holds no waveform: one array, or times, h+ and h× of one length. Save those alone"
            )
        if sum(dataset.size for dataset in arrays.values()) > 3 * limits.MAX_TABLE_ROWS:
            raise source.error(f"has more than the limit of {limits.MAX_TABLE_ROWS} samples. Cut it down")
        names, columns = [], []
        for path, dataset in arrays.items():
            values = np.atleast_2d(dataset[()])
            values = values.T if len(values) > values.shape[1] else values
            with np.errstate(invalid="ignore"):
                values = np.vstack([values.real, -values.imag]) if values.dtype.kind == "c" else values
                columns += list(values.astype(float))
            if modes and len(values) == 3:
                names += ["t/m", "re", "im"]
            else:
                names += [path.rpartition("/")[2].lower()] if len(values) == 1 else [""] * len(values)
        first = next(iter(arrays.values()))
        owners = [first, first.file, first.file.get("meta", first)]
        rates = [attribute(owner.attrs, "fs", "sample_rate", "rate") for owner in owners]
        rates += [1 / float(step) for o in owners if (step := attribute(o.attrs, "dx", "dt", "delta_t"))]
        return names, np.array(columns), next((float(rate) for rate in rates if rate), None)
