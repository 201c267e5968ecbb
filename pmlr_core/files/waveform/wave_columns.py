"""Which columns of a waveform's table hold the wave, and in which roles."""

import re
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from ...arrays import Array
from ..reading import Reading
from ..table.columns import Column, is_frequency, listed, matching, the_column
from .time_column import find_clock, is_time

# What a title may call each part. The first that fits wins: "amplitude h+" is h+.
_ROLES = {
    "plus": r"plus|[ah_{]\s?\+|^\+|(?<![a-z])[rd]?(h_p(?![a-z])|hp(?!ol(e|ar)))",
    "cross": r"cross|×|\\times|(?<![a-z])([rd]?(h_?\{?x|h_c(?![a-z])|hc)|a_?x(?![a-z]))|_x(?![a-z])",
    "imaginary": r"(?<![a-z])im(ag|r?h|(?![a-z]))",
    "real": r"(?<![a-z])re(al(?![a-z])|r?h|(?![a-z]))",
    "phase": r"phase|(?<![a-z])arg(?![a-z])|^(phi|φ|ϕ)(?![a-z=])",
    "amplitude": r"(?<![a-z])(amp|abs)|^a(/m|_?22)?$|^\|",
}
_POLARISATIONS = "plus", "cross"
_POLAR = "amplitude", "phase"
_FORMS = _POLARISATIONS, ("real", "imaginary"), _POLAR
_SHOWN = {"plus": "h+", "cross": "h×", "real": "real part", "imaginary": "imaginary part"}
_DIRECTION = re.compile(
    r"(?<![a-z])h?(eq(u|(?![a-z]))|pol(e|ar)?(?![a-z])|theta|θ|north|south|dir|view|axis)"
)
_NOT_STRAIN = re.compile(r"\W*(rho|dens|freq|energy|lumin|radius|mass|temp|err|sigma)")
# Shares of a column's largest value.
_STAYS = 0.5
_AT_ZERO = 0.05


@dataclass(frozen=True)
class View:
    """The wave from one direction: one column, or two in the roles of `form`."""

    columns: tuple[Column, ...]
    form: tuple[str, str] = _POLARISATIONS

    @property
    def is_polar(self) -> bool:
        return "phase" in self.form

    @property
    def roles(self) -> dict[str, Column]:
        return dict(zip(self.form, self.columns, strict=False))

    @property
    def option(self) -> str:
        """The value of the argument `column` that selects it."""
        return ",".join(f"{role}={column.number}" for role, column in self.roles.items())

    def __str__(self) -> str:
        return ", ".join(
            f"{_SHOWN.get(role, role)} in column {column}" for role, column in self.roles.items()
        )


def role_of(title: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, title)), None)


def choose(reading: Reading, columns: list[Column], asked: str, has_rate: bool) -> tuple[Column | None, View]:
    """The column of times, if there is one, and the wave. `asked` is the argument `column`, or ""."""
    if is_frequency(columns[0].title) and not any(is_time(column.title) for column in columns):
        raise reading.source.error("holds frequency-domain data. Give the waveform against time")
    entries = _entries(asked, columns)
    times = [the_column(reading, columns, name) for role, name in entries if role == "time"]
    of_the_wave = [column for column in columns if role_of(column.title)]
    clock = times[0] if times else find_clock(reading, columns, of_the_wave, has_rate)
    # A column that counts the rows, or times in another unit, is no part of the wave.
    parts = [
        one for one in columns if one is not clock and not (clock and (one.counts_rows or is_time(one.title)))
    ]
    if not parts:
        raise reading.source.error("has 0 columns besides time. Give h+ and h×, or amplitude and phase")
    # An axisymmetric source sends nothing along its axis.
    views = sorted(_views(parts), key=lambda view: not any(column.values.any() for column in view.columns))
    others = [View(view.columns) for view in views if view.is_polar and not role_of(view.columns[1].title)]
    others += [View((column,)) for column in parts if not role_of(column.title)]
    with_time = f"time={times[0].number}," if times else ""
    reading.choices["column"] = {with_time + view.option: str(view) for view in views + others}
    if entries := [(role, name) for role, name in entries if role != "time"]:
        return clock, _asked_view(reading, parts, views, entries)
    if not views:
        raise reading.source.question(
            f"has {len(parts)} columns besides time: {listed(parts)}",
            "column",
            "Say which are h+ and h× with {setting}",
            f"{parts[0].number},{parts[1].number}",
        )
    if len(views[0].columns) < len(parts):
        reading.notice(
            f"has {len(parts)} columns besides time, and is read with {views[0]}",
            "column",
            "Choose others with {setting}",
        )
    elif views[0].is_polar and not any(role_of(column.title) for column in parts):
        reading.notice(
            f"is read with {views[0]}, going by their shapes",
            "column",
            "Overrule that with {setting}",
            others[0].option,
        )
    return clock, views[0]


