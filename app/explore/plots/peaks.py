"""The table of where each statistic peaks."""

import math

from ...frames import Frame
from ...plots.base import Plot, table
from ...plots.burst_maps import OF_THE_MAPS, OF_THE_PENALTY, instead_of_burst
from ...plots.palette import COLOURS, LABELS
from ...scene import Scene


class Results(Plot):
    name = "results"
    title = "Where each statistic peaks"
    short = "Table"
    caption = "The error is the angle to the true source."
    help = (
        "The maximum of a map decides whether a burst is claimed, and its position is the estimate of "
        "the source's."
    )
    depends = (*OF_THE_MAPS, *OF_THE_PENALTY, "adaptive", "formula")

    def is_slow(self, scene: Scene) -> bool:
        return any(statistic.notice for statistic in scene.plugged)

    def update(self, scene: Scene) -> Frame:
        peaks = [(LABELS[name], COLOURS[name], best) for name, best in scene.peaks.items()]
        peaks += [(own.statistic.label, own.statistic.colour, own.peak) for own in scene.own.mapped]
        rows = []
        for label, colour, best in peaks:
            angles = [math.degrees(best.theta), math.degrees(best.phi)]
            if scene.has_burst:
                angles.append(scene.degrees_off(best))
            cells = [label, f"{best.value:.1f}", *(f"{angle:.1f}°" for angle in angles)]
            rows.append((colour, cells))
        titles = ["Statistic", "Maximum", "θ", "φ"]
        if scene.has_burst:
            return {"html": table([*titles, "Error"], rows)}
        caption = f"There is no burst, so these are the peaks of {instead_of_burst(scene)}."
        return {"html": table(titles, rows), "caption": caption}
