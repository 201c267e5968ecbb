"""The files that `pmlr study` reads: a waveform, noise spectra, an event's strain, or plug-ins."""

import sys
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from pmlr_core import InputError
from pmlr_core.files import spectrum, waveform
from pmlr_core.files.reading import Reading
from pmlr_core.files.source import Source, listed
from pmlr_core.spectrum import Spectrum
from pmlr_core.statistics import Definition
from pmlr_core.study.settings import ALL_STATISTICS
from pmlr_core.waveforms import WAVEFORMS, Tabulated

from .flags import USUAL_FLAGS, Flags
from .own_statistics import own_statistics

if TYPE_CHECKING:
    from pmlr_core.event import Event

_OF_SPECTRA = Flags({"column": "--spectrum-column"})
_OF_NOISE = Flags({"channels": "--channel", "time": "--gps"})


def statistics_named(
    names: list[str], formulas: list[str] | None, plugins: list[Path] | None
) -> list[str | Definition]:
    """Every --formula runs. So do all the plug-ins' statistics, unless --statistics names some of them."""
    own = {one.name.lower(): one for one in own_statistics(formulas, plugins)}
    known = [*ALL_STATISTICS, *own]
    wanted = [name.lower() for name in names]
    if unknown := [name for name in names if name.lower() not in known]:
        raise InputError(
            f"Unknown statistic {unknown[0]!r}; choose from {', '.join(known)}, "
            "or define it with --formula or --plugin."
        )
    of_plugins = own.keys() - {one.name.lower() for one in own_statistics(formulas, None)}
    left_out = set() if of_plugins.isdisjoint(wanted) else of_plugins.difference(wanted)
    built_in = [name for name in wanted if name not in own]
    return [*built_in, *(one for name, one in own.items() if name not in left_out)]


def names_a_file(text: str) -> bool:
    """Whether the value of --waveform does, and not a built-in waveform."""
    name, _, _ = text.partition(":")
    looks_like_path = "." in text or "/" in text
    return name.lower() not in WAVEFORMS and (looks_like_path or Path(text).exists())


def event_in(paths: list[Path], gps: str | None, channels: list[str] | None) -> "Event":
    from pmlr_core.event import load_event

    with _OF_NOISE.in_errors():
        return load_event(paths, gps, channels=channels)


def own_waveform(
    path: str, mass: float, rate: float | None, time_unit: str | None, columns: list[str], unit: str | None
) -> Tabulated:
    reading = Reading(Source.of(path), "waveform")
    found = waveform.interpret(reading, mass, rate, time_unit, ",".join(columns), unit)
    _report(reading, USUAL_FLAGS)
    return found


def own_spectra(files: list[tuple[Path, list[str]]], columns: list[str]) -> list[list[Spectrum]]:
    """Of each file, for its detectors: one for all, or one for each if the file states its own."""
    if len(columns) not in (0, 1, len(files)):
        raise InputError(f"Give a spectrum's column once, or once for each, not {len(columns)} times.")
    spectra = []
    for (path, names), column in zip(files, cycle(columns or [""])):
        readings = [_spectrum_in(path, column)]
        held = spectrum.detectors_of(readings[0])
        if len(held) > 1 and not column:
            if lacking := [name for name in names if name not in held]:
                raise InputError(
                    f"{readings[0].source.name} has the spectra of {listed(held)}, and none of "
                    f"{listed(lacking)}. Choose those with --network, or one with --spectrum-column."
                )
            readings = [_spectrum_in(path, name) for name in names]
        for reading in readings:
            _report(reading, _OF_SPECTRA)
        spectra.append([reading.result for reading in readings])
    return spectra


def _spectrum_in(path: Path, column: str) -> Reading:
    reading = Reading(Source.of(path), "spectrum")
    with _OF_SPECTRA.in_errors():
        reading.result = spectrum.interpret(reading, column=column)
    return reading


def _report(reading: Reading, flags: Flags) -> None:
    print(f"{reading.source.name}: {reading.line}.", file=sys.stderr)
    for notice in reading.notices:
        print(f"Notice: {notice.said(flags)}", file=sys.stderr)
