"""When the Study page runs trials.

A preview starts by itself, and gives way to the next settings. Trials that were asked for, or opened from a
file, are held: other settings only mark them as out of date.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import aclosing

from pmlr_core import InputError

from ..frames import Frame
from ..study_pool import StudyPool
from ..study_result import StudyResult
from ..study_run import Run
from .channel import Channel

_SECONDS_BETWEEN_DRAWS = 0.5


class Runner:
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
        self._stopped_as = ""

    def holds_other_than(self, run: Run, pinned: Run | None) -> bool:
        """A pin keeps its trials safe, so they need not be held."""
        return self._held not in (None, run, pinned)

    def follow(self, run: Run, pinned: Run | None, is_asked: bool) -> None:
        """Work towards what the settings want. A pinned run grows to as many trials as the present one."""
        if not is_asked and self.holds_other_than(run, pinned):
            return
        if is_asked and run.done < run.wanted:
            try:
                run.check_size()
            except InputError as error:
                is_asked = False
                self._on_stopped()
                self._channel.start(self._channel.deliver({"notice": str(error)}))
        count = run.wanted if is_asked else run.preview_trials
        if run is self._run and not is_asked:
            count = self._count
        if (run, pinned, count) == (self._run, self._pinned, self._count):
            return
        is_long = max(count, run.done) > run.preview_trials or run.file_name
        self._held = run if is_long else None
        self._start(run, pinned, count)

    def hold(self, run: Run) -> None:
        self.shown = self._held = run
        self._start(run, None, run.done)

    def release(self) -> None:
        """The next settings that are followed will run, whatever is held."""
        self._held = self._run = None

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
            self._stop("Cancelled")

    def close(self) -> None:
        self.shown = self._held = self._run = self._pinned = None

    def progress(self, result: StudyResult | None, is_outdated: bool) -> Frame:
        is_running = self._task is not None
        if result is None:
            return {"share": 0, "text": self._stopped_as or "Starting", "running": is_running}
        done = len(result.study.trials)
        wanted = result.run.wanted
        if self._stopped_as:
            state = self._stopped_as
        elif is_running:
            state = "Running" if self._count == wanted else "Previewing"
        elif result.run.file_name:
            state = f"Opened {result.run.file_name}"
        else:
            state = "Finished" if done >= wanted else "Preview"
        text = f"{'Out of date' if is_outdated else state}: {done} of {max(wanted, done)} trials"
        return {"share": min(done / wanted, 1), "text": text, "running": is_running}

    def _start(self, run: Run, pinned: Run | None, count: int) -> None:
        if self._task:
            self._task.cancel()
        self._run = run
        self._pinned = pinned
        self._count = count
        self._stopped_as = ""
        self._task = self._channel.start(self._grow(run, pinned, count))

    def _stop(self, state: str) -> None:
        self._task = None
        self._stopped_as = state
        self._count = self._run.done if self._run else 0
        self._on_stopped()
        self._redraw()

    async def _grow(self, run: Run, pinned: Run | None, count: int) -> None:
        if run.done:
            self.shown = run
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
            await self._channel.deliver({"notice": str(error)})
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
                self.shown = self._run
                if time.monotonic() > drawn + _SECONDS_BETWEEN_DRAWS:
                    drawn = time.monotonic()
                    self._redraw()
