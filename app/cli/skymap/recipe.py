"""How an event is read and mapped, whether it is alone or one of a batch."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pmlr_core.event import Analysis
    from pmlr_core.event.folder.given import Time
    from pmlr_core.event.significance import Significance


@dataclass(frozen=True)
class Recipe:
    """`reading` has keywords of `load_event`, and `mapping` those of `analyse`. Workers get it pickled."""

    reading: dict[str, Any]
    mapping: dict[str, Any]
    slides: int | None

    def analysis(
        self, files: Any, time: "Time", progress: Callable[[float, float], None] | None = None
    ) -> "Analysis":
        from pmlr_core.event import analyse, load_event

        return analyse(load_event(files, time, progress=progress, **self.reading), **self.mapping)


def summary_of(analysis: "Analysis", slides: int | None) -> "tuple[dict[str, Any], dict[str, Significance]]":
    """What --json prints, and the time slides that went into it."""
    from pmlr_core.event import time_slides

    result = analysis.summary()
    slid = time_slides(analysis, slides) if slides else {}
    if slid:
        result["significance"] = {name: one.summary() for name, one in slid.items()}
    return result, slid
