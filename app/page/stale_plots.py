"""Which of a page's plots must be sent again, and which of those can wait."""

import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from pmlr_core import InputError
from pmlr_core.display.patch import Patch

from ..frames import Frame, Packed, pack
from ..host.helper_process import HelperProcess
from ..host.shared_frames import SharedFrames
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
    """Plots that were drawn from `result`, with the keys that they had then, and those left for later.

    Those that are `rough` show `coarser`, the result on a coarser grid, and are to be drawn again.
    """

    result: Any
    sight: Sight
    coarser: Any = None
    plots: Frame = field(default_factory=dict)
    keys: dict[str, object] = field(default_factory=dict)
    waiting: list[str] = field(default_factory=list)
    rough: list[str] = field(default_factory=list)

    @property
    def frame(self) -> Frame:
        return {"plots": self.plots, "waiting": self.waiting, "rough": self.rough, "sight": self.sight.number}


class _Job(NamedTuple):
    """`key` tells this drawing from the page's others, and `shared_key` from all visitors', or is None."""

    plot: Plot
    result: Any
    patch: Patch | None
    key: object
    shared_key: Hashable


@dataclass(frozen=True)
class Sharing:
    """`name_of` names a plot of a result among those of all visitors, or gives None to keep it private."""

    frames: SharedFrames = field(default_factory=SharedFrames)
    name_of: Callable[[Plot, Any], Hashable] = lambda plot, result: None
    helper: HelperProcess = field(default_factory=HelperProcess)

    def job(self, plot: Plot, result: Any, patch: Patch | None, key: object) -> _Job:
        name = self.name_of(plot, result)
        return _Job(plot, result, patch, key, None if name is None else (name, patch))

    def has(self, job: _Job) -> bool:
        return self.frames.get(job.shared_key) is not None

    def drawn(self, jobs: list[_Job], in_helper: bool = False) -> Frame:
        """By name. Only what nobody has drawn yet is drawn, and what is private stays in this process."""
        plots: Frame = {job.plot.name: self.frames.get(job.shared_key) for job in jobs}
        private = [job for job in jobs if job.shared_key is None]
        missing = [job for job in jobs if job.shared_key is not None and not plots[job.plot.name]]
        work = partial(_packed_plots, [(job.plot, job.result, job.patch) for job in missing])
        for job, packed in zip(
            missing, self.helper.run(work) if in_helper and missing else work(), strict=True
        ):
            self.frames.keep(job.shared_key, packed)
            plots[job.plot.name] = packed
        return plots | {job.plot.name: job.plot.draw(job.result, job.patch) for job in private}


def _packed_plots(jobs: list[tuple[Plot, Any, Patch | None]]) -> list[Packed | None]:
    frames = [plot.draw(result, patch) for plot, result, patch in jobs]
    return [None if frame is None else Packed(pack(frame)) for frame in frames]


_NO_SHARING = Sharing()


def draw(
    plots: list[Plot],
    result: Any,
    sight: Sight,
    sent: dict[str, object],
    in_a_hurry: bool = True,
    *,
    coarser: Any = None,
    foremost_only: bool = False,
    sharing: Sharing = _NO_SHARING,
) -> Drawing:
    """The plots whose keys differ from those `sent`. In a hurry, slow and unseen ones are left waiting.

    `coarser` is the same result on a coarser grid. It stands in wherever that saves work. With
    `foremost_only`, once a foremost plot has to be drawn anew, the others wait.
    """
    drawing = Drawing(result, sight, coarser)
    if result is None:
        to_hide = [plot.name for plot in plots if sent.get(plot.name, _NEVER_DRAWN) is not None]
        drawing.plots = dict.fromkeys(to_hide)
        drawing.keys = dict.fromkeys(to_hide)
        return drawing

    fine_jobs: list[_Job] = []
    coarse_jobs: list[_Job] = []
    has_no_time = False
    for plot in sorted(plots, key=lambda plot: not plot.is_foremost):
        patch = sight.patch if plot.zooms else None
        key = plot.key(result), patch
        on_page = sent.get(plot.name, _NEVER_DRAWN)
        if key == on_page:
            continue
        # A page that opens has nothing to show meanwhile.
        gives_way = has_no_time and not plot.is_foremost and on_page is not _NEVER_DRAWN
        if gives_way or (in_a_hurry and (plot.name in sight.unseen or plot.is_slow(result))):
            drawing.waiting.append(plot.name)
            continue
        job = sharing.job(plot, result, patch, key)
        jobs = fine_jobs
        if coarser is not None and (stand_in := _stand_in(job, coarser, on_page, sharing)):
            if plot.is_slow(coarser):
                drawing.waiting.append(plot.name)
                continue
            if stand_in.key != key:
                drawing.rough.append(plot.name)
            job, jobs = stand_in, coarse_jobs
        if job.key != on_page:
            jobs.append(job)
            drawing.keys[plot.name] = job.key
            has_no_time |= foremost_only and plot.is_foremost and not sharing.has(job)
    drawing.plots = sharing.drawn(fine_jobs) | sharing.drawn(coarse_jobs, in_helper=True)
    return drawing


def _stand_in(job: _Job, coarser: Any, on_page: object, sharing: Sharing) -> _Job | None:
    """The same plot on the coarser grid, or None where that would save nothing."""
    if sharing.has(job):
        return None
    stand_in = sharing.job(job.plot, coarser, None, (job.plot.key(coarser), None))
    # What a second visitor asks for, a class will: that is worth drawing well, once.
    return None if sharing.has(stand_in) and stand_in.key != on_page else stand_in
