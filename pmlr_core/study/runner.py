"""Run a study to its end, keeping its file whole all the while."""

import math
import time
import warnings
from collections.abc import Callable
from contextlib import closing
from os import PathLike
from pathlib import Path

import numpy as np

from ..errors import InputError, check_integer
from ..notebook.progress import counting_trials
from .cluster import Cluster
from .records import trial_dtype
from .results import Study
from .resuming import StatisticChanged, change_notice, renewed, with_earlier
from .settings import StudySettings
from .storage import differences, read_contents, write_study
from .workers import BATCH_TRIALS, Cores, WorkerError, Workers, batches


class StudyStoppedError(InputError):
    """The workers failed. `study` holds the trials that had finished."""

    def __init__(self, message: str, study: Study) -> None:
        super().__init__(message)
        self.study = study


def run_study(
    settings: StudySettings,
    path: str | PathLike[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int], object] | bool | None = None,
) -> Study:
    """Run the trials of `settings` that the file at `path` lacks, and save them there as they finish.

    `workers` processes share the work (a script then needs an ``if __name__ == "__main__"`` guard), or the
    Dask cluster at `scheduler`. `progress` is called with the number of finished trials; True shows a bar.

    A file from an earlier version of the adaptive statistic gives a `StatisticChanged` warning; its trials
    are kept as `Study.earlier`, and today's statistic is computed for all.

    If the workers fail, the error is a `StudyStoppedError`.
    """
    team = workers_for(settings.trials, workers, scheduler)
    with closing(team), counting_trials(progress, settings.trials) as report:
        return run_on(team, settings, path, report)


def workers_for(trials: int, count: int, scheduler: str | None) -> Workers:
    """They start only when there is a batch to run."""
    count = min(check_integer("The number of workers", count, 1, 1024), math.ceil(trials / BATCH_TRIALS))
    if scheduler:
        return Cluster(scheduler)
    return Cores(count) if count > 1 else Workers()


def run_on(
    team: Workers,
    settings: StudySettings,
    path: str | PathLike[str] | None,
    progress: Callable[[int], object] | None,
) -> Study:
    """`run_study`, with workers that the caller closes."""
    settings.scenario.wave(np.random.default_rng(0))  # refuse a silent waveform before any worker starts
    settings.check_functions()
    file = None if path is None else Path(path)
    trials = np.empty(settings.trials, trial_dtype(settings))
    done = 0
    earlier = None
    if file is not None and file.exists():
        stored = _resumable(file, settings)
        done = len(stored.trials)
        earlier = stored.earlier
        trials[:done] = stored.trials
    elif file is not None:
        write_study(Study(settings, trials[:0]), file)

    def so_far() -> Study:
        return Study(settings, trials[:done], earlier=earlier)

    if progress:
        progress(done)

    saved = done
    next_save = 0.0
    try:
        for records in team.results(settings, batches(settings, done)):
            trials[done : done + len(records)] = with_earlier(records, done, earlier)
            done += len(records)
            if file is not None and (began := time.monotonic()) >= next_save:
                write_study(so_far(), file)
                saved = done
                # A save rewrites the file, so saves grow rarer as it grows: 2% of the time at most.
                next_save = began + max(1, 50 * (time.monotonic() - began))
            if progress:
                progress(done)
    except WorkerError as error:
        kept = f" The {done} finished trials are kept in {file}; run the same again to resume."
        message = f"{error}{kept if file and done else ''}"
        raise StudyStoppedError(message, so_far()) from None
    finally:
        if file is not None and done > saved:
            write_study(so_far(), file)
        elif file is not None and done == 0 and earlier is None:
            file.unlink(missing_ok=True)
    return so_far()


def _resumable(file: Path, settings: StudySettings) -> Study:
    stored, swept, _ = read_contents(file)
    if swept:
        raise InputError(
            f"{file} holds a whole sweep, of which one study would be kept. Go on with it on the Study page, "
            "or write to another file."
        )
    if changed := differences(stored.settings, settings):
        raise InputError(
            f"{file} holds a study with other settings ({'; '.join(changed)}). "
            "Repeat its settings to resume it, or write to another file."
        )
    if stored.is_outdated:
        warnings.warn(change_notice(stored, str(file)), StatisticChanged, stacklevel=4)
    return renewed(stored)
