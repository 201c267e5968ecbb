"""The yardstick for `slider`: Explore's plots as plain DynamicMaps, on the same kernel, each fed only by
its sliders.
"""

import sys
from functools import lru_cache

import healpy
import holoviews as hv
import numpy as np
import panel as pn

from pmlr_app.scene import Scene
from pmlr_app.settings.explore import ExploreSettings
from pmlr_core.geometry import grid_geometry

hv.extension("bokeh")
SLIDERS = "misalignment", "penalty", "scale"
PIXELS = healpy.projector.MollweideProj(xsize=320).projmap(
    np.arange(49152.0), lambda *xyz: healpy.vec2pix(64, *xyz)
)


@lru_cache(maxsize=4)
def scene_at(*stops):
    settings = ExploreSettings()
    settings.apply(
        {name: str(settings.fields()[name].stops[k]) for name, k in zip(SLIDERS, stops, strict=True)}
    )
    return Scene(settings.snapshot())


def sky(values, *marks):
    image = np.where(PIXELS >= 0, values[np.maximum(PIXELS, 0).astype(int)], np.nan).astype(np.float32)
    places = hv.Points([(phi / np.pi - 1, 0.5 - theta / np.pi) for theta, phi in marks])
    return (
        hv.Image(image, bounds=(-1, -0.5, 1, 0.5)).opts(cmap="viridis", colorbar=True, width=350, height=270)
        * places
    )


def polar(scene, name):
    radius, angle = np.log10(np.clip(getattr(scene.curves, name), 0.1, 1e4)) + 1, scene.curves.directions
    half = radius * [np.cos(angle), np.sin(angle)]
    return hv.Path([np.hstack([half, -half]).T]).opts(width=350, height=270, xlim=(-5, 5), ylim=(-5, 5))


def likelihood(scene, name):
    return sky(scene.maps[name], scene.source, (scene.peaks[name].theta, scene.peaks[name].phi))


def series(scene):
    data, offsets = scene.simulation.data, 10 * np.arange(3)[:, None]
    layers = data.samples, scene.simulation.signal, scene.fit.responses
    return hv.Overlay([hv.Path([(data.times, row) for row in layer + offsets]) for layer in layers]).opts(
        width=1050
    )


def page():
    sliders = {
        name: pn.widgets.IntSlider(end=len(ExploreSettings.fields()[name].stops) - 1, value=10, tags=[name])
        for name in SLIDERS
    }

    def follow(draw, *names):
        return pn.bind(
            lambda *_: draw(scene_at(*(s.value for s in sliders.values()))),
            *(sliders[name] for name in names),
        )

    def spread(scene, network):
        return sky(np.log10(np.clip(grid_geometry(network, 64).spread, 0.1, 1e8)), scene.source)

    plots = [
        follow(lambda s: polar(s, "gradient"), "misalignment"),
        follow(lambda s: polar(s, "gamma"), "misalignment"),
        follow(lambda s: spread(s, s.pair), "misalignment"),
        follow(lambda s: spread(s, s.detectors)),
        follow(lambda s: likelihood(s, "sl"), "scale"),
        follow(lambda s: likelihood(s, "pmlr"), "scale", "penalty"),
        follow(lambda s: likelihood(s, "hard"), "scale"),
        follow(lambda s: likelihood(s, "soft"), "scale"),
        follow(series, "scale", "penalty"),
    ]
    panes = [pn.pane.HoloViews(hv.DynamicMap(plot), linked_axes=False) for plot in plots]
    table = pn.pane.Markdown(
        follow(lambda s: "\n\n".join(f"{k} {v.value:.1f}" for k, v in s.peaks.items()), "scale", "penalty"),
        width=350,
    )
    rows = pn.Row(*panes[:3]), pn.Row(*panes[3:6]), pn.Row(table, *panes[6:8]), panes[8]
    return pn.Row(pn.Column(*sliders.values()), pn.Column(*rows))


if __name__ == "__main__":
    pn.serve(
        page,
        port=int(sys.argv[1]),
        address="127.0.0.1",
        websocket_origin=f"127.0.0.1:{sys.argv[1]}",
        show=False,
    )
