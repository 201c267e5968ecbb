"""Reading a waveform from a file: h+ and h×, one strain column, or a (2,2) mode in units of the mass."""

import math

import numpy as np

from ...arrays import Array
from ...errors import check_number
from ...waveforms import Tabulated
from ..reading import Reading
from ..source import Source, SourceLike
from ..table.array_table import AnyTable, ArrayTable
from ..table.columns import Column, check_finite, read_columns
from . import baseline, sampling, wave_columns
from .amplitude import strain_unit_of
from .wave_columns import View

# A study resumes only if the waveform has the same bytes. Keep the arithmetic here, and its order, as it is.
_RATE = 16384
# Seconds kept on each side of the peak.
_KEPT = 2.0
_SMALLEST_MODE = 1e-10
_LARGEST_TIME = 1e12
_LARGEST_VALUE = 1e150


def read_waveform(
    file: SourceLike,
    mass: float = 25.0,
    sample_rate: float | None = None,
    time_unit: str | None = None,
    column: str | int | None = None,
    amplitude_unit: str | None = None,
) -> Tabulated:
    """A waveform from a text, .npy or HDF5 `file`. A guess is reported as a `ReadingNotice` warning.

    Parameters
    ----------
    mass
        In solar masses. It scales a mode in units of M.
    sample_rate
        In Hz, for a file that has no times.
    time_unit
        "s", "ms", "us", "M" or "Msun". It overrules what the file says.
    column
        A title or a number from 1, which brings its partner along; two of them, as in "4,5"; or columns
        with their roles, as in "time=3,amplitude=1,phase=2".
    amplitude_unit
        "cm" or "m" for r·h, "M" for r·h/M, or the distance of a strain, such as "10kpc". It overrules what
        the file says, and only a simulation at a distance needs it.
    """
    reading = Reading(Source.of(file), "waveform")
    waveform = interpret(reading, mass, sample_rate, time_unit, column, amplitude_unit)
    reading.warn()
    return waveform


def interpret(
    reading: Reading,
    mass: float = 25.0,
    sample_rate: float | None = None,
    time_unit: str | None = None,
    column: str | int | None = None,
    amplitude_unit: str | None = None,
) -> Tabulated:
    time_unit = sampling.check_unit(time_unit)
    columns, table = read_columns(reading.source, "a waveform")
    _check_size(reading.source, columns)
    rate = (table.rate if isinstance(table, ArrayTable) else None) or sample_rate
    clock, view = wave_columns.choose(reading, columns, "" if column is None else str(column), bool(rate))
    roles = ({"time": clock} if clock else {}) | view.roles
    words = f"time in column {clock}, {view}" if clock else str(view)
    reading.found("columns", {role: one.number for role, one in roles.items()}, words)
    check_finite(list(roles.values()), table)

    times, parts, height = _rows(reading, table, clock, view, rate)
    if clock:
        reading.choices["time_unit"] = sampling.TIME_UNITS
        unit = time_unit
        basis = "as asked"
        if unit is None:
            pitch = _pitch(times, parts, view)
            may_be_mode = _may_be_mode(times, parts, view)
            swings = view.is_polar or baseline.swings(parts)
            unit, basis = sampling.unit_of(reading, clock, table.header, times, pitch, may_be_mode, swings)
        times = sampling.in_seconds(times, unit, mass)
        scaled = f" = {mass:g} solar masses" if unit == "M" else ""
        reading.found("time_unit", unit, f"times in {sampling.TIME_UNITS[unit]}{scaled}, {basis}")
    if np.diff(times).min() < 1e-12 or np.ptp(times) * _RATE < 4:
        raise _too_few_samples(reading)
    pitch_hz = _pitch(times, parts, view) / (2 * math.pi)
    _record_extent(reading, times, pitch_hz)
    strain_unit = strain_unit_of(reading, view, table.header, height, mass, amplitude_unit)
    return _tabulated(reading, times, parts, view, pitch_hz, strain_unit)


def _check_size(source: Source, columns: list[Column]) -> None:
    if len(columns[0].values) < 4:
        raise source.error("has fewer than four samples. Give the whole waveform")
    if any((np.abs(one.values[np.isfinite(one.values)]) > _LARGEST_VALUE).any() for one in columns):
        raise source.damaged("it holds a number that is far too large")


def _rows(
    reading: Reading, table: AnyTable, clock: Column | None, view: View, rate: float | None
) -> tuple[Array, Array, float]:
    """Rising times; the parts (1 or 2, samples); and the height that they were divided by.

    The parts are the amplitude and the unwrapped phase, or the strain.
    """
    parts = np.array([column.values for column in view.columns])
    if clock:
        if np.abs(clock.values).max() > _LARGEST_TIME:
            raise reading.source.error("has times that are neither seconds nor units of M. Convert them")
        kept = sampling.later_rows(reading, clock.values, parts, table)
        times = clock.values[kept]
        parts = parts[:, kept]
    elif rate:
        times = np.arange(parts.shape[1]) / check_number("The waveform's sample rate in Hz", rate, 100, 1e7)
    else:
        raise reading.source.question(
            "has no rising column of times",
            "sample_rate",
            "Add one, or give its sample rate with {setting}",
        )
    wave = parts[0] if view.is_polar else parts
    if not wave.any():
        raise reading.source.error("is all zeros. Save it with all its digits")
    if not view.is_polar and not np.ptp(parts, axis=1).any():
        raise reading.source.error("is constant, so it holds no burst. Save it with all its digits")
    height = np.abs(wave).max()
    if view.is_polar:
        amplitude = wave / height
        _, phase = parts
        return times, np.stack([amplitude, _unwrapped(phase, amplitude, view.roles["phase"])]), float(height)
    return times, parts / height, float(height)


