"""Directions on the sky and the HEALPix grid: coordinates only, where `skymap` puts values on them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .errors import InputError
from .nested_pixels import centres, ring_centres

MAX_NSIDE = 512
_LARGEST_KEPT_NSIDE = 64


@dataclass(frozen=True, eq=False)
class Directions:
    """Sky positions with their orthonormal frames; each vector has shape (3, ...)."""

    towards: Array
    south: Array
    east: Array

    @classmethod
    def at(cls, theta: ArrayLike, phi: ArrayLike) -> "Directions":
        theta, phi = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
        if not (np.isfinite(theta).all() and np.isfinite(phi).all()):
            raise InputError("theta and phi must be finite angles in radians.")
        if ((theta < -1e-9) | (theta > np.pi + 1e-6)).any():
            raise InputError("theta is a colatitude in radians, from 0 to pi; convert degrees first.")
        sin_t = np.sin(theta)
        cos_t = np.cos(theta)
        sin_p = np.sin(phi)
        cos_p = np.cos(phi)
        return cls(
            towards=np.array([sin_t * cos_p, sin_t * sin_p, cos_t]),
            south=np.array([cos_t * cos_p, cos_t * sin_p, -sin_t]),
            east=np.array([-sin_p, cos_p, np.zeros_like(phi)]),
        )

    @property
    def cos_theta(self) -> Array:
        return self.towards[2]

    @cached_property
    def sin_theta(self) -> Array:
        return -self.south[2]


def separation(theta1: ArrayLike, phi1: ArrayLike, theta2: ArrayLike, phi2: ArrayLike) -> Array:
    """The angle between two sky positions, by the haversine formula."""
    half_theta = np.subtract(theta1, theta2) / 2
    half_phi = np.subtract(phi1, phi2) / 2
    haversine = np.sin(half_theta) ** 2 + np.sin(theta1) * np.sin(theta2) * np.sin(half_phi) ** 2
    return 2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def check_nside(nside: object, low: int = 1, high: int = MAX_NSIDE) -> int:
    if isinstance(nside, int | np.integer) and low <= nside <= high and not nside & (nside - 1):
        return int(nside)
    raise InputError(f"nside must be a power of two from {low} to {high}, not {nside!r}.")


def pixel_angles(
    nside: int | Array, pixels: ArrayLike | None = None, nest: bool = False
) -> tuple[Array, Array]:
    """(theta, phi) of the given HEALPix pixels, or of all of them."""
    pixels = np.arange(12 * nside**2) if pixels is None else pixels
    z, phi = (centres if nest else ring_centres)(nside, pixels)
    return np.arccos(z), phi


def pixel_directions(nside: int | Array, pixels: Array, nest: bool = False) -> Array:
    """Unit vectors of shape (3, pixels)."""
    z, phi = (centres if nest else ring_centres)(nside, pixels)
    across = np.sqrt((1 - z) * (1 + z))
    return np.stack([across * np.cos(phi), across * np.sin(phi), z])


def grid_directions(nside: int, nest: bool = False) -> Array:
    """Those of a whole grid. Small grids are kept."""
    return _kept_grid(nside, nest) if nside <= _LARGEST_KEPT_NSIDE else _grid(nside, nest)


def _grid(nside: int, nest: bool) -> Array:
    return pixel_directions(nside, np.arange(12 * nside**2), nest)


_kept_grid = lru_cache(maxsize=8)(_grid)
