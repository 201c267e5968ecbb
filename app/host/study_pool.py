"""Studies run in processes of low priority, so that they only get the time that sliders leave."""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator, Hashable, Iterable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import fields, replace

from cachetools import LRUCache

from pmlr_core import InputError
from pmlr_core.amplitudes.eras import published_name
from pmlr_core.arrays import Array
from pmlr_core.scenario import MARGIN
from pmlr_core.statistics import BUILT_IN, Definition
from pmlr_core.statistics.program import Program
from pmlr_core.study import StudySettings
from pmlr_core.study.workers import process_pool, run_batch
from pmlr_core.waveforms import Tabulated

from . import bounds

# Work is counted in units of about 5 ms of one core. This is ten minutes.
MOST_WORK = 120_000
BATCH_WORK = 60
# Of one search by each statistic that is not in the paper.
_WORK_OF_NEW = {"adaptive": 10, "matched": 4}


def work_of_trial(settings: StudySettings) -> float:
    """An estimate, in those units."""
    scenario = settings.scenario
    columns = sum(column.name in BUILT_IN for column in settings.columns)
    paper = min(0.1 * len(settings.measures) + 0.02 * columns, 0.2 * columns)
    new = sum(_WORK_OF_NEW.get(name, 0) for name in settings.names)
    own = sum(_work_of_own(one) * len(settings.columns_of(name)) for name, one in settings.own.items())
    length = scenario.window / 64
    size = max(len(scenario.network) / 3, 1)
    maps = (paper + own * max(settings.nside / 32, 1) ** 2) * (0.4 + 0.6 * length)
    # A whole burst is drawn and filtered from end to end, however short the window.
    beyond = (scenario.shape[1] - scenario.window - 2 * MARGIN) / 64
    searches = new * (0.7 + 0.3 * length + 0.015 * beyond)
    return (len(settings.scales) + 1) * size * (maps + searches + 0.002 * beyond)


def _work_of_own(definition: Definition) -> float:
    """Of one search, which can skip no pixel."""
    if isinstance(definition.rule, Program):
        return 0.22 + 0.0045 * definition.rule.cost
    return 5 if definition.rule is None or definition.rule.takes_arrays else 100


def _key_of(settings: StudySettings) -> Hashable:
    """All that decides a trial. The copy of the scenario lacks the arrays that it has worked out."""
    others = (field.name for field in fields(settings) if field.name not in ("scenario", "trials"))
    return replace(settings.scenario), *(getattr(settings, name) for name in others)


class StudyPool:
    """Each study keeps only a batch or two under way, so visitors take turns."""

    def __init__(self, workers: int = 1) -> None:
        self._workers = workers
        self._pool: ProcessPoolExecutor | None = None
        self._has_answered = False
        # A class that opens one link runs its study once.
        self._finished = LRUCache[object, Array](bounds.TRIAL_BYTES, lambda records: records.nbytes + 2000)
        self._under_way: dict[object, asyncio.Event] = {}

    async def batches(self, jobs: Iterable[tuple[StudySettings, range]]) -> AsyncGenerator[Array, None]:
        """The records of each job's trials, in the order of the jobs."""
        under_way: deque[asyncio.Task[Array]] = deque()
        try:
            for settings, indices in jobs:
                under_way.append(asyncio.create_task(self._batch(settings, indices)))
                if len(under_way) > self._workers:
                    yield await under_way.popleft()
            while under_way:
                yield await under_way.popleft()
        finally:
            for task in under_way:
                if not task.cancel():
                    task.exception()  # or asyncio would log it as overlooked

    async def _batch(self, settings: StudySettings, indices: range) -> Array:
        key = _key_of(settings), indices
        # A lecturer's page and her class's mirror ask for the same batches at the same time.
        while key in self._under_way:
            await self._under_way[key].wait()
        if (records := self._finished.get(key)) is not None:
            return records
        self._under_way[key] = asyncio.Event()
        try:
            return await self._new_batch(key, settings, indices)
        finally:
            self._under_way.pop(key).set()

    async def _new_batch(self, key: object, settings: StudySettings, indices: range) -> Array:
        # The processes take seconds to start, and a page should not wait that long for its first curves.
        if indices.start == 0 and not self._has_answered:
            records = await asyncio.to_thread(run_batch, settings, indices)
        else:
            records = await self._in_process(settings, indices)
        # Nothing that a visitor uploaded may outlast the visit.
        scenario = settings.scenario
        if all(map(published_name, scenario.spectra)) and not isinstance(scenario.waveform, Tabulated):
            self._finished[key] = records
        return records

    async def _in_process(self, settings: StudySettings, indices: range) -> Array:
        pool = self._pool = self._pool or process_pool(self._workers, niceness=19)
        try:
            records = await asyncio.wrap_future(pool.submit(run_batch, settings, indices))
        except BrokenExecutor:
            if self._pool is pool:
                self._pool = None
            raise InputError(
                "The process that ran the study died. The finished trials are kept: press Run to go on."
            ) from None
        self._has_answered = True
        return records

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
