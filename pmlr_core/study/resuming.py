"""Going on with a study whose adaptive trials are those of an earlier version of that statistic.

Two versions must never share a column. The study starts again from its first trial, with the old one kept
whole beside it, so it can be stopped and resumed like any other.
"""

import numpy as np

from ..arrays import Array
from .results import ADAPTIVE_VERSION, Study
from .settings import Statistic

_BY_STATISTIC = "noise_value", "value", "theta", "phi", "credible_level", "searched_area"


class StatisticChanged(UserWarning):
    """A resumed study holds trials of an earlier version of a statistic."""


def change_notice(study: Study, name: str) -> str:
    """What resuming this outdated study does."""
    return (
        f"The adaptive statistic has changed since {name} was written. Resuming keeps its "
        f"{len(study.trials)} trials of version {study.adaptive_version} as {study.adaptive_name}, and "
        f"computes version {ADAPTIVE_VERSION} for every trial."
    )


def renewed(study: Study) -> Study:
    """The study to add trials to."""
    return Study(study.settings, study.trials[:0], earlier=study) if study.is_outdated else study


def extended(study: Study, records: Array) -> Study:
    """With these as its next trials."""
    trials = np.concatenate([study.trials, with_earlier(records, len(study.trials), study.earlier)])
    return Study(study.settings, trials, earlier=study.earlier)


def with_earlier(records: Array, first: int, earlier: Study | None) -> Array:
    """Trials from number `first` on, in which the statistics that have not changed keep their old numbers."""
    if earlier is None:
        return records
    old = earlier.trials[first : first + len(records)]
    records = records.copy()
    is_unchanged = np.array([column != Statistic("adaptive") for column in earlier.settings.columns])
    for name in _BY_STATISTIC:
        np.copyto(records[name][: len(old)], old[name], where=is_unchanged)
    return records
