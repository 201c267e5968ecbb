"""The centres of NESTED HEALPix pixels (Górski et al. 2005, ApJ 622, 759).

healpy has this too, but importing it loads astropy and matplotlib: a second and 100 MB for each study worker.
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
    """cos θ and φ, for nside up to 16384."""
    face, inside = np.divmod(pixels, nside * nside)
    x, y = (_EVEN_BITS[bits & 16383] + (_EVEN_BITS[bits >> 14] << 7) for bits in (inside, inside >> 1))
    ring = _FACE_RING[face] * nside - x - y - 1
    from_pole = np.minimum(ring, 4 * nside - ring)
    polar = np.copysign(1 - (from_pole / nside) ** 2 / 3, 2 * nside - ring)
    z = np.where(from_pole < nside, polar, (2 * nside - ring) * (2 / 3 / nside))
    eighths = _FACE_LONGITUDE[face] + (x - y) / np.minimum(from_pole, nside)
    return z, eighths % 8 * (np.pi / 4)
