"""The outlines of credible regions."""

from functools import cache

import numpy as np

from .arrays import Array
from .sky_probability import SkyProbability

_NSIDE = 64
_ROWS = 257


def contours(probability: SkyProbability, levels: tuple[float, ...] = (0.5, 0.9)) -> list[list[Array]]:
    """For each level, lines of shape (2, points): longitude from −π to π, and latitude."""
    from contourpy import contour_generator

    masses = probability.nested(_NSIDE)
    descending = np.sort(masses)[::-1]
    last_inside = np.minimum(np.searchsorted(np.cumsum(descending), levels), len(masses) - 1)
    thresholds = descending[last_inside]
    longitude, latitude, pixels = _grid()
    lines = contour_generator(longitude, latitude, np.sqrt(masses[pixels]), line_type="Separate").lines
    return [[np.asarray(line).T for line in lines(0.999 * np.sqrt(threshold))] for threshold in thresholds]


@cache
def _grid() -> tuple[Array, Array, Array]:
    """An even grid's longitudes and latitudes, and the pixel at each point (latitudes, longitudes)."""
    import healpy

    longitude = np.linspace(-np.pi, np.pi, 2 * _ROWS - 1)
    latitude = np.linspace(-np.pi / 2, np.pi / 2, _ROWS)
    return longitude, latitude, healpy.ang2pix(_NSIDE, np.pi / 2 - latitude[:, None], longitude, nest=True)
