"""Events that are known by name, and the three ways to give a time."""

import re
from dataclasses import dataclass

from ..errors import InputError
from ..files.series import EARLIEST_GPS, LATEST_GPS
from ..files.source import printable
from .gps import from_utc


@dataclass(frozen=True)
class KnownEvent:
    """`position` is the published (RA, Dec) in degrees, where one point stands for it fairly."""

    name: str
    gps: float
    position: tuple[float, float] | None = None


# Merger times and positions of the LIGO, Virgo and KAGRA collaborations, as released through GWOSC.
KNOWN_EVENTS = {
    event.name: event
    for event in (
        KnownEvent("GW150914", 1126259462.42, (134.8, -69.8)),
        KnownEvent("GW151012", 1128678900.43),
        KnownEvent("GW151226", 1135136350.6),
        KnownEvent("GW170104", 1167559936.6),
        KnownEvent("GW170608", 1180922494.5),
        KnownEvent("GW170729", 1185389807.3),
        KnownEvent("GW170809", 1186302519.75),
        KnownEvent("GW170814", 1186741861.53, (47.8, -45.0)),
        KnownEvent("GW170817", 1187008882.4),
        KnownEvent("GW170818", 1187058327.1),
        KnownEvent("GW170823", 1187529256.5),
        KnownEvent("GW190412", 1239082262.2),
        KnownEvent("GW190521", 1242442967.43),
        KnownEvent("GW190814", 1249852257.0),
    )
}


def parse_time(time: float | str) -> float:
    """GPS seconds from a number, from UTC such as "2015-09-14T09:50:45.42", or from a known event's name."""
    text = str(time).strip()
    if text.upper() in KNOWN_EVENTS:
        return KNOWN_EVENTS[text.upper()].gps
    gps = (
        float(text.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d*)?([eE]\+?\d+)?", text) else from_utc(text)
    )
    if gps is None or not EARLIEST_GPS <= gps <= LATEST_GPS:
        raise InputError(
            f'"{printable(text, 60)}" is not an event time. Give GPS seconds (1126259462.42), UTC '
            f"(2015-09-14T09:50:45.42), or one of {', '.join(KNOWN_EVENTS)}."
        )
    return gps


def known_at(gps: float) -> KnownEvent | None:
    """The known event within half a second of this time."""
    return next((event for event in KNOWN_EVENTS.values() if abs(event.gps - gps) <= 0.5), None)
