"""The cached table of what a sky map needs from the network alone; `kernel.geometry` fills it in."""

from dataclasses import dataclass
from functools import partial
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached

from .arrays import Array
from .kernel.table import EPSILON, FIRST_DETECTOR, PER_DETECTOR, Q0_ON_M0, Q0_ON_M1, SPREAD, GeometryTable  # noqa: F401
from .kernel.turns import take_turns, threads_for
from .network import Network
from .sky import Directions, grid_directions
from .snr_variability import MEASURES, variability_of

# Holds four detectors at nside 256, or about twenty networks at nside 64.
CACHE_BYTES = 54 * 2**20
_PIXELS_PER_THREAD = 2**14
_PIXELS_PER_TURN = 2**12


@dataclass(frozen=True, eq=False)
class Geometry(GeometryTable):
    """The kernels' table, made from a network. Its `directions` let a message say where a row lies."""

    directions: Array | None = None

    @classmethod
    def of(cls, network: Network, directions: Array, measure: str) -> "Geometry":
        """For unit vectors of shape (3, pixels)."""
        from .kernel.geometry import fill  # numba is slow to import

        table = np.empty((directions.shape[1], FIRST_DETECTOR + PER_DETECTOR * len(network)), np.float32)
        weights = tuple(float(name in measure.split("+")) for name in MEASURES)
        fill_rows = partial(fill, directions, network.tensors, network.baselines(), weights, table)
        take_turns(fill_rows, len(table), _PIXELS_PER_TURN, threads_for(len(table), _PIXELS_PER_THREAD))
        table.flags.writeable = False
        return cls(table, directions)

    def rows(self, chosen: Array) -> "Geometry":
        """The geometry of the positions with the `chosen` indices."""
        table = self.table[chosen]
        table.flags.writeable = False
        return Geometry(table, None if self.directions is None else self.directions[:, chosen])


def reference_table(network: Network, sky: Directions, measure: str) -> Array:
    """`Geometry.of(...).table` in plain numpy."""
    v = variability_of(network.patterns(sky), measure)
    arrivals = network.arrivals(sky)
    spread = np.where(v.rank_one, np.inf, np.minimum(v.mu0 - v.mu1, 1e30))
    q0_on_m0 = np.sum(v.q0 * v.m0, axis=1)
    q0_on_m1 = np.sum(v.q0 * v.m1, axis=1)
    lags = (arrivals - arrivals[0]).T
    each_detector = np.stack([v.m0, v.m1, lags], axis=2).reshape(len(spread), -1)
    columns = [spread, v.epsilon, q0_on_m0, q0_on_m1, v.nu0, v.mu1, each_detector]
    return np.column_stack(columns).astype(np.float32)


@cached(
    LRUCache(CACHE_BYTES, getsizeof=lambda geometry: geometry.table.nbytes),
    key=lambda network, nside, measure="sky", nest=False: (network, nside, measure, nest),
    condition=Condition(),
    info=True,
)
def grid_geometry(network: Network, nside: int, measure: str = "sky", nest: bool = False) -> Geometry:
    """The geometry of a whole HEALPix grid."""
    return Geometry.of(network, grid_directions(nside, nest), measure)


def spread_ratio(first: Network, second: Network, nside: int, measure: str = "sky") -> Array:
    """μ0 − μ1 of one network over that of another (RING); 1 where both are infinite."""
    return ratio_of_spreads(grid_geometry(first, nside, measure), grid_geometry(second, nside, measure))


def ratio_of_spreads(first: Geometry, second: Geometry) -> Array:
    """`spread_ratio` for any two geometries of the same positions."""
    spreads = (np.clip(geometry.spread, 1e-30, 1e30) for geometry in (first, second))
    return np.divide(*spreads, dtype=float)
