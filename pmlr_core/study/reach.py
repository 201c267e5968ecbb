"""How faint, and how far away, a burst may be and still be detected or localised."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ..amplitudes.distances import distance_in_words, unit_for
from ..arrays import Array
from ..errors import InputError
from .paired import GOALS
from .results import FALSE_ALARM, WITHIN_DEGREES, Fraction, Study, stacked
from .settings import Statistic

LEVELS = 50, 90
FALSE_ALARM_NOTE = (
    f"Detection is at a false-alarm probability of {FALSE_ALARM:.0%} in one window. "
    "That is no search's false-alarm rate: a search tries many windows, and so sees less far."
)


class Crossing(NamedTuple):
    """The G from which a share is reached, and its 95% confidence interval.

    Each is 0 where the faintest bursts of the study reach it already, and infinite where the loudest do not.
    """

    value: float
    low: float
    high: float

    @property
    def is_found(self) -> bool:
        return 0 < self.value < math.inf


@dataclass(frozen=True, eq=False)
class Reach:
    """Of one `statistic` in a `study` with physical amplitudes; localised is within so many `degrees`."""

    study: Study
    statistic: Statistic
    degrees: float = WITHIN_DEGREES
    _curves: dict[str, Fraction] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if not has_reach(self.study):
            raise InputError("A reach needs finished trials at an hrss or a distance.")

    def curve(self, goal: str) -> Fraction:
        """The share that meets the `goal`, "detected" or "within", at each of the study's amplitudes."""
        if goal not in self._curves:
            scales = self.study.settings.scales
            shares = [self.study.share(self.statistic, scale, goal, self.degrees) for scale in scales]
            self._curves[goal] = stacked(shares)
        return self._curves[goal]

    def crossing(self, goal: str, level: float) -> Crossing:
        """Where `level` per cent of the bursts meet the `goal`."""
        scales, (value, low, high) = self._to_interpolate(goal)
        return Crossing(*(_crossing(scales, shares, level / 100) for shares in (value, high, low)))

    def smooth_curve(self, goal: str, steps: int = 6) -> tuple[Array, Fraction]:
        """Values of G, in `steps` between amplitudes, and a curve through the `goal`'s measured shares."""
        scales, curve = self._to_interpolate(goal)
        places = np.linspace(0, len(scales) - 1, steps * (len(scales) - 1) + 1)

        def between(values: Array) -> Array:
            return np.interp(places, np.arange(len(scales)), values)

        # As `crossing` has it, and with what was clipped put back, so that it reaches shares of 0 and 1.
        measured = (shares[np.array(self.study.settings.scales) > 0] for shares in self.curve(goal))
        pairs = zip(curve, measured, strict=True)
        smooth = (ndtr(between(ndtri(clipped))) + between(whole - clipped) for clipped, whole in pairs)
        return np.exp(between(np.log(scales))), Fraction(*smooth)

    def hrss(self, goal: str = "detected", level: float = 50) -> float | None:
        """In 1/√Hz, at which `level` per cent meet the `goal`; None outside the study's amplitudes."""
        return self._as_hrss(self.crossing(goal, level).value)

    def distance(self, goal: str = "detected", level: float = 50) -> float | None:
        """In Mpc, at which `level` per cent meet the `goal`; None also for a waveform with no distance."""
        return self._as_distance(self.crossing(goal, level).value)

    def summary(self) -> dict[str, Any]:
        """A JSON-ready row. Keys that begin with "localised_" are for localisation, the others detection."""
        column = self.statistic
        row: dict[str, Any] = {"statistic": column.name, "penalty": column.penalty, "measure": column.measure}
        for prefix, goal in ("", "detected"), ("localised_", "within"):
            for level in LEVELS:
                value, low, high = self.crossing(goal, level)
                for end, as_hrss, as_distance in (
                    ("", value, value),
                    ("_low", low, high),
                    ("_high", high, low),
                ):
                    row[f"{prefix}hrss_{level}{end}"] = self._as_hrss(as_hrss)
                    row[f"{prefix}distance_{level}_mpc{end}"] = self._as_distance(as_distance)
        return row | {"angle_deg": self.degrees, "false_alarm_probability": FALSE_ALARM}

    def in_words(self, goal: str, level: float) -> str:
        """Where `level` per cent meet the `goal`, such as "12 kpc (11–13)"; or which way that lies."""
        value, low, high = self.crossing(goal, level)
        scales = [scale for scale in self.study.settings.scales if scale > 0]
        by_distance = self._is_by_distance
        if value == 0:
            return f"{'beyond' if by_distance else 'below'} {self._amplitude(scales[0])}"
        if value == math.inf:
            return f"not even at {self._amplitude(scales[-1])}"
        middle = self._number(value)
        size = unit_for(middle)[1] if by_distance else 10 ** math.floor(math.log10(float(f"{middle:.2g}")))
        ends = [self._number(end) if 0 < end < math.inf else None for end in (low, high)]
        first, last = (f"{float(f'{end / size:.2g}'):g}" if end else "?" for end in ends)
        return f"{self._amplitude(value)} ({f'{last}–{first}' if by_distance else f'{first}–{last}'})"

    def sentence(self, label: str, goals: Sequence[str] = GOALS) -> str:
        """How far the statistic, which is called `label`, meets the `goals` for this source."""
        does = {"detected": "detects {} of the bursts", "within": f"localises {{}} within {self.degrees:g}°"}
        clauses = [self._clause(goal, does[goal]) for goal in does if goal in goals]
        return f"{label} {'. It '.join(clauses)}."

    def gain_over(self, other: "Reach", goal: str = "detected") -> Crossing | None:
        """How many times as far as `other` half of the bursts meet the `goal`, with its 95% interval.

        None unless both studies span that point, and an end of the interval is known. The two are taken as
        independent, which widens it.
        """
        ours, theirs = self.crossing(goal, 50), other.crossing(goal, 50)
        if not (ours.is_found and theirs.is_found):
            return None
        both_have_distances = self.distance(goal) and other.distance(goal)
        if both_have_distances:
            gain = (self.distance(goal) or 0) / (other.distance(goal) or 1)
        else:
            gain = (other.hrss(goal) or 0) / (self.hrss(goal) or 1)
        with np.errstate(divide="ignore"):
            our_ends, their_ends = (np.abs(np.log(np.array(one[1:]) / one.value)) for one in (ours, theirs))
        better, worse = np.hypot(our_ends, their_ends[::-1])
        if better == worse == math.inf:
            return None
        return Crossing(gain, gain * math.exp(-worse), gain * math.exp(better))

    def comparison(
        self, other: "Reach", name: str = "the pinned network", goals: Sequence[str] = GOALS
    ) -> str:
        """`gain_over` the `other`, which is called `name`, for the `goals`. Empty if it is not known."""
        parts = []
        for goal, verb in ("detected", "detects"), ("within", "localises"):
            if goal in goals and (gain := self.gain_over(other, goal)):
                value, low, high = (f"{float(f'{one:.2g}'):g}" if 0 < one < math.inf else "?" for one in gain)
                parts.append(f"{verb} {value} times as far ({low}–{high})")
        return f"Against {name}, it {' and '.join(parts)}." if parts else ""

    def _to_interpolate(self, goal: str) -> tuple[Array, Fraction]:
        scales = np.array(self.study.settings.scales)
        # A share of 0 or 1 stands for half a trial from there, but always for one beyond the `LEVELS`.
        edge = min(0.5 / (self.study.independent + 1), 0.05)
        clipped = (np.clip(shares, edge, 1 - edge)[scales > 0] for shares in self.curve(goal))
        return scales[scales > 0], Fraction(*clipped)

    def _clause(self, goal: str, does: str) -> str:
        half, most = (self.crossing(goal, level).value for level in LEVELS)
        loudest = self._amplitude(self.study.settings.scales[-1])
        if half == math.inf:
            return f"{does.format('fewer than half')} even at {loudest}"
        first = f"{does.format('half')} {self._as_far_as(goal, 50)}"
        if most == math.inf:
            return f"{first}, but fewer than 90% even at {loudest}"
        return f"{first}, and 90% {self._as_far_as(goal, 90)}"

    def _as_far_as(self, goal: str, level: float) -> str:
        lead = "out to" if self._is_by_distance else "down to"
        return f"{lead} {self.in_words(goal, level)}"

    @property
    def _is_by_distance(self) -> bool:
        return not self.study.settings.hrss and self._as_distance(1) is not None

    def _amplitude(self, scale: float) -> str:
        number = self._number(scale)
        return distance_in_words(number, 2) if self._is_by_distance else f"hrss {number:.2g}"

    def _number(self, scale: float) -> float:
        return (self._as_distance(scale) if self._is_by_distance else self._as_hrss(scale)) or 0

    def _as_hrss(self, scale: float) -> float | None:
        return self.study.settings.scenario.hrss_at(scale) if 0 < scale < math.inf else None

    def _as_distance(self, scale: float) -> float | None:
        return self.study.settings.scenario.distance_at(scale) if 0 < scale < math.inf else None


