"""GPS time, UTC and sidereal time, from ERFA's built-in leap seconds: nothing is ever downloaded."""

import re

from erfa import ufunc as erfa  # the bare functions, which return a status instead of warning of late years

from ..errors import InputError

_GPS_EPOCH_JD = 2_444_244.5
_TAI_MINUS_GPS = 19
_DAY = 86_400
_ISO = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)[T _]+(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) *(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)


def from_utc(text: str) -> float | None:
    """The GPS time of "2015-09-14T09:50:45.42"; None for text of another form."""
    if not (found := _ISO.fullmatch(text)):
        return None
    *whole, seconds, sign, hours, minutes = found.groups()
    *utc, status = erfa.dtf2d("UTC", *map(int, whole), float(seconds.replace(",", ".")))
    if status not in (0, 1):
        raise InputError(f"{text} is not a date and time. Write UTC like 2015-09-14T09:50:45.42.")
    day, fraction, _ = erfa.utctai(*utc)
    zone = int(f"{sign}1") * (int(hours) * 3600 + int(minutes or 0) * 60) if sign else 0
    return float((day - _GPS_EPOCH_JD) * _DAY - _TAI_MINUS_GPS - zone + fraction * _DAY)


def to_utc(gps: float) -> str:
    """ISO 8601, to the microsecond."""
    year, month, day, (hour, minute, second, micro), _ = erfa.d2dtf("UTC", 6, *_utc_julian_date(gps))
    return f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{micro:06}"


def to_mjd(gps: float) -> float:
    day, fraction = _utc_julian_date(gps)
    return float(day - 2_400_000.5 + fraction)


def gmst(gps: float) -> float:
    """Greenwich mean sidereal time in radians. UTC stands in for UT1, as in LALSuite: 14″ at worst."""
    return float(erfa.gmst82(*erfa.utcut1(*_utc_julian_date(gps), 0.0)[:2]))


def _utc_julian_date(gps: float) -> tuple[float, float]:
    days, seconds = divmod(gps, _DAY)
    return erfa.taiutc(_GPS_EPOCH_JD + days, (seconds + _TAI_MINUS_GPS) / _DAY)[:2]
