"""Plots of SNR variability: the polar plots of 𝒢 and Γ, and the maps of μ0 − μ1."""

from functools import cache

import numpy as np

from pmlr_core import Network
from pmlr_core.arrays import Array
from pmlr_core.geometry import grid_geometry, spread_ratio
from pmlr_core.polar import LEVEL

from ..frames import Frame
from ..palette import SERIES
from ..scene import Scene
from .base import FAINT, INK, MUTED, Axis, Chart, Shape, band, line, rounded, text
from .sky import SkyPlot, mark, sites, sky

_LOWEST, _DECADES = -1, 5


def _radius(values: Array | float) -> Array:
    return (np.log10(np.clip(values, 10.0**_LOWEST, 10.0 ** (_LOWEST + _DECADES))) - _LOWEST) / _DECADES


@cache
def _polar_grid() -> tuple[list[Shape], list[Shape]]:
    turn = np.linspace(0, 2 * np.pi, 65)
    lines, labels = [], []
    for power in range(_LOWEST + 1, _LOWEST + _DECADES + 1):
        radius, is_level = float(_radius(10.0**power)), 10**power == LEVEL
        style = (SERIES[2], 1.5, (5, 3)) if is_level else (FAINT, 1, ())
        lines.append(line(radius * np.cos(turn), radius * np.sin(turn), *style))
        labels.append(
            text(
                -0.02,
                -radius + 0.08,
                ["1", "10", "10²", "10³", "10⁴"][power],
                SERIES[2] if is_level else MUTED,
            )
        )
    for degrees, name in (0, "s₁"), (45, "+45°"), (90, "s₂"), (-45, "−45°"):
        x, y = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        lines.append(line([-x, x], [-y, y], *((MUTED, 1, (2, 3)) if degrees % 90 else (FAINT, 1, ()))))
        labels.append(text(x * (1.2 if degrees % 90 else 1.1), y * 1.09, name, INK))
    return lines, labels


class Polar(Chart):
    x, y = Axis("", -1.1, 1.2), Axis("", -1.06, 1.18)
    aspect = 2.3 / 2.24
    layers = "bands", "lines", "labels"
    depends = "pair", "source", "measure"

    def update(self, scene: Scene) -> Frame:
        curves, (grid, labels) = scene.curves, _polar_grid()
        values = getattr(curves, self.name)
        radius = _radius(values)
        x, y = (
            np.append(half, -half)
            for half in (radius * np.cos(curves.directions), radius * np.sin(curves.directions))
        )
        return {
            "bands": [band(x, y, SERIES[0])],
            "lines": [*grid, line(x, y, SERIES[0], 2.2)],
            "labels": labels,
            "note": (
                f"max {rounded(values.max())}; {curves.share_below(values):.1%} of directions ≤ {LEVEL:g}"
            ),
        }


class Gradient(Polar):
    name = "gradient"
    title = r"SNR gradient $\mathcal{G}$"
    caption = "Small α leaves notches at ±45° only."
    help = (
        r"The angle is the direction of the response $(s_1, s_2)$ in two detectors. The radius, on a "
        r"logarithmic scale, is how fast the SNR changes when that source moves: relative change per radian."
    )


class Gamma(Polar):
    name = "gamma"
    title = r"Its upper bound $\Gamma$"
    caption = "One notch is left: equal responses."
    help = (
        r"$\Gamma$ is how fast the whole response changes, in size or direction, so $\mathcal{G} \le "
        r"\Gamma$. "
        r"PMLR subtracts the penalty times $\Gamma^2$ before it picks a response."
    )


def median(sky_map: Array) -> float:
    """Of every seventh pixel, which is as good to two figures; infinite values are welcome."""
    return float(np.sort(sky_map[::7])[len(sky_map) // 14])


def spread_sky(scene: Scene, network: Network, short_label: str) -> Frame:
    spread = grid_geometry(network, scene.nside, scene.measure).spread
    middle = median(spread)
    return sky(
        spread,
        "μ₀ − μ₁",
        short_label,
        network if network.longest_lags.any() else None,
        log=True,
        limits=(-1, 8),
        palette="magma",
        marks=[mark(*scene.source, "circle", "source")],
        sites=sites(network),
        note=f"{network}: median {rounded(middle)}"
        if middle < np.inf
        else "infinite: one response is possible",
    )


class PairSpread(SkyPlot):
    name = "pair_spread"
    title = r"$\mu_0 - \mu_1$ of the pair"
    caption = "The whole sky brightens as the two line up."
    help = (
        r"$\mu_0$ and $\mu_1$ are the largest and smallest $\Gamma^2$ at each position. Where they are far "
        r"apart, the penalty leaves one direction of response. Click to move the source."
    )
    depends = "pair", "source", "nside", "measure"

    def update(self, scene: Scene) -> Frame | None:
        return spread_sky(scene, scene.pair, "μ₀ − μ₁, pair")


class NetworkSpread(SkyPlot):
    name = "spread"
    title = r"$\mu_0 - \mu_1$ of the network"
    caption = "Bright: the network acts like one detector."
    help = PairSpread.help + " Each site is marked where it looks straight up."
    depends = "detectors", "source", "nside", "measure"

    def update(self, scene: Scene) -> Frame | None:
        return spread_sky(scene, scene.detectors, "μ₀ − μ₁")


class OtherSpread(SkyPlot):
    name = "other_spread"
    title = r"$\mu_0 - \mu_1$ of the second network"
    caption = "The same colour scale as the first."
    help = PairSpread.help
    depends = "compare", "source", "nside", "measure"

    def update(self, scene: Scene) -> Frame | None:
        return spread_sky(scene, Network(scene.compare), "μ₀ − μ₁, second") if "," in scene.compare else None


class SpreadRatio(SkyPlot):
    name = "spread_ratio"
    title = "First network over second"
    caption = "Red: the first leans harder on the penalty."
    help = (
        r"The ratio of the two networks' $\mu_0 - \mu_1$, as in the lower panels of the paper's Fig. 3. "
        r"Grey is hidden."
    )
    depends = "compare", "detectors", "ratio", "nside", "measure"

    def update(self, scene: Scene) -> Frame | None:
        if "," not in scene.compare:
            return None
        ratio = spread_ratio(scene.detectors, Network(scene.compare), scene.nside, scene.measure)
        high, low = ratio >= 10, ratio <= 1
        shown = np.where({"all": ratio > 0, "high": high, "low": low}[scene.ratio], ratio, np.nan)
        note = f"≥ 10 on {high.mean():.1%} of the sky; ≤ 1 on {low.mean():.1%}"
        return sky(
            shown, "ratio of μ₀ − μ₁", "Ratio", log=True, limits=(-4, 4), palette="diverging", note=note
        )
