"""The sky maps of a real event, in right ascension and declination."""

import math

from pmlr_core.display.patch import Patch
from pmlr_core.event import Event
from pmlr_core.event.catalogue import known_at
from pmlr_core.event.verdict import GLITCH, NOT_A_POSITION, ONLY_IF_A_WAVE
from pmlr_core.sky import separation
from pmlr_core.sky_probability import SkyProbability
from pmlr_core.skymap import Peak

from ...frames import Frame
from ...host import bounds
from ...own_maps import OwnMap
from ...plots.base import Shape
from ...plots.own_sky import OwnSky
from ...plots.palette import LABELS
from ...plots.penalty import PenaltyCurve
from ...plots.probability import ProbabilitySky, outlines, probability_sky
from ...plots.sky import PUBLISHED, mark, rings
from ...plots.statistic_sky import StatisticSky
from ...plots.wording import degrees, in_ra_and_dec
from ..result import EventResult
from .verdict import about_a_wave

_NO_POSITION = "Without a wave, no penalty gives a position."
# Contours cost more than a map, and every map of a page has the same ones.
_outlines_kept = bounds.published_outlines(outlines)


def published_position(event: Event) -> tuple[float, float] | None:
    if (known := known_at(event.gps)) is None or known.position is None:
        return None
    ra, dec = known.position
    return math.radians(90 - dec), math.radians(ra)


def _known_marks(result: EventResult) -> list[Shape]:
    marks = [mark(math.pi / 2 - wave.dec, wave.ra, "square", "true source") for wave in result.true_waves]
    if result.position:
        marks.append(mark(*result.position, "circle", "your position", PUBLISHED))
    if position := published_position(result.event):
        marks.append(mark(*position, "circle", "published", PUBLISHED))
    return marks


def _marked(frame: Frame, result: EventResult) -> Frame:
    """The map of a glitch or of noise has a peak too, which must not be read as a position."""
    if result.analysis.is_position:
        return frame
    if result.event.verdict.undecided:
        caption = f"This map holds {ONLY_IF_A_WAVE}. {frame['caption']}"
        return frame | {"stamp": ONLY_IF_A_WAVE.upper(), "caption": caption}
    held = "a glitch" if result.event.verdict.kind == GLITCH else "noise"
    caption = f"This is a map of {held}, so its peak is {NOT_A_POSITION}."
    return frame | {"palette": "grey", "stamp": NOT_A_POSITION.upper(), "caption": caption, "note": ""}


def _published_outlines(result: EventResult, patch: Patch | None = None) -> list[Shape]:
    return _outlines_kept(result.published, patch, PUBLISHED, "published ") if result.published else []


def _where(result: EventResult, label: str, best: Peak) -> str:
    sentence = f"{label} peaks at {in_ra_and_dec(best)}"
    known = {}
    if (event := known_at(result.event.gps)) and (position := published_position(result.event)):
        known[f"{event.name}'s published position"] = position
    for wave in result.true_waves:
        known["the true position"] = math.pi / 2 - wave.dec, wave.ra
    offsets = [
        f"{degrees(math.degrees(separation(best.theta, best.phi, *position)))} from {name}"
        for name, position in known.items()
    ]
    return f"{sentence}: {' and '.join(offsets)}." if offsets else f"{sentence}."


def _about_peak(result: EventResult, label: str, best: Peak) -> Frame:
    return {
        "celestial": True,
        "marks": _known_marks(result),
        "outlines": _published_outlines(result),
        "rings": rings(result.detectors, best.theta, best.phi),
        "caption": _where(result, label, best),
    }


class EventSky(StatisticSky):
    moves = None

    def __init__(self, statistic: str) -> None:
        super().__init__(statistic)
        self.help += " Right ascension (RA) grows to the left, as on the sky."
        self.depends = "conditioning", "published", "true_waves"
        if self.follows_penalty:
            self.depends += "penalty", "measure"

    def update(self, result: EventResult) -> Frame:
        return _marked(super().update(result), result)

    def about_source(self, result: EventResult, statistic: str) -> Frame:
        return _about_peak(result, LABELS[statistic], result.peaks[statistic])

    def outlines_in(self, result: EventResult, patch: Patch) -> list[Shape]:
        return _published_outlines(result, patch)


class OwnEventSky(OwnSky):
    moves = None
    depends = "conditioning", "published", "true_waves", "penalty", "measure"

    def update(self, result: EventResult) -> Frame | None:
        frame = super().update(result)
        return frame and _marked(frame, result) | {"note": frame["note"]}

    def about_source(self, result: EventResult, own: OwnMap) -> Frame:
        return _about_peak(result, own.statistic.label, own.peak)

    def outlines_in(self, result: EventResult, patch: Patch) -> list[Shape]:
        return _published_outlines(result, patch)


class EventProbability(ProbabilitySky):
    help = (
        "Not in the paper: a Bayesian wavelet search, akin to BayesWave. It averages over smooth bursts of "
        "every duration and band, weighing the detectors frequency by frequency. The contours bound the 50% "
        "and 90% credible regions."
    )
    moves = None
    depends = "strain", "published", "true_waves"

    def probability(self, result: EventResult) -> SkyProbability:
        return result.event.adaptive.probability

    def update(self, result: EventResult) -> Frame:
        best = result.peaks["adaptive"]
        frame = probability_sky(
            self.probability(result),
            result.event.network(),
            nside=128,
            celestial=True,
            marks=[*_known_marks(result), mark(best.theta, best.phi, "x", "best")],
            caption=_where(result, LABELS["adaptive"], best),
        )
        frame["outlines"] += _published_outlines(result)
        return _marked(frame, result)

    def outlines_in(self, result: EventResult, patch: Patch) -> list[Shape]:
        return super().outlines_in(result, patch) + _published_outlines(result, patch)


class OffsetAgainstPenalty(PenaltyCurve):
    reference_name = "the adaptive position"
    error_name = "off the adaptive peak"
    data_depend = ("conditioning",)

    def update(self, result: EventResult) -> Frame:
        frame = super().update(result)
        return frame | {"caption": about_a_wave(result, frame["caption"], _NO_POSITION)}

    def reference(self, result: EventResult) -> tuple[float, float]:
        """A real event's true position is not known, and the adaptive search comes closest to it."""
        best = result.peaks["adaptive"]
        return best.theta, best.phi
