"""A simulated burst: its sky maps, its series and the table of results."""

import math

import numpy as np

from pmlr_core.arrays import Array

from ..frames import Frame
from ..palette import COLOURS, LABELS
from ..scene import Scene
from .base import INK, MUTED, Axis, Chart, Plot, Shape, line, table, text
from .sky import SkyPlot, mark, probability_sky, sites, sky

TITLES = {
    "sl": "Standard likelihood (SL)",
    "hard": "Hard constraint",
    "soft": "Soft constraint",
    "pmlr": "Penalised likelihood (PMLR)",
}
CAPTIONS = {
    "sl": "Any wave is allowed, so noise fits everywhere.",
    "hard": "Only the better-heard polarisation counts.",
    "soft": "The other counts as far as it is heard.",
    "pmlr": "Raise the penalty: false peaks fade.",
}
MAP_HELP = (
    "Each pixel lines the detectors up for a wave from that direction, and sums over the window how much "
    "better the best allowed wave explains the data than noise alone: the log likelihood ratio."
)
_EVERYTHING = "burst", "nside", "centred", "penalty", "measure"


class LikelihoodSky(SkyPlot):
    help = MAP_HELP + " Click to move the source."

    def __init__(self, statistic: str) -> None:
        self.name, self.title, self.caption = statistic, TITLES[statistic], CAPTIONS[statistic]
        self.depends = _EVERYTHING if statistic == "pmlr" else _EVERYTHING[:3]

    def update(self, scene: Scene) -> Frame:
        best = scene.peaks[self.name]
        return sky(
            scene.maps[self.name],
            "log likelihood ratio",
            LABELS[self.name],
            scene.detectors,
            marks=[mark(*scene.source, "circle", "source"), mark(best.theta, best.phi, "x", "best")],
            sites=sites(scene.detectors),
            note=f"max {best.value:.1f}, {scene.error_deg(self.name):.0f}° off",
        )


class AdaptiveSky(SkyPlot):
    name = "adaptive"
    title = "Adaptive sky probability (new)"
    caption = "Unlike the others, this map is a probability."
    help = (
        "Not in the paper. It averages over smooth bursts of every duration and band, and over their "
        "polarisation and size. The contours hold 50% and 90% of the probability."
    )
    depends = "burst", "adaptive"

    def update(self, scene: Scene) -> Frame | None:
        if not scene.adaptive:
            return None
        marks = [
            mark(*scene.source, "circle", "source"),
            mark(scene.found.theta, scene.found.phi, "x", "best"),
        ]
        return probability_sky(scene.found.probability, scene.detectors, marks=marks)


def stacked_series(
    times: Array,
    names: tuple[str, ...],
    layers: list[tuple[str, str, float, Array]],
    window: tuple[float, ...],
) -> Frame:
    """One row a detector for each (label, colour, width, series) of `layers`, on a common scale."""
    rows, peak = len(names), max(float(np.abs(series).max()) for *_, series in layers)
    middles = 1 - (np.arange(rows) + 0.5) / rows
    gain = 0.5 / rows / max(peak, 4)
    lines: list[Shape] = [
        line([edge, edge], [0, 1], MUTED, 1, (3, 3), "" if k else "window") for k, edge in enumerate(window)
    ]
    for label, colour, width, series in layers:
        lines += [
            line(times, middles[k] + gain * series[k], colour, width, label="" if k else label)
            for k in range(rows)
        ]
    left = times[0] - 0.06 * (times[-1] - times[0])
    labels = [text(left, middle, name, INK, "left") for name, middle in zip(names, middles, strict=True)]
    return {
        "lines": lines,
        "labels": labels,
        "x": (left, times[-1]),
        "note": f"a row spans ±{max(peak, 4):.0f} σ of noise",
    }


class Series(Chart):
    name = "series"
    title = "What each detector records"
    caption = "The estimate follows signal, and some noise."
    help = (
        "Whitened strain, the simulated signal within it, and the response that PMLR fits at its best "
        "position."
    )
    x = Axis("Time (ms)", -30, 30)
    layers = "lines", "labels"
    depends = _EVERYTHING

    def update(self, scene: Scene) -> Frame:
        simulation, data = scene.simulation, scene.simulation.data
        half = scene.window / 2 / data.sample_rate
        shown = np.abs(data.times) <= half + data.network.longest_lags.max() + 0.004
        layers = [
            ("data", MUTED, 0.8, data.samples[:, shown]),
            ("PMLR estimate", COLOURS["pmlr"], 1.8, scene.fit.responses[:, shown]),
            ("signal", INK, 1.4, simulation.signal[:, shown]),
        ]
        frame = stacked_series(
            data.times[shown] * 1000, data.network.names, layers, (-1000 * half, 1000 * half)
        )
        return frame | {"note": f"network SNR {simulation.snr:.1f}; {frame['note']}"}


class Results(Plot):
    name = "results"
    title = "Where each statistic peaks"
    caption = "The error is the angle to the true source."
    help = (
        "The maximum of a map decides whether a burst is claimed, and its position is the estimate of "
        "the source's."
    )
    depends = (*_EVERYTHING, "adaptive")

    def update(self, scene: Scene) -> Frame:
        rows = [
            (
                COLOURS[name],
                [LABELS[name], f"{best.value:.1f}"]
                + [
                    f"{angle:.1f}°"
                    for angle in (math.degrees(best.theta), math.degrees(best.phi), scene.error_deg(name))
                ],
            )
            for name, best in scene.peaks.items()
        ]
        return {"html": table(["Statistic", "Maximum", "θ", "φ", "Error"], rows)}
