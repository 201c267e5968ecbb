"""What `pmlr study` prints."""

import sys
from itertools import product
from typing import Any

from pmlr_core import Scenario
from pmlr_core.display import cautions
from pmlr_core.study import Statistic, Study, storage
from pmlr_core.study.answers import all_answers, subject
from pmlr_core.study.paired import GOALS
from pmlr_core.study.reach import FALSE_ALARM_NOTE, LEVELS, all_reaches, has_reach, leading_reaches
from pmlr_core.study.sweeps import SweepResult

from ..study.legend import label_in
from .shared import print_table


def as_json(result: SweepResult, angle: float) -> dict[str, Any]:
    """In a sweep, each row also has the values of the axes that make studies of their own."""
    each = list(zip(result.sweep.points, result.studies, strict=True))
    scenario = result.sweep.settings.scenario
    return {
        "settings": storage.describe(result.sweep.settings),
        "sweep": [
            {"name": axis.name, "site": axis.site, "values": axis.values} for axis in result.sweep.axes
        ],
        "results": [{**point, **row} for point, study in each for row in study.summary(angle)],
        "best_penalties": [{**point, **row} for point, study in each for row in study.best_penalties(angle)],
        "answers": [{**point, **row} for point, study in each for row in all_answers(study, angle)],
        "reach": [{**point, **one.summary()} for point, study in each for one in all_reaches(study, angle)],
        "window_share": scenario.window_share,
        "share_of_full_merger_snr": cautions.share_of_full_merger(scenario),
        "warnings": _cautions(scenario),
    }


def _cautions(scenario: Scenario) -> list[str]:
    return list(filter(None, [cautions.window_warning(scenario), cautions.merger_caution(scenario)]))


def print_cautions(scenario: Scenario) -> None:
    """Before the trials, so that nobody waits for a study that misses its burst."""
    for caution in _cautions(scenario):
        offer = " Give --window auto for it." if "automatic window" in caution else ""
        print(f"Warning: {caution}{offer}", file=sys.stderr)


def print_result(result: SweepResult, angle: float) -> None:
    sweep = result.sweep
    print(subject(sweep.settings))
    for point, study in zip(sweep.points, result.studies, strict=True):
        if point:
            print(
                "\n" + "; ".join(f"{axis.label} = {axis.text(point[axis.name])}" for axis in sweep.outer_axes)
            )
        if len(sweep.axes) < 2:
            _print_shares(study, angle)
        if study.settings.loudness == "scale" or len(study.settings.scales) == 1:
            for row in all_answers(study, angle):
                print(f"{study.settings.loudness_in_words(row['scale'])}, {row['measure']}: {row['text']}")
        if has_reach(study) and len(study.settings.scales) > 1:
            _print_reach(study, angle)
        print(cautions.window_in_words(study.settings.scenario))
    if len(sweep.axes) == 2:
        _print_grids(result, angle)


def _print_shares(study: Study, angle: float) -> None:
    def share(row: dict[str, Any], key: str) -> str:
        return f"{row[key]:.3f} ({row[key + '_low']:.2f}-{row[key + '_high']:.2f})"

    print("Detection efficiency is at 1% false alarms. In brackets, the 95% confidence interval.")
    print_table(
        [
            "Statistic",
            study.settings.loudness_title,
            "Detection efficiency",
            f"Localised within {angle:g} deg",
            "Median error (deg)",
        ],
        (
            [
                label_in(study, Statistic(row["statistic"], row["penalty"], row["measure"])),
                study.settings.loudness_value(row["scale"]),
                share(row, "detected_at_1pct"),
                share(row, "within_angle"),
                f"{row['median_error_deg']:.1f}",
            ]
            for row in sorted(study.summary(angle), key=lambda row: row["scale"])
        ),
    )


def _print_reach(study: Study, angle: float) -> None:
    points = list(product(GOALS[::-1], LEVELS))
    titles = [f"{level}% {'localised' if goal == 'within' else goal}" for goal, level in points]
    print_table(
        ["Statistic", *titles],
        (
            [label_in(study, reach.statistic), *(reach.in_words(*point) for point in points)]
            for reach in all_reaches(study, angle)
        ),
    )
    for reach in leading_reaches(study, angle):
        print(reach.sentence(label_in(study, reach.statistic)))
    print(FALSE_ALARM_NOTE)


def _print_grids(result: SweepResult, angle: float) -> None:
    down, across = result.sweep.axes
    for scale, name in product(result.sweep.unswept_scales, result.sweep.settings.judged or [""]):
        column = result.leader(scale, angle, name)
        for goal in GOALS:
            print(f"\n{result.title(column, scale, goal, angle)}. Across: {across.label}")
            rows = zip(down.values, result.shares(column, scale, goal, angle).value, strict=True)
            print_table(
                [down.label, *(f"{value:g}" for value in across.values)],
                ([f"{value:g}", *(f"{share:.2f}" for share in shares)] for value, shares in rows),
            )