def _unwrapped(phase: Array, amplitude: Array, column: Column) -> Array:
    """In radians. A phase that is continuous already may leap by more than π between sparse rows."""
    phase = np.radians(phase) if "deg" in column.title + column.unit else phase
    steps = np.diff(phase)[amplitude[1:] > 0.5]
    leaps_onward = ((steps > 0).all() or (steps < 0).all()) and (np.abs(steps) > np.pi).any()
    return phase if leaps_onward else np.unwrap(phase)


def _pitch(times: Array, parts: Array, view: View) -> float:
    """In radians per unit of `times`."""
    if not view.is_polar:
        return baseline.pitch_of(times, parts)
    amplitude, phase = parts
    peak = min(int(np.argmax(amplitude)), len(times) - 2)
    return float(abs(phase[peak + 1] - phase[peak]) / (times[peak + 1] - times[peak]))


def _may_be_mode(times: Array, parts: Array, view: View) -> bool:
    """Strain as small as a detector's is in units of mass only if it is plainly a merger's."""
    is_large = np.abs(view.columns[0].values).max() > _SMALLEST_MODE
    return bool(is_large or view.is_polar or baseline.chirps(times, parts))


def _record_extent(reading: Reading, times: Array, pitch_hz: float) -> None:
    steps = np.diff(times)
    duration = float(np.ptp(times))
    rate = float(1 / np.median(steps))
    reading.found("duration_s", duration, f"{duration:.3g} s long")
    is_uneven = steps.max() > 2 * steps.min()
    reading.found("rate_hz", rate, "unevenly sampled" if is_uneven else f"sampled at {rate:.0f} Hz")
    reading.found("pitch_hz", pitch_hz, f"burst near {pitch_hz:.0f} Hz")


def _tabulated(
    reading: Reading, times: Array, parts: Array, view: View, pitch_hz: float, strain_unit: float | None
) -> Tabulated:
    name = reading.source.file_name
    if view.is_polar:
        amplitude, phase = _resampled(reading, times, parts, int(np.argmax(parts[0])))
        return Tabulated(
            amplitude * np.stack([np.cos(phase), -np.sin(phase)]), _RATE, name, None, strain_unit
        )
    offsets = baseline.constant_offsets(times, parts)
    if offsets is None:
        values = _resampled(reading, times, parts, baseline.steepest_row(times, parts))
        values, centre, corner = baseline.without_drift(values, _RATE, pitch_hz)
        reading.found("removed", "drift", f"drift below {corner:.0f} Hz removed")
        reading.notice(
            f"does not end at the level where it began. What lies below {corner:.0f} Hz is removed"
        )
        return Tabulated(_polarisations(values, view), _RATE, name, centre, strain_unit)
    if offsets.any():
        parts = parts - offsets[:, None]
        height = np.abs(parts).max()
        parts /= height
        strain_unit = strain_unit and strain_unit * float(height)
        reading.found("removed", "offset", "a constant offset removed")
        reading.notice("has a constant offset, which is removed")
    values = _resampled(reading, times, parts, baseline.loudest_row(parts))
    return Tabulated(_polarisations(values, view), _RATE, name, None, strain_unit)


def _resampled(reading: Reading, times: Array, parts: Array, peak: int) -> Array:
    """The parts at `_RATE`, around the row `peak`."""
    from scipy.interpolate import CubicSpline  # slow to import

    times = times - times[peak]
    near = np.abs(times) <= 2 * _KEPT
    if np.abs(times).max() > _KEPT:
        reading.found("kept_s", 2 * _KEPT, f"only what lies within {_KEPT:g} s of its peak is kept")
    first = np.ceil(max(times[0], -_KEPT) * _RATE)
    last = min(times[-1], _KEPT) * _RATE
    if near.sum() < 4 or last - first < 4:
        raise _too_few_samples(reading)
    return CubicSpline(times[near], parts[:, near], axis=1)(np.arange(first, last) / _RATE)


def _polarisations(values: Array, view: View) -> Array:
    if len(values) == 1:
        return np.stack([values[0], np.zeros_like(values[0])])
    # A mode is h+ − i h×.
    return values * [[1], [-1]] if "imaginary" in view.form else values


def _too_few_samples(reading: Reading) -> Exception:
    return reading.source.question(
        "has too few samples around its peak",
        "time_unit",
        "Check the unit of its times, and give it with {setting}",
    )
