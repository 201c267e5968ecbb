"""Detection and localisation along a sweep: curves for one axis, and a heat map for two."""

import math
from itertools import cycle

import numpy as np

from pmlr_core.arrays import Array
from pmlr_core.study import Axis, Statistic
from pmlr_core.study.results import Fraction

from ...frames import Frame
from ...plots.base import ChartAxis, cells, evenly_spaced, on_canvas, points, text
from ...plots.palette import DASHES
from ..legend import colour_in, label_in, name_in
from ..result import StudyResult, Style, Trial
from .curves import StudyChart, curves

# A cell of a heat map is this many points wide, so that smoothing leaves its edges sharp.
_CELL = 24
_MOST_LABELLED_CELLS = 12


def _nearest(axis: Axis, place: float) -> int:
    return min(max(round(place), 0), len(axis.values) - 1)


class Swept(StudyChart):
    picks = True
    help = (
        "Every point is a study of the same bursts. The values are evenly spaced, as labelled, and the "
        "shadings are 95% confidence intervals of each curve alone. Differences between curves are known "
        "better than that: see the answer. Click a point to see a typical trial of it in Explore."
    )

    def __init__(self, goal: str) -> None:
        self.name = goal
        self.title = {"detected": "Detection along the sweep", "within": "Localisation along the sweep"}[goal]
        self.short = {"detected": "Sweep: detection", "within": "Sweep: localisation"}[goal]
        label = {"detected": "Detection efficiency", "within": "Fraction localised"}[goal]
        self.y = ChartAxis(label, 0, 1.02)

    def update(self, result: StudyResult) -> Frame | None:
        if not result.axes or result.compares_eras:
            return None
        if len(result.axes) == 2:
            return self._heat_map(result)
        (axis,) = result.axes
        frame = self._curves(result, axis)
        if result.pinned and [other.label for other in result.pinned.axes] == [axis.label]:
            frame = self.with_pinned(frame, self._curves(result.pinned, axis))
        highest = max(np.nan_to_num(line["y"]).max(initial=0) for line in frame["lines"])
        top = min(math.ceil(highest * 4 + 0.3) / 4, 1)  # the next quarter that leaves some room
        axes = {"x": evenly_spaced(axis.label, axis.values).changed(), "y": self.y.changed(high=1.02 * top)}
        return frame | axes | self._about_curves(result, axis, frame)

    def pick(self, result: StudyResult, x: float, y: float) -> Trial:
        places = [_nearest(axis, at) for axis, at in zip(result.axes, (x, y), strict=False)]
        column = result.swept.leader(result.scale, result.angle)
        if len(result.axes) == 1:
            # PMLR and one's own come last, and so win where curves coincide.
            columns = reversed(self._styles(result))
            column = min(columns, key=lambda one: abs(self._shares(result, one).value[places[0]] - y))
        point = {axis.name: axis.values[place] for axis, place in zip(result.axes, places, strict=True)}
        return Trial.typical(*result.swept.at(point, column, result.scale))

    def _shares(self, result: StudyResult, column: Statistic) -> Fraction:
        return result.swept.shares(column, result.scale, self.name, result.angle)

    def _styles(self, result: StudyResult) -> dict[Statistic, Style]:
        """A curve for each statistic and measure, at the leading penalty unless that is what is swept."""
        study = result.study
        styles: dict[Statistic, Style] = {}
        for name in sorted(study.settings.names, key=study.settings.judged.__contains__):
            leader = result.swept.leader(result.scale, result.angle, name)
            columns = [one for one in study.settings.columns_of(name) if one.penalty == leader.penalty]
            for column, dash in zip(columns, cycle(DASHES)):
                named = column._replace(penalty=None) if result.axes[0].name == "penalty" else column
                styles[column] = colour_in(study, name), dash, label_in(study, named)
        return styles

    def _curves(self, result: StudyResult, drawn_on: Axis) -> Frame:
        values = result.axes[0].values
        places = np.interp(values, drawn_on.values, np.arange(len(drawn_on.values)), np.nan, np.nan)
        styles = self._styles(result)
        shares = {column: self._shares(result, column) for column in styles}
        dots = [
            points(places, shares[column].value, colour, 5) | {"of": label}
            for column, (colour, _, label) in styles.items()
            if drawn_on.name != "penalty" or column.penalty is not None
        ]
        return curves(((style, places, shares[column]) for column, style in styles.items()), points=dots)

    def _about_curves(self, result: StudyResult, axis: Axis, frame: Frame) -> Frame:
        study = result.study
        leader = result.swept.leader(result.scale, result.angle)
        at_scale = "" if axis.name == "scale" else f"At {result.loudness}, "
        if axis.name != "penalty":
            shares = self._shares(result, leader).value
            return {"caption": at_scale + _range_in_words(label_in(study, leader), shares, [axis])}
        found = result.answers[leader.name][self.name]
        first, *_ = study.settings.columns_of(leader.name)
        shares = self._shares(result, first).value
        good = [axis.values.index(penalty) for penalty in found.good]
        large = points(good, shares[good], colour_in(study, leader.name), 12, label="as good as the best")
        if study.settings.own:
            at_scale = f"{name_in(study, leader.name)}: at {result.loudness}, "
        caption = f"{at_scale}the best penalty is {found.best:g}, with {found.share:.0%}."
        if found.good == found.tried:
            caption = f"{at_scale}no penalty is clearly better than another."
        return {
            "points": [*frame["points"], large],
            "caption": caption,
            "note": "A click opens a trial.",
        }

    def _heat_map(self, result: StudyResult) -> Frame:
        across, upwards = result.axes
        leader = result.swept.leader(result.scale, result.angle)
        shares = self._shares(result, leader).value
        heat = cells(
            np.arange(len(across.values)), np.arange(len(upwards.values)), shares.T, self.y.label, top=1
        )
        image = on_canvas(heat, [-0.5, -0.5, *shares.shape], _CELL)
        labels = [
            text(column, row, f"{100 * share:.0f}", "#000000" if share > 0.55 else "#ffffff")
            for (column, row), share in np.ndenumerate(shares)
            if max(shares.shape) <= _MOST_LABELLED_CELLS
        ]
        return {
            "x": evenly_spaced(across.label, across.values).changed(),
            "y": evenly_spaced(upwards.label, upwards.values).changed(),
            "images": [image],
            "labels": labels,
            "caption": _range_in_words(
                result.swept.title(leader, result.scale, self.name, result.angle), shares, result.axes
            ),
            "note": "In per cent. A click opens a trial.",
        }


def _range_in_words(who: str, shares: Array, axes: list[Axis]) -> str:
    places = map(int, np.unravel_index(np.argmax(shares), shares.shape))
    where = " and ".join(
        f"{axis.name} {axis.values[place]:g}" for axis, place in zip(axes, places, strict=True)
    )
    return f"{who}: from {shares.min():.0%} to {shares.max():.0%}, and most at {where}."
