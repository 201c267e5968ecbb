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
from ...plots.base import INK, Chart, ChartAxis, Shape, band, problem, text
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
        "Each burst comes from its own place on the sky, in its own noise. A bar counts those whose map "
        f"peaks within {LOCALISED_DEGREES}° of the source. Its solid part counts the ones that PMLR "
        "localises too, and its pale end the ones that PMLR misses."
    )
    # With room for the counts at the end.
    x = ChartAxis(f"Localised within {LOCALISED_DEGREES}°", 0, 1.14 * BURSTS, ticks=(0, BURSTS // 2, BURSTS))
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
        bands = []
        labels = []
        for height, statistic in enumerate(rows):
            count = int(localised[statistic.name].sum())
            shared = int(np.sum(localised[statistic.name] & localised["pmlr"]))
            bands.append(_bar(0, shared, height, statistic.colour, 1))
            bands.append(_bar(shared, count, height, statistic.colour, 0.45))
            labels.append(text(count + 0.02 * BURSTS, height, str(count), INK, "left"))
        ticks = [(height, statistic.label) for height, statistic in enumerate(rows)]
        return {
            "y": ChartAxis("", -0.5, len(rows) - 0.5).changed(ticks=ticks),
            "bands": bands,
            "labels": labels,
            "caption": _outcome(localised) if scene.formula else _NO_FORMULA,
            "note": "A pale end counts bursts that PMLR misses.",
        }


def _bar(left: float, right: float, height: float, colour: str, opacity: float) -> Shape:
    low, high = height - _HALF_HEIGHT, height + _HALF_HEIGHT
    return band([left, right, right, left], [low, low, high, high], colour, opacity)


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
