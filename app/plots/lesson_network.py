"""Lesson figures about detectors, delays and noise."""

import numpy as np

from pmlr_core import demonstrations as demos
from pmlr_core import variability
from pmlr_core.arrays import Array
from pmlr_core.detectors import SITES
from pmlr_core.display import landmarks
from pmlr_core.display.patch import Patch, patch_geometry
from pmlr_core.sky import pixel_angles

from ..frames import Frame
from ..lesson_scene import PLACED_DEGREES, PUBLISHED_POSITION, Case, LessonScene
from ..palette import COLOURS, LABELS, SERIES
from .base import INK, MUTED, Axis, Chart, line, points
from .event_sky import in_ra_and_dec
from .likelihood import MAP_HELP, StatisticSky
from .series import Layer, stacked_series
from .sky import PUBLISHED, SkyPlot, mark, positions, rings, sky
from .wording import degrees

_GUESS = "guess_theta", "guess_phi"
_STAND_IN = "SIMULATED stand-in: no GW170814 files"
_NSIDE = 64
# Seconds by which a direction may miss a delay and still be on its ring.
_SIMULATED_RING, _REAL_RING = 3e-4, 6e-4


class Antenna(SkyPlot):
    name = "antenna"
    title = "How well one detector hears each direction"
    caption = "Yellow is loud. The L shows the detector's arms, where it looks straight up."
    help = r"The antenna pattern: $|F_+|$, $|F_\times|$, or $\sqrt{F_+^2 + F_\times^2}$ for both together."
    depends: tuple[str, ...] = "site", "pattern"
    moves: tuple[str, ...] | None = None

    def update(self, scene: LessonScene) -> Frame:
        site = landmarks.site_of(SITES[scene.site])
        return sky(
            self._response(scene, *pixel_angles(_NSIDE)),
            "response to a unit wave",
            "Response",
            limits=(0, 1),
            sites=[site._asdict() | {"colour": "#ff5a4f"}],
            focus=positions(*site.zenith, "the detector"),
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return self._response(scene, *patch.angles)

    def _response(self, scene: LessonScene, theta: Array, phi: Array) -> Array:
        plus, cross = np.abs(demos.site_patterns(scene.site, theta, phi))
        return {"plus": plus, "cross": cross, "both": np.hypot(plus, cross)}[scene.pattern]


class AntennaToGuess(Antenna):
    caption = "Drag the cross to guess where the wave came from."
    depends = "site", "pattern", "guess"
    moves = _GUESS

    def update(self, scene: LessonScene) -> Frame:
        return super().update(scene) | {"marks": [mark(*scene.guess, "x", "guess")]}


class LeastWave(Chart):
    name = "least_wave"
    title = "A wave that explains the record"
    caption = "The wave changes with the guess. The fit stays perfect."
    help = (
        "The weakest wave from the guessed direction that the detector would turn into exactly this record."
    )
    x = Axis("Time (ms)", -8, 8)
    depends = "site", "guess", "burst"

    def update(self, scene: LessonScene) -> Frame:
        data = scene.simulation.data
        record = data.samples[0, data.window]
        wave = demos.least_wave(scene.site, record, *scene.guess)
        fitted = demos.site_patterns(scene.site, *scene.guess) @ wave
        times = data.times[data.window] * 1000
        layers = [Layer("fit", SERIES[0], 2.0, np.vstack([wave, fitted]))]
        frame = stacked_series(self.x, times, ("h₊", "h×", scene.site), layers)
        row = frame["lines"][-1]
        return frame | {"points": [points(row["x"], row["y"], INK, 4, label="record")], "note": ""}


class GuessSky(SkyPlot):
    name = "guess"
    title = "Your guess, over the SL map"
    caption = "Drag the cross. The ring is the true source."
    help = MAP_HELP
    depends = "burst", "guess"
    moves = _GUESS

    def update(self, scene: LessonScene) -> Frame:
        marks = [mark(*scene.source, "circle", "source"), mark(*scene.guess, "x", "guess")]
        return sky(
            scene.maps["sl"],
            "log likelihood ratio",
            "SL",
            scene.detectors,
            marks=marks,
            rings=rings(scene.detectors, *scene.source),
            focus=positions(*scene.source, "the source"),
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return scene.close_ups.maps(patch)["sl"]


class LinedUp(Chart):
    name = "lined_up"
    title = "The series, shifted for your guess"
    caption = "At the true position the bursts stand in one column."
    help = "Each detector's series is moved back by the time that a wave from the guess takes to get there."
    x = Axis("Time in the first detector (ms)", -32, 32)
    depends = "burst", "guess"

    def update(self, scene: LessonScene) -> Frame:
        data, half = scene.simulation.data, 500 * scene.window / 4096
        shown = np.abs(data.times) < 0.032
        moved = demos.lined_up(data, *scene.guess)[:, shown]
        layers = [Layer("data", SERIES[0], 1.4, moved)]
        return stacked_series(self.x, data.times[shown] * 1000, data.network.names, layers, (-half, half))


class ResponsePlane(Chart):
    name = "plane"
    title = "The response plane, seen edge-on"
    caption = "At the true position only noise sticks out of the plane."
    help = "One dot for each lined-up sample. No wave from the guessed direction can move a dot off the line."
    x, y = Axis("Along the plane (σ)", -20, 20), Axis("Out of the plane (σ)", -12, 12)
    depends = "burst", "guess"

    def update(self, scene: LessonScene) -> Frame:
        along, out = demos.plane_components(
            variability(scene.detectors, *scene.guess), scene.guessed_fit.aligned
        )
        reach = max(1.2 * float(np.abs(scene.simulation.data.samples).max()) * 1.4, 5)
        return {
            "lines": [line([-reach, reach], [0, 0], MUTED, 2, label="response plane")],
            "points": [points(along, out, SERIES[0], 7, label="samples")],
            "x": self.x.changed(low=-reach, high=reach),
            "y": self.y.changed(low=-0.7 * reach, high=0.7 * reach),
        }


class NoiseMean(SkyPlot):
    name = "noise_mean"
    title = "PMLR's average in noise alone"
    help = "The mean of the plain PMLR map over every draw of the noise. Centring subtracts this map."
    depends = "detectors", "penalty", "window"
    moves = None

    def update(self, scene: LessonScene) -> Frame:
        means = demos.noise_mean_map(scene.detectors, scene.penalty, _NSIDE, scene.window)
        lead = float(np.ptp(means))
        caption = f"With no signal at all, the brightest part starts {lead:.0f} ahead of the darkest."
        return sky(
            means,
            "log likelihood ratio",
            "Noise mean",
            limits=(scene.window / 2, scene.window),
            caption=caption if lead >= 1 else "At this penalty no part of the sky starts ahead.",
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return demos.noise_means(patch_geometry(scene.detectors, patch), scene.penalty, scene.window)


class Scatter(SkyPlot):
    caption = "One dot for each draw of the noise."
    help = (
        "The source stays and the noise changes. Each dot is where the statistic peaked; the map counts "
        "the delays that fit."
    )
    depends = "burst", "penalty", "draws"

    def __init__(self, statistic: str) -> None:
        self.name = statistic
        self.short = LABELS[statistic]
        self.title = f"Where {self.short} peaks"

    def update(self, scene: LessonScene) -> Frame:
        theta, phi = scene.redraws.theta[self.name], scene.redraws.phi[self.name]
        marks = [
            mark(theta, phi, "dot", "peaks", COLOURS[self.name]),
            mark(*scene.source, "circle", "source"),
        ]
        if scene.mirror:
            marks.append(mark(*scene.mirror, "square", "mirror"))
        placed = scene.count_near(self.name, scene.source)
        return sky(
            self._fits(scene, *pixel_angles(_NSIDE)),
            "delays that fit",
            "Delays that fit",
            scene.detectors,
            palette="grey",
            marks=marks,
            focus=positions(*scene.source, "the source"),
            note=f"{placed} of {scene.draws} are within {PLACED_DEGREES}° of the source.",
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return self._fits(scene, *patch.angles)

    def _fits(self, scene: LessonScene, theta: Array, phi: Array) -> Array:
        lags = scene.detectors.lags(*scene.source)
        return demos.delays_that_fit(scene.detectors, lags, theta, phi, _SIMULATED_RING)


class EventRings(SkyPlot):
    name = "rings"
    title = "Directions that fit the delays"
    caption = "Drag the cross to your guess."
    help = (
        "One ring for the delay of L1 behind H1, and one for that of V1. Right ascension (RA) grows to "
        "the left."
    )
    depends = "sky_guess", "answer"
    moves = "guess_ra", "guess_dec"

    def update(self, scene: LessonScene) -> Frame:
        marks = [mark(*scene.sky_guess, "x", "your guess")]
        if scene.answer:
            marks.append(mark(*PUBLISHED_POSITION, "circle", "published", PUBLISHED))
        return sky(
            self._fits(scene, *pixel_angles(_NSIDE)),
            "delays that fit",
            "Delays that fit",
            scene.case.detectors,
            celestial=True,
            marks=marks,
            focus=positions(*scene.sky_guess, "your guess"),
            note="" if scene.case.is_real else _STAND_IN,
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return self._fits(scene, *patch.angles)

    def _fits(self, scene: LessonScene, theta: Array, phi: Array) -> Array:
        network = scene.case.detectors
        return demos.delays_that_fit(network, network.lags(*PUBLISHED_POSITION), theta, phi, _REAL_RING)


class CaseSky(StatisticSky):
    depends = ("penalty",)
    moves = None

    def update(self, scene: LessonScene) -> Frame:
        return super().update(scene.case)

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return super().values_in(scene.case, patch)

    def about_source(self, case: Case, statistic: str) -> Frame:
        where = f"{in_ra_and_dec(case.peaks[statistic])}, {degrees(case.error_deg(statistic))}"
        return {
            "celestial": True,
            "marks": [mark(*PUBLISHED_POSITION, "circle", "published", PUBLISHED)],
            "rings": rings(case.detectors, *PUBLISHED_POSITION),
            "caption": f"{LABELS[statistic]} peaks at {where} from the published position.",
            "note": "" if case.is_real else _STAND_IN,
        }
