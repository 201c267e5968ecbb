"""What the plots of the Study page draw from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmlr_core import InputError
from pmlr_core.study import Axis, Reach, Statistic, Study, StudySettings
from pmlr_core.study.answers import Answer, answer
from pmlr_core.study.paired import GOALS
from pmlr_core.study.reach import leading_reaches
from pmlr_core.study.sweeps import SweepResult

from ..page.inputs import Inputs
from ..plots.palette import DASHES
from .legend import colour_in, label_in
from .trials_so_far import Run, trials_key

Style = tuple[str, tuple[int, ...], str]
# With fewer, hardly any trial of noise lies above a threshold of 1%.
FEWEST_FOR_DETECTION = 100


class ReachRow(NamedTuple):
    """One statistic in the compared study that is called `case`. Its `name` tells it from the others."""

    case: str
    name: str
    reach: Reach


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
        result = cls._of_first(run.wanted if is_outdated else run.wanted_by(inputs), run, inputs)
        other = None
        if pinned and pinned.done and pinned is not run:
            other = cls._of_first(max(pinned.wanted, pinned.done), pinned, inputs)._as_loud_as(result)
        return replace(result, pinned=other, is_outdated=is_outdated)

    @classmethod
    def without_page(cls, swept: SweepResult, scale: float, angle: float) -> "StudyResult":
        """Enough for the plots, which never ask for the `run`."""
        study = swept.studies[0]
        scale = study.settings.scales[swept.sweep.settings.scales.index(scale)]
        return cls(None, study, swept, scale, angle)  # type: ignore[arg-type]

    @classmethod
    def _of_first(cls, trials: int, run: Run, inputs: Inputs) -> "StudyResult":
        study, swept = run.results(trials)
        return cls(run, study, swept, scale_to_show(study.settings, inputs), inputs.angle)

    def _as_loud_as(self, other: "StudyResult") -> "StudyResult":
        """One hrss or distance is another G in each network, so the amplitudes themselves are matched."""
        settings = self.study.settings
        if not (self.is_physical and other.is_physical):
            return self
        wanted = other.study.settings.amplitudes_at(other.scale)
        key = "distance_mpc" if settings.distances and other.study.settings.distances else "hrss"

        def miss(scale: float) -> float:
            return abs(math.log((settings.amplitudes_at(scale)[key] or 1) / (wanted[key] or 1)))

        return replace(self, scale=min(settings.scales, key=miss))

    @property
    def is_physical(self) -> bool:
        """Whether the loudness was given as hrss or as distances."""
        return self.study.settings.loudness != "scale"

    @property
    def loudness(self) -> str:
        """That of `scale`, such as "G = 3" or "10 kpc"."""
        return self.study.settings.loudness_in_words(self.scale)

    @property
    def goals(self) -> tuple[str, ...]:
        """Those for which there are enough trials."""
        return GOALS if self.study.independent >= FEWEST_FOR_DETECTION else ("within",)

    def goal_in_words(self, goal: str) -> str:
        return "detected" if goal == "detected" else f"within {self.angle:g}°"

    @property
    def compares_eras(self) -> bool:
        return "era" in self.swept.sweep.names

    @cached_property
    def compared(self) -> dict[str, Study]:
        """The studies whose reaches are set side by side, by name: those of a sweep along one axis."""
        sweep = self.swept.sweep
        if len(sweep.outer_axes) != 1:
            return {"": self.study}
        (axis,) = sweep.outer_axes
        studies = dict(zip(map(axis.text, axis.values), self.swept.studies, strict=True))
        is_apart = self.compares_eras and self.study not in studies.values()
        return studies | ({"As set": self.study} if is_apart else {})

    @property
    def era_note(self) -> str:
        """For the plots that show only one of the eras that are compared."""
        case = next((name for name, study in self.compared.items() if study is self.study), "")
        network = self.study.settings.scenario.network
        return f"Only for {network} ({case})." if self.compares_eras and case else ""

    @cached_property
    def reaches(self) -> list[ReachRow]:
        """Of the leading statistics, in each of `compared`."""
        return [row for case, study in self.compared.items() for row in self.reaches_of(study, case)]

    def reaches_of(self, study: Study, case: str = "") -> list[ReachRow]:
        leading = leading_reaches(study, self.angle)
        labels = (label_in(study, one.statistic) if len(leading) > 1 or not case else "" for one in leading)
        names = (", ".join(filter(None, [case, label])) for label in labels)
        return [ReachRow(case, name, reach) for name, reach in zip(names, leading, strict=True)]

    def leading_columns(self, study: Study) -> list[Statistic]:
        return [row.reach.statistic for row in self.reaches if row.reach.study is study]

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
        if self.is_physical:
            leading = (row.reach.statistic for row in self._own_reaches)
            best = next((column.penalty for column in leading if column.name == name), best)
        return [column for column in self.study.settings.columns_of(name) if column.penalty == best]

    @cached_property
    def _own_reaches(self) -> list[ReachRow]:
        return self.reaches_of(self.study)


def scale_to_show(settings: StudySettings, values: Inputs) -> float:
    """The G of the plots that show one loudness."""
    scales = settings.scales
    if settings.loudness == "scale":
        return min(scales, key=lambda scale: abs(scale - values.focus))
    return scales[min(values.focus_step, len(scales)) - 1]
