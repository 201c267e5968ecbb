"""How often noise alone is as loud: the same analysis on time slides of the same data."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, check_integer
from ..skymap import maps_of
from .analysis import Analysis
from .background import coherence_of, slid_coherences

DEFAULT_SLIDES = 200
# The event and its slides are compared on this grid, which is four times cheaper than the default.
_NSIDE = 32
# Seconds kept clear around the event's window, and at the ends of the data.
_GUARD = 0.5


@dataclass(frozen=True)
class Significance:
    """One statistic's value for the event, and for each slide."""

    value: float
    background: tuple[float, ...]

    @property
    def louder(self) -> int:
        return sum(value >= self.value for value in self.background)

    @property
    def p_value(self) -> float:
        """An upper bound where no slide is louder."""
        return (self.louder + 1) / (len(self.background) + 1)

    def __str__(self) -> str:
        relation = "=" if self.louder else "≤"
        return f"p {relation} {self.p_value:.2g} ({self.louder} of {len(self.background)} slides as loud)"

    def summary(self) -> dict[str, float]:
        return {
            "slides": len(self.background),
            "louder": self.louder,
            "p_value": self.p_value,
            "is_bound": not self.louder,
            "loudest_slide": max(self.background),
        }


def time_slides(analysis: Analysis, slides: int = DEFAULT_SLIDES) -> dict[str, Significance]:
    """Up to `slides` trials, in which each detector is read at a different time away from the event.

    No stretch of a detector serves twice, so short data give fewer slides, and no real wave is in step.
    "coherent" comes first: it ranks by the evidence for a wave against glitches, which a glitch does not
    win. The paper's statistics follow, ranked by their sky maxima.
    """
    event, (before, after) = analysis.event, analysis.window
    step, detectors = max(before + after, 0.05), len(event.detectors)
    offsets = np.arange(before + _GUARD - event.extent[0], event.extent[1] - after - _GUARD, step)
    offsets = offsets[np.abs(offsets) > step + _GUARD]
    if len(offsets) < 2 * detectors:
        raise InputError("The data are too short for time slides. Give more, or shorten the window.")

    def maxima(shifts: list[float]) -> dict[str, float]:
        data = replace(event.slid(shifts).data(analysis.band, analysis.window), network=analysis.data.network)
        maps = maps_of(
            data, analysis.penalty, min(analysis.nside, _NSIDE), analysis.centred, analysis.measure, threads=1
        )
        return {name: float(values.max()) for name, values in maps.items()}

    count = min(check_integer("The number of slides", slides, 1, 10_000), len(offsets))
    firsts, apart = (
        np.arange(count) * len(offsets) // count,
        np.arange(detectors) * (len(offsets) // detectors),
    )
    background = [maxima(list(offsets[(first + apart) % len(offsets)])) for first in firsts]
    return {"coherent": Significance(coherence_of(event), slid_coherences(event, slides))} | {
        name: Significance(value, tuple(slide[name] for slide in background))
        for name, value in maxima([0.0] * detectors).items()
    }
