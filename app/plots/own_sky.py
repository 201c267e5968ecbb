"""The map of a visitor's formula, or of a plug-in's statistic, for any result that has `own` maps."""

import textwrap
from typing import Any

from pmlr_core import InputError
from pmlr_core.arrays import Array
from pmlr_core.display.patch import Patch
from pmlr_core.statistics import Definition

from ..frames import Frame
from ..host.plugins import OWN
from ..own_maps import OwnMap
from ..settings.formula import OWN_LABEL
from ..settings.messages import on_page
from .base import problem
from .sky import SkyPlot, mark, positions, sky

# Characters of a formula under its map.
_LONGEST_QUOTED = 90
_HELP = "Each pixel lines the detectors up for a wave from that direction, and sums {} over the window."


class OwnSky(SkyPlot):
    """Of the result's `formula`, unless a `statistic` is given. A subclass knows of the source."""

    def __init__(self, statistic: Definition | None = None) -> None:
        self._given = statistic
        # The plot may have to take another name, if a page has this one already.
        self._statistic_name = self.name = statistic.name if statistic else OWN
        self.title = statistic.label if statistic else "Your own statistic"
        self.short = statistic.label if statistic else OWN_LABEL
        self.help = _HELP.format("this plug-in's statistic" if statistic else "your formula")
        self.is_foremost = not statistic

    def about_source(self, result: Any, own: OwnMap) -> Frame:
        """The "marks" beside that of the best position, the "caption", and any more for the frame."""
        raise NotImplementedError

    def key(self, result: Any) -> object:
        source = self._given or result.formula
        return source and (source, super().key(result))

    def is_slow(self, result: Any) -> bool:
        return bool(self._given and self._given.notice)

    def draw(self, result: Any, patch: Patch | None) -> Frame | None:
        try:
            return super().draw(result, patch)
        except InputError as error:
            return problem(on_page(error))

    def update(self, result: Any) -> Frame | None:
        if not (self._given or result.formula):
            return None
        own = result.own[self._statistic_name]
        best = own.peak
        frame = sky(own.values, "sum over the window", self.short, result.detectors)
        frame |= self.about_source(result, own)
        frame["marks"].append(mark(best.theta, best.phi, "x", "best"))
        return frame | {"focus": positions(best.theta, best.phi, "the best position"), "note": _note(own)}

    def values_in(self, result: Any, patch: Patch) -> Array:
        return result.own.close_up(self._statistic_name, patch)


def quoted(statistic: Definition) -> str:
    """Its formula, or as much of it as a line holds."""
    return textwrap.wrap(statistic.formula or "…", _LONGEST_QUOTED, max_lines=1, placeholder=" …")[0]


def _note(own: OwnMap) -> str:
    statistic = own.statistic
    unmoved = "" if statistic.uses_penalty else ", at any penalty"
    what = f"Formula: {quoted(statistic)}" if statistic.formula else statistic.notice
    return f"Maximum {own.peak.value:.1f}{unmoved}. {what}".strip()
