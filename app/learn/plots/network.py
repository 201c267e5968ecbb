"""Lesson figures about detectors, delays and noise."""

import numpy as np

from pmlr_core import demonstrations as demos
from pmlr_core import variability
from pmlr_core.arrays import Array
from pmlr_core.detectors import SITES
from pmlr_core.display import landmarks
from pmlr_core.display.patch import Patch, patch_geometry
from pmlr_core.sky import pixel_angles, separation

from ...frames import Frame
from ...plots.base import MUTED, Chart, ChartAxis, line, points
from ...plots.noise_curves import BurstOverNoise
from ...plots.palette import COLOURS, LABELS, SERIES
from ...plots.series import Layer, stacked_series
from ...plots.sky import SkyPlot, mark, positions, rings, sky
from ...plots.spread import NetworkSpread
from ...plots.statistic_sky import MAP_HELP
from ...plots.wording import snrs_in_words
from ...scene import Scene
from ..lesson_scene import LOCALISED_DEGREES, LessonScene

_GUESS = "guess_theta", "guess_phi"
NSIDE = 64
# Seconds by which a direction may miss a delay and still be on its ring.
RING_WIDTH = 6e-4


class Antenna(SkyPlot):
    name = "antenna"
    title = "How well one detector hears each place on the sky"
    short = "Pattern"
    caption = "Yellow is loud. The red L marks the place straight above the detector."
    help = r"The antenna pattern: $|F_+|$, $|F_\times|$, or $\sqrt{F_+^2 + F_\times^2}$ for both together."
    depends: tuple[str, ...] = "site", "pattern"
    moves: tuple[str, ...] | None = None

    def update(self, scene: LessonScene) -> Frame:
        site = landmarks.site_of(SITES[scene.site])
        return sky(
            self._response(scene, *pixel_angles(NSIDE)),
            "share of the wave heard",
            "Share heard",
            limits=(0, 1),
            sites=[site._asdict() | {"colour": "#ff5a4f"}],
            focus=positions(*site.zenith, "the detector"),
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return self._response(scene, *patch.angles)

    def _response(self, scene: LessonScene, theta: Array, phi: Array) -> Array:
        plus, cross = np.abs(demos.site_patterns(scene.site, theta, phi))
        return {"plus": plus, "cross": cross, "both": np.hypot(plus, cross)}[scene.pattern]


class AntennaAbove(Antenna):
    """What is below the detector's horizon stays hidden until the prediction is made."""

    depends = "site", "pattern", "answer"

    def update(self, scene: LessonScene) -> Frame:
        return super().update(scene) | {
            "note": "" if scene.answer else "The grey half, below its horizon, is covered."
        }

    def _response(self, scene: LessonScene, theta: Array, phi: Array) -> Array:
        is_above = separation(theta, phi, *SITES[scene.site].zenith) <= np.pi / 2
        return np.where(is_above | bool(scene.answer), super()._response(scene, theta, phi), np.nan)


class AntennaToGuess(Antenna):
    title = "The antenna pattern"
    caption = "The colour is the share heard. The crosshair can be dragged."
    depends = "site", "pattern", "guess"
    moves = _GUESS

    def update(self, scene: LessonScene) -> Frame:
        return super().update(scene) | {"marks": [mark(*scene.guess, "x", "guess")]}


class GuessSky(SkyPlot):
    name = "guess"
    title = "Your guess, over the SL map"
    short = "Map"
    caption = "The colour is λ. The crosshair can be dragged."
    help = MAP_HELP
    depends = "burst", "guess"
    moves = _GUESS

    def update(self, scene: LessonScene) -> Frame:
        marks = [mark(*scene.source, "circle", "source"), mark(*scene.guess, "x", "guess")]
        return sky(
            scene.maps["sl"],
            "λ, centred" if scene.centred else "λ",
            "SL",
            marks=marks,
            rings=rings(scene.detectors, *scene.source),
            focus=positions(*scene.source, "the source"),
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return scene.close_ups.maps(patch)["sl"]


class LinedUp(Chart):
    name = "lined_up"
    title = "The traces, shifted for your guess"
    short = "Traces"
    help = "Each detector's series is moved back by the time that a wave from the guess takes to get there."
    x = ChartAxis("Time in the first detector (ms)", -32, 32)
    depends = "burst", "guess"

    def update(self, scene: LessonScene) -> Frame:
        data = scene.simulation.data
        half_window_ms = 500 * scene.window / data.sample_rate
        shown = np.abs(data.times) < 0.032
        moved = demos.lined_up(data, *scene.guess)[:, shown]
        layers = [Layer("data", SERIES[0], 1.4, moved)]
        x = self.x._replace(label=f"Time in {data.network.names[0]} (ms)")
        window = -half_window_ms, half_window_ms
        frame = stacked_series(x, data.times[shown] * 1000, data.network.names, layers, window)
        return frame | {
            "caption": f"The null energy in the window is {scene.guessed_fit.null_energy:.0f}.",
            "note": "",
        }


class ResponsePlane(Chart):
    name = "plane"
    title = "The response plane, seen edge-on"
    caption = "At the true position only noise sticks out of the plane."
    help = "One dot for each lined-up sample. No wave from the guessed direction can move a dot off the line."
    x = ChartAxis("Along the plane (σ)", -20, 20)
    y = ChartAxis("Out of the plane (σ)", -12, 12)
    depends = "burst", "guess"

    def update(self, scene: LessonScene) -> Frame:
        at_guess = variability(scene.detectors, *scene.guess)
        along, out = demos.plane_components(at_guess, scene.guessed_fit.aligned)
        reach = max(1.2 * float(np.abs(scene.simulation.data.samples).max()) * 1.4, 5)
        return {
            "lines": [line([-reach, reach], [0, 0], MUTED, 2, label="response plane")],
            "points": [points(along, out, SERIES[0], 7, label="samples")],
            "x": self.x.changed(low=-reach, high=reach),
            "y": self.y.changed(low=-0.7 * reach, high=0.7 * reach),
        }


class LessonSpread(NetworkSpread):
    """With no source, and with colours that span only what networks of several sites reach."""

    title = r"The spread $\mu_0 - \mu_1$"
    moves = None

    def update(self, scene: Scene) -> Frame | None:
        frame = super().update(scene)
        return frame and frame | {
            "marks": [],
            "rings": [],
            "limits": (0, 4),
            "sites": [],
            "caption": "Bright is a large spread. Each tick of the colour scale is ten times the last.",
        }


class NoiseMean(SkyPlot):
    name = "noise_mean"
    title = "PMLR's average in noise alone"
    short = "Average"
    help = "The mean of the plain PMLR map over every draw of the noise. Centring subtracts this map."
    depends = "detectors", "penalty", "window"
    moves = None

    def update(self, scene: LessonScene) -> Frame:
        means = demos.noise_mean_map(scene.detectors, scene.penalty, NSIDE, scene.window)
        lead = float(np.ptp(means))
        caption = f"The colour is the average λ. The brightest part is {lead:.0f} above the darkest."
        return sky(
            means,
            "average λ",
            "Noise mean",
            limits=(scene.window / 2, scene.window),
            caption=caption if lead >= 1 else "At this penalty the average is level.",
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return demos.noise_means(patch_geometry(scene.detectors, patch), scene.penalty, scene.window)


class Scatter(SkyPlot):
    caption = "The grey counts the delays that fit: 1 on a ring, more where rings meet. Dots can hide dots."
    help = (
        "The source stays and the noise changes. Each dot is where the statistic peaked; the map counts "
        "the delays that fit."
    )
    depends = "burst", "penalty", "draws"

    def __init__(self, statistic: str, shows_mirror: bool = True) -> None:
        self._shows_mirror = shows_mirror
        self.name = statistic
        self.short = LABELS[statistic]
        self.title = f"Where {self.short} peaks"

    def update(self, scene: LessonScene) -> Frame:
        theta, phi = scene.redraws.theta[self.name], scene.redraws.phi[self.name]
        marks = [
            mark(theta, phi, "dot", "peaks", COLOURS[self.name]),
            mark(*scene.source, "circle", "source"),
        ]
        mirrored = ""
        if self._shows_mirror and (mirror := scene.mirror or scene.former_mirror):
            marks.append(mark(*mirror, "square", "mirror"))
            mirrored = (
                f", and {scene.count_near(self.name, mirror)} within {LOCALISED_DEGREES}° of the mirror"
            )
        near = scene.count_near(self.name, scene.source)
        return sky(
            self._fits(scene, *pixel_angles(NSIDE)),
            "delays that fit",
            "Delays that fit",
            palette="grey",
            marks=marks,
            focus=positions(*scene.source, "the source"),
            note=f"{near} of {scene.draws} peaks are within {LOCALISED_DEGREES}° of the source{mirrored}.",
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return self._fits(scene, *patch.angles)

    def _fits(self, scene: LessonScene, theta: Array, phi: Array) -> Array:
        lags = scene.detectors.lags(*scene.source)
        return demos.delays_that_fit(scene.detectors, lags, theta, phi, RING_WIDTH)


class PlainNoiseCurves(BurstOverNoise):
    def caption_of(self, scene: Scene) -> str:
        return snrs_in_words(scene.simulation)

    def update(self, scene: LessonScene) -> Frame | None:
        frame = super().update(scene)
        # On an axis that stays, the noise is seen to fall.
        return frame and frame | {"y": self.y.changed(), "bands": [], "note": ""}
