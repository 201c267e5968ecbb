"""When the Study page runs trials.

A preview starts by itself, and gives way to the next settings. Trials that were asked for, or opened from a
file, are held: other settings only mark them as out of date. When the visitor moves on, the last few such
studies are kept, and come back with their inputs.
"""

import asyncio
import time
from collections.abc import Callable, Hashable
from contextlib import aclosing

from pmlr_core import InputError
from pmlr_core.study.answers import subject

from ..frames import Frame
from ..host.study_pool import StudyPool
from ..page.channel import Channel
from ..settings.messages import on_page
from .result import StudyResult
from .trials_so_far import MOST_RESULTS, Run

_SECONDS_BETWEEN_DRAWS = 0.5
_MOST_KEPT = 4


class Scheduler:
    """`on_stopped` is called when trials that were asked for will not all be run."""

    def __init__(
        self, channel: Channel, pool: StudyPool, redraw: Callable[[], None], on_stopped: Callable[[], None]
    ) -> None:
        self._channel = channel
        self._pool = pool
        self._redraw = redraw
        self._on_stopped = on_stopped
        # The newest run that has trials.
        self.shown: Run | None = None
        self._held: Run | None = None
        self._run: Run | None = None
        self._pinned: Run | None = None
        self._count = 0
        self._task: asyncio.Task[None] | None = None
        # The one that was shown longest ago comes first.
        self._kept: list[Run] = []

    def find(self, key: Hashable) -> Run | None:
        known = self.shown, self._run, self._pinned, *self._kept
        return next((run for run in known if run and run.key == key), None)

    def holds_other_than(self, run: Run, pinned: Run | None) -> bool:
        """A pin keeps its trials safe, so they need not be held."""
        return self._held not in (None, run, pinned)

    def follow(self, run: Run, wanted: int, pinned: Run | None, is_asked: bool) -> None:
        """Work towards what the settings want. A pinned run grows to as many trials as the present one."""
        if not is_asked and self.holds_other_than(run, pinned):
            return
        run.wanted = wanted
        if is_asked and run.done < wanted:
            try:
                run.check_can_run()
            except InputError as error:
                is_asked = False
                self._on_stopped()
                self._tell(on_page(error))
        count = wanted if is_asked else self._unasked_trials(run)
        if (run, pinned, count) == (self._run, self._pinned, self._count):
            return
        self._held = run if count > run.preview_trials or run.is_worth_keeping else None
        self._start(run, pinned, count)

    def hold(self, run: Run) -> None:
        self._held = run
        self._start(run, None, run.done)
        self._show(run)

    def release(self) -> None:
        """The next settings that are followed will run, whatever is held."""
        self._held = self._run = None

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
            self._stop("Cancelled")

    def close(self) -> None:
        self.shown = self._held = self._run = self._pinned = None
        self._kept = []

    def progress(self, result: StudyResult | None) -> Frame:
        is_running = self._task is not None
        if result is None:
            text = self._run and self._run.stopped_as
            return {"share": 0, "text": text or "Starting", "running": is_running}
        done = len(result.study.trials)
        wanted = result.study.settings.trials
        state = "Out of date" if result.is_outdated else self._state(result.run, done, wanted)
        # The plots are still those of an earlier study, but the visitor waits for this one.
        if is_running and self._run and not self._run.done:
            done, wanted = 0, self._run.wanted
            state = self._state(self._run, done, wanted)
        return {
            "share": done / wanted,
            "text": f"{state}: {done} of {wanted} trials",
            "running": is_running,
            "isWorthKeeping": result.run.is_worth_keeping,
        }

    def _state(self, run: Run, done: int, wanted: int) -> str:
        if self._task:
            return "Running" if self._count == wanted else "Previewing"
        if run.stopped_as and done < wanted:
            return run.stopped_as
        if run.file_name and run.done == run.trials_in_file:
            return f"Opened {run.file_name}"
        if done == wanted:
            return "Finished"
        return "Unfinished" if run.is_worth_keeping else "Preview"

    def _unasked_trials(self, run: Run) -> int:
        """What was under way goes on, and what was stopped or opened stays as it is."""
        is_at_rest = run.file_name or (run.stopped_as and (run.done or run is self._run))
        count = min(run.done, run.wanted) if is_at_rest else run.preview_trials
        return max(count, min(self._count, run.wanted)) if run is self._run else count

    def _start(self, run: Run, pinned: Run | None, count: int) -> None:
        if self._task:
            self._task.cancel()
        if count > run.done:
            run.stopped_as = ""
        self._run = run
        self._pinned = pinned
        self._count = count
        self._task = self._channel.start(self._grow(run, pinned, count))

    def _stop(self, state: str) -> None:
        self._task = None
        if self._run:
            self._run.stopped_as = state
            self._count = min(self._run.done, self._run.wanted)
        self._on_stopped()
        self._redraw()

    def _show(self, run: Run) -> None:
        self.shown = run
        present = [one for one in (self._pinned, run) if one and one.is_worth_keeping]
        earlier = [one for one in self._kept if one not in present]
        while earlier and (len(earlier) > _MOST_KEPT or sum(one.size for one in earlier) > MOST_RESULTS):
            dropped = earlier.pop(0)
            self._tell(
                f"To make room, the {dropped.done} trials of an earlier study were dropped: "
                f"{subject(dropped.sweep.settings)}."
            )
        self._kept = [*earlier, *dict.fromkeys(present)]

    def _tell(self, notice: str) -> None:
        self._channel.start(self._channel.deliver({"notice": notice}))

    async def _grow(self, run: Run, pinned: Run | None, count: int) -> None:
        if run.done:
            self._show(run)
        self._redraw()
        try:
            await self._grow_one(run, min(count, run.first_trials))
            await self._channel.until_loaded()
            # A preview of both comes first, so that a long study has its comparison from the start.
            for goal in min(count, run.preview_trials), count:
                await self._grow_one(run, goal)
                if pinned:
                    await self._grow_one(pinned, min(run.done, pinned.most))
        except InputError as error:
            self._stop("Stopped")
            # A notice outlives the redraw that follows, which an error would not.
            await self._channel.deliver({"notice": on_page(error)})
            return
        except Exception:
            self._stop("Stopped")
            raise
        self._task = None
        self._redraw()

    async def _grow_one(self, run: Run, count: int) -> None:
        drawn = 0.0
        async with aclosing(run.grow(self._pool, count)) as rounds:
            async for _ in rounds:
                self._show(self._run or run)
                if time.monotonic() > drawn + _SECONDS_BETWEEN_DRAWS:
                    drawn = time.monotonic()
                    self._redraw()
