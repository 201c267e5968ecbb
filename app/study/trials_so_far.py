"""The trials that the Study page has so far for one record of inputs."""

from collections.abc import AsyncGenerator, Hashable, Iterator
from contextlib import aclosing
from dataclasses import replace

import numpy as np

from pmlr_core import InputError
from pmlr_core.study import Study, StudySettings, Sweep
from pmlr_core.study.records import trial_dtype
from pmlr_core.study.resuming import extended, renewed
from pmlr_core.study.saved_sweeps import SavedSweep
from pmlr_core.study.sweeps import SweepResult

from ..host.study_pool import BATCH_WORK, MOST_WORK, StudyPool, work_of_trial
from ..page.inputs import Inputs, key_of

# Settings that choose how the trials are looked at, and change none.
VIEW_ONLY = frozenset({"focus", "focus_step", "angle", "run", "pin"})
# Trials × scales × statistics, which take 20 bytes each. Whatever a page can run, it can open again.
MOST_RESULTS = 5_000_000
PREVIEW_TRIALS = 400
_PREVIEW_WORK = 2500
_FIRST_BATCH = 20


def trials_key(inputs: Inputs) -> Hashable:
    """All that decides each trial. Their number does not: more trials go on from fewer."""
    return key_of(inputs, VIEW_ONLY | {"trials"})


class Run:
    """The study of the settings as they stand, and those of their sweep. All grow in step."""

    def __init__(self, sweep: Sweep, inputs: Inputs) -> None:
        self.sweep = sweep
        self.inputs = inputs
        self.key = trials_key(inputs)
        self.wanted = sweep.settings.trials
        # Why it last ended short of what was wanted, if it did.
        self.stopped_as = ""
        # The study file that its first trials came from, if any, and how many they were.
        self.file_name = ""
        self.trials_in_file = 0
        self._settings = list(dict.fromkeys([sweep.settings, *sweep.studies]))
        self._work = sum(map(work_of_trial, self._settings))
        self._results_of_trial = (
            len(self._settings) * len(sweep.settings.scales) * len(sweep.settings.columns)
        )
        # Replaced whole, never changed, so that a thread may draw from it.
        self.studies = [Study(one, np.empty(0, trial_dtype(one))) for one in self._settings]
        self._last_results: tuple[list[Study], int, tuple[Study, SweepResult]] | None = None

    @classmethod
    def opened(cls, saved: SavedSweep, sweep: Sweep, inputs: Inputs, file_name: str) -> "Run":
        run = cls(sweep, inputs)
        stored = {study.settings: study for study in (*saved.swept.studies, saved.study)}
        run.studies = [stored[settings] for settings in run._settings]
        run.file_name = file_name
        run.trials_in_file = run.done
        return run

    @property
    def done(self) -> int:
        return len(self.studies[0].trials)

    @property
    def size(self) -> int:
        """In results."""
        return self.done * self._results_of_trial

    @property
    def most(self) -> int:
        """The trials that this server is willing and able to run."""
        if self.sweep.settings.missing_functions:
            return 0
        return min(int(MOST_WORK / self._work), MOST_RESULTS // (self._results_of_trial + self._repeated))

    @property
    def preview_trials(self) -> int:
        return min(self.wanted, self._longest_preview)

    @property
    def is_worth_keeping(self) -> bool:
        """A preview is not: it runs again by itself, in seconds."""
        return self.done > self._longest_preview or bool(self.file_name)

    @property
    def first_trials(self) -> int:
        """Those of the first batch, which give the first curves."""
        return len(next(self._batches(0, self.wanted)))

    def wanted_by(self, inputs: Inputs) -> int:
        """A file may ask for more trials than the control can show."""
        return self.sweep.settings.trials if inputs.trials == self.inputs.trials else inputs.trials

    def check_trials(self, wanted: int) -> None:
        """A sweep refuses more results than a study file may hold."""
        if wanted > self.wanted:
            replace(self.sweep, settings=replace(self.sweep.settings, trials=wanted))

    def check_can_run(self) -> None:
        self.sweep.settings.check_functions()
        if self.wanted > self.most:
            raise InputError(
                f"This server runs at most {self.most} trials with these statistics, amplitudes, windows "
                "and sweeps. Ask for fewer, or use `pmlr study`."
            )

    def results(self, wanted: int) -> tuple[Study, SweepResult]:
        """Of at most `wanted` trials. They are the same objects until there are more trials to show."""
        studies = self.studies
        last = self._last_results
        if last is None or last[0] is not studies or last[1] != wanted:
            last = self._last_results = studies, wanted, self._first(studies, wanted)
        return last[2]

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

    @property
    def _longest_preview(self) -> int:
        return min(PREVIEW_TRIALS, max(int(_PREVIEW_WORK / self._work), 10), self.most)

    @property
    def _repeated(self) -> int:
        """A file holds the main study apart, even where it is one of the sweep too."""
        return self._results_of_trial // len(self._settings)

    def _first(self, studies: list[Study], wanted: int) -> tuple[Study, SweepResult]:
        sweep = self.sweep
        by_settings = dict(zip(self._settings, studies, strict=True))
        cut = {settings: _cut(study, settings, wanted) for settings, study in by_settings.items()}
        return cut[sweep.settings], SweepResult(sweep, [cut[settings] for settings in sweep.studies])

    def _batches(self, start: int, stop: int) -> Iterator[range]:
        """Small at first, so that something shows soon."""
        largest = max(round(BATCH_WORK * len(self._settings) / self._work), 1)
        while start < stop:
            size = min(max(start, _FIRST_BATCH // len(self._settings), 4), largest, stop - start)
            yield range(start, start + size)
            start += size


def _cut(study: Study, settings: StudySettings, trials: int) -> Study:
    earlier = study.earlier and _cut(study.earlier, settings, trials)
    return Study(replace(settings, trials=trials), study.trials[:trials], study.adaptive_version, earlier)
