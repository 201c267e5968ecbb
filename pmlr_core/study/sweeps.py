"""A study repeated along one or two axes, always with the same seed and so the same bursts."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..detectors import SITES
from ..errors import InputError, check_number
from ..network import Network
from ..notebook.conversions import dataframe
from ..notebook.progress import counting_trials
from ..notebook.summaries import html_summary
from ..simulation import Scenario
from ..typed_numbers import numbers
from .answers import subject
from .results import WITHIN_DEGREES, Fraction, Study, shown_rows
from .runner import run_on, workers_for
from .settings import MAX_LIST, MAX_RESULTS, Statistic, StudySettings

if TYPE_CHECKING:
    from pandas import DataFrame

USUAL_VALUES = {
    "penalty": (0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 150, 1500),
    "scale": (1, 2, 3, 5, 7, 10),
    "misalignment": (0, 1, 5, 15, 30, 45),
    "window": (16, 32, 64, 128, 256),
    "sensitivity": (0.1, 0.3, 0.5, 1, 2),
}
# One study holds every value of these; along the others, each value is a study of its own.
_LISTS = {"penalty": "penalties", "scale": "scales"}
Point = Mapping[str, float]


@dataclass(frozen=True)
class Axis:
    """The `name` of a setting and its `values`, by default `USUAL_VALUES`.

    A misalignment is in degrees and turns `site`: by default H2, which joins the network if need be. A
    sensitivity is that of `site`: by default the last detector.
    """

    name: str
    values: Sequence[float] = ()
    site: str = ""

    def __post_init__(self) -> None:
        if self.name not in USUAL_VALUES:
            raise InputError(f"Cannot sweep {self.name[:40]!r}; choose from {', '.join(USUAL_VALUES)}.")
        if self.site and self.name not in ("misalignment", "sensitivity"):
            raise InputError(f"The {self.name} belongs to no one detector; leave out {self.site[:8]}.")
        given = self.values if len(self.values) else USUAL_VALUES[self.name]
        values = sorted({check_number(f"A swept {self.name}", value, 0) for value in given})
        if len(values) > MAX_LIST:
            raise InputError(f"A sweep takes up to {MAX_LIST} values on an axis, not {len(values)}.")
        object.__setattr__(self, "values", tuple(values))

    @classmethod
    def parse(cls, text: str) -> "Axis":
        """From `text` of the form NAME[:SITE][=VALUE,VALUE,...]."""
        head, _, listed = text.partition("=")
        name, _, site = head.strip().lower().partition(":")
        try:
            values = numbers(listed)
        except InputError:
            raise InputError(
                f"A sweep is NAME[:SITE][=VALUES], such as window=32,64; not {text[:60]!r}."
            ) from None
        return cls("scale" if name == "g" else name, values, site.upper())

    @property
    def label(self) -> str:
        return {
            "penalty": "Penalty alpha",
            "scale": "Signal scale G",
            "misalignment": f"Misalignment α of {self.site} (°)",
            "window": "Window (samples)",
            "sensitivity": f"Sensitivity of {self.site}",
        }[self.name]


@dataclass(frozen=True)
class Sweep:
    """`settings` with up to two `axes`. With none, it is that one study."""

    settings: StudySettings
    axes: Sequence[Axis] = ()

    def __post_init__(self) -> None:
        names = self.names
        if len(names) > 2 or len(set(names)) < len(names):
            raise InputError(f"A sweep has one axis, or two different ones, not {', '.join(names)}.")
        if "penalty" in names and not self.settings.penalised:
            raise InputError(
                "Only PMLR has a penalty to sweep, or a statistic of your own that uses penalty or kappa. "
                "Add one to the statistics."
            )
        if "scale" in names and self.settings.loudness != "scale":
            raise InputError(f"This study already runs along its {self.settings.loudness}, so G is no axis.")
        lists: dict[str, Any] = {_LISTS[axis.name]: axis.values for axis in self.axes if axis.name in _LISTS}
        axes = [replace(axis, site=axis.site or usual_site(axis.name, self.settings)) for axis in self.axes]
        object.__setattr__(self, "settings", replace(self.settings, **lists))
        object.__setattr__(self, "axes", tuple(axes))
        each = self.settings.trials * len(self.settings.scales) * len(self.settings.columns)
        if (size := each * len(self.studies)) > MAX_RESULTS:
            raise InputError(
                f"The sweep has {size:,} results, over the limit of {MAX_RESULTS:,}; ask for fewer."
            )

    @cached_property
    def outer_axes(self) -> list[Axis]:
        return [axis for axis in self.axes if axis.name not in _LISTS]

    @property
    def unswept_scales(self) -> Sequence[float]:
        """Each needs curves of its own. Where G is an axis, any one stands for all."""
        return self.settings.scales[:1] if "scale" in self.names else self.settings.scales

    @property
    def names(self) -> list[str]:
        return [axis.name for axis in self.axes]

    @cached_property
    def points(self) -> list[Point]:
        """The values on `outer_axes`, for each of `studies`."""
        names = [axis.name for axis in self.outer_axes]
        every = product(*(axis.values for axis in self.outer_axes))
        return [dict(zip(names, values, strict=True)) for values in every]

    @cached_property
    def studies(self) -> list[StudySettings]:
        return [replace(self.settings, scenario=self._scenario_at(point)) for point in self.points]

    def _scenario_at(self, point: Point) -> Scenario:
        scenario = self.settings.scenario
        for axis in self.outer_axes:
            value = point[axis.name]
            if axis.name == "window":
                scenario = replace(scenario, window=int(value) if value.is_integer() else value)  # type: ignore[arg-type]
            elif axis.name == "sensitivity":
                scenario = replace(scenario, network=scenario.network.weighed(axis.site, value))
            else:
                scenario = _with_h2(scenario) if axis.site == "H2" else scenario
                scenario = replace(scenario, network=scenario.network.turned(axis.site, math.radians(value)))
        return scenario


def usual_site(axis_name: str, settings: StudySettings) -> str:
    """The detector that an axis varies unless it names one; "" for an axis of no one detector."""
    return {"misalignment": "H2", "sensitivity": settings.scenario.network.names[-1]}.get(axis_name, "")


def _with_h2(scenario: Scenario) -> Scenario:
    network = scenario.network
    if "H2" in network.names:
        return scenario
    if len(scenario.spectra) > 1:
        raise InputError(f"There is no noise for H2. Sweep the misalignment of one of {network} instead.")
    place = 1 if network.names[0] == "H1" else 0
    members = [*network.detectors[:place], SITES["H2"], *network.detectors[place:]]
    return replace(scenario, network=Network(members, np.insert(network.sensitivity, place, 1)))


@dataclass(frozen=True, eq=False)
class SweepResult:
    """`studies` are in the order of `sweep.points`."""

    sweep: Sweep
    studies: Sequence[Study]

    def at(self, point: Point, statistic: Statistic, scale: float) -> tuple[Study, Statistic, float]:
        """Where a point of the sweep is kept. `statistic` and `scale` fill in what is not swept."""
        outer = {axis.name: point[axis.name] for axis in self.sweep.outer_axes}
        if statistic.penalty is not None:
            statistic = statistic._replace(penalty=point.get("penalty", statistic.penalty))
        return self.studies[self.sweep.points.index(outer)], statistic, point.get("scale", scale)

    def shares(
        self, statistic: Statistic, scale: float, goal: str = "within", degrees: float = WITHIN_DEGREES
    ) -> Fraction:
        """The share "detected" or "within", with one dimension for each axis."""
        axes = self.sweep.axes
        shares = []
        for values in product(*(axis.values for axis in axes)):
            point = {axis.name: value for axis, value in zip(axes, values, strict=True)}
            study, column, scale_there = self.at(point, statistic, scale)
            shares.append(study.share(column, scale_there, goal, degrees))
        parts: Array = np.transpose(shares).reshape(3, *(len(axis.values) for axis in axes))
        return Fraction(*parts)

    def title(self, statistic: Statistic, scale: float, goal: str, degrees: float) -> str:
        """What `shares` gives, in words."""
        titles = {"within": f"Localised within {degrees:g}°", "detected": "Efficiency at 1% false alarms"}
        parts = [titles[goal]]
        if "scale" not in self.sweep.names:
            parts.append(self.sweep.settings.loudness_in_words(scale))
        name = statistic.name if "penalty" in self.sweep.names else str(statistic)
        parts.append(name.replace("pmlr", "PMLR", 1) if statistic.name == "pmlr" else name)
        return ", ".join(parts)

    def leader(self, scale: float, degrees: float = WITHIN_DEGREES, name: str | None = None) -> Statistic:
        """The column of the statistic `name` that localises most over the whole sweep, at `scale`.

        By default that is the one for a heat map: one's own, or else PMLR, or else any.
        """
        settings = self.sweep.settings
        along = settings.penalised if "penalty" in self.sweep.names else settings.judged
        name = name or next((one for one in along if one in settings.own), "pmlr")
        candidates = settings.columns_of(name) or settings.columns

        def localised(column: Statistic) -> float:
            return sum(float(study.within(column, scale, degrees).value) for study in self.studies)

        return max(candidates, key=localised)

    def to_dataframe(self, degrees: float = WITHIN_DEGREES) -> "DataFrame":
        """The rows of every study's `to_dataframe`, each led by the values at which that study ran."""
        each = zip(self.sweep.points, self.studies, strict=False)
        return dataframe([{**point, **row} for point, study in each for row in study.summary(degrees)])

    def __repr__(self) -> str:
        settings = self.sweep.settings
        axes = (
            " × ".join(f"{len(axis.values)} values of {axis.name}" for axis in self.sweep.axes) or "no axis"
        )
        return f"<SweepResult of {settings.scenario.network}: {axes}, {settings.trials} trials each>"

    def _repr_html_(self) -> str:
        sweep = self.sweep
        facts = {axis.label: ", ".join(f"{value:g}" for value in axis.values) for axis in sweep.axes}
        rows = []
        for point, study in zip(sweep.points, self.studies, strict=False):
            where = {axis.label: f"{point[axis.name]:g}" for axis in sweep.outer_axes}
            rows += [where | row for row in shown_rows(study)]
        title = f"Sweep of {sweep.settings.trials} trials at each point: {subject(sweep.settings)}"
        return html_summary(title, facts, rows)


def run_sweep(
    sweep: Sweep,
    path: str | PathLike[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int], object] | bool | None = None,
    finished: list[Study] | None = None,
) -> SweepResult:
    """Run each study of `sweep`, with `workers`, `scheduler` and `progress` as for `run_study`.

    Each has a file of its own, as `file_at` names it after `path`, and joins `finished`.
    """
    studies = [] if finished is None else finished
    trials = sweep.settings.trials
    total = trials * len(sweep.studies)

    with closing(workers_for(total, workers, scheduler)) as team, counting_trials(progress, total) as count:

        def report(done: int) -> None:
            if count:
                count(len(studies) * trials + done)

        for point, settings in zip(sweep.points, sweep.studies, strict=True):
            studies.append(run_on(team, settings, file_at(path, point) if path else None, report))
    return SweepResult(sweep, studies)


def file_at(path: str | PathLike[str], point: Point) -> Path:
    """study.h5 becomes study-window-32.h5."""
    file = Path(path)
    return file.with_stem(file.stem + "".join(f"-{name}-{value:.12g}" for name, value in point.items()))
