"""Maps of the paper's statistics, for any result that has `maps`, `peaks`, `close_ups` and `detectors`."""

from typing import Any

import numpy as np

from pmlr_core.arrays import Array
from pmlr_core.display.patch import Patch

from ..frames import Frame
from .palette import LABELS
from .sky import SkyPlot, mark, positions, sky
from .wording import signed

DIFFERENCE = "difference"
_TITLES = {
    "sl": "Standard likelihood (SL)",
    "hard": "Hard constraint",
    "soft": "Soft constraint",
    "pmlr": "Penalised likelihood (PMLR)",
    DIFFERENCE: "What the penalty does: PMLR − SL",
}
MAP_HELP = (
    "Each pixel lines the detectors up for a wave from that direction, and sums over the window how much "
    "better the best allowed wave explains the data than noise alone: the log likelihood ratio."
)
_ALLOWED = {
    "sl": "SL allows any wave, so noise fits everywhere.",
    "hard": "The hard constraint allows only the polarisation that the network hears better.",
    "soft": "The soft constraint counts the weaker polarisation only as far as the network hears it.",
    "pmlr": "PMLR charges a wave for being loud only in special places, and the penalty sets the price.",
    DIFFERENCE: "This is the PMLR map less the SL map: red has gained by the penalty, and blue has lost.",
}
# Under this share of the SL map's range, a difference cannot be seen.
_UNSEEN = 0.002


class StatisticSky(SkyPlot):
    """The map of one statistic, or of `DIFFERENCE`. A subclass adds what it knows of the source."""

    def __init__(self, statistic: str) -> None:
        self.name = statistic
        self.title = _TITLES[statistic]
        self.short = LABELS.get(statistic, "PMLR − SL")
        self.help = f"{MAP_HELP} {_ALLOWED[statistic]}"
        self.is_foremost = statistic in ("sl", "pmlr")

    @property
    def follows_penalty(self) -> bool:
        return self.name in ("pmlr", DIFFERENCE)

    def about_source(self, result: Any, statistic: str) -> Frame:
        """The "marks" beside that of the best position, the "caption", and any more for the frame."""
        raise NotImplementedError

    def update(self, result: Any) -> Frame:
        statistic = "pmlr" if self.name == DIFFERENCE else self.name
        best = result.peaks[statistic]
        values = self._values(result.maps)
        frame = sky(values, "log likelihood ratio", self.short, result.detectors)
        frame |= self.about_source(result, statistic)
        frame["marks"].append(mark(best.theta, best.phi, "x", "best"))
        frame["focus"] = positions(best.theta, best.phi, "the best position")
        if self.name == DIFFERENCE:
            frame |= _as_difference(values, result.maps)
        return frame

    def values_in(self, result: Any, patch: Patch) -> Array:
        return self._values(result.close_ups.maps(patch))

    def _values(self, maps: dict[str, Array]) -> Array:
        return maps["pmlr"] - maps["sl"] if self.name == DIFFERENCE else maps[self.name]


def _as_difference(difference: Array, maps: dict[str, Array]) -> Frame:
    """The colours are fixed by the maps at the penalty's two ends, so that the difference is seen to grow."""
    reach = max(float(np.ptp(maps["sl"])), float(np.ptp(maps["hard"])), 1e-3) / 2
    low, high = float(difference.min()), float(difference.max())
    if max(-low, high) < 2 * reach * _UNSEEN:
        caption = "At this penalty the two maps are the same."
    else:
        caption = f"The penalty moves the map by {signed(low, 1)} to {signed(high, 1)}."
    note = f"The colours stop at ±{reach:.0f}." if max(-low, high) > reach >= 1 else ""
    return {"limits": (-reach, reach), "palette": "diverging", "note": note, "caption": caption}
