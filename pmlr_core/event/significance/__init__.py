"""How often noise alone is as loud: the same analysis on time slides of the same data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...alignment import DelayBank
from ...errors import InputError, check_integer
from ...geometry import grid_geometry
from ...network_data import NetworkData
from ...skymap import check_penalty, maps_of
from ..analysis import Analysis
from .background import coherence_of, slid_coherences
from .slides import LEAST_STEP, slide_places

DEFAULT_SLIDES = 200
# The event and its slides are compared on this grid, which is four times cheaper than the default.
_NSIDE = 32
# Seconds kept clear around the event's window, and at the ends of the data.
_GUARD = 0.5


@dataclass(frozen=True)
class Significance:
    """One statistic's `value` for the event, and its `background` of one value for each slide."""

    value: float
    background: tuple[float, ...]

    @property
    def louder(self) -> int:
        return sum(value >= self.value for value in self.background)

    @property
    def p_value(self) -> float:
        """An upper bound where no slide is louder."""
        return (self.louder + 1) / (len(self.background) + 1)

    @property
    def deviations(self) -> float:
        """By which the event lies above the slides. Quantiles give their spread, so no glitch widens it."""
        low, median, high = np.quantile(self.background, [0.1587, 0.5, 0.8413])  # of a Gaussian: −σ, 0, +σ
        return float((self.value - median) / ((high - low) / 2 or np.inf))

    @property
    def in_brief(self) -> str:
        relation = "=" if self.louder else "≤"
        return f"p {relation} {self.p_value:.2g}"

    def __str__(self) -> str:
        return f"{self.in_brief} ({self.louder} of {len(self.background)} slides as loud)"

    def summary(self) -> dict[str, float]:
        return {
            "slides": len(self.background),
            "louder": self.louder,
            "p_value": self.p_value,
            "is_bound": not self.louder,
            "loudest_slide": max(self.background),
        }


def time_slides(analysis: Analysis, slides: int = DEFAULT_SLIDES) -> dict[str, Significance]:
    """Up to `slides` repeats of `analysis`, each detector read at a different time away from the event.

    No stretch of a detector serves twice, so short data give fewer slides, and no real wave is in step.
    "coherent" comes first: it ranks by the coherence Bayes factor, which a glitch does not
    win. The paper's statistics and the user's own follow, ranked by their sky maxima.
    """
    nside = min(analysis.nside, _NSIDE)

    def maxima(data: NetworkData) -> dict[str, float]:
        maps = maps_of(
            data,
            analysis.penalty,
            nside,
            analysis.centred,
            analysis.measure,
            threads=1,
            statistics=analysis.statistics,
        )
        return {name: float(values.max()) for name, values in maps.items()}

    own, *background = map(maxima, _event_then_slides(analysis, slides))
    coherent = Significance(coherence_of(analysis.event), slid_coherences(analysis.event, slides))
    return {"coherent": coherent} | {
        name: Significance(value, tuple(slide[name] for slide in background)) for name, value in own.items()
    }


def slides_by_penalty(
    analysis: Analysis, penalties: Sequence[float], slides: int = DEFAULT_SLIDES
) -> dict[float, Significance]:
    """PMLR's entry of `time_slides` at each of several penalties, which share the work."""
    from ...kernel.best import Search  # numba is slow to import

    data = analysis.data
    search = Search(
        grid_geometry(data.network, min(analysis.nside, _NSIDE), analysis.measure),
        [("pmlr", check_penalty(penalty)) for penalty in penalties],
        DelayBank.of(data),
        data.noise_variance if analysis.centred else 0.0,
    )
    banks = map(DelayBank.of, _event_then_slides(analysis, slides))
    # Shape (penalties, 1 + slides).
    maxima = np.hstack([search.whole_grid(bank, 1).values for bank in banks]).tolist()
    return {
        penalty: Significance(own, tuple(background))
        for penalty, (own, *background) in zip(penalties, maxima, strict=True)
    }


def _event_then_slides(analysis: Analysis, slides: int) -> Iterator[NetworkData]:
    event = analysis.event
    before, after = analysis.window
    detectors = len(event.detectors)
    step = max(before + after, LEAST_STEP)
    data_before, data_after = event.extent
    offsets = np.arange(before + _GUARD - data_before, data_after - after - _GUARD, step)
    offsets = offsets[np.abs(offsets) > step + _GUARD]
    if len(offsets) < 2 * detectors:
        raise InputError("The data are too short for time slides. Give more, or shorten the window.")
    count = min(check_integer("The number of slides", slides, 1, 10_000), len(offsets))
    for shifts in np.zeros(detectors), *offsets[slide_places(len(offsets), detectors, count)]:
        yield replace(event.slid(shifts).data(analysis.band, analysis.window), network=analysis.data.network)
