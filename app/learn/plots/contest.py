"""The student's own statistic: its map, and its count beside the paper's over the same bursts."""

import numpy as np

from pmlr_core import InputError
from pmlr_core.arrays import Array
from pmlr_core.display.patch import Patch
from pmlr_core.display.teaching.contest import BURSTS, Duel
from pmlr_core.statistics import BUILT_IN

from ...frames import Frame
from ...host.plugins import OWN
from ...own_maps import OwnMap
from ...plots.base import FAINT, INK, Chart, ChartAxis, Shape, band, problem, text
from ...plots.burst_maps import OwnBurstSky
from ...plots.wording import degrees
from ...scene import Scene
from ...settings.formula import statistic_of
from ...settings.messages import on_page
from ..lesson_scene import LOCALISED_DEGREES, LessonScene

_NO_FORMULA = "Type a formula into the box, and press Enter."
# Of a bar, where rows are 1 apart.
_HALF_HEIGHT = 0.34


class PlainOwnSky(OwnBurstSky):
    def __init__(self) -> None:
        super().__init__()
        self.title = "Your formula's map of one burst"

    def update(self, scene: LessonScene) -> Frame:
        if (frame := super().update(scene)) is None:
            return problem(_NO_FORMULA)
        frame["marks"][-1]["label"] = "peak"
        return frame | {"sites": [], "note": ""}

    def about_source(self, scene: Scene, own: OwnMap) -> Frame:
        frame = super().about_source(scene, own)
        caption = f"The peak is {degrees(scene.degrees_off(own.peak))} from the source."
        return frame | {"caption": caption} if scene.has_burst else frame


class BurstCount(Chart):
    name = "count"
    title = f"The same {BURSTS} bursts for each"
    short = "Count"
    help = (
        "Each column is one burst, from its own place on the sky and in its own noise. It is coloured where "
        f"that row's map peaks within {LOCALISED_DEGREES}° of the source. The columns are sorted by the "
        "paper's rows, so they stay where they are when your formula changes."
    )
    # With room for the counts at the end.
    x = ChartAxis("Bursts, sorted", 0, 1.14 * BURSTS, ticks=(0, BURSTS // 2, BURSTS))
    depends = "contest", "penalty", "formula"

    def __init__(self, *rivals: str) -> None:
        """The `rivals` are statistics of the paper, with PMLR last."""
        self._rivals = rivals

    def is_slow(self, scene: LessonScene) -> bool:
        return True

    def draw(self, scene: LessonScene, patch: Patch | None) -> Frame | None:
        try:
            return super().draw(scene, patch)
        except InputError as error:
            return problem(on_page(error))

    def update(self, scene: LessonScene) -> Frame:
        rows = [BUILT_IN[name] for name in self._rivals]
        rows += [statistic_of(scene.formula)] if scene.formula else []
        localised = {statistic.name: scene.localised(statistic) for statistic in rows}
        order = np.lexsort([~localised[name] for name in self._rivals])
        bands = []
        labels = []
        for height, statistic in enumerate(rows):
            is_localised = localised[statistic.name][order]
            bands.append(_bar(0, BURSTS, height, FAINT, 0.5))
            bands += [_bar(start, stop, height, statistic.colour, 1) for start, stop in _runs(is_localised)]
            labels.append(text(1.02 * BURSTS, height, str(is_localised.sum()), INK, "left"))
        ticks = [(height, statistic.label) for height, statistic in enumerate(rows)]
        return {
            "y": ChartAxis("", -0.5, len(rows) - 0.5).changed(ticks=ticks),
            "bands": bands,
            "labels": labels,
            "caption": _outcome(localised) if scene.formula else _NO_FORMULA,
            "note": f"A coloured column is a burst that was localised within {LOCALISED_DEGREES}°.",
        }


def _bar(left: float, right: float, height: float, colour: str, opacity: float) -> Shape:
    low, high = height - _HALF_HEIGHT, height + _HALF_HEIGHT
    return band([left, right, right, left], [low, low, high, high], colour, opacity)


def _runs(is_set: Array) -> list[list[int]]:
    """Where each stretch of set places starts and stops."""
    return list(np.flatnonzero(np.diff(is_set, prepend=False, append=False)).reshape(-1, 2).tolist())


def _outcome(localised: dict[str, Array]) -> str:
    own = localised[OWN]
    count = f"Yours localises {own.sum()}"
    for name, rival in localised.items():
        if name != OWN and np.array_equal(own, rival):
            return f"{count}: the very same bursts as {BUILT_IN[name].label}."
    duel = Duel.of(own, localised["pmlr"])
    verdict = "Luck could do that"
    if duel.is_clear:
        verdict = "Yours beats the paper here" if duel.wins > duel.losses else "PMLR is clearly ahead"
    differences = f"It gets {duel.wins} that PMLR misses, and misses {duel.losses} that PMLR gets"
    return f"{count}. {differences}. {verdict}."
