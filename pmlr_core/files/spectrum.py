"""Reading a noise spectrum from a file: a table of frequency and one or more columns of ASD or PSD."""

import re

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..spectrum import Spectrum
from .reading import Reading
from .source import Source, SourceLike
from .source import listed as in_words
from .table.columns import Column, is_frequency, listed, read_columns, the_column

KINDS = {"asd": "ASD (amplitude)", "psd": "PSD (power)"}

_TOTAL = re.compile(r"(?<![a-z])(tot|sum(?![a-z])|comb|overall|all(?![a-z])|xylophone)|[lh]f ?\+ ?[lh]f")
# "Total thermal" is only a part of the noise.
_PART = re.compile(r"quantum|thermal|seism|coating|substrate|susp|newton|shot|gas|technical|classical|mirror")
_UNCERTAINTY = re.compile(r"(?<![a-z])(err|sigma|std|uncert|lower|upper)")
# Strain noise is far below this, and frequencies far above it.
_SMALLEST_FREQUENCY = 1e-10
# Published totals are rounded, and may leave out a small part.
_SUM_TOLERANCE = 0.02


def read_spectrum(file: SourceLike, kind: str | None = None, column: str | int | None = None) -> Spectrum:
    """A noise spectrum from a text, .npy, HDF5 or LIGO-LW XML `file`. A guess is a `ReadingNotice` warning.

    Parameters
    ----------
    kind
        "asd" or "psd". By default it follows from the size of the values, the title or the file's name.
    column
        The title, or the number from 1, of the curve to take. By default, the total of a table of several.
        In XML, a curve's title is its detector.
    """
    reading = Reading(Source.of(file), "spectrum")
    spectrum = interpret(reading, kind, column)
    reading.warn()
    return spectrum


def interpret(reading: Reading, kind: str | None = None, column: str | int | None = None) -> Spectrum:
    if kind not in (None, *KINDS):
        raise InputError(f'The kind of a spectrum is "asd" or "psd", not {kind!r}.')
    source = reading.source
    columns, _ = read_columns(source, "a spectrum")
    axes = _frequency_columns(columns)
    curves = [one for one in columns if one not in axes]
    if not curves:
        raise source.error(f"has {len(columns)} columns. Give two: frequency in Hz, and ASD or PSD")
    reading.choices["column"] = {str(curve.number): f"column {curve}" for curve in curves}
    is_asked = column not in (None, "")
    detectors = _stated_detectors(source, curves)
    if detectors:
        reading.found("detectors", detectors, f"of {in_words(detectors)}")
    if is_asked:
        curve = the_column(reading, curves, str(column))
    else:
        curve = _first_detector(reading, curves) if detectors else _total(reading, curves)
    # Curves that stand side by side may each have their own frequencies, to their left.
    to_its_left = [one for one in axes if one.number < curve.number]
    axis = to_its_left[-1] if to_its_left else axes[0]
    roles = {"frequency": axis.number, "noise": curve.number}
    reading.found("columns", roles, f"frequency in column {axis}, noise in column {curve}")

    frequencies, values = _known_points(source, axis, curve)
    reading.choices["kind"] = KINDS
    kind = kind or _kind_of(reading, float(values.min()), curve.title)
    reading.found("spectrum", kind, f"read as {'an ASD' if kind == 'asd' else 'a PSD'}")
    band = [float(frequencies[0]), float(frequencies[-1])]
    reading.found("band_hz", band, "{:g} to {:g} Hz".format(*band))
    return Spectrum(frequencies, np.sqrt(values) if kind == "psd" else values, reading.source.file_name)


def detectors_of(reading: Reading) -> list[str]:
    """Those that a file has a spectrum for. Each is read with its name as the `column`."""
    return next((finding.value for finding in reading.findings if finding.topic == "detectors"), [])


def _stated_detectors(source: Source, curves: list[Column]) -> list[str]:
    """Only XML states whose each curve is."""
    names = [curve.title.upper() for curve in curves]
    return names if source.format == "xml" and all(names) and len(set(names)) == len(names) else []


def _first_detector(reading: Reading, curves: list[Column]) -> Column:
    first, *others = curves
    if others:
        reading.notice(
            f"has a spectrum for each of {len(curves)} detectors. Where only one is wanted, it is that of "
            f"{first.title.upper()}",
            "column",
            "Choose another with {setting}",
            others[0].title.upper(),
        )
    return first