def _entries(asked: str, columns: list[Column]) -> list[tuple[str, str]]:
    """(role, column) from text such as "pole", "4,5" or "amplitude=2,phase=3"; the role may be empty."""
    if not asked.strip():
        return []
    if matching(columns, asked):
        return [("", asked)]
    entries = []
    for entry in filter(str.strip, asked.lower().split(",")):
        role, _, name = entry.strip().partition("=")
        entries.append((role, name) if name and role in ("time", *_ROLES) else ("", entry))
    return entries


def _asked_view(
    reading: Reading, parts: list[Column], views: list[View], entries: list[tuple[str, str]]
) -> View:
    roles, names = zip(*entries, strict=True)
    if roles == ("",):
        # One column brings its partner along.
        found = matching(parts, names[0])
        holding = [view for view in views if found and set(found) <= set(view.columns)]
        return holding[0] if holding else View((the_column(reading, parts, names[0]),))
    columns = [the_column(reading, parts, name) for name in names]
    if roles == ("", ""):
        return _pair(*columns)
    by_role = dict(zip(roles, columns, strict=True))
    for form in (*_FORMS, ("plus",)):
        if sorted(form) == sorted(roles):
            return View(tuple(by_role[role] for role in form), form if len(form) == 2 else _POLARISATIONS)
    raise reading.source.question(
        "cannot be read with those columns",
        "column",
        "Choose one or two with {setting}",
        "amplitude=2,phase=3",
    )


def _views(parts: list[Column]) -> list[View]:
    """The waves that the columns hold, the likeliest first."""
    parts = [column for column in parts if not _NOT_STRAIN.match(column.title)] or parts
    roles = [role_of(column.title) for column in parts]
    are_directions = not {"cross", "imaginary", "phase"} & set(roles) and all(
        _DIRECTION.search(column.title) for column in parts
    )
    if len(parts) == 1 or are_directions or set(roles) == {"plus"}:
        return [View((column,)) for column in parts]
    if len(parts) == 2:
        return [_pair(*parts)]
    views = []
    for form in _FORMS:
        firsts, seconds = (
            [one for one, role in zip(parts, roles, strict=True) if role == name] for name in form
        )
        seconds.sort(key=lambda second: _place_of_partner(second, firsts))
        for first, second in zip_longest(firsts, seconds):
            if first and (second or form == _POLARISATIONS):
                views.append(View((first, second) if second else (first,), form))
    if views or len(parts) % 2:
        return views
    return [_pair(first, second) for first, second in zip(parts[::2], parts[1::2], strict=True)]


def _place_of_partner(second: Column, firsts: list[Column]) -> int:
    """hcross_pole goes with hplus_pole: their titles share the most words."""

    def shared(first: Column) -> int:
        words = (set(re.findall(r"[a-z]+|\d+", column.title)) for column in (first, second))
        return len(set.intersection(*words))

    return max(range(len(firsts)), key=lambda place: shared(firsts[place]), default=0)


def _pair(first: Column, second: Column) -> View:
    """Titles tell the roles of two columns. Without them, a phase is known by its shape."""
    first_role, second_role = roles = role_of(first.title), role_of(second.title)
    for form in _FORMS:
        # "Amplitude" alone says little: it is a common title for any strain.
        leading, trailing = form
        says_form = trailing in roles or (form == _POLARISATIONS and "plus" in roles)
        if says_form:
            is_swapped = first_role == trailing or (second_role == leading and first_role != leading)
            return View((second, first) if is_swapped else (first, second), form)
    for amplitude, phase in ((first, second), (second, first)):
        if _are_amplitude_and_phase(amplitude.values, phase.values):
            return View((amplitude, phase), _POLAR)
    return View((first, second))


def _are_amplitude_and_phase(amplitude: Array, phase: Array) -> bool:
    """A phase keeps turning one way while the wave lasts, and an amplitude changes more slowly than it."""
    if not (amplitude >= 0).all() or not np.isfinite([amplitude, phase]).all() or np.ptp(phase) <= 3:
        return False
    if _is_memory(amplitude, phase):
        return False
    is_wrapped = np.ptp(phase) <= 2 * np.pi + 1e-3
    turns = np.diff(np.unwrap(phase) if is_wrapped else phase)
    weights = (amplitude[1:] / (amplitude.max() or 1)) ** 2
    is_one_way = abs(turns @ weights) > 0.97 * (np.abs(turns) @ weights)
    swings = np.abs(np.diff(amplitude)).sum() / (np.ptp(amplitude) or 1)
    return bool(is_one_way and swings < 3 + abs(turns.sum()) / (2 * np.pi))


def _is_memory(one: Array, other: Array) -> bool:
    """Memory makes h+ and h× drift away for good, and they are of like size, or both start from nothing.

    An amplitude dies away, unless it was cut off before the merger. It is then far smaller than its phase.
    """
    stays = one[-1] > _STAYS * one.max()
    starts_at_zero = one[0] < _AT_ZERO * one.max()
    return bool(stays and one.max() * (100 if starts_at_zero else 10) > np.ptp(other))
