"""One detector's strain, and the rules that every strain format shares."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Array
from . import limits, naming
from .source import Source, printable

# A time below this (1983) counts from the start of the file, not from the GPS epoch.
EARLIEST_GPS = 1e8
LATEST_GPS = 4e9

# Where a file's start, rate or detector came from.
CONTENT = "as it says"
NAME = "from its name"
OPTION = "as given"
FREQUENCY_DOMAIN = (
    "holds frequency-domain data, not strain against time. Give the time series that it was made from "
    "(in bilby, time_domain_strain with time_array)"
)


@dataclass(frozen=True)
class Flag:
    """An interval of GPS time in which a detector fails a quality bit, or holds a hardware injection."""

    detector: str
    bit: str
    is_injection: bool
    begin: float
    end: float


@dataclass(frozen=True, eq=False)
class Strain:
    """The part of one series that was read.

    Attributes
    ----------
    detector
        Empty while unknown.
    start, rate, samples
        The GPS time of the first sample, the sample rate in Hz, and the strain, in which a gap is NaN.
    span
        GPS start and end of the whole series.
    origin
        The file, for messages.
    channel, channels_in_file
        The name of this series within its file, and of all that the file holds; empty if it names none.
    joined_from
        The files of a series that runs through several.
    masked
        What the file's quality masks hold against the whole series. `flags` gives them with its detector.
    """

    detector: str
    start: float
    rate: int
    samples: Array
    span: tuple[float, float]
    origin: str
    channel: str = ""
    channels_in_file: tuple[str, ...] = ()
    joined_from: tuple[str, ...] = ()
    masked: tuple[Flag, ...] = ()

    @property
    def flags(self) -> tuple[Flag, ...]:
        return tuple(replace(flag, detector=self.detector) for flag in self.masked)

    @property
    def files(self) -> tuple[str, ...]:
        return self.joined_from or (self.origin,)

    @property
    def first_gps(self) -> float:
        """When the whole series begins."""
        return self.span[0]

    @property
    def last_gps(self) -> float:
        """When the whole series ends."""
        return self.span[1]

    def overlap_with(self, other: "Strain") -> float:
        """The seconds that the whole series shares with `other`; negative where a gap lies between them."""
        return min(self.last_gps, other.last_gps) - max(self.first_gps, other.first_gps)

    def of_channel(self, channels: Sequence[str], place: int) -> "Strain":
        """The same, named as the one at index `place` among its file's `channels`."""
        return replace(self, channel=channels[place], channels_in_file=tuple(channels))


@dataclass(frozen=True)
class Request:
    """The GPS interval and the channels to read, and the start and rate to use where a file gives none.

    `told_by` records where the file's "start", "rate" and "detector" came from.
    """

    begin: float
    end: float
    start: float | None = None
    rate: float | None = None
    channels: tuple[str, ...] = ()
    told_by: dict[str, str] = field(default_factory=dict, compare=False)

    def start_of(self, source: Source, stated: Any = None) -> float:
        """From the content, then the name, then the option."""
        named, _ = naming.span_in(source.file_name)
        starts = {CONTENT: _number(stated, source), NAME: named, OPTION: self.start}
        for teller, start in starts.items():
            if start is not None and not abs(start) < EARLIEST_GPS:
                if not EARLIEST_GPS <= start <= LATEST_GPS:
                    raise source.error(
                        f"starts at {start:g}, which is not a GPS time. Save it with GPS times"
                    )
                self.told_by["start"] = teller
                return start
        raise source.question(
            "does not say when it starts", "start", "Give the GPS time of its first sample with {setting}"
        )

    def start_outside(self, source: Source) -> float | None:
        """What `start_of` would give for a file that does not state its start, if anything."""
        named, _ = naming.span_in(source.file_name)
        return named or self.start

    def rate_of(self, source: Source, stated: Any, length: Callable[[], int]) -> int:
        """From the content, then the name, then the option."""
        if (rate := _number(stated, source)) is not None:
            return whole_rate(rate, source)
        named = naming.rate_in(source.file_name)
        _, duration = naming.span_in(source.file_name)
        self.told_by["rate"] = NAME
        if duration:
            rate = length() / duration
            if rate in (named, self.rate) or (not named and rate > 0 and math.log2(rate).is_integer()):
                return whole_rate(rate, source)
            if self.rate is None:
                raise source.question(
                    f"is truncated, or wrongly named: {length()} samples do not make the {duration:g} s "
                    f"{f'at {named:g} Hz ' if named else ''}of its name. Download it again",
                    "rate",
                    "Or give its sample rate with {setting}",
                )
            named = None
        if (rate := named or self.rate) is None:
            raise source.question("does not say its sample rate", "rate", "Give it in Hz with {setting}")
        self.told_by["rate"] = NAME if named else OPTION
        return whole_rate(rate, source)

    def rows(self, start: float, rate: int) -> tuple[int, int]:
        """The wanted samples of a series that is long enough."""
        first, last = (min(max(time - start, 0), limits.MAX_DURATION) for time in (self.begin, self.end))
        return math.ceil(first * rate), math.ceil(last * rate)

    def cut(self, source: Source, detector: str | None, start: float, rate: int, values: Any) -> Strain:
        """The wanted part of `values`, which need only have a length and take a slice."""
        first, last = self.rows(start, rate)
        return strain(source, detector, start, rate, len(values), first, values[first:last])


