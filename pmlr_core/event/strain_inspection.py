"""What pmlr makes of strain files, without analysing them."""

from collections.abc import Iterator, Sequence

from ..errors import InputError
from ..files import strain
from ..files.channels import check_rivals
from ..files.reading import Reading
from ..files.series import CONTENT, OPTION, Request, Strain
from ..files.source import Source, SourceLike, printable
from ..files.valid_bands import band_warnings, valid_band
from .whitening import LOWEST_FREQUENCY, highest_frequency


def inspect_strain(
    files: Sequence[SourceLike],
    detectors: str | Sequence[str] | None = None,
    start: float | Sequence[float] | None = None,
    rate: float | Sequence[float] | None = None,
    channels: str | Sequence[str] | None = None,
    interval: tuple[float, float] = (0, 0),
) -> list[Reading]:
    """The options are those of `read_strain`. A result is a file's series within the GPS `interval`."""
    request = Request(*interval, channels=strain.channel_names(channels))
    planned = strain.plan(list(map(Source.of, files)), request, start, rate)
    readings = [Reading(source, "strain") for source, _, _ in planned]
    for reading, one in zip(readings, planned, strict=True):
        with reading.keeping_error():
            reading.result = strain.read_one(*one)
    named, complaint = _named([reading.result or [] for reading in readings], detectors)
    for reading, (_, _, its_request) in zip(readings, planned, strict=True):
        if reading.error:
            continue
        if not all(series.detector for series in reading.result):
            its_request.told_by["detector"] = OPTION
        reading.result = [next(named) for _ in reading.result]
        _describe_strain(reading, its_request.told_by)
        with reading.keeping_error():
            if not all(series.detector for series in reading.result):
                raise InputError(complaint)
            check_rivals(reading.result)
    return readings


def _named(found: list[list[Strain]], detectors: str | Sequence[str] | None) -> tuple[Iterator[Strain], str]:
    """Every series, and why some have no detector."""
    try:
        return iter(strain.with_detectors(found, detectors)), ""
    except InputError as error:
        return (series for in_one_file in found for series in in_one_file), str(error)


def _describe_strain(reading: Reading, told_by: dict[str, str]) -> None:
    found: list[Strain] = reading.result

    def source_of(topic: str) -> str:
        teller = told_by.get(topic, CONTENT)
        return "" if teller == CONTENT else f" (from {teller})"

    detectors = [series.detector for series in found]
    if all(detectors):
        reading.found("detectors", detectors, ", ".join(detectors) + source_of("detector"))
    held = [name for name in found[0].channels_in_file if name]
    if used := [printable(series.channel, 80) for series in found if series.channel]:
        reading.found("channels", used, f"channel {', '.join(used)}")
    if len(held) > len(set(detectors)):
        reading.choices["channels"] = {name: printable(name, 80) for name in held}
    rates = sorted({series.rate for series in found})
    reading.found("rate_hz", rates[0], f"{' and '.join(map(str, rates))} Hz{source_of('rate')}")
    begin = min(series.span[0] for series in found)
    duration = max(series.span[1] for series in found) - begin
    reading.found("start_gps", begin, f"starts at GPS {begin:.14g}{source_of('start')}")
    reading.found("duration_s", duration, f"{duration:.6g} s long")
    _describe_band(reading, detectors, rates[0])


def _describe_band(reading: Reading, detectors: list[str], rate: int) -> None:
    whitened = LOWEST_FREQUENCY, highest_frequency(rate)
    lows, highs = zip(whitened, *map(valid_band, detectors), strict=True)
    band = [max(lows), min(highs)]
    reading.found("band_hz", band, "usable from {:g} to {:g} Hz".format(*band))
    reading.notices += [f"{warning}." for warning in band_warnings(dict.fromkeys(detectors), whitened)]
