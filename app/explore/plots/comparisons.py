"""Maps of μ0 − μ1 to hold against the network's: of the pair, with an own site, and of a second network."""

import numpy as np

from pmlr_core import Network
from pmlr_core.arrays import Array
from pmlr_core.display.patch import Patch, patch_geometry
from pmlr_core.geometry import grid_geometry, ratio_of_spreads, spread_ratio

from ...frames import Frame
from ...plots.sky import SkyPlot, handle, mark, positions, sky
from ...plots.spread import NetworkSpread, Spread, median
from ...plots.wording import rounded
from ...scene import Scene

# The paper's Fig. 3 keeps the sky where the ratio is this high, and where it is this low.
_HIGH_RATIO = 10
_LOW_RATIO = 1
_HOW_TO_READ = "Lower is better for the first. To compare the positions that they find, use Pin."
_ONLY_THE_FIRST = " The detectors of the second have equal noise."
_WHAT_IS_GREY = {"all": "", "high": f" Grey is under {_HIGH_RATIO}.", "low": f" Grey is over {_LOW_RATIO}."}


class PairSpread(Spread):
    name = "pair_spread"
    title = r"$\mu_0 - \mu_1$ of the pair"
    short = "Pair μ₀−μ₁"
    depends = "pair", "source", "nside", "measure"

    def network(self, scene: Scene) -> Network:
        return scene.pair


class OwnSiteSpread(NetworkSpread):
    name = "site"
    title = r"With your site: $\mu_0 - \mu_1$ of the network"
    short = "Own site"
    help = (
        "Click, drag or use the arrow keys to move your own detector over the Earth. The darker the map, the "
        "better the network tells the two polarisations apart. Type the arms' directions under Network."
    )
    moves = ("own_site",)

    def update(self, scene: Scene) -> Frame | None:
        if not scene.own_site or (frame := super().update(scene)) is None:
            return None
        own = scene.detectors.detectors[-1]
        marks = [handle(mark(*own.zenith, "square", "your site"))]
        return frame | {
            "marks": marks,
            "rings": [],
            "coasts": True,
            "focus": positions(*own.zenith, "your site"),
            "note": self._without_it(scene) + "Lower and darker is better.",
        }

    def _without_it(self, scene: Scene) -> str:
        network = scene.detectors
        if len(network) < 3:
            return ""
        others = Network(network.detectors[:-1], network.sensitivity[:-1])
        middle = median(grid_geometry(others, scene.nside, scene.measure).spread)
        return f"Without your site it is {rounded(middle)}. " if middle < np.inf else ""


class OtherSpread(Spread):
    name = "other_spread"
    title = r"$\mu_0 - \mu_1$ of the second network"
    short = "Second μ₀−μ₁"
    depends = "compared", "source", "nside", "measure"

    def network(self, scene: Scene) -> Network | None:
        return scene.compared


class SpreadRatio(SkyPlot):
    name = "spread_ratio"
    title = "First network over second"
    short = "Ratio"
    help = (
        r"The ratio of the two networks' $\mu_0 - \mu_1$, as in the lower panels of the paper's Fig. 3. In "
        r"red, the first leans harder on the penalty. Grey is hidden."
    )
    depends = "compared", "detectors", "ratio", "nside", "measure"

    def update(self, scene: Scene) -> Frame | None:
        if (second := scene.compared) is None:
            return None
        ratio = spread_ratio(scene.detectors, second, scene.nside, scene.measure)
        caption = (
            f"{scene.detectors} over {second} is ≥ {_HIGH_RATIO} on {np.mean(ratio >= _HIGH_RATIO):.1%} of "
            f"the sky; ≤ {_LOW_RATIO} on {np.mean(ratio <= _LOW_RATIO):.1%}."
        )
        caption += _WHAT_IS_GREY[scene.ratio]
        is_uneven = bool(scene.scenario.spectra) and set(second.sensitivity) == {1}
        shown = _kept(ratio, scene.ratio)
        return sky(
            shown,
            "ratio of μ₀ − μ₁",
            "Ratio",
            log=True,
            limits=(-4, 4),
            palette="diverging",
            caption=caption,
            note=_HOW_TO_READ + (_ONLY_THE_FIRST if is_uneven else ""),
        )

    def values_in(self, scene: Scene, patch: Patch) -> Array:
        first = patch_geometry(scene.detectors, patch, scene.measure)
        second = patch_geometry(scene.compared, patch, scene.measure)
        return _kept(ratio_of_spreads(first, second), scene.ratio)


def _kept(ratio: Array, which: str) -> Array:
    is_kept = {"all": ratio > 0, "high": ratio >= _HIGH_RATIO, "low": ratio <= _LOW_RATIO}[which]
    return np.where(is_kept, ratio, np.nan)
