"""The centres of HEALPix pixels, NESTED or in rings (Górski et al. 2005, ApJ 622, 759).

healpy has this too, but importing it loads astropy and matplotlib: a second and 100 MB for each process.
"""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array

# Of each of the twelve faces: the ring of its lowest corner in units of nside, and its longitude in eighths.
_FACE_RING = np.repeat([2, 3, 4], 4)
_FACE_LONGITUDE = np.array([1, 3, 5, 7, 0, 2, 4, 6, 1, 3, 5, 7])
# A pixel's number interleaves the bits of its two coordinates in the face. This undoes 14 bits at a time.
_EVEN_BITS = np.sum([(np.arange(2**14) >> 2 * bit & 1) << bit for bit in range(7)], axis=0)


def centres(nside: int | Array, pixels: ArrayLike) -> tuple[Array, Array]:
    """cos θ and φ of NESTED pixels, for nside up to 16384."""
    face, inside = np.divmod(pixels, nside * nside)
    x, y = (_EVEN_BITS[bits & 16383] + (_EVEN_BITS[bits >> 14] << 7) for bits in (inside, inside >> 1))
    ring = _FACE_RING[face] * nside - x - y - 1
    from_pole = np.minimum(ring, 4 * nside - ring)
    eighths = _FACE_LONGITUDE[face] + (x - y) / np.minimum(from_pole, nside)
    return _height(nside, ring), eighths % 8 * (np.pi / 4)


def ring_centres(nside: int | Array, pixels: ArrayLike) -> tuple[Array, Array]:
    """The same for pixels in RING order."""
    pixels = np.asarray(pixels, np.int64)
    # The south mirrors the north, with its pixels counted from the last.
    is_south = pixels >= 6 * nside**2
    from_end = np.where(is_south, 12 * nside**2 - 1 - pixels, pixels)
    beyond_cap = from_end - 2 * nside * (nside - 1)
    in_cap = (1 + np.sqrt(1 + 2 * from_end).astype(int)) // 2
    from_pole = np.where(beyond_cap < 0, in_cap, nside + beyond_cap // (4 * nside))
    count = 4 * np.minimum(from_pole, nside)
    place = np.where(beyond_cap < 0, from_end - 2 * in_cap * (in_cap - 1), beyond_cap % count)
    place = np.where(is_south, count - 1 - place, place)
    starts_at_zero = (from_pole > nside) & ((from_pole - nside) % 2 == 1)
    ring = np.where(is_south, 4 * nside - from_pole, from_pole)
    return _height(nside, ring), (place + np.where(starts_at_zero, 0, 0.5)) * (2 * np.pi) / count


def _height(nside: int | Array, ring: Array) -> Array:
    """cos θ of a ring, counted from 1 at the north pole."""
    from_pole = np.minimum(ring, 4 * nside - ring)
    polar = np.copysign(1 - (from_pole / nside) ** 2 / 3, 2 * nside - ring)
    return np.where(from_pole < nside, polar, (2 * nside - ring) * (2 / 3 / nside))
