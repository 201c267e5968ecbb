"""The lessons' maps of the statistics, of rival positions and of rings of equal delay."""

import math

import numpy as np

from pmlr_core import Network
from pmlr_core import demonstrations as demos
from pmlr_core.arrays import Array
from pmlr_core.display.patch import Patch
from pmlr_core.sky import pixel_angles, separation

from ...frames import Frame
from ...plots.burst_maps import BurstSky
from ...plots.palette import LABELS
from ...plots.sky import PUBLISHED, SkyPlot, mark, positions, rings, sky
from ...plots.statistic_sky import StatisticSky
from ...plots.wording import degrees, in_ra_and_dec
from ..example_events import PUBLISHED_POSITION, Case
from ..lesson_scene import RIVAL, LessonScene
from .network import NSIDE, RING_WIDTH
from .strain import STAND_IN

# Far enough down the colours that even the weakest rival is bright beside it.
_DARK = -3 * RIVAL
# More rivals than this show by themselves.
_MOST_DOTS = 1000
_BRIGHT = "#fde725"
_UNDER_PEAK = "A rival's colour is λ less the peak. All else is dark."
_DELAYS = "The colour is 1 on a ring, 2 where both meet, and fades beside them. The thin ring is V1's."
_CENTRED = "The colour is λ less its average in noise, so it can be negative."


class PlainSky(BurstSky):
    """With no more marks and words than a first course needs."""

    def update(self, scene: LessonScene) -> Frame:
        frame = super().update(scene)
        source, peak = frame["marks"]
        source["label"] = "source"
        peak["label"] = "peak"
        height = f"{scene.peaks[self.name].value:.0f}"
        where = f"{degrees(scene.error_deg(self.name))} from the source"
        if not scene.has_burst:
            frame["marks"] = [peak]
        return frame | {
            "label": "λ, centred" if scene.centred else "λ",
            "sites": [],
            "caption": f"The peak is {where}." if scene.has_burst else f"The peak has a height of {height}.",
            "note": _CENTRED if scene.centred else "The colour is λ.",
        }


class UnjudgedSky(PlainSky):
    """Where the source is stays untold until the prediction is made."""

    def key(self, scene: LessonScene) -> object:
        return super().key(scene), bool(scene.answer)

    def update(self, scene: LessonScene) -> Frame:
        frame = super().update(scene)
        if scene.answer:
            return frame
        peak = frame["marks"][-1]
        return frame | {"marks": [peak], "rings": [], "caption": "The source shows once you have predicted."}


class RivalSky(SkyPlot):
    """The top of a statistic's map, with everything else dark."""

    help = f"The map less its peak. Whatever is more than {RIVAL} under the peak is dark."
    depends = "burst", "penalty", "nside", "centred", "measure"
    moves = None

    def __init__(self, statistic: str) -> None:
        self.name = statistic
        self.short = LABELS[statistic]
        self.title = f"{self.short}: the peak and its rivals"

    def result(self, scene: LessonScene) -> LessonScene | Case:
        return scene

    def about_source(self, scene: LessonScene) -> Frame:
        return {"marks": [mark(*scene.source, "circle", "source")], "note": _UNDER_PEAK}

    def update(self, scene: LessonScene) -> Frame:
        result = self.result(scene)
        best = result.peaks[self.name]
        values = result.maps[self.name]
        frame = sky(self._top(values, best.value), "λ less its peak", self.short, limits=(_DARK, 0))
        frame |= self.about_source(scene)
        frame["marks"].append(mark(best.theta, best.phi, "x", "peak"))
        return frame | {
            "focus": positions(best.theta, best.phi, "the peak"),
            "caption": f"The rivals cover {demos.area_near_peak(values, RIVAL):,.0f} square degrees.",
        }

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        result = self.result(scene)
        return self._top(result.close_ups.maps(patch)[self.name], result.peaks[self.name].value)

    def _top(self, values: Array, highest: float) -> Array:
        under = values - highest
        return np.where(under >= -RIVAL, under, _DARK)


class DottedRivals(RivalSky):
    """A loud burst's ring is thinner than a pixel of the screen."""

    def update(self, scene: LessonScene) -> Frame:
        frame = super().update(scene)
        values = scene.maps[self.name]
        is_rival = values >= values.max() - RIVAL
        if is_rival.sum() > _MOST_DOTS:
            return frame
        theta, phi = pixel_angles(scene.nside)
        dots = mark(theta[is_rival], phi[is_rival], "dot", "rival", _BRIGHT)
        return frame | {"marks": [dots, *frame["marks"]], "note": "The dots are larger than the rivals."}


class CaseRivals(RivalSky):
    def result(self, scene: LessonScene) -> Case:
        return scene.case

    def about_source(self, scene: LessonScene) -> Frame:
        return {
            "celestial": True,
            "marks": [mark(*PUBLISHED_POSITION, "circle", "published", PUBLISHED)],
            "note": _UNDER_PEAK if scene.case.is_real else STAND_IN,
        }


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
            "note": "" if case.is_real else STAND_IN,
        }


class EventRings(SkyPlot):
    name = "rings"
    title = "Places that fit the delays"
    short = "Rings"
    help = "One ring for the delay of L1 behind H1, and one for that of V1. RA grows to the left."
    depends = "sky_guess", "answer"
    moves = "guess_ra", "guess_dec"
    truth_label = "published"

    def network(self, scene: LessonScene) -> Network:
        return scene.case.detectors

    def truth(self, scene: LessonScene) -> tuple[float, float]:
        return PUBLISHED_POSITION

    def note(self, scene: LessonScene) -> str:
        return _DELAYS if scene.case.is_real else STAND_IN

    def update(self, scene: LessonScene) -> Frame:
        marks = [mark(*scene.sky_guess, "x", "your guess")]
        caption = "The crosshair can be dragged."
        if scene.answer:
            marks.append(mark(*self.truth(scene), "circle", self.truth_label, PUBLISHED))
            away = math.degrees(separation(*scene.sky_guess, *self.truth(scene)))
            caption = f"The crosshair is {away:.0f}° from the circle."
        return sky(
            self._fits(scene, *pixel_angles(NSIDE)),
            "delays that fit",
            "Delays that fit",
            limits=(0, 2),
            celestial=True,
            marks=marks,
            focus=positions(*scene.sky_guess, "your guess"),
            caption=caption,
            note=self.note(scene),
        )

    def values_in(self, scene: LessonScene, patch: Patch) -> Array:
        return self._fits(scene, *patch.angles)

    def _fits(self, scene: LessonScene, theta: Array, phi: Array) -> Array:
        network = self.network(scene)
        return demos.delays_that_fit(network, network.lags(*self.truth(scene)), theta, phi, RING_WIDTH)


class HiddenWaveRings(EventRings):
    truth_label = "source"

    def network(self, scene: LessonScene) -> Network:
        return scene.hidden_wave.event.network()

    def truth(self, scene: LessonScene) -> tuple[float, float]:
        return scene.hidden_position

    def note(self, scene: LessonScene) -> str:
        return _DELAYS
