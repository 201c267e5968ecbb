"""A study repeated along one or two axes, always with the same seed and so the same bursts."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..amplitudes.eras import ERAS, spectra_for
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
from .settings.ranges import spanning_distances, spanning_hrss
from .storage import differences

if TYPE_CHECKING:
    from pandas import DataFrame

USUAL_VALUES: dict[str, Sequence[Any]] = {
    "penalty": (0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 150, 1500),
    "scale": (1, 2, 3, 5, 7, 10),
    "misalignment": (0, 1, 5, 15, 30, 45),
    "window": (16, 32, 64, 128, 256),
    "sensitivity": (0.1, 0.3, 0.5, 1, 2),
    "era": ("o4", "o5", "2030s"),
}
ERA_NETWORKS = {"o3": "H1,L1,V1", "o4": "H1,L1,V1,K1", "o5": "H1,L1,V1,K1,I1", "2030s": "E1,E2,E3,C1,C2"}
# One study holds every value of these; along the others, each value is a study of its own.
_LISTS = {"penalty": "penalties", "scale": "scales"}
# Its values are numbers, but for an era's.
Point = Mapping[str, Any]


@dataclass(frozen=True)
class Axis:
    """The `name` of a setting and its `values`, by default `USUAL_VALUES`.

    A misalignment is in degrees and turns `site`: by default H2, which joins the network if need be. A
    sensitivity is that of `site`: by default the last detector. An era, such as "o4", brings its own
    network and noise curves.
    """

    name: str
    values: Sequence[Any] = ()
    site: str = ""

    def __post_init__(self) -> None:
        if self.name not in USUAL_VALUES:
            raise InputError(f"Cannot sweep {self.name[:40]!r}; choose from {', '.join(USUAL_VALUES)}.")
        if self.site and self.name not in ("misalignment", "sensitivity"):
            raise InputError(f"The {self.name} belongs to no one detector; leave out {self.site[:8]}.")
        given = self.values if len(self.values) else USUAL_VALUES[self.name]
        values: list[Any]
        if self.name == "era":
            values = [era for era in ERAS if era in given]
            if len(values) < len(set(given)):
                raise InputError(f"A swept era is one of {', '.join(ERAS)}.")
        else:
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
            values = listed.lower().replace(",", " ").split() if name == "era" else numbers(listed)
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
            "era": "Era",
        }[self.name]

    def text(self, value: Any) -> str:
        """A `value` on this axis, for people to read."""
        return ERAS[value] if self.name == "era" else f"{value:g}"


@dataclass(frozen=True)
class Sweep:
    """`settings` with up to two `axes`. With none, it is that one study.

    Along the eras, a window, a band and amplitudes that are the automatic ones are worked out for each era,
    unless `framings` has them, by era, as `framing_of` gave them.
    """

    settings: StudySettings
    axes: Sequence[Axis] = ()
    framings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, compare=False)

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
        if "era" in names:
            self._check_eras()
        lists: dict[str, Any] = {_LISTS[axis.name]: axis.values for axis in self.axes if axis.name in _LISTS}
        axes = [replace(axis, site=axis.site or usual_site(axis.name, self.settings)) for axis in self.axes]
        object.__setattr__(self, "settings", replace(self.settings, **lists))
        object.__setattr__(self, "axes", tuple(axes))
        each = self.settings.trials * len(self.settings.scales) * len(self.settings.columns)
        if (size := each * len(self.studies)) > MAX_RESULTS:
            raise InputError(
                f"The sweep has {size:,} results, over the limit of {MAX_RESULTS:,}; ask for fewer."
            )

    def _check_eras(self) -> None:
        if self.settings.loudness == "scale":
            raise InputError("G is scaled to each era's noise, so compare the eras by hrss or by distance.")
        if self.settings.noise:
            raise InputError("Each era brings its own noise, so eras cannot be swept in that of an event.")
        if len(self.axes) > 1:
            raise InputError("Each era has amplitudes of its own, so eras are swept against nothing else.")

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
        if "era" in self.names:
            return [self._in_era(point["era"]) for point in self.points]
        return [replace(self.settings, scenario=self._scenario_at(point)) for point in self.points]

    def _in_era(self, era: str) -> StudySettings:
        given = self.settings
        framing = dict(self.framings.get(era) or automatic_framing(given))
        window, band = framing.pop("window"), framing.pop("band")
        network = Network(ERA_NETWORKS[era])
        spectra = spectra_for(network, era)
        scenario = replace(given.scenario, network=network, spectra=spectra, window=window, band=band)
        settings = replace(given, scenario=scenario, **framing)
        # The same object, so that a page runs it once.
        return settings if differences(settings, given) else given

    def _scenario_at(self, point: Point) -> Scenario:
        scenario = self.settings.scenario
        for axis in self.outer_axes:
            value = point[axis.name]
            if axis.name == "window":
                scenario = replace(scenario, window=int(value) if value.is_integer() else value)
            elif axis.name == "sensitivity":
                scenario = replace(scenario, network=scenario.network.weighed(axis.site, value))
            else:
                scenario = _with_h2(scenario) if axis.site == "H2" else scenario
                scenario = replace(scenario, network=scenario.network.turned(axis.site, math.radians(value)))
        return scenario


def framing_of(settings: StudySettings) -> dict[str, Any]:
    """The window, the band and the amplitudes of these `settings`, as JSON values."""
    scenario = settings.scenario
    amplitudes = {"hrss": settings.hrss, "distances": settings.distances}
    return {"window": scenario.window, "band": scenario.band, **amplitudes}


def automatic_framing(settings: StudySettings) -> dict[str, Any]:
    """As `framing_of`, with "auto", or None for the band, wherever that gives the same `settings`."""
    scenario = settings.scenario
    framing = framing_of(settings)
    if not scenario.is_whole:
        return framing
    for name, spanning in ("hrss", spanning_hrss), ("distances", spanning_distances):
        if framing[name] and set(framing[name]) == set(spanning(scenario)):
            framing[name] = "auto"
    if scenario.window == scenario.fitting_window:
        framing["window"] = "auto"
    if scenario.band == scenario.burst.fitting_band():
        framing["band"] = None
    return framing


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
        study = self.studies[self.sweep.points.index(outer)]
        return study, statistic, point.get("scale", self._scale_in(study, scale))

    def _scale_in(self, study: Study, scale: float) -> float:
        """One hrss or distance may be another G in each study, so they are paired by their order."""
        scales = self.sweep.settings.scales
        return study.settings.scales[scales.index(scale)] if scale in scales else scale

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
            shares = (study.within(column, self._scale_in(study, scale), degrees) for study in self.studies)
            return sum(float(share.value) for share in shares)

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
        facts = {axis.label: ", ".join(map(axis.text, axis.values)) for axis in sweep.axes}
        rows = []
        for point, study in zip(sweep.points, self.studies, strict=False):
            where = {axis.label: axis.text(point[axis.name]) for axis in sweep.outer_axes}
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
    texts = {name: value if name == "era" else f"{value:.12g}" for name, value in point.items()}
    return file.with_stem(file.stem + "".join(f"-{name}-{text}" for name, text in texts.items()))
