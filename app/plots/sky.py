"""Sky maps. The server sends quantised HEALPix values; the browser projects and colours them."""

from typing import Any

import numpy as np

from pmlr_core import Network
from pmlr_core.arrays import Array
from pmlr_core.contours import contours
from pmlr_core.sky_probability import SQUARE_DEGREES, SkyProbability

from ..frames import Frame
from .base import Axis, Chart, Shape

PUBLISHED = "#ff7ad1"


class SkyPlot(Chart):
    """The Mollweide ellipse spans ±2 by ±1, with the colour bar under it."""

    x, y = Axis("", -2.26, 2.1), Axis("", -1.66, 1.08)
    aspect = 4.36 / 2.74
    layers = "images", "lines", "points", "labels"
    moves: tuple[str, str] | None = "theta", "phi"


def sky(
    values: Array,
    label: str,
    short_label: str,
    network: Network | None = None,
    *,
    log: bool = False,
    limits: tuple[float, float] | None = None,
    **more: Any,
) -> Frame:
    """A RING map. Level 0 is a hidden (NaN) pixel, and the top level an infinite one.

    `short_label` names the value under the pointer, where `network` adds its delays.
    """
    # A logarithmic scale spans decades, for which 8 bits would be too coarse to read a value from.
    kind = np.uint16 if log else np.uint8
    top = np.iinfo(kind).max
    scaled = np.log10(np.maximum(values, 1e-30)) if log else values
    low, high = float(scaled.min()), float(scaled.max())
    is_finite = np.isfinite(high - low)
    if not is_finite:
        finite = scaled[np.isfinite(scaled)]
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    high = max(high, low + 1e-5 * max(abs(low), 1e-9))
    levels = (scaled - low) * ((top - 2) / (high - low)) + 1.5
    if not is_finite:
        levels = np.nan_to_num(levels, nan=0, posinf=top)
    return {
        "sky": levels.astype(kind),
        "range": (low, high),
        "limits": limits or (low, high),
        "log": log,
        "label": label,
        "short": short_label,
        "delays": None
        if network is None
        else dict(zip(network.names, (network.baselines() * 1000).tolist(), strict=True)),
    } | more


def mark(
    theta: float | Array, phi: float | Array, marker: str, label: str, colour: str = "#ffffff", size: int = 13
) -> Shape:
    return {
        "theta": np.ravel(theta).tolist(),
        "phi": np.ravel(phi).tolist(),
        "marker": marker,
        "label": label,
        "colour": colour,
        "size": size,
    }


def sites(network: Network) -> list[Shape]:
    """Each site under its zenith. Neighbours share a label, and the ideal pair is nowhere."""
    places: list[Shape] = []
    for detector in network.detectors:
        theta, phi = detector.zenith
        near = [place for place in places if np.hypot(place["theta"] - theta, place["phi"] - phi) < 0.3]
        if any(detector.vertex):
            places.append({"theta": theta, "phi": phi, "label": "" if near else detector.name})
        if near:
            near[0]["label"] += f" {detector.name}"
    return places


def outlines(probability: SkyProbability, colour: str = "#ffffff", prefix: str = "") -> list[Shape]:
    styles = ("50%", ()), ("90%", (4, 2))
    return [
        {"lon": lon, "lat": lat, "colour": colour, "dash": dash, "label": "" if k else prefix + level}
        for (level, dash), lines in zip(styles, contours(probability), strict=True)
        for k, (lon, lat) in enumerate(sorted(lines, key=len)[:200])
    ]


def probability_sky(probability: SkyProbability, network: Network, nside: int = 64, **more: Any) -> Frame:
    import healpy

    density = healpy.reorder(probability.nested(nside), n2r=True) * (12 * nside**2 / SQUARE_DEGREES)
    floored = np.maximum(density, density.max() * 1e-4)
    areas = [f"{area:,.0f}" if area >= 10 else f"{area:.2g}" for area in map(probability.area, (0.5, 0.9))]
    defaults: Frame = {
        "outlines": outlines(probability),
        "note": "50% in {} deg², 90% in {} deg²".format(*areas),
    }
    return sky(
        floored,
        "probability per deg²",
        "Probability per deg²",
        network,
        log=True,
        floored=True,
        **defaults | more,
    )
