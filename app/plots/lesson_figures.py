"""What a lesson may name: its figure, and the live numbers in its text."""

import math
from collections.abc import Callable

import numpy as np

from pmlr_core import demonstrations as demos
from pmlr_core.geometry import grid_geometry
from pmlr_core.polar import unit_responses
from pmlr_core.sky import separation

from ..lesson_scene import PUBLISHED_POSITION, LessonScene
from . import lesson_network as network
from . import lesson_pair as pair
from . import variability
from .base import Plot
from .burst import AdaptiveSky, LikelihoodSky, Series
from .spread import NetworkSpread, median
from .wording import rounded

FIGURES: dict[str, Callable[[], list[Plot]]] = {
    "antenna": lambda: [network.Antenna()],
    "one-detector": lambda: [network.AntennaToGuess(), network.LeastWave()],
    "line-up": lambda: [network.GuessSky(), network.LinedUp()],
    "response-plane": lambda: [network.GuessSky(), network.ResponsePlane()],
    "sample-plane": lambda: [pair.SamplePlane()],
    "cross-weight": lambda: [pair.CrossWeight()],
    "moved-source": lambda: [pair.MovedSource()],
    "polar": lambda: [variability.Gradient(), variability.Gamma()],
    "solution-angle": lambda: [pair.SolutionAngle()],
    "prior": lambda: [pair.Prior()],
    "sl-and-pmlr": lambda: [LikelihoodSky("sl"), LikelihoodSky("pmlr")],
    "pmlr-and-hard": lambda: [LikelihoodSky("pmlr"), LikelihoodSky("hard")],
    "pmlr-and-series": lambda: [LikelihoodSky("pmlr"), Series()],
    "pmlr-and-adaptive": lambda: [LikelihoodSky("pmlr"), AdaptiveSky()],
    "centring": lambda: [network.NoiseMean(), LikelihoodSky("pmlr")],
    "spread": lambda: [NetworkSpread()],
    "spread-and-pmlr": lambda: [NetworkSpread(), LikelihoodSky("pmlr")],
    "redraws": lambda: [network.Scatter("sl"), network.Scatter("pmlr")],
    "pmlr-redraws": lambda: [network.Scatter("pmlr")],
    "event-rings": lambda: [network.EventRings()],
    "event-maps": lambda: [network.CaseSky("sl"), network.CaseSky("pmlr")],
}
SLOW_FIGURES = {"redraws", "pmlr-redraws", "pmlr-and-adaptive", "event-rings", "event-maps"}
FIGURES_WITH_SOUND = {"pmlr-and-series", "line-up"}
# How far under its maximum a map still counts as a rival position.
_RIVAL = 5


def _response(scene: LessonScene) -> np.ndarray:
    return unit_responses(math.radians(scene.direction))


def _pair_of(values: np.ndarray) -> str:
    return "({:.2f}, {:.2f})".format(*np.round(values, 2) + 0).replace("-", "−")


def _weight(scene: LessonScene, statistic: str) -> str:
    weight = demos.cross_weight(math.radians(scene.misalignment), *scene.source, statistic, scene.penalty)
    return f"{round(weight, 2) + 0:.2f}"


NUMBERS: dict[str, Callable[[LessonScene], str]] = {
    "guess_response": lambda s: f"{np.hypot(*demos.site_patterns(s.site, *s.guess)):.2f}",
    "guess_error": lambda s: f"{math.degrees(separation(*s.guess, *s.source)):.0f}°",
    "guess_delays": lambda s: ", ".join(
        f"{name} {1000 * lag:+.1f} ms"
        for name, lag in zip(s.detectors.names[1:], s.detectors.lags(*s.guess)[1:], strict=True)
    ),
    "null_energy": lambda s: f"{s.guessed_fit.null_energy:.0f}",
    "window": lambda s: str(s.window),
    "snr": lambda s: f"{s.simulation.snr:.1f}",
    "sl_solution": lambda s: _pair_of(s.pair_solution("sl")),
    "pmlr_solution": lambda s: _pair_of(s.pair_solution("pmlr")),
    "sl_wave": lambda s: rounded(
        float(np.linalg.norm(s.pair_variability.polarisations(s.pair_solution("sl"))))
    ),
    "sl_weight": lambda s: _weight(s, "sl"),
    "pmlr_weight": lambda s: _weight(s, "pmlr"),
    "gradient": lambda s: rounded(float(s.pair_variability.snr_gradient(_response(s)))),
    "gamma": lambda s: rounded(float(s.pair_variability.gamma(_response(s)))),
    "gradient_share": lambda s: f"{s.curves.share_below(s.curves.gradient):.1%}",
    "gamma_share": lambda s: f"{s.curves.share_below(s.curves.gamma):.1%}",
    "pair_spread": lambda s: rounded(s.pair_spread),
    "median_spread": lambda s: rounded(median(grid_geometry(s.detectors, s.nside, s.measure).spread)),
    "sl_error": lambda s: f"{s.error_deg('sl'):.0f}°",
    "pmlr_error": lambda s: f"{s.error_deg('pmlr'):.0f}°",
    "pmlr_max": lambda s: f"{s.peaks['pmlr'].value:.0f}",
    "likeness_to_hard": lambda s: f"{np.corrcoef(s.maps['pmlr'], s.maps['hard'])[0, 1]:.3f}",
    "draws": lambda s: str(s.draws),
    "sl_placed": lambda s: str(s.count_near("sl", s.source)),
    "pmlr_placed": lambda s: str(s.count_near("pmlr", s.source)),
    "pmlr_at_mirror": lambda s: str(s.count_near("pmlr", s.mirror)),
    "event_data": lambda s: (
        "the real strain of GW170814"
        if s.case.is_real
        else "a simulated stand-in, because this server lacks the strain (pmlr fetch GW170814 gets it)"
    ),
    "event_delays": lambda s: "L1 {1:+.0f} ms and V1 {2:+.0f} ms".format(
        *1000 * s.case.data.network.lags(*PUBLISHED_POSITION)
    ),
    "event_guess_error": lambda s: f"{math.degrees(separation(*s.sky_guess, *PUBLISHED_POSITION)):.0f}°",
    "event_sl_error": lambda s: f"{s.case.error_deg('sl'):.0f}°",
    "event_pmlr_error": lambda s: f"{s.case.error_deg('pmlr'):.0f}°",
    "event_sl_area": lambda s: f"{demos.area_near_peak(s.case.maps['sl'], _RIVAL):,.0f} deg²",
    "event_pmlr_area": lambda s: f"{demos.area_near_peak(s.case.maps['pmlr'], _RIVAL):,.0f} deg²",
}
