"""A Mollweide sky map for print, in matplotlib; `plots.sky` is the one for the screen."""

from typing import Any

import healpy
import numpy as np
from matplotlib import patheffects
from matplotlib.figure import Figure

from pmlr_core.arrays import Array

_OUTLINE = [patheffects.withStroke(linewidth=1.6, foreground="black")]


class PrintedSky:
    """Earth-fixed, with east to the right; or `celestial`, with RA growing to the left."""

    def __init__(self, figure: Figure, place: Any, title: str, celestial: bool = False) -> None:
        self.figure = figure
        self.sign = -1 if celestial else 1
        self.axes = axes = figure.add_subplot(place, projection="mollweide")
        axes.set_title(title, pad=10)
        meridians = np.arange(-120, 121, 60)
        labels = [f"{self.sign * x % 360}°" for x in meridians]
        axes.set_xticks(np.radians(meridians), labels, color="white", fontsize=8, path_effects=_OUTLINE)
        parallels = np.arange(-60, 61, 30)
        axes.set_yticks(
            np.radians(parallels), [f"{y if celestial else 90 - y}°" for y in parallels], fontsize=8
        )
        axes.set_xlabel("RA" if celestial else r"$\phi$", fontsize=9)
        axes.set_ylabel("Dec" if celestial else r"$\theta$", fontsize=9)
        axes.set_facecolor("#d9dce1")

    def paint(self, values: Array, label: str, nest: bool = False, **style: Any) -> None:
        """NaN is left grey."""
        # The edges of cells of half a degree, and then their middles.
        x = np.linspace(-np.pi, np.pi, 721)
        y = np.linspace(-np.pi / 2, np.pi / 2, 361)
        theta = np.pi / 2 - (y[1:] + y[:-1])[:, None] / 2
        phi = self.sign * (x[1:] + x[:-1]) / 2
        image = values[healpy.ang2pix(healpy.npix2nside(len(values)), theta, phi, nest=nest)]
        mesh = self.axes.pcolormesh(x, y, image, rasterized=True, **style)
        self.axes.grid(color="white", alpha=0.35, linewidth=0.5)
        self.figure.colorbar(
            mesh, ax=self.axes, location="bottom", shrink=0.7, aspect=30, pad=0.02, label=label
        )

    def mark(self, theta: float, phi: float, marker: str, label: str) -> None:
        x = self.sign * ((phi + np.pi) % (2 * np.pi) - np.pi)
        style = {"color": "white", "markerfacecolor": "none", "path_effects": _OUTLINE, "markersize": 9}
        self.axes.plot(x, np.pi / 2 - theta, marker, label=label, **style)  # type: ignore[arg-type]

    def outline(self, lines: list[Array], label: str, **style: Any) -> None:
        for index, (longitude, latitude) in enumerate(lines):
            self.axes.plot(self.sign * longitude, latitude, label=None if index else label, lw=0.8, **style)

    def legend(self) -> None:
        self.axes.legend(loc="upper right", bbox_to_anchor=(1.06, 1.12), fontsize=7, facecolor="#aab0b8")
