"""What the plots of the Study page draw from."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmlr_core.study import Axis, Statistic, Study
from pmlr_core.study.answers import Answer, answer
from pmlr_core.study.paired import GOALS
from pmlr_core.study.sweeps import SweepResult

from .palette import COLOURS, DASHES, statistic_label
from .study_run import Run

Style = tuple[str, tuple[int, ...], str]


def label_in(study: Study, column: Statistic) -> str:
    """An adaptive statistic that is not today's carries its version."""
    is_old = column.name == "adaptive" and study.is_outdated
    return statistic_label(study.adaptive_name) if is_old else statistic_label(*column)


class Trial(NamedTuple):
    """One burst of a study, as one statistic saw it at one scale."""

    study: Study
    number: int
    column: Statistic
    scale: float

    @classmethod
    def typical(cls, study: Study, column: Statistic, scale: float) -> "Trial":
        """The one with the median error."""
        errors = study.errors_deg[:, study.settings.scales.index(scale), study.settings.columns.index(column)]
        return cls(study, int(np.argsort(errors)[len(errors) // 2]), column, scale)


@dataclass(frozen=True, eq=False)
class StudyResult:
    """`study` has the settings as they stand. `scale` is for single-scale plots, and `angle` in degrees."""

    run: Run
    study: Study
    swept: SweepResult
    scale: float
    angle: float
    pinned: "StudyResult | None" = None

    @classmethod
    def of(
        cls, run: Run | None, focus: float, angle: float, pinned: Run | None = None
    ) -> "StudyResult | None":
        if run is None or not run.done:
            return None
        study, swept = run.results()
        scale = min(study.settings.scales, key=lambda scale: abs(scale - focus))
        return cls(run, study, swept, scale, angle, None if pinned is run else cls.of(pinned, focus, angle))

    @property
    def pinned_study(self) -> Study | None:
        return self.pinned.study if self.pinned else None

    @property
    def axes(self) -> list[Axis]:
        return list(self.swept.sweep.axes)

    @cached_property
    def answers(self) -> dict[str, Answer]:
        has_pmlr = "pmlr" in self.study.settings.statistics
        return {goal: answer(self.study, self.scale, goal, self.angle) for goal in GOALS if has_pmlr}

    @cached_property
    def main_columns(self) -> list[Statistic]:
        """One for each statistic: of PMLR's, that of the penalty which places most."""
        settings = self.study.settings
        return [
            Statistic(name, self.answers["within"].best, settings.measures[0])
            if name == "pmlr"
            else Statistic(name)
            for name in settings.statistics
        ]

    def styled_columns(self) -> dict[Statistic, Style]:
        """Of many penalties only the best is drawn; the plots of the sweep show them all."""
        settings = self.study.settings
        drawn = [column for column in reversed(settings.columns) if column.name == "pmlr"]
        if len(drawn) > len(DASHES):
            drawn = [Statistic("pmlr", self.answers["within"].best, measure) for measure in settings.measures]
        return {
            column: (
                COLOURS[column.name],
                DASHES[drawn.index(column) % len(DASHES) if column in drawn else 0],
                label_in(self.study, column),
            )
            for column in settings.columns
            if column.penalty is None or column in drawn
        }
