"""What a visitor can say about one uploaded file. Each is an argument of that file's reader."""

from collections.abc import Callable
from typing import NamedTuple

from pmlr_core import InputError
from pmlr_core.files import limits, series
from pmlr_core.files.source import printable
from pmlr_core.typed_numbers import number

from .fields import detector_list

# (argument, value) pairs, which can be the key of a cache.
Corrections = tuple[tuple[str, str | float], ...]

# The one that goes to no reader: whose noise a curve is.
CURVE_OF = "curve_of"
_LONGEST_TEXT = 200


class Correction(NamedTuple):
    """Without choices from the reader it is typed, and `hint` is an example."""

    label: str
    parse: Callable[[str], str | float] = str
    hint: str = ""


def _within(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if not low <= (value := number(text)) <= high:
            raise InputError(f"it must be from {low:.0f} to {high:.0f}")
        return value

    return parse


CORRECTIONS = {
    "column": Correction("Columns"),
    "time_unit": Correction("Unit of time"),
    "amplitude_unit": Correction("Unit of amplitude", hint="cm, M or 10kpc"),
    "sample_rate": Correction("Sample rate (Hz)", _within(100, 1e7), "16384"),
    "kind": Correction("Values"),
    CURVE_OF: Correction("Detector", printable),
    "channels": Correction("Channel"),
    "detectors": Correction("Detector", detector_list, "H1"),
    "start": Correction("GPS start", _within(series.EARLIEST_GPS, series.LATEST_GPS), "1126259446"),
    "rate": Correction("Sample rate (Hz)", _within(limits.MIN_RATE, limits.MAX_RATE), "4096"),
}


def parse_correction(argument: str, text: str) -> str | float:
    """Empty for "as the file says"."""
    if argument not in CORRECTIONS or len(text) > _LONGEST_TEXT:
        raise InputError("The correction could not be read. Reload the page.")
    correction = CORRECTIONS[argument]
    try:
        return correction.parse(text.strip()) if text.strip() else ""
    except InputError as error:
        reason = str(error).rstrip(".")
        raise InputError(f'{correction.label} cannot be "{printable(text, 40)}": {reason}.') from None