def _frequency_columns(columns: list[Column]) -> list[Column]:
    def is_large(values: Array) -> bool:
        # Of curves that stand side by side, the shorter end in missing values.
        return bool(np.sum(np.abs(values) > _SMALLEST_FREQUENCY) > np.sum(~np.isnan(values)) / 2)

    large = [one for one in columns if is_large(one.values)]
    titled = [one for one in large if is_frequency(one.title)]
    if titled and len(titled) < len(columns):
        return titled
    if len(large) == len(columns):
        return columns[:1]  # the noise is in units of its own, so size tells nothing
    # Row numbers with no title are no frequencies, if anything else may be.
    return [one for one in large if not one.counts_rows] or large[-1:] or columns[:1]


def _total(reading: Reading, curves: list[Column]) -> Column:
    """The curve of the whole detector, by its title or by arithmetic."""
    if len(curves) == 1:
        return curves[0]
    totals = [curve for curve in curves if _TOTAL.search(curve.title) and not _PART.search(curve.title)]
    spectra = [curve for curve in curves if not _UNCERTAINTY.search(curve.title)]
    if len(totals) == 1:
        curve = totals[0]
        reason = "its title calls it the total"
    elif found := _by_arithmetic(curves):
        curve, reason = found
    elif len(spectra) == 1:
        curve = spectra[0]
        reason = "the others are uncertainties"
    else:
        if any((curve.values < 0).any() for curve in curves):
            raise _not_a_spectrum(reading.source)
        raise reading.source.question(
            f"has {len(curves)} curves, and none is clearly the total: columns {listed(curves)}",
            "column",
            "Choose one with {setting}",
        )
    reading.notice(
        f"has {len(curves)} curves. Column {curve} is used, because {reason}",
        "column",
        "Choose another with {setting}",
    )
    return curve


def _by_arithmetic(curves: list[Column]) -> tuple[Column, str] | None:
    """Parts of a budget add up as powers. Instruments that observe together add up as inverse powers."""
    with np.errstate(all="ignore"):
        logs = np.log([curve.values for curve in curves])  # (curves, frequencies)
        logs[~np.isfinite(logs)] = np.nan
        if len(curves) == 2:
            for asd, psd in ((0, 1), (1, 0)):
                if _misfit(2 * logs[asd], logs[psd]) < _SUM_TOLERANCE:
                    return curves[asd], "the other is its square"
            return None
        fits = []
        for place, curve in enumerate(curves):
            for power in (2, 1, -2, -1):  # of ASDs, and of PSDs
                others = np.nan_to_num(power * np.delete(logs, place, axis=0), nan=-np.inf)
                misfit = _misfit(np.logaddexp.reduce(others), power * logs[place])
                # A curve that merely follows the largest of the others is not their sum.
                if misfit < _SUM_TOLERANCE and misfit <= _misfit(others.max(axis=0), power * logs[place]) / 2:
                    fits.append((misfit, power, curve))
    if not fits:
        return None
    _, power, curve = min(fits, key=lambda fit: fit[0])
    return curve, "the others add up to it" if power > 0 else "the others combine into it"


def _misfit(one: Array, other: Array) -> float:
    """The mean distance of two logarithms, where both are known."""
    distances = np.abs(one - other)
    known = np.isfinite(distances)
    return float(distances[known].mean()) if known.mean() > 0.5 else np.inf


def _known_points(source: Source, axis: Column, curve: Column) -> tuple[Array, Array]:
    """Frequencies in Hz, sorted, and their values."""
    frequencies = axis.values
    values = curve.values
    if (values < 0).any() or (frequencies < 0).any():
        raise _not_a_spectrum(source)
    if re.match(r"\W*(log|lg|omega|ω)", axis.title) or "characteristic" in curve.title:
        raise source.error(f"has columns {axis} and {curve}. Convert them to frequency in Hz, and ASD or PSD")
    # Tools mark frequencies that they do not cover with zero or infinity.
    known = np.isfinite(frequencies) & np.isfinite(values) & (values > 1e-150) & (frequencies < 1e150)
    frequencies, first = np.unique(frequencies[known], return_index=True)
    if len(frequencies) < 2:
        raise source.error("has fewer than two frequencies with a positive value. Give the whole spectrum")
    return frequencies * (1000 if "khz" in axis.title + axis.unit else 1), values[known][first]


def _not_a_spectrum(source: Source) -> InputError:
    return source.error("has negative values, so it is not a spectrum. Give frequency, and ASD or PSD")


def _kind_of(reading: Reading, lowest: float, title: str) -> str:
    # Any detector's best ASD lies between these, and its square far below them.
    if lowest < 1e-17:
        return "asd" if lowest > 1e-30 else "psd"
    for text in (title, reading.source.file_name.lower()):
        if len(named := set(re.findall("asd|psd", text))) == 1:
            return str(named.pop())
    raise reading.source.question(
        'could be an ASD or a PSD. Put "asd" or "psd" in its name or its column title',
        "kind",
        "Or say which with {setting}",
    )
