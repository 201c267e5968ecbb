"""The answer of a study at hrss or distances: how far it sees, and what that figure leaves out."""

import math
from collections.abc import Iterable
from itertools import product

from pmlr_core.display import cautions
from pmlr_core.display.headings import source_in_words
from pmlr_core.files.source import listed
from pmlr_core.study import Study
from pmlr_core.study.answers import subject, unusual_settings
from pmlr_core.study.reach import FALSE_ALARM_NOTE, LEVELS, has_reach

from ...plots.base import TableHtml, table
from ...plots.palette import SERIES
from ..legend import label_in
from ..result import FEWEST_FOR_DETECTION, ReachRow, StudyResult

Line = tuple[str, str]


def reach_lines(result: StudyResult) -> list[Line]:
    """A heading and its sentences, for each statistic that leads."""
    # Whoever brings a statistic wants to hear of that first.
    rows = sorted(result.reaches, key=lambda row: row.reach.statistic.name == "pmlr")
    return [("Reach", row.reach.sentence(row.name, result.goals)) for row in rows]


def reach_table(result: StudyResult) -> TableHtml:
    """A row for each study of a sweep, with how many times as far as the first it sees."""
    points = list(product(result.goals[::-1], LEVELS))
    cases = list(result.compared)

    def cell(row: ReachRow, goal: str, level: int) -> str:
        first = next(one for one in result.reaches if one.reach.statistic.name == row.reach.statistic.name)
        gain = row.reach.gain_over(first.reach, goal) if level == 50 and row is not first else None
        words = row.reach.in_words(goal, level)
        # A cell has no room for the gain's interval, and so no way to say that it is open.
        if gain is None or gain.low == 0 or gain.high == math.inf:
            return words
        return f"{words}, ×{float(f'{gain.value:.2g}'):g}"

    def cells(row: ReachRow) -> list[str]:
        study = row.reach.study
        network = [str(study.settings.scenario.network)] if result.compares_eras else []
        name = ", ".join([row.case, *network, label_in(study, row.reach.statistic)])
        return [name, *(cell(row, *point) for point in points)]

    (axis,) = result.swept.sweep.outer_axes
    titles = [axis.label, *(f"{level}% {result.goal_in_words(goal)}" for goal, level in points)]
    return table(
        titles, ((SERIES[cases.index(row.case) % len(SERIES)], cells(row)) for row in result.reaches)
    )


def gain_over_pinned(now: StudyResult, pinned: StudyResult) -> str:
    if not has_reach(pinned.study):
        return "The pinned study is in G, and has no hrss or distance to compare with."
    earlier = {row.reach.statistic.name: row.reach for row in pinned.reaches_of(pinned.study)}
    parts = []
    for row in now.reaches_of(now.study):
        if before := earlier.get(row.reach.statistic.name):
            changes = []
            for goal in now.goals[::-1]:
                old, new = before.in_words(goal, 50), row.reach.in_words(goal, 50)
                changes.append(f"half {now.goal_in_words(goal)}, {old} → {new}")
            parts += [
                f"{row.name}: {'; '.join(changes)}.",
                row.reach.comparison(before, "the pin", now.goals),
            ]
    return " ".join(filter(None, parts))


def heading(result: StudyResult) -> str:
    """All that the result was made from."""
    settings = result.study.settings
    if not result.compares_eras:
        return subject(settings)
    parts = [*source_in_words(settings.scenario), "each era with its own network and noise curves"]
    stand_ins = {
        f"{name}: {spectrum.label}": None
        for one in result.swept.sweep.studies
        for name, spectrum in zip(one.scenario.network.names, one.scenario.spectra, strict=True)
        if "having none" in spectrum.label
    }
    parts[-1] += f" ({'; '.join(stand_ins)})" if stand_ins else ""
    # Those that were given, and those on which the eras happen to agree.
    scenarios = [one.scenario for one in result.swept.sweep.studies]
    if len(windows := {one.window for one in scenarios}) == 1:
        parts.append(f"window of {windows.pop()} samples")
    if len(bands := {one.band or () for one in scenarios}) == 1:
        parts.append("{:g} to {:g} Hz".format(*bands.pop()))
    is_apart = len(result.compared) > len(result.swept.studies)
    as_set = [f"as set: {subject(settings)}"] if is_apart else unusual_settings(settings)
    return ", ".join(parts + as_set)


def small_print(result: StudyResult) -> str:
    """The false alarms, the window, and how much of its binary a merger is."""
    parts = [FALSE_ALARM_NOTE]
    if "detected" not in result.goals:
        parts.append(f"The reach of detection needs {FEWEST_FOR_DETECTION} trials or more.")
    points = product(result.reaches, result.goals, LEVELS)
    if any("?" in row.reach.in_words(goal, level) for row, goal, level in points):
        parts.append("An interval's end is ? if it lies outside the amplitudes that were run.")
    scenario = result.study.settings.scenario
    if len(result.compared) == 1:
        return " ".join([*parts, cautions.window_in_words(scenario), cautions.merger_caution(scenario)])
    studies = result.compared.values()
    held = _in_turn(study.settings.scenario.window_share for study in studies)
    parts.append(f"The windows hold {held} of the SNR². × is the gain in reach over the first row.")
    if cautions.merger_caution(scenario):
        parts.append(cautions.merger_in_words(_in_turn(map(_share_of_merger, studies))))
    return " ".join(parts)


def _share_of_merger(study: Study) -> float:
    return cautions.share_of_full_merger(study.settings.scenario) or 0


def _in_turn(shares: Iterable[float]) -> str:
    texts = [f"{share:.0%}" for share in shares]
    return texts[0] if len(set(texts)) == 1 else listed(texts)
