"""What a study comes to: its answer in sentences, and where on the sky each statistic wins."""

from dataclasses import replace

import numpy as np
from markupsafe import Markup

from pmlr_core.simulation import Scenario
from pmlr_core.sky import separation
from pmlr_core.study.paired import difference, outcomes
from pmlr_core.study.winners import winners

from ...frames import Frame
from ...plots.base import Plot
from ...plots.sky import SkyPlot, sky
from ..legend import colour_in, label_in, name_in
from ..result import StudyResult, Trial
from . import reach_in_words
from .curves import StudyChart

_GOAL_NAMES = {"within": "Localisation", "detected": "Detection"}
_NO_LEADER = "#59606b"


class Answers(Plot):
    name = "answer"
    title = "The answer"
    short = "Answer"
    help = (
        "SL is the standard likelihood, which has no penalty. "
        "Every statistic sees the same bursts in the same noise, so differences are taken trial by trial. A "
        "penalty is as good as the best unless it is worse by more than its 95% confidence interval. "
        "These allow for having picked the best of several. A statistic of your own is compared with PMLR at "
        "its best penalty. Points are percentage points. At an hrss or a distance, a reach is that of the "
        "penalty which localises most, and its 95% confidence interval is in brackets."
    )
    depends = StudyChart.depends

    def update(self, result: StudyResult) -> Frame:
        has_curves = result.compares_eras or (result.is_physical and len(result.study.settings.scales) > 1)
        has_table = result.compares_eras or (has_curves and len(result.compared) > 1)
        lines = [] if has_table else reach_in_words.reach_lines(result) if has_curves else _choices(result)
        if pinned := result.pinned:
            compare = reach_in_words.gain_over_pinned if has_curves else _against_pinned
            if compared := compare(result, pinned):
                lines.append(("From the pinned study to this one", compared))
        if not (lines or has_table):
            lines = [("No penalty to choose", "PMLR is not among the statistics.")]
        html = Markup().join(Markup("<p><b>{}.</b> {}</p>").format(*line) for line in lines)
        if result.is_physical:
            html += Markup('<p class="small-print">{}</p>').format(reach_in_words.small_print(result))
        loudness = [] if has_curves else [result.loudness]
        parts = [reach_in_words.heading(result), *loudness, f"{len(result.study.trials)} trials."]
        return {
            "html": reach_in_words.reach_table(result).followed_by(html) if has_table else html,
            "note": ", ".join(parts),
        }


def _choices(result: StudyResult) -> list[reach_in_words.Line]:
    # Whoever brings a statistic asks about that; the curves show how PMLR is tuned.
    own = [name for name in result.answers if name != "pmlr"]
    lines = [
        (_GOAL_NAMES[goal], result.answers[name][goal].sentence)
        for name in own or result.answers
        for goal in result.goals
    ]
    network, of_paper = result.study.settings.scenario.network, Scenario().network
    if own and set(network.names) != set(of_paper.names):
        lines.append(("Network", f"This holds for {network}. The paper's network is {of_paper}."))
    return lines


def _against_pinned(now: StudyResult, pinned: StudyResult) -> str:
    is_paired = now.study.settings.seed == pinned.study.settings.seed
    earlier = {column.name: column for column in pinned.main_columns}
    # The same trials in both, so that the thresholds come from the same noise too.
    count = min(len(now.study.trials), len(pinned.study.trials))
    one, other = (replace(study, trials=study.trials[:count]) for study in (now.study, pinned.study))
    parts: list[str] = []
    for column in reversed(now.main_columns):
        if (before := earlier.get(column.name)) is None:
            continue
        changes = []
        for goal in now.goals:
            new = outcomes(one, column, now.scale, goal, now.angle)
            old = outcomes(other, before, pinned.scale, goal, now.angle)
            gain = str(difference(new, old, is_paired=is_paired)).removesuffix(" points")
            # The first statistic is spelt out, and the others give their gains alone.
            change = gain if parts else f"{old.share:.0%} → {new.share:.0%} ({gain} points)"
            changes.append(f"{_GOAL_NAMES[goal].lower()} {change}")
        name = label_in(one, column) if column == before else f"{name_in(one, column.name)} at its best"
        parts.append(f"{name}: {', '.join(changes)}.")
    how = "Taken trial by trial." if is_paired else "The seeds differ, so the errors are wide."
    return " ".join([*parts, how, *_what_is_compared(now, pinned)]) if parts else ""


