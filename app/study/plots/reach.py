"""Detection efficiency and localisation against hrss or distance, with their 50% and 90% points."""

import math
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pmlr_core.amplitudes.distances import unit_for
from pmlr_core.arrays import Array
from pmlr_core.study import Reach, Study
from pmlr_core.study.reach import LEVELS, has_reach

from ...frames import Frame
from ...plots.base import MUTED, ChartAxis, Shape, line, points
from ...plots.palette import DASHES, SERIES
from ..result import FEWEST_FOR_DETECTION, StudyResult, Style, Trial
from .curves import StudyChart, curves

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The factor by which the axis goes beyond the amplitudes.
_ROOM = 1.2


class Amplitudes(NamedTuple):
    """The axis of a chart: distances, or else values of hrss, as multiples of `unit`."""

    is_distance: bool
    label: str = ""
    unit: float = 1.0

    @classmethod
    def of(cls, result: StudyResult) -> "Amplitudes":
        """In the unit of the smallest, so that no tick has many zeros after its point."""
        bare = cls(result.study.settings.loudness == "distance")
        least = min(bare.span(study).min() for study in result.compared.values())
        if bare.is_distance:
            name, size = unit_for(10 * least)
            return cls(True, f"Distance ({name})", size)
        power = math.floor(math.log10(least) + 1e-9)
        return cls(False, f"hrss (10{str(power).translate(_RAISED)}/√Hz)", 10.0**power)

    def holds(self, study: Study) -> bool:
        return has_reach(study) and not (self.is_distance and study.settings.scenario.distance_at(1) is None)

    def at(self, study: Study, scales: ArrayLike) -> Array:
        """Where these values of G lie."""
        scenario = study.settings.scenario
        if self.is_distance:
            return (scenario.distance_at(1) or 0) / self.unit / np.asarray(scales)
        return (scenario.hrss_at(1) or 0) / self.unit * np.asarray(scales)

    def span(self, study: Study) -> Array:
        return self.at(study, [scale for scale in study.settings.scales if scale > 0])

    def axis(self, studies: Iterable[Study]) -> ChartAxis:
        every = np.concatenate([self.span(study) for study in studies])
        low, high = float(every.min() / _ROOM), float(every.max() * _ROOM)
        decades = math.log10(high / low)
        marks = range(1, 10) if decades < 0.8 else (1, 2, 5) if decades < 3.5 else (1,)
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        ticks = [float(f"{mark}e{power}") for power, mark in product(powers, marks)]
        return ChartAxis(self.label, low, high, log=True, ticks=[one for one in ticks if low <= one <= high])


class ReachCurves(StudyChart):
    picks = True
    help = (
        "Sources lie anywhere on the sky. The dots are measured, and the shadings are their 95% confidence "
        "intervals. A diamond marks where 50% or 90% is reached, and the bar through it is that point's "
        "interval. Click a dot to see a typical trial of it in Explore."
    )

    def __init__(self, goal: str) -> None:
        self._goal = goal
        self.name = f"reach_{goal}"
        self.title = {"detected": "Reach of detection", "within": "Reach of localisation"}[goal]
        self.short = {"detected": "Reach: detection", "within": "Reach: localisation"}[goal]
        label = {"detected": "Detection efficiency", "within": "Fraction localised"}[goal]
        self.y = ChartAxis(label, 0, 1.02)

    def update(self, result: StudyResult) -> Frame | None:
        if not (result.is_physical and has_reach(result.study)):
            return None
        amplitudes = Amplitudes.of(result)
        studies = list(result.compared.values())
        frame = self._drawn(result, amplitudes)
        if (pinned := result.pinned) and amplitudes.holds(pinned.study):
            frame = self.with_pinned(frame, self._drawn(pinned, amplitudes))
            studies += pinned.compared.values()
        x = amplitudes.axis(studies)
        levels = [line([x.low, x.high], [level / 100] * 2, MUTED, 1, (2, 4)) for level in LEVELS]
        return frame | {"x": x.changed(), "lines": levels + frame["lines"], "caption": self._caption(result)}

    def pick(self, result: StudyResult, x: float, y: float) -> Trial:
        amplitudes = Amplitudes.of(result)
        width = amplitudes.axis(result.compared.values())
        dots = {}
        for reach in _styled_reaches(result):
            study = reach.study
            scales, shares = self._measured(reach)
            across = np.log(amplitudes.at(study, scales) / max(x, width.low)) / math.log(
                width.high / width.low
            )
            misses = np.hypot(2 * across, shares - y)
            dots[misses.min()] = study, reach.statistic, float(scales[misses.argmin()])
        return Trial.typical(*dots[min(dots)])

    def _measured(self, reach: Reach) -> tuple[Array, Array]:
        """Values of G and their shares. A logarithmic axis has no place for 0."""
        scales = np.array(reach.study.settings.scales)
        return scales[scales > 0], reach.curve(self._goal).value[scales > 0]

    def _drawn(self, result: StudyResult, amplitudes: Amplitudes) -> Frame:
        each = []
        dots: list[Shape] = []
        bars: list[Shape] = []
        for reach, style in _styled_reaches(result).items():
            colour, _, label = style
            study = reach.study
            scales, shares = reach.smooth_curve(self._goal)
            if len(scales) > 1:
                each.append((style, amplitudes.at(study, scales), shares))
            run_at, measured = self._measured(reach)
            # With no curve, the dot stands in the legend.
            in_legend = "" if len(scales) > 1 else label
            dots.append(
                points(amplitudes.at(study, run_at), measured, colour, 5, label=in_legend) | {"of": label}
            )
            # The marks are the points that the answer gives.
            is_in_answer = self._goal in result.goals and reach.statistic in result.leading_columns(study)
            for level in LEVELS if is_in_answer else ():
                if (crossing := reach.crossing(self._goal, level)).is_found:
                    middle, *ends = amplitudes.at(study, np.clip(crossing, scales[0], scales[-1]))
                    dots.append(points([middle], [level / 100], colour, 11, "diamond") | {"of": label})
                    bars.append(line(ends, [level / 100] * 2, colour, 3) | {"of": label})
        frame = curves(each, points=dots)
        return frame | {"lines": frame["lines"] + bars}

    def _caption(self, result: StudyResult) -> str:
        if self._goal not in result.goals:
            return f"These curves are too rough to give a reach, which needs {FEWEST_FOR_DETECTION} trials."
        # The answer has the intervals.
        halves = {row.name: row.reach.in_words(self._goal, 50).partition(" (")[0] for row in result.reaches}
        listed = "; ".join(f"{name}, {half}" for name, half in halves.items())
        return f"Half are {result.goal_in_words(self._goal)}: {listed}."


def _styled_reaches(result: StudyResult) -> dict[Reach, Style]:
    """Every statistic of one study, or the leading ones of several studies."""
    if len(result.compared) == 1:
        styles = result.styled_columns()
        return {Reach(result.study, column, result.angle): style for column, style in styles.items()}
    cases = list(result.compared)
    names = result.study.settings.judged or result.study.settings.names
    return {
        row.reach: (
            SERIES[cases.index(row.case) % len(SERIES)],
            DASHES[names.index(row.reach.statistic.name) % len(DASHES)],
            row.name,
        )
        for row in result.reaches
    }
