"""A real event at every penalty: where PMLR puts it, and how far it stands above its time slides."""

import math

from pmlr_core.display.penalty_curve import peaks_by_penalty
from pmlr_core.sky import separation
from pmlr_core.study.sweeps import USUAL_VALUES

from ...frames import Frame
from ...plots.base import Chart, ChartAxis, Plot, evenly_spaced, line, points, table
from ...plots.palette import COLOURS
from ...plots.wording import degrees
from ..result import EventResult
from .maps import published_position
from .verdict import about_a_wave


class PositionByPenalty(Plot):
    name = "by_penalty"
    title = "Position against the penalty"
    short = "By penalty"
    help = (
        "PMLR's best position at twelve penalties; 0 is SL. One event cannot tell which penalty is best: for "
        "that, run a study in its noise."
    )
    depends = "conditioning", "measure", "penalty_slides"

    def is_slow(self, result: EventResult) -> bool:
        return True

    def update(self, result: EventResult) -> Frame:
        peaks = peaks_by_penalty(
            result.data, USUAL_VALUES["penalty"], result.nside, result.centred, result.measure
        )
        published = published_position(result.event)
        adaptive = result.peaks["adaptive"]
        reference = published or (adaptive.theta, adaptive.phi)
        titles = ["Penalty", "Maximum", "RA", "Dec", "From published" if published else "From adaptive"]
        rows = []
        for penalty, best in peaks.items():
            position = f"{math.degrees(best.phi):.1f}°", f"{90 - math.degrees(best.theta):.1f}°"
            offset = math.degrees(separation(best.theta, best.phi, *reference))
            rows.append((COLOURS["pmlr"], [f"{penalty:g}", f"{best.value:.1f}", *position, f"{offset:.1f}°"]))
        widest = max(
            separation(a.theta, a.phi, b.theta, b.phi) for a in peaks.values() for b in peaks.values()
        )
        caption = f"The penalty moves the position by up to {degrees(math.degrees(widest))}."
        return {
            "html": table(titles, rows),
            "caption": about_a_wave(result, caption, "Without a wave, these are not positions."),
            "note": "" if result.penalty_slides else "Turn on time slides for the significance at each.",
        }


class SignificanceByPenalty(Chart):
    name = "significance"
    title = "Significance against the penalty"
    short = "Significance"
    help = (
        "How far PMLR's maximum lies above the median of its time slides, in units of their spread. Real "
        "noise has long tails, so this compares penalties and is no probability. A glitch stands out too."
    )
    y = ChartAxis("Height above the slides", 0, 1)
    depends = ("penalty_slides",)

    def update(self, result: EventResult) -> Frame | None:
        if not (slides := result.penalty_slides):
            return None
        heights = [one.deviations for one in slides.values()]
        places = range(len(heights))
        best = max(slides, key=lambda penalty: slides[penalty].deviations)
        worst = max(slides.values(), key=lambda one: one.p_value)
        p_values = f"{slides[best]} at every penalty."
        if len({one.louder for one in slides.values()}) > 1:
            p_values = f"there, {slides[best]}. At worst, p = {worst.p_value:.2g}."
        return {
            "x": evenly_spaced("Penalty alpha", list(slides)).changed(),
            "y": self.y.changed(low=1.1 * min(*heights, 0), high=1.1 * max(*heights, 3)),
            "lines": [line(list(places), heights, COLOURS["pmlr"])],
            "points": [points(list(places), heights, COLOURS["pmlr"])],
            "caption": f"It stands out most at penalty {best:g}; {p_values}",
            "note": "The height only compares penalties, and is no number of σ.",
        }
