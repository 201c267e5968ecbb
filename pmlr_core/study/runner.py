"""Run a study to its end, keeping its file whole all the while."""

import time
from collections.abc import Callable
from contextlib import closing
from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError, check_integer
from .records import trial_dtype
from .results import Study
from .settings import StudySettings
from .storage import differences, read_study, write_study
from .workers import batches, on_cluster, on_cores


def run_study(
    settings: StudySettings,
    path: str | PathLike[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int], object] | None = None,
) -> Study:
    """Run the trials that the file at `path` does not hold yet, and save them there as they finish.

    `workers` processes share the work (a script then needs an ``if __name__ == "__main__"`` guard), or the
    Dask cluster at `scheduler`. `progress` is called with the number of finished trials.
    """
    check_integer("The number of workers", workers, 1, 1024)
    settings.scenario.wave(np.random.default_rng(0))  # refuse a silent waveform before any worker starts
    file = None if path is None else Path(path)
    trials, done = np.empty(settings.trials, trial_dtype(settings)), 0
    if file is not None and file.exists():
        earlier = _resumable(file, settings).trials
        done = len(earlier)
        trials[:done] = earlier
    elif file is not None:
        write_study(Study(settings, trials[:0]), file)
    if progress:
        progress(done)

    todo, saved, next_save = batches(settings, done), done, 0.0
    source = on_cluster(settings, todo, scheduler) if scheduler else on_cores(settings, todo, workers)
    try:
        with closing(source):
            for records in source:
                trials[done : done + len(records)] = records
                done += len(records)
                if file is not None and (began := time.monotonic()) >= next_save:
                    write_study(Study(settings, trials[:done]), file)
                    # A save rewrites the file, so saves grow rarer as it grows: 2% of the time at most.
                    saved, next_save = done, began + max(1, 50 * (time.monotonic() - began))
                if progress:
                    progress(done)
    finally:
        if file is not None and done > saved:
            write_study(Study(settings, trials[:done]), file)
        elif file is not None and done == 0:
            file.unlink(missing_ok=True)
    return Study(settings, trials)


def _resumable(file: Path, settings: StudySettings) -> Study:
    earlier = read_study(file)
    if changed := differences(earlier.settings, settings):
        raise InputError(
            f"{file} holds a study with other settings ({'; '.join(changed)}). "
            "Repeat its settings to resume it, or write to another file."
        )
    return earlier
