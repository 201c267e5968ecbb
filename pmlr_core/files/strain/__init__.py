"""Reading strain from any mixture of files, uploads and gwpy series; each `from_FORMAT` reads one kind."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import PurePath
from typing import Any

import numpy as np

from ...errors import InputError, check_number
from ...network import in_standard_order, site_names
from .. import limits, naming
from ..series import (
    EARLIEST_GPS,
    FREQUENCY_DOMAIN,
    LATEST_GPS,
    NAME,
    OPTION,
    Request,
    Strain,
    rate_from_step,
    whole_rate,
)
from ..source import Source, is_upload, listed
from .channels import check_choice


def read_strain(
    sources: Any,
    begin: float,
    end: float,
    detectors: str | Sequence[str] | None = None,
    start: float | Sequence[float] | None = None,
    rate: float | Sequence[float] | None = None,
    channels: str | Sequence[str] | None = None,
    use: str | Sequence[str] | None = None,
) -> list[Strain]:
    """Every series in `sources`, read only from GPS `begin` to `end`.

    Parameters
    ----------
    sources
        Paths, (name, bytes) uploads or gwpy `TimeSeries`: one, a list, or a mapping from detector names.
    detectors
        For series that name no detector: one for each source, or one for each such series.
    start, rate
        GPS and Hz, for sources that do not tell them: one for all, or one for each source (None to skip one).
    channels
        The channels, datasets or columns to take from files that hold several for a detector.
    use
        The detectors to keep, such as "H1,L1". By default, all.
    """
    asked = channel_names(channels)
    planned = plan(sources, Request(begin, end, channels=asked), start, rate)
    found = [_read_if_wanted(*one, detector_names(use)) for one in planned]
    named = with_detectors(found, detectors)
    check_choice(named, asked)
    kept = of_detectors(named, use)
    if all(series.detector for in_one_file in found for series in in_one_file):
        _check_not_a_choice(kept, detectors)
    return kept


def _read_if_wanted(given: Any, label: str, request: Request, wanted: list[str]) -> list[Strain]:
    """A file that cannot be read does no harm if its name says that its detector is left out anyway."""
    try:
        return read_one(given, label, request)
    except InputError as error:
        named = naming.detector_in(PurePath(error.file).name)
        if wanted and named and named not in wanted:
            return []
        raise


def detector_names(detectors: str | Sequence[str] | None) -> list[str]:
    """From a list or a text such as "H1,L1" or "h1-l1"."""
    text = detectors if isinstance(detectors, str) else ",".join(detectors or ())
    return site_names(text.replace("-", ","))


def of_detectors(strains: list[Strain], use: str | Sequence[str] | None) -> list[Strain]:
    """The series of the detectors in `use`, each of which must be there; all if it names none."""
    if not (wanted := detector_names(use)):
        return strains
    held = in_standard_order(list({series.detector for series in strains}))
    if missing := [name for name in dict.fromkeys(wanted) if name not in held]:
        raise InputError(
            f"There is no strain of {listed(missing)}, only of {listed(held or ['other detectors'])}.",
            setting="use",
            remedy="Choose among those with {setting}",
        )
    return [series for series in strains if series.detector in wanted]


def _check_not_a_choice(strains: list[Strain], detectors: str | Sequence[str] | None) -> None:
    """Where all series name their own, whoever lists only some of them means to leave the others out."""
    given = detector_names(detectors)
    held = in_standard_order(list({series.detector for series in strains}))
    if given and len(held) > 2 and (others := [name for name in held if name not in given]):
        raise InputError(
            f"The files name their detectors themselves, so naming {listed(given)} does not leave out "
            f"{listed(others)}.",
            setting="use",
            remedy="Choose detectors with {setting}",
            example=",".join(given),
        )


def plan(sources: Any, request: Request, start: Any, rate: Any) -> list[tuple[Any, str, Request]]:
    """Each source with its label, and a request of its own."""
    labels, sources = labels_and_sources(sources)
    starts = _each("start", "GPS start", start, len(sources), EARLIEST_GPS, LATEST_GPS)
    rates = _each("rate", "sample rate", rate, len(sources), limits.MIN_RATE, limits.MAX_RATE)
    return [
        (source, label, replace(request, start=its_start, rate=its_rate, told_by={}))
        for source, label, its_start, its_rate in zip(sources, labels, starts, rates, strict=True)
    ]


def channel_names(channels: str | Sequence[str] | None) -> tuple[str, ...]:
    """Each is one name or a list of them, which only the files can tell: see `channels.names_in`."""
    given = [channels] if isinstance(channels, str) else channels or ()
    return tuple(filter(str.strip, given))


def labels_and_sources(sources: Any) -> tuple[list[str], list[Any]]:
    if isinstance(sources, str | os.PathLike | Source) or is_upload(sources) or hasattr(sources, "value"):
        sources = [sources]
    every = list(sources.values() if isinstance(sources, Mapping) else sources)
    if not 0 < len(every) <= limits.MAX_FILES:
        raise InputError(f"Give 1 to {limits.MAX_FILES} strain files, not {len(every)}.")
    labels = list(map(str, sources)) if isinstance(sources, Mapping) else [""] * len(every)
    return labels, every


def _each(setting: str, noun: str, given: Any, count: int, low: float, high: float) -> list[float | None]:
    """One value for each of `count` files, from none, one or that many."""
    values = [] if given is None else np.ravel(given).tolist()
    if len(values) not in (0, 1, count):
        raise InputError(
            f"There are {len(values)} {noun}s for {count} {'file' if count == 1 else 'files'}.",
            setting=setting,
            remedy="Give one for all, or one for each, with {setting}",
        )
    checked = [
        None if value is None else check_number(f"A {noun}", value, low, high, setting=setting)
        for value in values
    ]
    return checked if len(checked) == count else (checked or [None]) * count


def is_series(source: object) -> bool:
    return all(hasattr(source, name) for name in ("value", "t0", "dt"))


def read_one(given: Any, label: str, request: Request) -> list[Strain]:
    if is_series(given):
        source, found = _from_gwpy(given, label, request)
    elif hasattr(given, "df"):
        raise InputError(f"The FrequencySeries {FREQUENCY_DOMAIN}.")
    else:
        source = Source.of(given)
        if source.format == "fits":
            raise source.error("is a FITS file, such as a sky map, not strain. Give HDF5, GWF, text or .npy")
        if source.format == "xml":
            raise source.error("is LIGO-LW XML, which is read only for its noise spectra, and not as strain")
        # Each reader is imported with its library, only when a file needs it.
        reader = "text" if source.format == "npy" else source.format
        found = import_module(f".from_{reader}", __package__).read(source, request)
    if len(found) == 1 and not found[0].detector:
        named = naming.detector_in(label) or naming.detector_in(source.file_name)
        request.told_by["detector"] = OPTION if naming.detector_in(label) else NAME
        return [replace(found[0], detector=named or "")]
    return found


def _from_gwpy(series: Any, label: str, request: Request) -> tuple[Source, list[Strain]]:
    name = " ".join(str(part) for part in (series.channel, series.name) if part is not None)
    source = Source.of((f"The TimeSeries {label or series.name or ''}".strip(), b""))
    if series.value.ndim != 1 or series.value.dtype.kind not in "fiu":
        raise source.error("is not a series of real numbers. Give strain")
    rate = whole_rate(rate_from_step(series.dt.to_value("s"), source) or 0, source)
    start = request.start_of(source, series.t0.to_value("s"))
    found = request.cut(source, naming.detector_in(name), start, rate, series.value)
    return source, [found.of_channel([str(series.channel or series.name or "")], 0)]


def with_detectors(found: list[list[Strain]], detectors: str | Sequence[str] | None) -> list[Strain]:
    given = detector_names(detectors)
    every = [series for in_one_file in found for series in in_one_file]
    unnamed = [series for series in every if not series.detector]
    if unnamed and len(given) not in (len(every), len(unnamed)):
        origins = " and ".join(dict.fromkeys(series.origin for series in unnamed))
        raise InputError(
            f"Cannot tell which detector recorded {len(unnamed)} series in {origins}. Put the detector in "
            "the file name or the column title.",
            file=unnamed[0].origin,
            setting="detectors",
            remedy="Or name them in order with {setting}",
            example=",".join(["H1", "L1", "V1", "K1"][: len(unnamed)]),
        )
    names = dict(zip(every if len(given) == len(every) else unnamed, given, strict=False))
    return [series if series.detector else replace(series, detector=names[series]) for series in every]
