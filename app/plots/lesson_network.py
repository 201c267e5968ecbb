"""Lesson figures about detectors, delays and noise."""

import math

import numpy as np

from pmlr_core import demonstrations as demos
from pmlr_core import variability
from pmlr_core.detectors import SITES
from pmlr_core.sky import pixel_angles
from pmlr_core.skymap import peak

from ..frames import Frame
from ..lesson_scene import PLACED_DEGREES, PUBLISHED_POSITION, LessonScene
from ..palette import COLOURS, LABELS, SERIES
from .base import INK, MUTED, Axis, Chart, line, points
from .likelihood import CAPTIONS, MAP_HELP, TITLES, stacked_series
from .sky import PUBLISHED, SkyPlot, mark, sites, sky

_GUESS = "guess_theta", "guess_phi"
_STAND_IN = "SIMULATED stand-in: no GW170814 files"


class Antenna(SkyPlot):
    name = "antenna"
    title = "How well one detector hears each direction"
    caption = "Yellow is loud. The detector sits under its name."
    help = r"The antenna pattern: $|F_+|$, $|F_\times|$, or $\sqrt{F_+^2 + F_\times^2}$ for both together."
    depends: tuple[str, ...] = "site", "pattern"
    moves: tuple[str, str] | None = None

    def update(self, scene: LessonScene) -> Frame:
        plus, cross = np.abs(demos.site_patterns(scene.site, *pixel_angles(64)))
        theta, phi = SITES[scene.site].zenith
        values = {"plus": plus, "cross": cross, "both": np.hypot(plus, cross)}[scene.pattern]
        place = {"theta": theta, "phi": phi, "label": scene.site}
        return sky(values, "response to a unit wave", "Response", limits=(0, 1), sites=[place])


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
    layers = "lines", "points", "labels"
    depends = "site", "guess", "burst"

    def update(self, scene: LessonScene) -> Frame:
        data = scene.simulation.data
        record = data.samples[0, data.window]
        wave = demos.least_wave(scene.site, record, *scene.guess)
        fitted = demos.site_patterns(scene.site, *scene.guess) @ wave
        times = data.times[data.window] * 1000
        layers = [("fit", SERIES[0], 2.0, np.vstack([wave, fitted]))]
        frame = stacked_series(times, ("h₊", "h×", scene.site), layers, ())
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
            sites=sites(scene.detectors),
        )


class LinedUp(Chart):
    name = "lined_up"
    title = "The series, shifted for your guess"
    caption = "At the true position the bursts stand in one column."
    help = "Each detector's series is moved back by the time that a wave from the guess takes to get there."
    x = Axis("Time in the first detector (ms)", -32, 32)
    layers = "lines", "labels"
    depends = "burst", "guess"

    def update(self, scene: LessonScene) -> Frame:
        data, half = scene.simulation.data, 500 * scene.window / 4096
        shown = np.abs(data.times) < 0.032
        moved = demos.lined_up(data, *scene.guess)[:, shown]
        return stacked_series(
            data.times[shown] * 1000, data.network.names, [("data", SERIES[0], 1.4, moved)], (-half, half)
        )


class ResponsePlane(Chart):
    name = "plane"
    title = "The response plane, seen edge-on"
    caption = "At the true position only noise sticks out of the plane."
    help = "One dot for each lined-up sample. No wave from the guessed direction can move a dot off the line."
    x, y = Axis("Along the plane (σ)", -20, 20), Axis("Out of the plane (σ)", -12, 12)
    layers = "lines", "points"
    depends = "burst", "guess"

    def update(self, scene: LessonScene) -> Frame:
        along, out = demos.plane_components(
            variability(scene.detectors, *scene.guess), scene.guessed_fit.aligned
        )
        reach = max(1.2 * float(np.abs(scene.simulation.data.samples).max()) * 1.4, 5)
        return {
            "lines": [line([-reach, reach], [0, 0], MUTED, 2, label="response plane")],
            "points": [points(along, out, SERIES[0], 7, label="samples")],
            "x": (-reach, reach),
            "y": (-0.7 * reach, 0.7 * reach),
        }


class NoiseMean(SkyPlot):
    name = "noise_mean"
    title = "PMLR's average in noise alone"
    caption = "Bright regions start ahead, with no signal at all."
    help = "The mean of the plain PMLR map over every draw of the noise. Centring subtracts this map."
    depends = "detectors", "penalty", "window"
    moves = None

    def update(self, scene: LessonScene) -> Frame:
        means = demos.noise_mean_map(scene.detectors, scene.penalty, 64, scene.window)
        return sky(means, "log likelihood ratio", "Noise mean", limits=(scene.window / 2, scene.window))


class Scatter(SkyPlot):
    caption = "One dot for each draw of the noise."
    help = (
        "The source stays and the noise changes. Each dot is where the statistic peaked; the map counts "
        "the delays that fit."
    )
    depends = "burst", "penalty", "draws"

    def __init__(self, statistic: str) -> None:
        self.name, self.title = statistic, f"Where {LABELS[statistic]} peaks"

    def update(self, scene: LessonScene) -> Frame:
        network, draws = scene.detectors, scene.redraws
        marks = [mark(draws.theta[self.name], draws.phi[self.name], "dot", "peaks", COLOURS[self.name], 8)]
        marks += [mark(*scene.source, "circle", "source", size=20)]
        marks += [mark(*scene.mirror, "square", "mirror", size=18)] if scene.mirror else []
        rings = demos.delay_rings(network, network.lags(*scene.source), 64, 3e-4)
        note = f"{scene.count_near(self.name, scene.source)} of {scene.draws} within {PLACED_DEGREES}°"
        return sky(
            rings, "delays that fit", "Delays that fit", network, palette="grey", marks=marks, note=note
        )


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
        network = scene.case.data.network
        rings = demos.delay_rings(network, network.lags(*PUBLISHED_POSITION), 64, 6e-4)
        marks = [mark(*scene.sky_guess, "x", "your guess")]
        marks += [mark(*PUBLISHED_POSITION, "circle", "published", PUBLISHED)] * bool(scene.answer)
        note = "" if scene.case.is_real else _STAND_IN
        return sky(
            rings, "delays that fit", "Delays that fit", network, celestial=True, marks=marks, note=note
        )


class CaseSky(SkyPlot):
    help = MAP_HELP
    depends = ("penalty",)
    moves = None

    def __init__(self, statistic: str) -> None:
        self.name, self.title, self.caption = statistic, TITLES[statistic], CAPTIONS[statistic]

    def update(self, scene: LessonScene) -> Frame:
        values = scene.case_maps[self.name]
        best = peak(values)
        marks = [
            mark(*PUBLISHED_POSITION, "circle", "published", PUBLISHED),
            mark(best.theta, best.phi, "x", "best"),
        ]
        note = f"GW170814: RA {math.degrees(best.phi):.0f}°, Dec {90 - math.degrees(best.theta):.0f}°"
        note = note if scene.case.is_real else _STAND_IN
        return sky(
            values,
            "log likelihood ratio",
            LABELS[self.name],
            scene.case.data.network,
            celestial=True,
            marks=marks,
            note=note,
        )
