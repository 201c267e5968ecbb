"""A waveform's times: which rows count where they repeat, and what their unit is."""

import math
import re

import numpy as np

from ...arrays import Array
from ...errors import InputError, check_number
from ...waveforms import SOLAR_MASS_SECONDS
from ..reading import Reading
from ..table.array_table import AnyTable
from ..table.columns import Column

TIME_UNITS = {
    "s": "seconds",
    "ms": "milliseconds",
    "us": "microseconds",
    "M": "units of the total mass M",
    "Msun": "units of one solar mass",
}

# How each unit is written, in lower case. The first that fits wins.
_SPELLINGS = {
    "ms": r"ms|msecs?|millis|milli[- ]?se[ck]\w*|(?<=of )1 ?ms|1/1000 ?s"
    r"|(?:1e|10\W{0,3})-0?3\W{0,2}s(?:ec\w*)?|10⁻³ ?s|0\.001 ?s|thousandths? of a second",
    "us": r"[µμu]s|[µμu]secs?|micro[- ]?se[ck]\w*|(?:1e|10\W{0,3})-0?6\W{0,2}s",
    "Msun": r"m_?\{?\\?(?:sun|sol|odot|⊙|☉)|solar[- ]mass(?:es)?",
    "s": r"secs?|seconds|sekunden|secondes|s|(?<=[(\[])second",
    "M": r"m_?(?:tot|total|adm)?|total mass|geometri\w+ units|dimensionless time",
}
_UNIT = re.compile(
    "|".join(
        rf"(?:(?<![a-z])|(?<=time)(?=m))(?P<{unit}>{words})(?![a-z0-9])" for unit, words in _SPELLINGS.items()
    )
)
_TIME_WORD = re.compile(r"(?<![a-z])(times?|t|t_\w+|first column|col(?:umn)? ?1)(?![a-z])")
_VALUE = re.compile(r"[)\]]?\s*[=:]\s*\d")
_OTHER_QUANTITY = re.compile(r"[,;]|(?<![a-z])(r?h|strain|amp|dist|mass)")

# In radians per unit of time. A merger in t/M lies between the first two; a burst in ms below the third.
_SLOWEST_MERGER = 0.01
_FASTEST_MERGER = 1.05
_FASTEST_IN_MS = 30.0
# Nothing in seconds is sampled as coarsely as this, and nothing in milliseconds lasts as briefly.
_COARSEST_IN_SECONDS = 0.01
_BRIEFEST_IN_MS = 3.0
_AUDIBLE_HZ = 1.0, 20_000.0
# A step under this share of the largest among so many on either side is none.
SAME_TIME = 1e-4
_NEIGHBOURS = 8
_SAME_VALUE = 1e-5


def later_rows(reading: Reading, times: Array, parts: Array, table: AnyTable) -> Array:
    """The rows to keep, in order. Where a simulation was restarted from an earlier time, later rows win."""
    repeats = _repeats(times)
    if not repeats.any():
        return np.arange(len(times))
    # A row that was only written twice differs by no more than its rounding.
    differs = np.abs(np.diff(parts)) > _SAME_VALUE * np.abs(parts[:, 1:])
    _check_restarts(times, repeats & differs.any(axis=0), table)
    rows = _not_overtaken(times)
    # The last run may have stopped before an earlier one did.
    beyond = np.flatnonzero(times > times[-1] + np.median(np.abs(np.diff(times))) / 2)
    rows = np.append(rows, beyond[_not_overtaken(times[beyond])]) if len(beyond) > 1 else rows
    if len(rows) < 4:
        raise reading.source.error("has fewer than four different times. Save them with all their digits")
    dropped = len(times) - len(rows)
    first = table.place_of(int(np.argmax(repeats)) + 1)
    reading.found("rows_replaced", dropped, f"{dropped} of its rows replaced by later ones")
    reading.notice(f"repeats times at {first}, as after a restart. The later rows replace {dropped} earlier")
    return rows


def _repeats(times: Array) -> Array:
    """Which steps fail to advance. A restart may write the same time with other last digits."""
    steps = np.diff(times)
    if not len(steps):
        return steps > 0
    padded = np.pad(steps, _NEIGHBOURS, mode="reflect")
    largest = np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS).max(axis=1)
    before, after = largest[: len(steps)], largest[-len(steps) :]
    return steps <= np.maximum(SAME_TIME * np.minimum(before, after), 0)


def _not_overtaken(times: Array) -> Array:
    """The rows whose time no later row goes back to, even if only within rounding."""
    earliest_later = np.minimum.accumulate(times[::-1])[::-1][1:]
    rows = np.flatnonzero(np.append(times[:-1] < earliest_later, True))
    return rows[np.append(~_repeats(times[rows]), True)]


