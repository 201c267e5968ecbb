"""A plug-in with two statistics and a card: `pmlr serve --plugin examples/plugin.py`."""

import numpy as np

import pmlr_core as pmlr
from pmlr_core.statistics import BUILT_IN, card


def regulated(along_q0, along_q1, nu0, nu1, penalty):
    """Tikhonov's regulator, with the penalty's slider as its strength."""
    weight0 = nu0 / (nu0 + penalty)
    weight1 = nu1 / (nu1 + penalty)
    return (weight0 * along_q0**2 + weight1 * along_q1**2) / 2


tikhonov = pmlr.define_statistic("tikhonov", regulated, label="Tikhonov", colour="#00A5A8")
softer = pmlr.define_statistic("softer", "(along_q0**2 + epsilon**2 * along_q1**2) / 2", label="Softer")


@card("How much of the sky rivals the peak")
def rivals(result):
    """The area in which each map is within some depth of its maximum. A lower curve is a sharper map."""
    import holoviews as hv  # here, so that `pmlr study` need not load it

    depths = np.linspace(0.5, 20, 40)
    curves = []
    for statistic in BUILT_IN["sl"], BUILT_IN["pmlr"], tikhonov:
        name = statistic.name
        under_peak = np.sort(result.peaks[name].value - result.maps[name])
        share = np.searchsorted(under_peak, depths) / len(under_peak)
        curve = hv.Curve(
            (depths, 41_253 * share), "Depth under the peak", "Area (deg²)", label=statistic.label
        )
        curves.append(curve.opts(color=statistic.colour, logy=True))
    return hv.Overlay(curves).opts(legend_position="bottom_right")