def has_reach(study: Study) -> bool:
    """Whether the `study` has finished trials, and its amplitudes are physical."""
    settings = study.settings
    return bool(len(study.trials) and settings.scenario.hrss_at(settings.scales[-1]))


def all_reaches(study: Study, degrees: float = WITHIN_DEGREES) -> list[Reach]:
    """Of each column of a `study`, with positions within so many `degrees`; none for a study in G alone."""
    return [Reach(study, column, degrees) for column in study.settings.columns] if has_reach(study) else []


def leading_reaches(study: Study, degrees: float = WITHIN_DEGREES) -> list[Reach]:
    """Of PMLR and of one's own statistics, or else of all: each at the penalty that localises most."""
    reaches = all_reaches(study, degrees)
    names = (study.settings.judged or study.settings.names) if reaches else ()
    groups = ([one for one in reaches if one.statistic.name == name] for name in names)
    return [max(group, key=lambda one: one.curve("within").value.sum()) for group in groups]


def _crossing(scales: Array, shares: Array, level: float) -> float:
    """The last time that `shares` rise through `level`. They rise much as a Gaussian in ln G gathers."""
    below = np.flatnonzero(shares < level)
    if not len(below):
        return 0.0
    if below[-1] == len(shares) - 1:
        return math.inf
    pair = slice(below[-1], below[-1] + 2)
    return math.exp(np.interp(ndtri(level), ndtri(shares[pair]), np.log(scales[pair])))
