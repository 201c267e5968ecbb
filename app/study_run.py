"""The trials that the Study page has so far for one state of its settings."""

from collections.abc import AsyncGenerator, Hashable, Iterator
from contextlib import aclosing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from pmlr_core import InputError
from pmlr_core.study import Study, Sweep
from pmlr_core.study.records import trial_dtype
from pmlr_core.study.resuming import extended, renewed
from pmlr_core.study.sweeps import SweepResult

from .scripts import OwnFile
from .study_pool import BATCH_WORK, MOST_WORK, StudyPool, work_of_trial

PREVIEW_TRIALS = 400
_PREVIEW_WORK = 2500
_FIRST_BATCH = 20


class Run:
    """The study of the settings as they stand, and those of their sweep. All grow in step."""

    def __init__(
        self,
        sweep: Sweep,
        values: SimpleNamespace,
        key: Hashable,
        own_files: tuple[OwnFile | None, list[OwnFile]],
    ) -> None:
        self.sweep = sweep
        self.values = values
        # All that decides the trials.
        self.key = key
        self.own_files = own_files
        # That of the study file, if the trials came from one.
        self.file_name = ""
        self._settings = list(dict.fromkeys([sweep.settings, *sweep.studies]))
        self._work = sum(map(work_of_trial, self._settings))
        # Replaced whole, never changed, so that a thread may draw from it.
        self.studies = [Study(one, np.empty(0, trial_dtype(one))) for one in self._settings]

    @property
    def done(self) -> int:
        return len(self.studies[0].trials)

    @property
    def wanted(self) -> int:
        return self.sweep.settings.trials

    @property
    def most(self) -> int:
        """The trials that this server is willing to run."""
        return int(MOST_WORK / self._work)

    @property
    def preview_trials(self) -> int:
        return min(self.wanted, PREVIEW_TRIALS, max(int(_PREVIEW_WORK / self._work), 10), self.most)

    @property
    def first_trials(self) -> int:
        """Those of the first batch, which give the first curves."""
        return len(next(self._batches(0, self.wanted)))

    def check_size(self) -> None:
        if self.wanted > self.most:
            raise InputError(
                f"This server runs at most {self.most} trials with these statistics, scales and sweeps. "
                "Ask for fewer, or use `pmlr study`."
            )

    def results(self) -> tuple[Study, SweepResult]:
        studies = {study.settings: study for study in self.studies}
        return studies[self.sweep.settings], SweepResult(
            self.sweep, [studies[one] for one in self.sweep.studies]
        )

    async def grow(self, pool: StudyPool, count: int) -> AsyncGenerator[None, None]:
        """Up to `count` trials, which may be more than were wanted. Yields when every study has grown."""
        if count <= self.done:
            return
        first = len(renewed(self.studies[0]).trials)
        jobs = ((one, indices) for indices in self._batches(first, count) for one in self._settings)
        grown: list[Study] = []
        async with aclosing(pool.batches(jobs)) as batches:
            async for records in batches:
                study = self.studies[len(grown)]
                grown.append(extended(renewed(study), records))
                if len(grown) == len(self.studies):
                    self.studies = grown
                    grown = []
                    yield

    def _batches(self, start: int, stop: int) -> Iterator[range]:
        """Small at first, so that something shows soon."""
        largest = max(round(BATCH_WORK * len(self._settings) / self._work), 1)
        while start < stop:
            size = min(max(start, _FIRST_BATCH // len(self._settings), 4), largest, stop - start)
            yield range(start, start + size)
            start += size

    def take_from_file(self, study: Study, name: str) -> None:
        self.studies = [replace(study, settings=self.sweep.settings)]
        self.file_name = name