def _check_restarts(times: Array, restarts: Array, table: AnyTable) -> None:
    """Times that were rounded, shuffled or mistyped repeat too, but dropping rows would not mend them."""
    steps = np.diff(times)
    if restarts.sum() > 3 + len(times) / 20:
        place = table.place_of(int(np.argmax(restarts)) + 1)
        raise table.source.error(
            f"has times that do not increase, first at {place}. "
            "Sort it, and save the times with all their digits",
            place.line,
        )
    usual = np.median(np.abs(steps))
    for row in (np.flatnonzero(steps < -3 * usual) + 1).tolist():
        # After a restart the times go on in small steps. After a wrong time they leap back, or end.
        fall = -steps[row - 1]
        leaps_back = row == len(steps) or steps[row] > fall
        leapt_ahead = row > 1 and steps[row - 2] > fall
        if leaps_back or leapt_ahead:
            place = table.place_of(row if leaps_back else row - 1)
            raise table.source.error(f"has a time out of order at {place}. Mend or remove it", place.line)


def check_unit(unit: str | None) -> str | None:
    """One of `TIME_UNITS`, from any of its spellings."""
    if not unit:
        return None
    found = _UNIT.fullmatch(str(unit).strip().lower().removeprefix("t/"))
    if found is None:
        raise InputError(f"The unit of time is one of {', '.join(TIME_UNITS)}, not {unit!r}.")
    return found.lastgroup


def unit_of(
    reading: Reading,
    clock: Column,
    header: list[str],
    times: Array,
    pitch: float,
    may_be_mode: bool,
    swings: bool,
) -> tuple[str, str]:
    """The unit, and how it is known. `pitch` is the burst's, in radians per unit."""
    # A title of several words that does not speak of time is a piece of some sentence.
    title = clock.title if " " not in clock.title or _TIME_WORD.search(clock.title) else ""
    if stated := _stated_in(f"{title} {clock.unit}"):
        return stated[0], "as its title says"
    said = {unit for line in header for unit in _said_of_time(line.lower())}
    # Masses are named for many reasons, but a unit of time hardly ever for another.
    said = said or {unit for line in header for unit in _stated_in(line.lower(), shortest=2)} - {"M", "Msun"}
    said = {unit for unit in said if _makes_sense(unit, pitch)}
    if len(said) == 1:
        return said.pop(), "as its header says"

    is_fine = np.median(np.diff(times)) <= _COARSEST_IN_SECONDS
    if not said and is_fine and (pitch > _FASTEST_IN_MS or np.ptp(times) < _BRIEFEST_IN_MS):
        return "s", "as no other unit fits"
    is_supernova = re.search(r"bounce|supernova|collapse|(?<![a-z])t_?pb", " ".join(header).lower())
    is_physical = is_supernova or (clock.title and not may_be_mode)
    if not said and _SLOWEST_MERGER <= pitch <= _FASTEST_MERGER and not is_physical:
        reading.notice(
            "does not say the unit of its times. They fit a merger in t/M, and are read so",
            "time_unit",
            "Correct that with {setting}",
        )
        return "M", "a guess"
    hertz = pitch / (2 * math.pi)
    why = (
        f"Its burst is near {1000 * hertz:.0f} Hz if they are milliseconds, and {hertz:.2g} Hz if they are "
        "seconds"
    )
    raise reading.source.question(
        "does not make the unit of its times clear. "
        + (why if swings else "It holds no burst to tell it by: its h+ and h× only drift, as memory does"),
        "time_unit",
        "Give the unit (ms, s, us, M or Msun) with {setting}",
    )


def in_seconds(times: Array, unit: str, mass: float) -> Array:
    if unit == "M":
        return times * (check_number("The mass in solar masses", mass, 1, 1000) * SOLAR_MASS_SECONDS)
    if unit == "Msun":
        return times * SOLAR_MASS_SECONDS
    per_second = {"s": 1, "ms": 1e3, "us": 1e6}
    return times / per_second[unit]


def _stated_in(text: str, shortest: int = 1) -> list[str]:
    """The units in `text`, in order. One that follows a number, as in "bounce at 250 ms", is a value's."""
    units = []
    for found in _UNIT.finditer(text):
        is_of_a_value = re.search(r"\d\s*$|'$", text[: found.start()]) or _VALUE.match(text, found.end())
        if len(found[0]) >= shortest and not is_of_a_value:
            units.append(str(found.lastgroup))
    return units


def _said_of_time(line: str) -> list[str]:
    """The first unit after each mention of time, before the line turns to something else."""
    units = []
    for mention in _TIME_WORD.finditer(line):
        rest = line[mention.end() :]
        turn = _OTHER_QUANTITY.search(re.sub(r"(total|solar) mass", lambda words: "_" * len(words[0]), rest))
        units += _stated_in(rest[: turn.start()] if turn else rest)[:1]
    return units


def _makes_sense(unit: str, pitch: float) -> bool:
    if unit == "M":
        return _SLOWEST_MERGER / 10 <= pitch <= 2 * _FASTEST_MERGER
    hertz = pitch / (2 * math.pi) / float(in_seconds(np.ones(1), unit, 1)[0])
    lowest, highest = _AUDIBLE_HZ
    return lowest <= hertz <= highest
