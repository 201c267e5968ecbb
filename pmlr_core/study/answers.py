"""Which penalties are as good as the best, and whether a statistic beats its rivals: in numbers and words."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import NormalDist
from typing import Any

from ..display.cautions import ENOUGH_IN_WINDOW
from ..display.headings import scale_remark, scenario_in_words
from ..errors import InputError
from ..files.source import listed
from .paired import GOALS, Difference, Outcomes, difference, outcomes
from .results import WITHIN_DEGREES, Study
from .settings import StudySettings

_RIVALS_OF_PMLR = {"sl": "SL", "hard": "the hard constraint"}
_RIVALS_OF_OWN = {"pmlr": "PMLR", "hard": "the hard constraint"}
_HARDLY_ANY = 0.04


@dataclass(frozen=True)
class Answer:
    """For one goal, "within" or "detected": the `best` penalty with its `share`, and its `gains` by rival.

    `good` are those of the penalties `tried` that are not clearly worse than it. The `statistic` is PMLR, or
    one's own with its `label`. If that has no penalty, none was tried, and `best` is None. It is
    compared with PMLR at `rival_penalty`.
    """

    goal: str
    degrees: float
    tried: tuple[float, ...]
    good: tuple[float, ...]
    best: float | None
    share: float
    gains: dict[str, Difference]
    statistic: str = "pmlr"
    label: str = "PMLR"
    advice: str = "Try a higher G."
    rival_penalty: float | None = None

    @property
    def sentence(self) -> str:
        is_own = self.statistic != "pmlr"
        # Statistics that are rivals often differ by less than a point.
        share = f"{self.share:.1%}" if is_own else f"{self.share:.0%}"
        does = f"localises {share} of bursts within {self.degrees:g}°"
        if self.goal == "detected":
            does = f"detects {share} of bursts at 1% false alarms"
        if is_own:
            return self._verdict(does)
        if self.share < _HARDLY_ANY:
            return f"Even the best penalty {does}, which is too few to choose by. {self.advice}"
        return self._choice(does) + self._against(_RIVALS_OF_PMLR)

    def summary(self) -> dict[str, Any]:
        gains = {rival: gain._asdict() for rival, gain in self.gains.items()}
        numbers = {"best": self.best, "as_good": list(self.good), "share": self.share, "gain_over": gains}
        return {"statistic": self.statistic, "goal": self.goal, **numbers, "text": self.sentence}

    def _verdict(self, does: str) -> str:
        """On a statistic of one's own, for which the rivals matter more than the penalty."""
        sentence = f"{self.label} {does}"
        if self.tried:
            sentence += f" at {'its best penalty,' if len(self.tried) > 1 else 'penalty'} {self.best:g}"
        named = {} if self.rival_penalty is None else {"pmlr": f"PMLR at penalty {self.rival_penalty:g}"}
        sentence += "." + self._against(_RIVALS_OF_OWN | named)
        if not all(gain.is_clear for gain in self.gains.values()):
            sentence += " More trials may settle a draw."
        if missing := [words for rival, words in _RIVALS_OF_OWN.items() if rival not in self.gains]:
            sentence += f" To compare it with {listed(missing)}, add that to the statistics."
        return sentence

    def _against(self, rivals: dict[str, str]) -> str:
        gains = [_gain_in_words(gain, rivals[rival]) for rival, gain in self.gains.items()]
        return f" It is {', and '.join(gains)}." if gains else ""

    def _choice(self, does: str) -> str:
        if len(self.tried) == 1:
            return f"Penalty {self.best:g} {does}."
        if len(self.good) == 1:
            return f"Penalty {self.best:g} is better than every other, and {does}."
        if self.good == self.tried:
            equal = f"Penalties {self._listed(self.good)} are equally good, within the error."
            return f"{equal} Penalty {self.best:g} {does}."
        others = [penalty for penalty in self.good if penalty != self.best]
        are = "is" if len(others) == 1 else "are"
        as_good = f"{self._listed(others)} {are} as good, within the error"
        return f"The best penalty, {self.best:g}, {does}; {as_good}."

    def _listed(self, penalties: Sequence[float]) -> str:
        """Three or more that were tried in a row are given as a range."""
        parts = []
        for is_listed, group in groupby(self.tried, penalties.__contains__):
            row = [f"{penalty:g}" for penalty in group]
            if is_listed:
                parts += [f"{row[0]} to {row[-1]}"] if len(row) > 2 else row
        return listed(parts)


