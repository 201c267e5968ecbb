"""A small dashboard of Panel widgets and HoloViews plots. To make one of your own, copy this file."""

from functools import lru_cache
from typing import Any

import holoviews as hv
import panel as pn

from pmlr_app.views.results import plots_for
from pmlr_core import InputError

# Here both α and the penalty change the sky maps: the network gains an H2, which α turns.
OPENING: dict[str, Any] = {"network": "H1,L1,V1", "turned": True}
# For each setting that has a slider: its label, its first value, and its stops.
SLIDERS: dict[str, tuple[str, float, list[float]]] = {
    "misalignment": ("Misalignment α (°)", 1, [0, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 30, 45, 60, 80, 89, 89.9]),
    "penalty": ("Penalty alpha", 1, [0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 150, 1500]),
    "scale": ("Signal scale G", 5, [0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 25]),
}
# Rows of plots, each with the sliders that it follows. No other slider makes it draw again.
ROWS = [
    {"gradient": ["misalignment"], "gamma": ["misalignment"], "pair_spread": ["misalignment"]},
    {"sl": ["misalignment", "scale"], "pmlr": ["misalignment", "scale", "penalty"]},
]
# Pixels.
PLOT_HEIGHT = 210


def explorer(**settings: Any) -> pn.Row:
    """The three sliders beside 𝒢, Γ, μ0 − μ1, SL and PMLR, for a notebook or for `panel serve`.

    Parameters
    ----------
    **settings
        Those of the Explore page's link, with angles in degrees, such as `network="H1,L1,G1"` or
        `theta=30`. `misalignment`, `penalty` and `scale` say where the sliders start.
    """
    if "network" not in settings:
        settings = OPENING | settings
    plots_for(**settings)  # raises an InputError that names a bad setting
    if settings.keys() & {"hrss", "distance"}:
        raise InputError("This dashboard's slider is G. For an hrss or a distance, use plots_for.")
    sliders = {name: _slider(name, settings.pop(name, None)) for name in SLIDERS}

    @lru_cache(maxsize=1)
    def plots_at(*values: float) -> Any:
        """SL and PMLR are computed together, so the plots of one move share their work."""
        return plots_for(**settings, **dict(zip(sliders, values, strict=True)))

    def pane(name: str, follows: list[str]) -> pn.pane.HoloViews:
        def plot(**_: float) -> hv.Overlay:
            overlay = plots_at(*(slider.value for slider in sliders.values()))[name]
            return overlay.opts(frame_height=PLOT_HEIGHT, backend="bokeh")

        # A DynamicMap sends new data to the plot that is on the screen, which so keeps its zoom.
        streams = {setting: sliders[setting].param.value for setting in follows}
        return pn.pane.HoloViews(hv.DynamicMap(plot, streams=streams), backend="bokeh")

    rows = [pn.FlexBox(*(pane(name, follows) for name, follows in row.items())) for row in ROWS]
    plots = pn.Column(*rows, sizing_mode="stretch_width")
    return pn.Row(pn.Column(*sliders.values()), plots, sizing_mode="stretch_width")


def _slider(name: str, start: float | None) -> pn.widgets.DiscreteSlider:
    """A `start` that lies between the stops becomes one of them."""
    label, usual, stops = SLIDERS[name]
    value = usual if start is None else float(start)
    options = {f"{stop:g}": stop for stop in sorted({*stops, value})}
    return pn.widgets.DiscreteSlider(label=label, options=options, value=value, width=200)
