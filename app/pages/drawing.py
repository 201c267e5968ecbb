"""Which of a page's plots must be sent again, and which of those can wait."""

import json
from dataclasses import dataclass, field
from typing import Any

from pmlr_core import InputError
from pmlr_core.display.patch import Patch

from ..frames import Frame
from ..plots.base import Plot

_NEVER_DRAWN = object()


@dataclass(frozen=True)
class Sight:
    """What the browser shows: the plots that are off its screen, and the patch that its maps are zoomed to.

    `number` counts the browser's reports, so that it can tell when the last one has been answered.
    """

    unseen: frozenset[str] = frozenset()
    patch: Patch | None = None
    number: int = 0

    @classmethod
    def from_json(cls, text: str) -> "Sight":
        try:
            report = json.loads(text)
            patch = Patch(*report["patch"]) if report["patch"] else None
            return cls(frozenset(report["unseen"]), patch, int(report["number"]))
        except (ValueError, KeyError, TypeError, OverflowError):
            raise InputError("The browser's view could not be read. Reload the page.") from None


@dataclass
class Drawing:
    """Plots that were drawn from `result`, with the keys that they had then, and those left for later."""

    result: Any
    sight: Sight
    plots: Frame = field(default_factory=dict)
    keys: dict[str, object] = field(default_factory=dict)
    waiting: list[str] = field(default_factory=list)

    @property
    def frame(self) -> Frame:
        return {"plots": self.plots, "waiting": self.waiting, "sight": self.sight.number}


def draw(
    plots: list[Plot], result: Any, sight: Sight, sent: dict[str, object], in_a_hurry: bool = True
) -> Drawing:
    """The plots whose keys differ from those `sent`. In a hurry, slow and unseen ones are left waiting."""
    drawing = Drawing(result, sight)
    for plot in plots:
        patch = sight.patch if plot.zooms else None
        key = None if result is None else (plot.key(result), patch)
        if key == sent.get(plot.name, _NEVER_DRAWN):
            continue
        if result is not None and in_a_hurry and (plot.name in sight.unseen or plot.is_slow(result)):
            drawing.waiting.append(plot.name)
            continue
        drawing.plots[plot.name] = None if result is None else plot.draw(result, patch)
        drawing.keys[plot.name] = key
    return drawing
