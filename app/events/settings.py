"""The settings of the Events page."""

from pmlr_core.event import additions
from pmlr_core.event.catalogue import parse_time
from pmlr_core.event.conditioning import DEFAULT_BAND, DEFAULT_WINDOW
from pmlr_core.files import limits, series
from pmlr_core.files.source import printable

from ..settings import shared
from ..settings.base import Settings
from ..settings.fields import Choice, Count, Quantity, Switch, Text, detector_list, number_list, steps
from ..settings.formula import Formula
from ..settings.messages import USE_LABEL
from ..settings.pin import Pin
from .detector_choice import ALL, tidy_choice

UPLOADED = "uploaded"
MAX_SEED = 10**9


def _time(text: str) -> str:
    if text:
        parse_time(text)
    return text


class EventSettings(Settings):
    event = Text(
        "",
        "Event",
        "The events on this server, simulated ones to practise on, and the files that you upload.",
        printable,
    )
    time = Text(
        "",
        "Event time",
        "GPS seconds, UTC, or a name such as GW150914. A whole second is searched. Empty takes the event's "
        "own time, or the best wave in the files.",
        _time,
        "automatic",
    )
    use = Text(
        ALL,
        USE_LABEL,
        "Untick a detector to leave it out; two are needed. Pin the result first, to see what it adds.",
        tidy_choice,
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
    seed = Count(1, "Seed", "Decides a practice event, and where an added wave comes from.", (0, MAX_SEED))
    reveal = Switch(False, "Reveal the mystery", "Tells what was put into the mystery event.")
    call = Choice(
        "",
        "Your call",
        "A mystery's verdict and maps show once this is made.",
        {"": "None yet", "wave": "A wave", "glitch": "A glitch", "nothing": "Nothing"},
    )
    guess_ra = Quantity(
        0.0, "Your RA", "Where you put the source of a homework's mystery.", (0, 360), steps(0, 360, 1), "°"
    )
    guess_dec = Quantity(0.0, "Your Dec", "The declination of that.", (-90, 90), steps(-90, 90, 1), "°")
    add = Choice(
        "nothing",
        "Add",
        "Puts a simulated burst into the strain, which is then judged and mapped anew.",
        {
            "nothing": "Nothing",
            "glitch": "A glitch in one detector",
            "scattered-light": "Scattered light in one detector",
            "wave": "A black-hole merger",
        },
    )
    add_snr = Quantity(
        20.0,
        "Its SNR",
        "The signal-to-noise ratio of the glitch in its detector, or of the wave in the whole network.",
        (0, additions.MAX_SNR),
        [*steps(0, 20, 1), 25, 30, 40, 60, 100, 200, 300],
    )
    add_time = Quantity(
        0.0,
        "Its time",
        "After the event time. Below zero, it comes first.",
        (-additions.MAX_OFFSET, additions.MAX_OFFSET),
        steps(-1, 1, 0.05),
        "s",
    )
    add_in = Choice(
        "first",
        "The glitch is in",
        "The detector that gets the glitch.",
        {"first": "The first detector"} | shared.SITE_OPTIONS,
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
        detector_list,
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
    formula = Formula()
    pin = Pin()
