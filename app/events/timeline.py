"""The timeline of the Events page: a scan of the whole stretch, which runs beside the page's own work."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from concurrent.futures import Executor
from functools import partial

from pmlr_core import InputError
from pmlr_core.event.scanning import Candidate, Scan

from ..frames import Frame
from ..page.channel import Channel
from ..settings.messages import on_page
from .computing import EventWork
from .long_work import Report, with_progress
from .plots.verdict import timeline_of
from .result import EventResult
from .sources import PracticeStrain, StoredStrain, UploadedStrain
from .steps import Scanned, ScannedPractice, SlowStep
from .waiting import outcome_in_turn


class Timeline:
    """`scan` is that of the strain on show, once it has finished."""

    def __init__(self, channel: Channel, executor: Executor) -> None:
        self.scan: Scan | None = None
        self._channel = channel
        self._executor = executor
        self._subject: Hashable = None
        self._task: asyncio.Task[None] | None = None

    def show(self, result: EventResult, work: EventWork) -> None:
        """Starts the scan, unless it is on show already. With an addition, only the event is scanned."""
        source = result.source
        if result.additions:
            self._start(result.strain, partial(self._scan_event, work, Scanned(result.strain)))
        elif isinstance(source, StoredStrain | UploadedStrain):
            self._start(source, partial(self._scan_files, source))
        elif isinstance(source, PracticeStrain):
            self._start(source, partial(self._scan_event, work, ScannedPractice(source)))

    def clear(self) -> None:
        if self._task:
            self._task.cancel()
        self._subject = None
        self.scan = None

    def candidate_at(self, time: str) -> Candidate | None:
        """The one whose mark sets this time."""
        candidates = self.scan.candidates if self.scan else ()
        return next((candidate for candidate in candidates if f"{candidate.gps:.3f}" == time), None)

    def candidate_in_a_gap(self, subject: Hashable, time: str) -> Candidate | None:
        """That one, if some detector of `subject` has no data there."""
        scan = self.scan
        candidate = self.candidate_at(time)
        is_in_gap = scan and candidate and subject == self._subject and candidate.detectors != scan.detectors
        return candidate if is_in_gap else None

    def _start(self, subject: Hashable, scan: Callable[[], Awaitable[Scan]]) -> None:
        if subject != self._subject:
            self.clear()
            self._subject = subject
            self._task = self._channel.start(self._run(scan))

    async def _scan_event(self, work: EventWork, step: SlowStep) -> Scan:
        return await outcome_in_turn(work, step, lambda words: self._channel.deliver(_saying(words, 0)))

    async def _scan_files(self, source: StoredStrain | UploadedStrain) -> Scan:
        def work(report: Report) -> Scan:
            def progress(done: float, total: float) -> None:
                report(_saying(f"Scanning: {done:.0f} of {total:.0f} s", done / total))

            return source.scan(progress)

        return await with_progress(self._channel, self._executor, work)

    async def _run(self, scan: Callable[[], Awaitable[Scan]]) -> None:
        await self._channel.deliver(_saying("Scanning the whole stretch…", 0))
        try:
            self.scan = await scan()
        except InputError as error:
            await self._channel.deliver(_saying(f"No timeline: {on_page(error)}", 0))
        else:
            await self._channel.deliver({"timeline": timeline_of(self.scan)})


def _saying(text: str, share: float) -> Frame:
    return {"timeline": {"text": text, "share": share}}
