"""What the plots of the Study page draw from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmlr_core import InputError
from pmlr_core.study import Axis, Statistic, Study
from pmlr_core.study.answers import Answer, answer
from pmlr_core.study.paired import GOALS
from pmlr_core.study.sweeps import SweepResult

from ..page.inputs import Inputs
from ..plots.palette import DASHES
from .legend import colour_in, label_in
from .trials_so_far import Run, trials_key

Style = tuple[str, tuple[int, ...], str]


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
    # Whether the page's inputs have moved on from its own, and why those give no study, if they do not.
    is_outdated: bool = False
    problem: InputError | None = None

    @classmethod
    def of(cls, run: Run | None, inputs: Inputs, pinned: Run | None = None) -> "StudyResult | None":
        """`run` as the page looks at it with these `inputs`."""
        if run is None or not run.done:
            return None
        is_outdated = run.key != trials_key(inputs)
        other = None
        if pinned and pinned.done and pinned is not run:
            other = cls._of_first(max(pinned.wanted, pinned.done), pinned, inputs)
        result = cls._of_first(run.wanted if is_outdated else run.wanted_by(inputs), run, inputs)
        return replace(result, pinned=other, is_outdated=is_outdated)

    @classmethod
    def without_page(cls, swept: SweepResult, scale: float, angle: float) -> "StudyResult":
        """Enough for the plots, which never ask for the `run`."""
        return cls(None, swept.studies[0], swept, scale, angle)  # type: ignore[arg-type]

    @classmethod
    def _of_first(cls, trials: int, run: Run, inputs: Inputs) -> "StudyResult":
        study, swept = run.results(trials)
        scale = min(study.settings.scales, key=lambda scale: abs(scale - inputs.focus))
        return cls(run, study, swept, scale, inputs.angle)

    @property
    def pinned_study(self) -> Study | None:
        return self.pinned.study if self.pinned else None

    @property
    def axes(self) -> list[Axis]:
        return list(self.swept.sweep.axes)

    @cached_property
    def answers(self) -> dict[str, dict[str, Answer]]:
        """By statistic and goal, for PMLR and for those of one's own."""
        return {
            name: {goal: answer(self.study, self.scale, goal, self.angle, statistic=name) for goal in GOALS}
            for name in self.study.settings.judged
        }

    @cached_property
    def main_columns(self) -> list[Statistic]:
        """One for each statistic: of several, that of the penalty which localises most."""
        return [self._at_best_penalty(name)[0] for name in self.study.settings.names]

    def styled_columns(self) -> dict[Statistic, Style]:
        """Of many penalties only the best is drawn; the plots of the sweep show them all."""
        study = self.study
        styles: dict[Statistic, Style] = {}
        for name in study.settings.names:
            columns = study.settings.columns_of(name)
            drawn = columns[::-1] if len(columns) <= len(DASHES) else self._at_best_penalty(name)
            for column in filter(drawn.__contains__, columns):
                dash = DASHES[drawn.index(column) % len(DASHES)]
                styles[column] = colour_in(study, name), dash, label_in(study, column)
        return styles

    def _at_best_penalty(self, name: str) -> list[Statistic]:
        """One for each measure."""
        best = self.answers[name]["within"].best if name in self.answers else None
        return [column for column in self.study.settings.columns_of(name) if column.penalty == best]
