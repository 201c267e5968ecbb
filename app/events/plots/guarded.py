"""What the Events page puts around each of its plots."""

from functools import partial

from pmlr_core.display.patch import Patch

from ...frames import EXACT, Frame
from ...host import bounds
from ...plots.base import Plot
from ..result import EventResult

# They take tens of milliseconds, and do not follow the penalty.
_WORTH_SHARING = "adaptive", "denoised", "time_frequency", "by_penalty"


class Guarded(Plot):
    """Until a mystery is called, `before_call` is drawn in the place of `plot`, or nothing is.

    Visitors who look at one event share its slow drawings.
    """

    def __init__(self, plot: Plot, before_call: Plot | None = None) -> None:
        self._plot = plot
        self._before_call = before_call
        for name in "name", "title", "short", "caption", "help", "kind", "zooms", "moves", "picks":
            setattr(self, name, getattr(plot, name))

    def key(self, result: EventResult) -> object:
        plot = self._chosen(result)
        return plot and (result.awaits_call, plot.key(result))

    def is_slow(self, result: EventResult) -> bool:
        return bool((plot := self._chosen(result)) and plot.is_slow(result))

    def draw(self, result: EventResult, patch: Patch | None) -> Frame | None:
        if not (plot := self._chosen(result)):
            return None
        if self.name in _WORTH_SHARING and result.is_common and not patch:
            return bounds.events.get(
                (self.name, self.key(result)), partial(_drawn, plot, result, None), is_cheap=True
            )
        return _drawn(plot, result, patch)

    def _chosen(self, result: EventResult) -> Plot | None:
        return self._before_call if result.awaits_call else self._plot


def _drawn(plot: Plot, result: EventResult, patch: Patch | None) -> Frame | None:
    """A visit keeps its last frames. Only a chart's exact values are of use there, and a map's are large."""
    frame = plot.draw(result, patch)
    if frame and plot.kind == "sky":
        return {name: part for name, part in frame.items() if name != EXACT}
    return frame
