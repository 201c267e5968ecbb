"""A part of the sky on a fine grid of its own, for a map that is zoomed in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached

from ..arrays import Array
from ..errors import check_number
from ..geometry import Geometry
from ..network import Network
from ..network_data import NetworkData
from ..sky import Directions
from ..skymap import maps_at
from ..statistics import Definition, check_statistics

# A few more than a whole sky at nside 64 has, so that a close-up costs about what a map does.
POINTS = 64_000
_NARROWEST = 1e-4
_FEWEST_ACROSS = 16
_CACHE_BYTES = 24 * 2**20


@dataclass(frozen=True)
class Patch:
    """A box in theta and phi (radians), evenly sampled with its edges included.

    `phi_low` may be negative and `phi_high` over 2π, so that a box can lie across phi = 0.
    """

    theta_low: float
    theta_high: float
    phi_low: float
    phi_high: float

    def __post_init__(self) -> None:
        check_number("A patch's least theta", self.theta_low, 0, math.pi)
        check_number("A patch's greatest theta", self.theta_high, self.theta_low + _NARROWEST, math.pi)
        check_number("A patch's least phi", self.phi_low, -math.tau, math.tau)
        check_number("A patch's width in phi", self.phi_high - self.phi_low, _NARROWEST, math.tau + 1e-6)

    @property
    def height(self) -> float:
        return self.theta_high - self.theta_low

    @property
    def width(self) -> float:
        """In radians of arc, along the parallel that is nearest to the equator."""
        widest_theta = min(max(math.pi / 2, self.theta_low), self.theta_high)
        return (self.phi_high - self.phi_low) * math.sin(widest_theta)

    @property
    def cell_area(self) -> float:
        """The steradians around one point, where they are most."""
        return self.height * self.width / POINTS

    @property
    def shape(self) -> tuple[int, int]:
        """Rows of theta and columns of phi, with cells that are about square."""
        square_rows = round(math.sqrt(POINTS * self.height / self.width))
        rows = min(max(square_rows, _FEWEST_ACROSS), POINTS // _FEWEST_ACROSS)
        return rows, POINTS // rows

    @cached_property
    def angles(self) -> tuple[Array, Array]:
        """theta as a column and phi as a row, which broadcast to `shape`."""
        rows, columns = self.shape
        theta = np.linspace(self.theta_low, self.theta_high, rows)
        phi = np.linspace(self.phi_low, self.phi_high, columns)
        return theta[:, None], phi[None, :]

    @cached_property
    def directions(self) -> Array:
        """Unit vectors of shape (3, rows × columns)."""
        return Directions.at(*self.angles).towards.reshape(3, -1)


@cached(LRUCache(_CACHE_BYTES, getsizeof=lambda geometry: geometry.table.nbytes), condition=Condition())
def patch_geometry(network: Network, patch: Patch, measure: str = "sky") -> Geometry:
    """As `grid_geometry`, for the points of a patch, row by row."""
    return Geometry.of(network, patch.directions, measure)


class CloseUps:
    """The paper's maps of one set of data and those of own `statistics`, in any patch. The last are kept."""

    def __init__(
        self,
        data: NetworkData,
        penalty: float,
        centred: bool = True,
        measure: str = "sky",
        statistics: Iterable[Definition] = (),
    ) -> None:
        self._data = data
        self._penalty = penalty
        self._centred = centred
        self._own = check_statistics(statistics)
        self._measure = measure
        self._last: tuple[Patch | None, dict[str, Array]] = None, {}

    def maps(self, patch: Patch) -> dict[str, Array]:
        """As `maps_of`, row by row."""
        last_patch, maps = self._last
        if last_patch != patch:
            geometry = patch_geometry(self._data.network, patch, self._measure)
            maps = maps_at(self._data, geometry, self._penalty, self._centred, self._own)
            self._last = patch, maps
        return maps
