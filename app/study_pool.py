"""Studies run in processes of low priority, so that they only get the time that sliders leave."""

import asyncio
import multiprocessing
from collections import deque
from collections.abc import AsyncGenerator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

from cachetools import LRUCache

from pmlr_core import InputError
from pmlr_core.arrays import Array
from pmlr_core.study import StudySettings
from pmlr_core.study.workers import process_pool, run_batch
from pmlr_core.waveforms import Tabulated

# In units of one sky search with the paper's statistics, about 5 ms: ten minutes of one core.
MOST_WORK = 120_000
_BATCH_WORK = 100
_CACHED_BYTES = 16 * 2**20


def work_of_trial(settings: StudySettings) -> float:
    scenario = settings.scenario
    paper = sum(column.name not in ("adaptive", "matched") for column in settings.columns) / 5
    new = 10 * ("adaptive" in settings.statistics) + 4 * ("matched" in settings.statistics)
    size = max(len(scenario.network) / 3, 1) * (0.7 + 0.3 * scenario.window / 64)
    return (len(settings.scales) + 1) * (paper + new) * size


class StudyPool:
    """Each study keeps only a batch or two under way, so visitors take turns."""

    def __init__(self, workers: int = 1) -> None:
        self._workers = workers
        self._pool: ProcessPoolExecutor | None = None
        # A class that opens one link runs its study once.
        self._finished = LRUCache[object, Array](
            _CACHED_BYTES, getsizeof=lambda records: records.nbytes + 2000
        )

    def check(self, settings: StudySettings) -> None:
        if settings.trials > (most := int(MOST_WORK / work_of_trial(settings))):
            raise InputError(
                f"This server runs at most {most} trials with these statistics and scales. "
                "Ask for fewer, or use `pmlr study`."
            )

    async def batches(self, settings: StudySettings) -> AsyncGenerator[Array, None]:
        size = max(round(_BATCH_WORK / work_of_trial(settings)), 1)
        under_way: deque[asyncio.Task[Array]] = deque()
        try:
            for start in range(0, settings.trials, size):
                indices = range(start, min(start + size, settings.trials))
                under_way.append(asyncio.create_task(self._batch(settings, indices)))
                if len(under_way) > self._workers:
                    yield await under_way.popleft()
            while under_way:
                yield await under_way.popleft()
        finally:
            for task in under_way:
                task.cancel()

    async def _batch(self, settings: StudySettings, indices: range) -> Array:
        if (records := self._finished.get((settings, indices))) is not None:
            return records
        self._pool = self._pool or process_pool(self._workers, niceness=19)
        try:
            records = await asyncio.wrap_future(self._pool.submit(run_batch, settings, indices))
        except BrokenExecutor:
            self._pool = None
            raise InputError("The process that ran the study died. Run it again.") from None
        # Nothing that a visitor uploaded may outlast the visit.
        if not (settings.scenario.spectra or isinstance(settings.scenario.waveform, Tabulated)):
            self._finished[settings, indices] = records
        return records

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
            for worker in multiprocessing.active_children():
                worker.terminate()