def _what_is_compared(now: StudyResult, pinned: StudyResult) -> list[str]:
    """A gain in G must not be read as that of a better detector."""
    if now.is_physical or pinned.is_physical:
        return [] if now.loudness == pinned.loudness else [f"The pinned study is at {pinned.loudness}."]
    one, other = now.study.settings.scenario, pinned.study.settings.scenario
    if (one.network, one.spectra) == (other.network, other.spectra):
        return []
    if one.spectra or other.spectra:
        return [
            "In each, G is scaled to its own best noise curve; hrss or distance shows what less noise gains."
        ]
    is_equal = {*one.network.sensitivity, *other.network.sensitivity} == {1}
    return ["All detectors have equal white noise, so this compares geometry alone."] if is_equal else []


class WinnersMap(SkyPlot):
    name = "winners"
    title = "Where each statistic localises best"
    short = "Winners"
    help = (
        "Each place has the colour of the statistic that localised most of the bursts around it. A pale "
        "colour is a lead that is not significant, and grey is a tie. About one place in twenty may show a "
        "clear lead by chance. Click to see the nearest trial in Explore."
    )
    depends = StudyChart.depends
    zooms = False
    moves = None
    picks = True

    def is_slow(self, result: StudyResult) -> bool:
        return len(result.study.trials) > 2000

    def update(self, result: StudyResult) -> Frame | None:
        columns = [column for column in result.main_columns if column.name != "matched"]
        if len(columns) < 2:
            return None
        found = winners(result.study, columns, result.scale, result.angle)
        classes = [{"colour": _NO_LEADER, "label": "tie", "name": "a tie"}]
        for column in columns:
            colour = colour_in(result.study, column.name)
            label = label_in(result.study, column)
            classes.append({"colour": _paler(colour), "label": "", "name": f"{label}, not significant"})
            classes.append({"colour": colour, "label": label, "name": f"{label}, clearly"})
        # Each pixel's place in `classes`.
        values = np.where(found.leader < 0, 0, 1 + 2 * found.leader + found.is_clear)
        leads = [np.mean(found.leader == place) for place in range(len(columns))]
        first = int(np.argmax(leads))
        caption = (
            f"{name_in(result.study, columns[first].name)} leads on {leads[first]:.0%} of the sky, "
            f"and clearly on {np.mean((found.leader == first) & found.is_clear):.0%}."
        )
        return sky(
            values + 0.5,
            "",
            "Leader",
            result.study.settings.scenario.network,
            limits=(0, len(classes)),
            classes=classes,
            caption=caption if leads[first] else "No statistic leads anywhere.",
            note=(
                f"At {result.loudness}. Each place counts the sources up to {found.radius_deg:.0f}° "
                f"around it. A pale colour is a lead that is not significant. {result.era_note}"
            ).strip(),
        )

    def pick(self, result: StudyResult, theta: float, phi: float) -> Trial:
        trials = result.study.trials
        nearest = int(np.argmin(separation(trials["true_theta"], trials["true_phi"], theta, phi)))
        return Trial(result.study, nearest, result.swept.leader(result.scale, result.angle), result.scale)


def _paler(colour: str) -> str:
    """Two thirds of the way to a light grey."""
    grey = 225
    red_green_blue = bytes.fromhex(colour.removeprefix("#"))
    return "#" + bytes((part + 2 * grey) // 3 for part in red_green_blue).hex()
