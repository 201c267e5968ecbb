"""A sky map as a HoloViews image in Mollweide's projection, under its graticule, contours and marks."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import healpy
import holoviews as hv
import numpy as np
from bokeh.models import CustomJSHover, HoverTool
from matplotlib import patheffects
from matplotlib.path import Path
from numpy.typing import ArrayLike

from pmlr_core.arrays import Array

from ..frames import EXACT, Frame
from ..plots.base import MUTED, Shape
from ..plots.palette import colour_maps
from .options import (
    FONTS,
    LEGEND_BENEATH,
    LOCK,
    THEMES,
    Options,
    dimension,
    joined,
    on_artist,
    stroke,
    styled,
    titled,
    tooltips,
    undistorted,
)

# The map spans x from −2 to 2, and y from −1 to 1. Beside it there is room for the latitudes.
_BOUNDS = -2, -1, 2, 1
_X_LIMITS = -2.3, 2.05
_Y_LIMITS = -1.03, 1.03
_PLANE = [hv.Dimension("sky_x", label="Mollweide x"), hv.Dimension("sky_y", label="Mollweide y")]
# With 10 nside columns, hardly a HEALPix pixel falls between the points of the image.
_COLUMNS_PER_NSIDE = 10
_COLUMNS = 400, 1280
_MERIDIANS = np.arange(-120, 121, 60)
_PARALLELS = np.arange(-60, 61, 30)
_HIDDEN = "#d9dce1"
# Marks and contours are white.
_LEGEND = "#aab0b8"
_STAMP = "#b3261e"
# A dark edge shows on any colour of a map, and on the white of a legend.
_EDGE = patheffects.withStroke(linewidth=2, foreground="black", alpha=0.7)
_MARK_EDGE = patheffects.withStroke(linewidth=2.8, foreground="black")
# Four strokes that point at the middle, and stop short of it.
_X = Path(
    [(x * reach, y * reach) for x in (-1, 1) for y in (-1, 1) for reach in (0.4, 1)],
    [Path.MOVETO, Path.LINETO] * 4,
)
_MARKERS = {"circle": ("circle", "o"), "dot": ("circle", "o"), "square": ("square", "s"), "x": ("x", _X)}


def sky_view(frame: Frame, title: str = "", theme: str = "light") -> hv.Overlay:
    """The `frame` of a `SkyPlot`. East is to the right, but on a celestial map RA grows to the left.

    It gets the `title`, and the colours of the `theme`, "light" or "dark".
    """
    with LOCK:
        return _Sky(frame, theme).overlay(title)


class _Sky:
    def __init__(self, frame: Frame, theme: str) -> None:
        self._frame = frame
        self._colours = THEMES[theme]
        self._is_celestial = frame.get("celestial", False)
        self._projection = healpy.projector.MollweideProj(flipconv="astro" if self._is_celestial else "geo")
        self._angles = [dimension(f"{name} (°)") for name in (("RA", "Dec") if self._is_celestial else "φθ")]

    def overlay(self, title: str) -> hv.Overlay:
        frame = self._frame
        elements = [
            *self._images(),
            *self._graticule(),
            *self._outlines(frame.get("outlines", ())),
            *map(self._mark, frame.get("marks", ())),
            *map(self._key, [one for one in frame.get("classes", ()) if one["label"]]),
            *([self._stamp(frame)] if "stamp" in frame else []),
        ]
        in_bokeh, in_matplotlib = titled(title)
        in_bokeh |= undistorted(250) | {"active_tools": ["box_zoom"]}
        in_bokeh |= {"legend_position": "bottom"}
        in_bokeh["legend_opts"] = LEGEND_BENEATH | {
            "background_fill_color": _LEGEND,
            "label_text_color": "black",
        }
        if "classes" in frame:
            in_bokeh["hooks"].append(self._name_classes)
        in_matplotlib |= {"aspect": "equal", "fig_inches": 7, "fig_rcparams": FONTS}
        in_matplotlib["legend_opts"] = {"loc": "upper center", "bbox_to_anchor": (0.53, 0), "ncols": 3}
        in_matplotlib["legend_opts"] |= {"fontsize": 7, "facecolor": _LEGEND, "borderaxespad": 0.2}
        bare = {"xaxis": None, "yaxis": None, "show_frame": False, "xlim": _X_LIMITS, "ylim": _Y_LIMITS}
        return styled(hv.Overlay(elements), in_bokeh, in_matplotlib, **bare)

    def _name_classes(self, plot: Any, _: Any) -> None:
        """A value is the place of a class in the list, and the hover gives its name instead."""
        names = [one["name"] for one in self._frame["classes"]]
        for hover in plot.state.select({"type": HoverTool}):
            if hover.tooltips[0][0] == self._frame["short"]:
                hover.tooltips = [(self._frame["short"], "@image{custom}"), *hover.tooltips[1:]]
                code = "return names[Math.floor(value)] ?? ''"
                hover.formatters = {"@image": CustomJSHover(args={"names": names}, code=code)}

    def _place(self, theta: ArrayLike, phi: ArrayLike) -> tuple[Array, Array]:
        theta, phi = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
        x, y = self._projection.ang2xy(theta.ravel(), phi.ravel())
        return np.reshape(x, theta.shape), np.reshape(y, theta.shape)

    def _in_degrees(self, theta: ArrayLike, phi: ArrayLike) -> tuple[Array, Array]:
        colatitude = np.degrees(theta)
        return np.degrees(phi) % 360, 90 - colatitude if self._is_celestial else colatitude

    def _images(self) -> Iterator[hv.Element]:
        frame = self._frame
        nside = healpy.npix2nside(len(frame[EXACT]))
        columns = int(np.clip(_COLUMNS_PER_NSIDE * nside, *_COLUMNS))
        x = (np.arange(columns) + 0.5) * 4 / columns - 2
        y = (np.arange(columns // 2) + 0.5) * 4 / columns - 1
        across, upwards = np.meshgrid(x, y)
        is_sky = (across / 2) ** 2 + upwards**2 < 1
        theta, phi = self._projection.xy2ang(across[is_sky], upwards[is_sky])

        def image_of(inside: Array, kind: Any) -> Array:
            image = np.full(is_sky.shape, np.nan, kind)
            image[is_sky] = inside
            return image

        values = frame[EXACT][healpy.ang2pix(nside, theta, phi)]
        angles = [image_of(angle, np.float32) for angle in self._in_degrees(theta, phi)]
        told = [dimension(frame["label"] or frame["short"]), *self._angles]
        image = hv.Image((x, y, image_of(values, float), *angles), _PLANE, told, bounds=_BOUNDS)
        scale = self._colour_scale()
        yield styled(image, tooltips(told), **scale)

        # No colour scale has a place for these, and they would be holes in the map.
        off_scale = [np.isnan(values), (values <= 0) & frame["log"], values == np.inf]
        if np.any(off_scale):
            kinds = image_of(np.select(off_scale, [0, 1, 2], np.nan), np.float32)
            patches = hv.Image((x, y, kinds), _PLANE, "Kind", bounds=_BOUNDS, group="Off_scale")
            yield styled(patches, cmap=[_HIDDEN, scale["cmap"][0], scale["cmap"][-1]], clim=(-0.5, 2.5))

    def _colour_scale(self) -> Options:
        frame = self._frame
        if "classes" in frame:
            return {"cmap": [one["colour"] for one in frame["classes"]], "clim": frame["limits"]}
        return {
            "cmap": list(colour_maps()[frame.get("palette", "viridis")]),
            "clim": tuple(10.0**limit if frame["log"] else limit for limit in frame["limits"]),
            "logz": frame["log"],
            "colorbar": True,
            "clabel": frame["label"],
        }

    def _graticule(self) -> Iterator[hv.Element]:
        along = np.linspace(0, 1, 61)
        lines = [self._place(np.pi * along, np.radians(longitude)) for longitude in _MERIDIANS]
        left_edges = []
        for latitude in _PARALLELS:
            (x, _), (y, _) = ends = self._place(np.radians(90 - latitude), [np.pi - 1e-6, 1e-6 - np.pi])
            lines.append(ends)
            left_edges.append((-abs(x) - 0.03 - 0.06 * abs(y), 1.03 * y))
        path = hv.Path([joined(lines)], _PLANE, group="Graticule")
        yield styled(path, *stroke({}, 0.7), color="white", alpha=0.35)
        turn = np.linspace(0, 2 * np.pi, 181)
        edge = hv.Path([(2 * np.cos(turn), np.sin(turn))], _PLANE, group="Edge")
        yield styled(edge, *stroke({}, 1.2), color=self._colours[MUTED])

        first, second = (angle.name for angle in self._angles)
        x, _ = self._place(np.pi / 2, np.radians(_MERIDIANS))
        texts = [f"{first} 0°" if not longitude else f"{longitude % 360}°" for longitude in _MERIDIANS]
        longitudes = hv.Labels((x, np.full_like(x, -0.07), texts), _PLANE, "Text", group="Longitudes")
        in_bokeh = {"text_color": "white", "text_font_size": "11px"}
        yield styled(longitudes, in_bokeh, {"color": "white", "size": 7} | on_artist(path_effects=[_EDGE]))
        texts = [f"{angle}°" for angle in (_PARALLELS if self._is_celestial else 90 - _PARALLELS)]
        texts[-1] = f"{second} {texts[-1]}"
        rows = [(*place, text.replace("-", "−")) for place, text in zip(left_edges, texts, strict=True)]
        colour = self._colours[MUTED]
        yield styled(
            hv.Labels(rows, _PLANE, "Text", group="Latitudes"),
            {"text_color": colour, "text_font_size": "11px", "text_align": "right"},
            {"color": colour, "size": 8, "horizontalalignment": "right"},
        )

    def _outlines(self, outlines: list[Shape]) -> Iterator[hv.Path]:
        by_label = defaultdict(list)
        for outline in outlines:
            by_label[outline["label"]].append(outline)
        for label, alike in by_label.items():
            # A contour ends at the edge of the map, and must not come out at the other one.
            inside = np.pi - 1e-6
            lines = [
                self._place(np.pi / 2 - one["lat"], np.clip(one["lon"], -inside, inside)) for one in alike
            ]
            path = hv.Path([joined(lines)], _PLANE, group="Contour", label=label)
            yield styled(path, *stroke(alike[0], 1), color=alike[0]["colour"], show_legend=True)

    def _mark(self, mark: Shape) -> hv.Points:
        position = mark["theta"], mark["phi"]
        columns = *self._place(*position), *self._in_degrees(*position)
        points = hv.Points(columns, _PLANE, self._angles, label=mark["label"])
        colour = mark["colour"]
        fill = colour if mark["marker"] == "dot" else None
        bokeh_marker, matplotlib_marker = _MARKERS[mark["marker"]]
        in_bokeh = {"marker": bokeh_marker, "size": 12, "line_color": colour, "fill_color": fill}
        in_bokeh |= {"line_width": 2, "muted_alpha": 0.1} | tooltips(self._angles, mark["label"])
        in_matplotlib = {"marker": matplotlib_marker, "s": 110, "linewidth": 1.2} | on_artist(
            path_effects=[_MARK_EDGE]
        )
        in_matplotlib |= {"edgecolors": colour, "facecolors": fill or "none"}
        return styled(points, in_bokeh, in_matplotlib)

    def _key(self, one_class: Shape) -> hv.Points:
        """An entry of the legend, with nothing on the map."""
        points = hv.Points([(np.nan, np.nan)], _PLANE, label=one_class["label"])
        return styled(points, {"marker": "square", "size": 12}, {"marker": "s"}, color=one_class["colour"])

    def _stamp(self, frame: Frame) -> hv.Labels:
        """Near the pole that is farther from the peak."""
        peaks = (mark for mark in frame.get("marks", ()) if mark["marker"] == "x")
        is_peak_north = any(peak["theta"][0] < np.pi / 2 for peak in peaks)
        box = {"facecolor": "white", "edgecolor": _STAMP, "alpha": 0.9}
        return styled(
            hv.Labels(
                [(0, -0.9 if is_peak_north else 0.9, frame["stamp"].lower())], _PLANE, "Text", group="Stamp"
            ),
            {"text_color": _STAMP, "text_font_size": "20px", "background_fill_color": "white"},
            {"color": _STAMP, "size": 14} | on_artist(bbox=box),
        )
