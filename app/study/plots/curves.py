"""The curves of a study, which are drawn again as its trials finish."""

from collections.abc import Callable, Iterable
from itertools import cycle
from typing import Any

import numpy as np
from markupsafe import Markup

from pmlr_core.arrays import Array
from pmlr_core.display.cautions import window_in_words
from pmlr_core.study import Statistic, Study
from pmlr_core.study.results import Fraction, stacked

from ...frames import Frame
from ...plots.base import MUTED, Chart, ChartAxis, Plot, band, line, table
from ...plots.palette import SERIES
from ..legend import colour_in, label_in
from ..result import FEWEST_FOR_DETECTION, StudyResult, Style

_PINNED_DASH = 1, 3


def curves(each: Iterable[tuple[Style, Array, Fraction]], **more: Any) -> Frame:
    lines = []
    shadings = []
    for (colour, dash, label), x, shares in each:
        if len(x) == 1:  # a lone value shows as a short level line
            x = x + np.array([-0.3, 0.3])
            shares = Fraction(*np.repeat(shares, 2, axis=1))
        lines.append(line(x, shares.value, colour, 2, dash, label))
        shadings.append(
            band(np.append(x, x[::-1]), np.append(shares.low, shares.high[::-1]), colour, of=label)
        )
    return {"lines": lines, "bands": shadings} | more


def best_and_worst(result: StudyResult, share_of: Callable[[Statistic], Fraction]) -> str:
    """Which of the drawn statistics leads, if their confidence intervals can tell them apart."""
    shares = {label: share_of(column) for column, (_, _, label) in result.styled_columns().items()}
    worst = min(shares, key=lambda label: shares[label].value)
    best = max(shares, key=lambda label: shares[label].value)
    if len(shares) == 1:
        return f"{best} has {shares[best].value:.0%}."
    if f"{shares[best].value:.0%}" == f"{shares[worst].value:.0%}":
        return f"all have {shares[best].value:.0%}."
    if shares[best].low <= shares[worst].high:
        span = f"{shares[worst].value:.0%} to {shares[best].value:.0%}"
        return f"all have {span}. The answer compares trial by trial, and so sees smaller gaps."
    return f"{best} has most, {shares[best].value:.0%}, and {worst} least, {shares[worst].value:.0%}."


class StudyChart(Chart):
    """A subclass draws one result, and the pinned one is laid over that in dots."""

    depends = "study", "scale", "angle", "pinned_study"

    def update(self, result: StudyResult) -> Frame | None:
        frame = {"note": result.era_note} | self.of(result)
        if not (pinned := result.pinned):
            return frame
        note = "" if pinned.loudness == result.loudness else f"The pinned study is at {pinned.loudness}."
        return self.with_pinned(frame, self.of(pinned)) | {"note": f"{result.era_note} {note}".strip()}

    def of(self, result: StudyResult) -> Frame:
        raise NotImplementedError

    def with_pinned(self, frame: Frame, pinned: Frame) -> Frame:
        dotted = [one | {"dash": _PINNED_DASH, "label": "", "of": "pinned"} for one in pinned["lines"]]
        return frame | {"lines": [*dotted, *frame["lines"], line([], [], MUTED, 2, _PINNED_DASH, "pinned")]}


class Roc(StudyChart):
    name = "roc"
    title = "Detection against false alarms"
    short = "Detection"
    help = (
        "The paper's Fig. 5. Lower the threshold, and more bursts pass, but more noise too; a higher curve "
        "is better. The shadings are 95% confidence intervals."
    )
    x = ChartAxis("False-alarm probability", 1e-3, 1, log=True)
    y = ChartAxis("Detection efficiency", 0, 1.02)

    def of(self, result: StudyResult) -> Frame:
        rates = np.geomspace(min(max(1 / len(result.study.trials), 1e-3), 0.5), 1, 40)
        each = (
            (style, rates, result.study.detected(c, result.scale, rates))
            for c, style in result.styled_columns().items()
        )
        ranking = best_and_worst(result, lambda column: result.study.detected(column, result.scale))
        if result.study.independent < FEWEST_FOR_DETECTION:
            return curves(each, caption=f"1% false alarms need {FEWEST_FOR_DETECTION} trials or more.")
        return curves(each, caption=f"At {result.loudness} and 1% false alarms, {ranking}")


