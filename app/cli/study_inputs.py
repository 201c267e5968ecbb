"""The files that `pmlr study` reads: a waveform, noise spectra, or an event's strain."""

import sys
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from pmlr_core import InputError
from pmlr_core.files import spectrum, waveform
from pmlr_core.files.reading import Reading
from pmlr_core.files.source import Source
from pmlr_core.spectrum import Spectrum
from pmlr_core.waveforms import WAVEFORMS, Tabulated

from .flags import USUAL_FLAGS, Flags

if TYPE_CHECKING:
    from pmlr_core.event import Event

_OF_SPECTRA = Flags({"column": "--spectrum-column"})
_OF_NOISE = Flags({"channels": "--channel", "time": "--gps"})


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
    path: str, mass: float, rate: float | None, time_unit: str | None, columns: list[str]
) -> Tabulated:
    reading = Reading(Source.of(path), "waveform")
    found = waveform.interpret(reading, mass, rate, time_unit, ",".join(columns))
    _report(reading, USUAL_FLAGS)
    return found


def own_spectra(paths: list[Path], columns: list[str]) -> list[Spectrum]:
    if len(columns) not in (0, 1, len(paths)):
        raise InputError(f"Give a spectrum's column once, or once for each, not {len(columns)} times.")
    spectra = []
    for path, column in zip(paths, cycle(columns or [""])):
        reading = Reading(Source.of(path), "spectrum")
        with _OF_SPECTRA.in_errors():
            spectra.append(spectrum.interpret(reading, column=column))
        _report(reading, _OF_SPECTRA)
    return spectra


def _report(reading: Reading, flags: Flags) -> None:
    print(f"{reading.source.name}: {reading.line}.", file=sys.stderr)
    for notice in reading.notices:
        print(f"Notice: {notice.said(flags)}", file=sys.stderr)