def answer(
    study: Study,
    scale: float,
    goal: str = "within",
    degrees: float = WITHIN_DEGREES,
    measure: str | None = None,
    statistic: str = "pmlr",
) -> Answer:
    """The best penalties of a `study` at G = `scale`, for the `goal` "detected", or "within" `degrees`.

    `measure` is by default the study's first. The `statistic` is PMLR, which is compared with SL and the hard
    constraint; or the name of one's own, which is compared with PMLR at its best and the hard constraint.
    The 95% confidence intervals hold for all penalties at once, which allows for picking the best.
    """
    settings = study.settings
    if statistic not in settings.judged:
        raise InputError(
            f"Answers are for PMLR and your own statistics. This study has none for {statistic}."
        )

    def by_penalty(name: str) -> dict[Any, Outcomes]:
        columns = settings.columns_of(name, measure or settings.measures[0])
        return {column.penalty: outcomes(study, column, scale, goal, degrees) for column in columns}

    each = by_penalty(statistic)
    best = _best(each)
    tried = tuple(penalty for penalty in each if penalty is not None)
    deviations = _deviations(len(each))
    good = [penalty for penalty in tried if not difference(each[best], each[penalty], deviations).is_clear]
    gains = {}
    their_best = {}
    for rival in _RIVALS_OF_PMLR if statistic == "pmlr" else _RIVALS_OF_OWN:
        if theirs := by_penalty(rival):
            their_best[rival] = _best(theirs)
            comparisons = len(each) * len(theirs)
            gains[rival] = difference(each[best], theirs[their_best[rival]], _deviations(comparisons))
    label = settings.own[statistic].label if statistic in settings.own else Answer.label
    advice = _advice(settings)
    found = goal, degrees, tried, tuple(good), best, each[best].share, gains
    return Answer(*found, statistic, label, advice, their_best.get("pmlr"))


def _best(by_penalty: dict[Any, Outcomes]) -> Any:
    return max(by_penalty, key=lambda penalty: by_penalty[penalty].share)


def _advice(settings: StudySettings) -> str:
    """For a study in which hardly any burst succeeds."""
    if settings.scenario.window_share < ENOUGH_IN_WINDOW:
        return "The window misses much of the burst, so try the automatic one."
    return Answer.advice if settings.loudness == "scale" else "Try a louder burst."


def _deviations(comparisons: int) -> float:
    """The half-width, in standard deviations, of intervals that hold 95% together (Bonferroni)."""
    return NormalDist().inv_cdf(1 - 0.025 / comparisons)


def all_answers(study: Study, degrees: float = WITHIN_DEGREES) -> list[dict[str, Any]]:
    """One JSON-ready row for each measure, scale and goal: of PMLR, and then of one's own statistics."""
    settings = study.settings
    return [
        {"measure": measure, "scale": scale} | answer(study, scale, goal, degrees, measure, name).summary()
        for name in settings.judged
        for measure in settings.measures
        for scale in settings.scales
        for goal in GOALS
    ]


def subject(settings: StudySettings) -> str:
    """The network, the source and the noise in words, and every other setting that is not the usual one."""
    parts = scenario_in_words(settings.scenario, with_noise=settings.noise is None)
    if settings.loudness == "scale" and (remark := scale_remark(settings.scenario)):
        parts.append(remark)
    if settings.noise:
        parts.append(f"in the noise of {settings.noise.label} ({settings.stretches} independent stretches)")
    return ", ".join(parts + unusual_settings(settings))


def unusual_settings(settings: StudySettings) -> list[str]:
    """In words, those of the `settings` that are not the usual ones, but for the scenario's."""
    unusual = {
        f"seed {settings.seed}": settings.seed != StudySettings.seed,
        "maps not centred": not settings.centred,
        f"nside {settings.nside}": settings.nside != StudySettings.nside,
        "positions not refined": not settings.refined,
    }
    formulas = [f"{name} = {one.formula}" for name, one in settings.own.items() if one.formula]
    return [words for words, holds in unusual.items() if holds] + formulas


def _gain_in_words(gain: Difference, rival: str) -> str:
    if not gain.is_clear:
        return f"too close to {rival} to tell ({gain})"
    return f"{'better' if gain.value > 0 else 'worse'} than {rival} ({gain})"
