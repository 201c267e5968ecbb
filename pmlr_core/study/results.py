"""A study's trials, and the curves drawn from them, with 95% binomial (Wilson) confidence intervals."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..display.headings import scenario_in_words
from ..errors import InputError
from ..notebook.conversions import dataframe
from ..notebook.summaries import html_summary
from ..sky import separation
from .settings import Statistic, StudySettings

if TYPE_CHECKING:
    from pandas import DataFrame

FALSE_ALARM = 0.01
WITHIN_DEGREES = 8.0
Z95 = 1.959964
# Raise this with any change of `pmlr_core.adaptive` that moves a study's numbers.
ADAPTIVE_VERSION = 2


class Fraction(NamedTuple):
    """A measured share and its 95% confidence interval."""

    value: Array
    low: Array
    high: Array


def wilson(share: ArrayLike, trials: int) -> Fraction:
    share = np.asarray(share, float)
    spread = Z95**2 / trials
    middle = (share + spread / 2) / (1 + spread)
    half = np.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    return Fraction(share, np.clip(middle - half, 0, share), np.clip(middle + half, share, 1))


@dataclass(frozen=True, eq=False)
class Study:
    """The first `trials` of a study with these `settings`, or all; `records.trial_dtype` names their fields.

    `adaptive_version` is that of the statistic in the column "adaptive". `earlier` is the study as it was
    before it was resumed with a newer one.
    """

    settings: StudySettings
    trials: Array
    adaptive_version: int = ADAPTIVE_VERSION
    earlier: "Study | None" = None

    @property
    def is_outdated(self) -> bool:
        """Whether it holds trials of an adaptive statistic that is not today's."""
        has_adaptive = "adaptive" in self.settings.statistics and len(self.trials) > 0
        return has_adaptive and self.adaptive_version != ADAPTIVE_VERSION

    @property
    def adaptive_name(self) -> str:
        """What its adaptive trials are called beside those of another version."""
        return f"adaptive-v{self.adaptive_version}"

    @property
    def is_complete(self) -> bool:
        return len(self.trials) == self.settings.trials

    @property
    def independent(self) -> int:
        """What the intervals count: the trials, or the stretches of recorded noise if those are fewer."""
        return min(len(self.trials), self.settings.stretches or len(self.trials))

    @cached_property
    def errors_deg(self) -> Array:
        """Position errors, shape (trials, scales, statistics)."""
        true = (self.trials[name][:, None, None].astype(np.float32) for name in ("true_theta", "true_phi"))
        return np.degrees(separation(self.trials["theta"], self.trials["phi"], *true))

    def detected(self, statistic: Statistic, scale: float, false_alarm: ArrayLike = FALSE_ALARM) -> Fraction:
        """The detection efficiency of `statistic` at G = `scale` and the probability `false_alarm`.

        Its interval includes the binomial error of the threshold, which is the larger at low rates.
        """
        cell = self._cell(statistic, scale)
        count = self.independent
        noise = self.trials["noise_value"][:, cell[2]]
        signal = self.trials["value"][cell]
        thresholds = np.quantile(noise, 1 - np.array(wilson(false_alarm, count)))
        share, strict, lenient = 1 - _share_at_most(signal, thresholds)
        counted = wilson(share, count)
        low = share - np.hypot(share - counted.low, share - strict)
        high = share + np.hypot(counted.high - share, lenient - share)
        return Fraction(share, np.maximum(low, 0), np.minimum(high, 1))

    def within(self, statistic: Statistic, scale: float, degrees: ArrayLike = WITHIN_DEGREES) -> Fraction:
        """The share of bursts at G = `scale`, detected or not, that `statistic` puts within `degrees`."""
        return self._cumulative(self.errors_deg[self._cell(statistic, scale)], degrees)

    def share(self, statistic: Statistic, scale: float, goal: str, degrees: float) -> Fraction:
        """For `statistic` at G = `scale`: `detected`, or `within` so many `degrees`, as `goal` names it."""
        return self.within(statistic, scale, degrees) if goal == "within" else self.detected(statistic, scale)

    def coverage(self, scale: float, level: ArrayLike) -> Fraction:
        """The share of true positions at G = `scale` in the adaptive search's credible region of `level`."""
        return self._cumulative(
            self.trials["credible_level"][self._cell(Statistic("adaptive"), scale)], level
        )

    def searched(self, scale: float, square_degrees: ArrayLike) -> Fraction:
        """The share of bursts at G = `scale` reached within `square_degrees`, most probable sky first."""
        areas = self.trials["searched_area"][self._cell(Statistic("adaptive"), scale)]
        return self._cumulative(areas, square_degrees)

    def against_penalty(
        self, scale: float, measure: str = "sky", degrees: float = WITHIN_DEGREES, statistic: str = "pmlr"
    ) -> dict[str, Fraction]:
        """The shares "detected" and "within" `degrees` at G = `scale`, at each penalty of one `measure`.

        The `statistic` is PMLR, or the name of one's own that uses the penalty.
        """
        columns = [Statistic(statistic, penalty, measure) for penalty in self.settings.penalties]
        return {
            "detected": stacked([self.detected(column, scale) for column in columns]),
            "within": stacked([self.within(column, scale, degrees) for column in columns]),
        }

    def as_good_as_best(self, curve: Fraction) -> tuple[float, float]:
        """The unbroken range of penalties around the best of `curve` whose intervals reach its value."""
        first = last = int(np.argmax(curve.value))
        reaches = curve.high >= curve.value[first]
        while first > 0 and reaches[first - 1]:
            first -= 1
        while last + 1 < len(reaches) and reaches[last + 1]:
            last += 1
        return self.settings.penalties[first], self.settings.penalties[last]

    def summary(self, degrees: float = WITHIN_DEGREES) -> list[dict[str, Any]]:
        """One JSON-ready row for each statistic and scale, then those of an earlier adaptive statistic.

        "within_angle" counts the bursts that are localised within `degrees`.
        """
        rows = [self._row(c, scale, degrees) for c in self.settings.columns for scale in self.settings.scales]
        if earlier := self.earlier:
            marks = {"statistic": earlier.adaptive_name, "trials": len(earlier.trials)}
            rows += [row | marks for row in earlier.summary(degrees) if row["statistic"] == "adaptive"]
        return rows

    def best_penalties(self, degrees: float = WITHIN_DEGREES) -> list[dict[str, Any]]:
        """By statistic, measure and scale, those as good as the best at "detected" and "within" `degrees`."""
        return [
            {"statistic": statistic, "measure": measure, "scale": scale}
            | {
                name: list(self.as_good_as_best(curve))
                for name, curve in self.against_penalty(scale, measure, degrees, statistic).items()
            }
            for statistic in self.settings.penalised
            for measure in self.settings.measures
            for scale in self.settings.scales
        ]

    def to_dataframe(self, degrees: float = WITHIN_DEGREES) -> "DataFrame":
        """`summary` at `degrees`, as a table. Columns in _low and _high are 95% confidence intervals."""
        return dataframe(self.summary(degrees))

    def __repr__(self) -> str:
        settings = self.settings
        size = f"{len(self.trials)} of {settings.trials} trials of {', '.join(settings.names)}"
        return f"<Study of {settings.scenario.network}: {size}>"

    def _repr_html_(self) -> str:
        settings = self.settings
        parts = scenario_in_words(settings.scenario, with_noise=settings.noise is None)
        if settings.noise:
            parts.append(f"in the noise of {settings.noise.label}")
        facts = {"Trials": f"{len(self.trials)} of {settings.trials}, with seed {settings.seed}"}
        facts |= {name: one.formula for name, one in settings.own.items() if one.formula}
        return html_summary(f"Study: {', '.join(parts)}", facts, shown_rows(self))

    def _row(self, column: Statistic, scale: float, degrees: float) -> dict[str, Any]:
        row: dict[str, Any] = {"statistic": column.name, "penalty": column.penalty, "measure": column.measure}
        row["scale"] = scale
        shares = {
            "detected_at_1pct": self.detected(column, scale),
            "within_8deg": self.within(column, scale),
            "within_angle": self.within(column, scale, degrees),
        }
        for name, share in shares.items():
            row[name], row[f"{name}_low"], row[f"{name}_high"] = (round(float(part), 6) for part in share)
        cell = self._cell(column, scale)
        row["angle_deg"] = degrees
        row["median_error_deg"] = round(float(np.median(self.errors_deg[cell])), 3)
        if column.name == "adaptive":
            row["in_50pct_region"], row["in_90pct_region"] = self.coverage(scale, [0.5, 0.9]).value.tolist()
            row["median_searched_deg2"] = round(float(np.median(self.trials["searched_area"][cell])), 3)
            row["version"] = self.adaptive_version
        if column.name in self.settings.own:
            row["formula"] = self.settings.own[column.name].formula
        return row | self.settings.amplitudes_at(scale)

    def _cumulative(self, values: Array, limits: ArrayLike) -> Fraction:
        return wilson(_share_at_most(values, limits), self.independent)

    def _cell(self, statistic: Statistic, scale: float) -> tuple[slice, int, int]:
        if not len(self.trials):
            raise InputError("The study holds no finished trial yet; run it further.")
        if statistic.name in self.settings.own:
            # Few think of the measure, which their statistic may or may not depend on.
            columns = self.settings.columns_of(statistic.name, statistic.measure)
            statistic = next((one for one in columns if one.penalty == statistic.penalty), statistic)
        if statistic not in self.settings.columns or scale not in self.settings.scales:
            raise InputError(f"The study did not run {statistic} at G = {scale:g}.")
        return slice(None), self.settings.scales.index(scale), self.settings.columns.index(statistic)


def shown_rows(study: Study) -> list[dict[str, str]]:
    """The main columns of `Study.summary` as text, by G. A study with no finished trial has none."""

    def with_interval(row: dict[str, Any], key: str) -> str:
        return f"{row[key]:.2f} ({row[key + '_low']:.2f}–{row[key + '_high']:.2f})"

    rows = study.summary() if len(study.trials) else []
    return [
        {
            study.settings.loudness_title: study.settings.loudness_value(row["scale"]),
            "Statistic": str(Statistic(row["statistic"], row["penalty"], row["measure"])),
            "Detection efficiency at 1% false alarms (95% CI)": with_interval(row, "detected_at_1pct"),
            "Localised within 8° (95% CI)": with_interval(row, "within_8deg"),
            "Median error (°)": f"{row['median_error_deg']:.1f}",
        }
        for row in sorted(rows, key=lambda row: row["scale"])
    ]


def stacked(shares: list[Fraction]) -> Fraction:
    """Several single shares as one curve."""
    return Fraction(*np.array(shares).T)


def _share_at_most(values: Array, limits: ArrayLike) -> Array:
    return np.searchsorted(np.sort(values), limits, side="right") / len(values)