class Localised(StudyChart):
    name = "placed"
    title = "Localisation against signal scale"
    short = "Localisation"
    help = (
        "The paper's Fig. 6: the share of all injected bursts whose best position is within the chosen angle "
        "of the truth."
    )
    x = ChartAxis("Signal scale G", 0, 10)
    y = ChartAxis("Fraction localised", 0, 1.02)

    def update(self, result: StudyResult) -> Frame | None:
        if result.is_physical:
            return None
        return self.of(result) if result.pinned and result.pinned.is_physical else super().update(result)

    def of(self, result: StudyResult) -> Frame:
        study = result.study
        scales = np.array(result.study.settings.scales)
        each = (
            (style, scales, stacked([study.within(column, scale, result.angle) for scale in scales]))
            for column, style in result.styled_columns().items()
        )
        ranking = best_and_worst(result, lambda column: study.within(column, result.scale, result.angle))
        caption = f"Within {result.angle:g}° at G = {result.scale:g}, {ranking}"
        return curves(each, x=self.x.changed(high=1.12 * scales[-1] or 1), caption=caption)


class Errors(StudyChart):
    name = "errors"
    title = "Position errors"
    short = "Errors"
    help = (
        "The cumulative distribution of the angle between the best position and the true one. A late rise "
        "means false peaks."
    )
    x = ChartAxis("Position error (°)", 0.1, 180, log=True)
    y = ChartAxis("Fraction within that", 0, 1.02)

    def of(self, result: StudyResult) -> Frame:
        angles = np.geomspace(0.1, 180, 50)
        each = (
            (style, angles, result.study.within(c, result.scale, angles))
            for c, style in result.styled_columns().items()
        )
        ranking = best_and_worst(
            result, lambda column: result.study.within(column, result.scale, result.angle)
        )
        return curves(each, caption=f"Under {result.angle:g}° at {result.loudness}, {ranking}")


class ProbabilityChart(StudyChart):
    def update(self, result: StudyResult) -> Frame | None:
        if "adaptive" not in result.study.settings.statistics:
            return None
        settings = result.study.settings
        each = zip(settings.scales, cycle(SERIES))
        styles: dict[float, Style] = {
            one: (colour, (), settings.loudness_in_words(one)) for one, colour in each
        }
        return self._draw(result.study, styles) | {"note": result.era_note}

    def _draw(self, study: Study, styles: dict[float, Style]) -> Frame:
        raise NotImplementedError


class Calibration(ProbabilityChart):
    name = "calibration"
    title = "P-P plot of the adaptive map"
    short = "P-P"
    caption = "The nearer a curve is to the diagonal, the more honest the probabilities."
    help = (
        "Not in the paper. How often the region that claims a given probability holds the true position. "
        "Above the diagonal is cautious."
    )
    x = ChartAxis("Credible level", 0, 1)
    y = ChartAxis("Fraction inside", 0, 1.02)

    def _draw(self, study: Study, styles: dict[float, Style]) -> Frame:
        levels = np.linspace(0, 1, 41)
        frame = curves((style, levels, study.coverage(scale, levels)) for scale, style in styles.items())
        frame["lines"].insert(0, line([0, 1], [0, 1], MUTED, 1, (4, 3)))
        return frame


class SearchedArea(ProbabilityChart):
    name = "searched"
    title = "Searched area"
    short = "Area"
    caption = "Further left, a telescope finds it sooner."
    help = "The sky that must be covered, most probable part first, before the true position is reached."
    x = ChartAxis("Searched area (deg²)", 0.01, 41253, log=True)
    y = ChartAxis("Fraction found", 0, 1.02)

    def _draw(self, study: Study, styles: dict[float, Style]) -> Frame:
        areas = np.geomspace(self.x.low, self.x.high, 50)
        return curves((style, areas, study.searched(scale, areas)) for scale, style in styles.items())


class Summary(Plot):
    name = "results"
    title = "The numbers"
    short = "Table"
    caption = "In brackets, the 95% confidence interval."
    help = (
        "The detection efficiency at 1% false alarms, and the fraction localised, at the chosen loudness. "
        "The CSV file holds every one."
    )
    depends = StudyChart.depends

    def update(self, result: StudyResult) -> Frame:
        def shown(share: Fraction) -> str:
            return f"{share.value:.1%} ({100 * share.low:.0f}–{100 * share.high:.0f})"

        study = result.study
        scale = result.scale
        parts = [(study, column) for column in study.settings.columns]
        parts += [(study.earlier, Statistic("adaptive"))] if study.earlier else []
        rows = [
            (
                colour_in(part, c.name),
                [
                    label_in(part, c),
                    shown(part.detected(c, scale)),
                    shown(part.within(c, scale, result.angle)),
                ],
            )
            for part, c in parts
        ]
        scenario = study.settings.scenario
        html: Markup = table(["Statistic", "Efficiency", f"Within {result.angle:g}°"], rows)
        return {
            "html": html,
            "caption": f"{self.caption} {window_in_words(scenario)} {result.era_note}".strip(),
            "note": f"{scenario.network}, {scenario.waveform}, {result.loudness}, {len(study.trials)} trials",
        }
