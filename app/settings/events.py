"""The settings of the Events page."""

from pmlr_core.event.catalogue import parse_time
from pmlr_core.event.conditioning import DEFAULT_BAND, DEFAULT_WINDOW
from pmlr_core.files import limits, series
from pmlr_core.files.source import printable
from pmlr_core.network import in_standard_order

from . import shared
from .base import Settings
from .fields import Quantity, Switch, Text, number_list, steps

UPLOADED = "uploaded"


def _time(text: str) -> str:
    if text:
        parse_time(text)
    return text


def _detectors(text: str) -> str:
    return ",".join(in_standard_order([name])[0] for name in text.replace(",", " ").split())


class EventSettings(Settings):
    event = Text(
        "", "Event", "The events whose strain is on this server, and the files that you upload.", printable
    )
    time = Text(
        "",
        "Event time",
        "GPS seconds, UTC, or a name such as GW150914. Empty takes the event's own.",
        _time,
        "automatic",
    )
    low = Quantity(
        DEFAULT_BAND[0],
        "Band from",
        "Lower frequencies are filtered out.",
        (20, 1600),
        steps(20, 300, 5),
        "Hz",
    )
    high = Quantity(
        DEFAULT_BAND[1],
        "Band to",
        "Higher frequencies are filtered out.",
        (30, 1638),
        steps(60, 1600, 10),
        "Hz",
    )
    before = Quantity(
        DEFAULT_WINDOW[0],
        "Window before",
        "The sum starts this long before the event time.",
        (-1, 1),
        steps(0, 0.5, 0.005),
        "s",
    )
    after = Quantity(
        DEFAULT_WINDOW[1],
        "Window after",
        "The sum ends this long after the event time.",
        (-1, 1),
        steps(0, 0.25, 0.005),
        "s",
    )
    penalty = shared.penalty()
    measure = shared.measure()
    nside = shared.nside()
    centred = shared.centred()
    pitch = shared.pitch()
    slides = Switch(
        False,
        "Significance from time slides",
        "Repeats the analysis with each detector read at another time, to count how often noise is as loud. "
        "It takes a second or two.",
    )
    detector = Text(
        "",
        "Detectors",
        "For series that do not name theirs, in the order of the file names.",
        _detectors,
        "H1, L1",
    )
    start = Text(
        "",
        "GPS start",
        "For files that do not tell when they start.",
        number_list(series.EARLIEST_GPS, series.LATEST_GPS, 0, 8),
        "1126259446",
    )
    rate = Text(
        "",
        "Sample rate (Hz)",
        "For files that do not tell it.",
        number_list(limits.MIN_RATE, limits.MAX_RATE, 0, 8),
        "4096",
    )
