"""Lesson figures about the ideal pair: the paradox, variability and the penalty."""

import math
from functools import lru_cache

import numpy as np
from contourpy import contour_generator

from pmlr_core import demonstrations as demos
from pmlr_core.arrays import Array

from ..frames import Frame
from ..lesson_scene import LessonScene
from ..palette import COLOURS, SERIES
from .base import INK, MUTED, Axis, Chart, line, points, text

_PAIR = "pair", "source", "measure"


class SamplePlane(Chart):
    name = "sample_plane"
    title = r"One sample, and the response fitted to it"
    caption = "Drag the data point. The contours climb to PMLR's answer."
    help = (
        r"Contours of $\lambda - \text{penalty} \times \Gamma^2$ over candidate responses $(s_1, s_2)$. "
        r"SL maximises $\lambda$ alone."
    )
    x, y = Axis("Detector 1 (σ)", -4.2, 4.2), Axis("Detector 2 (σ)", -4.2, 4.2)
    is_square = True
    depends = (*_PAIR, "sample", "penalty")
    moves = "x1", "x2"

    def update(self, scene: LessonScene) -> Frame:
        v, sample = scene.pair_variability, np.array(scene.sample)
        lines = [line([-4.2, 4.2], [-4.2, 4.2], MUTED, 1, (4, 3), "equal responses")]
        if not v.rank_one:
            # A polar grid that crowds around m1, where a large penalty leaves a thin ridge.
            turn = math.atan2(v.m1[1], v.m1[0]) + np.pi / 2 * np.linspace(-1, 1, 91) ** 3
            radius = np.linspace(-6, 6, 120)[:, None]
            x, y = radius * np.cos(turn), radius * np.sin(turn)
            surface = demos.penalised_surface(v, sample, scene.penalty, np.stack([x, y], axis=-1))
            contour = contour_generator(x, y, surface, line_type="Separate").lines
            for drop in (0.125, 0.5, 1.125, 2, 4.5):
                parts = map(np.asarray, contour(surface.max() - drop))
                lines += [line(part[:, 0], part[:, 1], COLOURS["pmlr"], 1) for part in parts]
        free, penalised = scene.pair_solution("sl"), scene.pair_solution("pmlr")
        marks = [
            points(free[:1], free[1:], COLOURS["sl"], 24, "square", "SL"),
            points(penalised[:1], penalised[1:], COLOURS["pmlr"], 20, "diamond", "PMLR"),
            points(sample[:1], sample[1:], INK, 9, label="data"),
        ]
        return {"lines": lines, "points": marks}


@lru_cache(maxsize=128)
def _weights(source: tuple[float, float], statistic: str, penalty: float) -> tuple[Array, Array]:
    degrees = np.geomspace(1e-3, 45, 40)
    return degrees, np.array(
        [demos.cross_weight(angle, *source, statistic, penalty) for angle in np.radians(degrees)]
    )


class CrossWeight(Chart):
    name = "cross_weight"
    title = "Weight of the cross-correlation term"
    caption = "The dots on the left are at exactly 0°, where the two agree."
    help = (
        r"The mean of $\lambda \, x_1 x_2$ in noise: how much a statistic prefers agreeing detectors to "
        r"opposed ones."
    )
    x, y = Axis("Misalignment α (°)", 2e-4, 50, log=True), Axis("Weight of x₁x₂", -0.06, 0.6)
    depends = (*_PAIR, "penalty")

    def update(self, scene: LessonScene) -> Frame:
        zero = 3.5e-4  # where α = 0 is drawn, off the logarithmic scale
        now = max(scene.misalignment, zero)
        lines, marks = [line([now, now], [-0.06, 0.6], MUTED, 1, (3, 3), "your α")], []
        for name, penalty, size in ("sl", 0, 17), ("pmlr", scene.penalty, 10):
            lines.append(line(*_weights(scene.source, name, penalty), COLOURS[name], 2.5, label=name.upper()))
            weights = [
                demos.cross_weight(math.radians(a), *scene.source, name, penalty)
                for a in (0, scene.misalignment)
            ]
            marks.append(points([zero, now], weights, COLOURS[name], size))
        return {"lines": lines, "points": marks, "labels": [text(2.2e-4, 0.56, "exactly 0°", INK, "left")]}


class MovedSource(Chart):
    name = "moved"
    title = "SNR of one source as it is moved"
    caption = "The steeper a line, the more this source is loud only in special places."
    help = (
        r"The wave that gives the chosen response is kept, and its direction is changed. $\mathcal{G}$ is "
        r"the slope at 0."
    )
    x, y = Axis("Move (°)", -3, 3), Axis("SNR / SNR at the start", 0, 4)
    depends = (*_PAIR, "direction")

    def update(self, scene: LessonScene) -> Frame:
        steps = np.linspace(-3, 3, 241)
        south, east = demos.snr_when_moved(
            scene.pair, *scene.source, math.radians(scene.direction), np.radians(steps)
        )
        return {
            "lines": [
                line(steps, south, SERIES[0], 2.5, label="south"),
                line(steps, east, SERIES[1], 2.5, (6, 3), "east"),
            ]
        }


class SolutionAngle(Chart):
    name = "solution_angle"
    title = r"The fitted angle $\hat\psi$ against the data's"
    caption = "On the diagonal PMLR is SL; level at 90°, it ignores the data's angle."
    help = r"Angles are from $m_0$, the most variable response. 90° is $m_1$, the least variable."
    x, y = Axis("Angle of the data (°)", 0, 180), Axis("Angle of the fit (°)", -5, 185)
    depends = (*_PAIR, "penalty", "amplitude")

    def update(self, scene: LessonScene) -> Frame:
        angles = np.linspace(0.25, 179.75, 360)
        fitted = demos.solution_angles(scene.pair_spread, scene.penalty, scene.amplitude, np.radians(angles))
        lines = [
            line([0, 180], [0, 180], COLOURS["sl"], 2, (6, 3), "SL"),
            line([0, 180], [90, 90], COLOURS["hard"], 2, (6, 3), "infinite penalty"),
            line(angles, np.degrees(fitted), COLOURS["pmlr"], 3, label="PMLR"),
        ]
        return {"lines": lines}


class Prior(Chart):
    name = "prior"
    title = "The penalty as a prior"
    caption = "Narrower means surer of the calm direction."
    help = (
        r"$\exp(-\text{penalty} \times \Gamma^2)$, scaled to a maximum of 1, against the angle of the "
        r"response from $m_0$."
    )
    x, y = Axis("Angle of the response (°)", 0, 180), Axis("Relative prior weight", 0, 1.06)
    depends = (*_PAIR, "penalty")

    def update(self, scene: LessonScene) -> Frame:
        angles = 90 + 90 * np.linspace(-1, 1, 241) ** 3
        weights = demos.direction_prior(scene.pair_spread, scene.penalty, np.radians(angles))
        flat = line([0, 180], [1, 1], COLOURS["sl"], 2, (6, 3), "SL")
        return {"lines": [flat, line(angles, weights, COLOURS["pmlr"], 3, label="PMLR")]}
