"""A simulated burst: its sky maps and its series."""

import numpy as np

from pmlr_core.amplitudes.whole_burst import band_passed
from pmlr_core.arrays import Array
from pmlr_core.sky_probability import SkyProbability

from ..frames import Frame
from ..own_maps import OwnMap
from ..scene import Scene
from .base import INK, MUTED, Chart, ChartAxis
from .own_sky import OwnSky
from .palette import COLOURS, LABELS
from .penalty import PenaltyCurve
from .probability import ProbabilitySky, probability_sky
from .series import Layer, stacked_series
from .sky import handle, mark, rings
from .statistic_sky import StatisticSky
from .wording import degrees, snrs_in_words

OF_THE_MAPS = "burst", "nside", "centred"
OF_THE_PENALTY = "penalty", "measure"
# Seconds of data that are shown beyond the longest delay.
_MARGIN = 0.004
# A whole burst is shown wherever it is above this share of its height.
_FAINTEST = 0.05


def instead_of_burst(scene: Scene) -> str:
    return f"the glitch in {scene.detectors.names[0]}" if scene.glitch else "noise"


def _without_burst(scene: Scene) -> str:
    if scene.glitch:
        return f"There is no wave: the map is of the glitch in {scene.detectors.names[0]}."
    return "There is no burst, so the peak is noise."


def _about_source(scene: Scene, caption: str) -> Frame:
    return {
        "marks": [handle(mark(*scene.source, "circle", "source"))],
        "rings": rings(scene.detectors, *scene.source),
        "caption": caption if scene.has_burst else _without_burst(scene),
    }


class BurstSky(StatisticSky):
    def __init__(self, statistic: str) -> None:
        super().__init__(statistic)
        self.help += " Click or tap to move the source."
        self.depends = OF_THE_MAPS + OF_THE_PENALTY if self.follows_penalty else OF_THE_MAPS

    def about_source(self, scene: Scene, statistic: str) -> Frame:
        caption = f"{LABELS[statistic]} is {degrees(scene.error_deg(statistic))} off the source"
        caption += "." if statistic == "sl" else f"; SL is {degrees(scene.error_deg('sl'))} off."
        return _about_source(scene, caption) | {"note": f"Maximum {scene.peaks[statistic].value:.1f}."}


class OwnBurstSky(OwnSky):
    # The caption quotes PMLR, which uses the penalty even if this statistic does not.
    depends = OF_THE_MAPS + OF_THE_PENALTY

    def about_source(self, scene: Scene, own: OwnMap) -> Frame:
        caption = f"{own.statistic.label} is {degrees(scene.degrees_off(own.peak))} off the source"
        return _about_source(scene, f"{caption}; PMLR is {degrees(scene.error_deg('pmlr'))} off.")


class AdaptiveSky(ProbabilitySky):
    help = (
        "Not in the paper: a Bayesian wavelet search, akin to BayesWave. It averages over smooth bursts of "
        "every duration and band, and over their polarisation and size. Unlike the others, this map is a "
        "probability: the contours bound the 50% and 90% credible regions."
    )
    depends = "burst", "adaptive"

    def probability(self, scene: Scene) -> SkyProbability:
        return scene.found.probability

    def update(self, scene: Scene) -> Frame | None:
        if not scene.adaptive:
            return None
        found = scene.found
        is_held = found.probability.credible_level(*scene.source) <= 0.9
        caption = f"The 90% region {'holds' if is_held else 'misses'} the source."
        return probability_sky(
            found.probability,
            scene.detectors,
            marks=[mark(*scene.source, "circle", "source"), mark(found.theta, found.phi, "x", "best")],
            rings=rings(scene.detectors, *scene.source),
            caption=caption if scene.has_burst else _without_burst(scene),
        )


class ErrorAgainstPenalty(PenaltyCurve):
    reference_name = "the source"
    data_depend = OF_THE_MAPS

    def reference(self, scene: Scene) -> tuple[float, float] | None:
        return scene.source if scene.has_burst else None


class BurstSeries(Chart):
    name = "series"
    title = "What each detector records"
    short = "Series"
    help = (
        "Whitened strain, the simulated signal within it, and the response that PMLR fits at its best "
        "position. The estimate follows the signal, and some of the noise."
    )
    x = ChartAxis("Time (ms)", -30, 30)
    depends = OF_THE_MAPS + OF_THE_PENALTY

    def update(self, scene: Scene) -> Frame:
        data = scene.data
        band = scene.scenario.band
        signal = band_passed(scene.simulation.signal, band)
        half_window = scene.window / 2 / data.sample_rate
        shown = np.abs(data.times) <= half_window + data.network.longest_lags.max() + _MARGIN
        if scene.scenario.is_whole and scene.has_burst:
            shown = _with_whole_burst(shown, signal)
        sigma = np.sqrt(data.noise_variance)
        layers = [
            Layer("data", MUTED, 0.8, data.samples[:, shown] / sigma),
            Layer("PMLR estimate", COLOURS["pmlr"], 1.8, scene.fit.responses[:, shown] / sigma),
            Layer("signal", INK, 1.4, signal[:, shown] / sigma),
        ]
        window = -1000 * half_window, 1000 * half_window
        frame = stacked_series(self.x, 1000 * data.times[shown], data.network.names, layers, window)
        if band:
            frame["note"] += " Only {:g} to {:g} Hz is shown.".format(*band)
        if not scene.has_burst:
            return frame | {"caption": f"There is no burst, so PMLR fits {instead_of_burst(scene)}."}
        if scene.scenario.spectra:
            return frame | {"caption": snrs_in_words(scene.simulation)}
        return frame | {"caption": f"The burst has a network SNR of {scene.simulation.snr:.1f}."}


def _with_whole_burst(shown: Array, signal: Array) -> Array:
    """So that what a window leaves out is seen."""
    height = np.abs(signal).max(axis=0)
    wanted = np.flatnonzero(shown | (height > _FAINTEST * height.max()))
    samples = np.arange(len(shown))
    return (samples >= wanted[0]) & (samples <= wanted[-1])