def strain(
    source: Source, detector: str | None, start: float, rate: int, length: int, first: int, samples: Any
) -> Strain:
    """`samples` are those from number `first` on, of a series of `length` from `start`."""
    check_duration(length / rate, source)
    with np.errstate(invalid="ignore"):  # a signalling NaN is a gap like any other
        # float64 at once, because the square of float32 strain underflows.
        samples = np.ma.filled(np.ma.asarray(samples).astype(float), np.nan)
    span = start, start + length / rate
    return Strain(detector or "", start + first / rate, rate, samples, span, source.name)


def check_duration(seconds: float, source: Source) -> None:
    if seconds > limits.MAX_DURATION:
        raise source.error(f"is longer than the limit of {limits.MAX_DURATION} s. Cut out the event")


def whole_rate(rate: float, source: Source) -> int:
    """Forgives a step that was rounded, such as 0.000244141 s."""
    if limits.MIN_RATE - 0.5 < rate < limits.MAX_RATE + 0.5 and abs(rate - round(rate)) < 5e-6 * rate:
        return round(rate)
    raise source.error(
        f"has a sample rate of {rate:.9g} Hz. Resample it to a whole number of Hz from {limits.MIN_RATE} to "
        f"{limits.MAX_RATE}, with times in seconds"
    )


def rate_from_step(step: Any, source: Source) -> float | None:
    step = _number(step, source)
    if step is None:
        return None
    return 1 / step if step else math.inf


def on_even_grid(times: Array, source: Source) -> tuple[float, int, Array]:
    """The first time, the rate and each row's sample number, from times that may be rounded or skip rows."""
    steps = np.diff(times) if np.isfinite(times).all() else np.array([])
    if not len(steps) or (steps < 0).any() or not steps.any():
        raise source.error("has times that are missing or do not increase. Sort it, with a time in each row")
    elapsed = times - times[0]
    typical = np.median(steps)
    check_duration(elapsed[-1], source)
    if elapsed[-1] < 0.5 / limits.MAX_RATE or 0 < typical < 1e-9:
        raise source.error("has times that hardly advance. Save them in seconds")
    numbers = np.arange(len(times))
    if typical > 0 and (gaps := steps > 1.75 * typical).any():
        samples_per_step = np.where(gaps, np.rint(steps / steps[~gaps].mean()), 1)
        numbers = np.append(0, np.cumsum(samples_per_step))
    fitted_step, _ = np.polyfit(numbers, elapsed, 1)
    fitted_rate = 1 / fitted_step
    rate = whole_rate(fitted_rate if fitted_rate > 1e6 else round(fitted_rate), source)
    offsets = elapsed - numbers / rate
    # Times rounded to milliseconds repeat, yet still fix the grid to a small part of a sample.
    allowed_scatter = 0.6 / rate if steps.all() else 1.01e-3
    if np.ptp(offsets) > allowed_scatter:
        raise source.error(
            "has times that are not evenly spaced at a whole number of Hz. Resample it, or save the times "
            "with more digits"
        )
    return float(times[0] + offsets.mean()), rate, numbers.astype(int)


def _number(value: Any, source: Source) -> float | None:
    try:
        return None if value is None else float(value)
    except ValueError:
        raise source.damaged(f'"{printable(value, 40)}" is not a time or a rate') from None
