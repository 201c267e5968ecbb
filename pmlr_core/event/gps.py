"""GPS time, UTC and sidereal time, from ERFA's built-in leap seconds: nothing is ever downloaded."""

import re

from erfa import ufunc as erfa  # the bare functions, which return a status instead of warning of late years

from ..errors import InputError
from ..files.source import printable

_GPS_EPOCH_JD = 2_444_244.5
_TAI_MINUS_GPS = 19
_DAY = 86_400
_MJD_EPOCH_JD = 2_400_000.5
# ERFA's warning for a year beyond its table of leap seconds.
_DUBIOUS_YEAR = 1
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_WEEKDAY = r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?"
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d\d?):(?P<minute>\d\d):(?P<second>\d\d)(?:[.,](?P<decimals>\d+))? *"
    r"(?:(?P<half>[ap])\.?m\b\.?)? *(?:z\b|\(?(?:utc?|gmt)\)?)? *"
    r"(?:(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?(?!\d))?",
    re.ASCII,
)
_DAY_OF_MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
# Only orders that cannot be mistaken: 04/01/2017 is January to some and April to others.
_DATES = (
    rf"(?P<year>\d{{4}}) (?P<month>\d\d?|[a-z]{{3,9}}) {_DAY_OF_MONTH}",
    rf"{_DAY_OF_MONTH} ?(?P<month>[a-z]{{3,9}}) ?(?P<year>\d{{4}})",
    rf"(?P<month>[a-z]{{3,9}}) {_DAY_OF_MONTH} (?P<year>\d{{4}})",
)


def from_utc(text: str) -> float | None:
    """The GPS time of "2015-09-14T09:50:45.42" or "14 Sept 2015 09:50:45.42"; None for other text."""
    found = read_utc(text)
    if found is None:
        return None
    gps, _ = found
    return gps


def read_utc(text: str) -> tuple[float, int] | None:
    """The GPS time, and the number of decimals that the seconds had."""
    lowered = text.lower()
    if not (clock := _CLOCK.search(lowered)):
        return None
    if not (date := _date(f"{lowered[: clock.start()]} {lowered[clock.end() :]}")):
        return None
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    decimals = clock["decimals"] or ""
    seconds = float(f"{clock['second']}.{decimals}")
    *utc, status = erfa.dtf2d("UTC", *date, hour, int(clock["minute"]), seconds)
    if status not in (0, _DUBIOUS_YEAR):
        raise InputError(
            f"{printable(text, 60)} is not a date and time. Write UTC like 2015-09-14T09:50:45.42."
        )
    day, fraction, _ = erfa.utctai(*utc)
    gps = (day - _GPS_EPOCH_JD) * _DAY - _TAI_MINUS_GPS - _zone_seconds(clock) + fraction * _DAY
    return float(gps), len(decimals)


def _date(text: str) -> tuple[int, int, int] | None:
    """Year, month and day, from what stands around the time of day."""
    text = re.sub(rf"{_WEEKDAY}|\b(?:at|on|of|the|utc|gmt)\b|(?<=\d)t\b", " ", text)
    text = " ".join(re.split(r"[-\s,./_]+", text)).strip()
    for form in _DATES:
        if (found := re.fullmatch(form, text, re.ASCII)) and (month := _month(found["month"])) is not None:
            return int(found["year"]), month, int(found["day"])
    return None


def _month(word: str) -> int | None:
    if word.isdigit():
        return int(word)
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(word)), None)


def _zone_seconds(clock: re.Match[str]) -> int:
    """How far the clock is ahead of UTC."""
    seconds = int(clock["zone_hours"] or 0) * 3600 + int(clock["zone_minutes"] or 0) * 60
    return -seconds if clock["sign"] == "-" else seconds


def to_utc(gps: float) -> str:
    """ISO 8601, to the microsecond."""
    year, month, day, (hour, minute, second, micro), _ = erfa.d2dtf("UTC", 6, *_utc_julian_date(gps))
    return f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{micro:06}"


def to_mjd(gps: float) -> float:
    day, fraction = _utc_julian_date(gps)
    return float(day - _MJD_EPOCH_JD + fraction)


def gmst(gps: float) -> float:
    """Greenwich mean sidereal time in radians. UTC stands in for UT1, as in LALSuite: 14″ at worst."""
    day, fraction, _ = erfa.utcut1(*_utc_julian_date(gps), 0.0)
    return float(erfa.gmst82(day, fraction))


def _utc_julian_date(gps: float) -> tuple[float, float]:
    days, seconds = divmod(gps, _DAY)
    day, fraction, _ = erfa.taiutc(_GPS_EPOCH_JD + days, (seconds + _TAI_MINUS_GPS) / _DAY)
    return day, fraction
