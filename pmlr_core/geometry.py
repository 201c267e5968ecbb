"""What a sky map needs from the network alone, for every pixel: computed once, shared by all."""

from dataclasses import dataclass
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached

from .arrays import Array
from .network import Network
from .sky import Directions, grid_directions
from .snr_variability import MEASURES, variability_of

# Holds three detectors at nside 256, or about twenty networks at nside 64.
CACHE_BYTES = 48 * 2**20

# Columns of `Geometry.table`. After them come m0, m1 and the lag in seconds of each detector in turn.
SPREAD, EPSILON, Q0_ON_M0, Q0_ON_M1, FIRST_DETECTOR = range(5)


@dataclass(frozen=True, eq=False)
class Geometry:
    """One read-only float32 row for each sky position, so that the kernel reads memory in order."""

    table: Array

    @classmethod
    def of(cls, network: Network, directions: Array, measure: str) -> "Geometry":
        """For unit vectors of shape (3, pixels)."""
        from .kernel.geometry import fill  # numba is slow to import

        table = np.empty((directions.shape[1], FIRST_DETECTOR + 3 * len(network)), np.float32)
        weights = tuple(float(name in measure.split("+")) for name in MEASURES)
        fill(directions, network.tensors, network.baselines(), weights, table)
        table.flags.writeable = False
        return cls(table)

    def __len__(self) -> int:
        return len(self.table)

    @property
    def spread(self) -> Array:
        """μ0 − μ1; infinite where F has rank 1."""
        return self.table[:, SPREAD]

    @property
    def epsilon(self) -> Array:
        return self.table[:, EPSILON]

    @property
    def q0(self) -> Array:
        """q0 in the basis (m0, m1), shape (pixels, 2)."""
        return self.table[:, Q0_ON_M0 : Q0_ON_M1 + 1]

    @property
    def m0(self) -> Array:
        return self.table[:, FIRST_DETECTOR::3]

    @property
    def m1(self) -> Array:
        return self.table[:, FIRST_DETECTOR + 1 :: 3]

    @property
    def lags(self) -> Array:
        return self.table[:, FIRST_DETECTOR + 2 :: 3]


def reference_table(network: Network, sky: Directions, measure: str) -> Array:
    """`Geometry.of(...).table` in plain numpy."""
    v, arrivals = variability_of(network.patterns(sky), measure), network.arrivals(sky)
    spread = np.where(v.rank_one, np.inf, np.minimum(v.mu0 - v.mu1, 1e30))
    q0 = [np.sum(v.q0 * m, axis=1) for m in (v.m0, v.m1)]
    each_detector = np.stack([v.m0, v.m1, (arrivals - arrivals[0]).T], axis=2).reshape(len(spread), -1)
    return np.column_stack([spread, v.epsilon, *q0, each_detector]).astype(np.float32)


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
    spreads = (np.clip(grid_geometry(net, nside, measure).spread, 1e-30, 1e30) for net in (first, second))
    return np.divide(*spreads, dtype=float)
