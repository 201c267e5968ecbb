"""The best pixels of a statistic of one's own. With no ceilings to skip pixels by, each is worked out."""

import weakref
from collections.abc import Sequence
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from ...alignment import DelayBank
from ...arrays import Array
from ...errors import InputError
from ...geometry import Geometry
from ...kernel.best import Ranking
from ...kernel.simd import LANES
from ...statistics import Definition, own_values
from ...statistics.values import noise_means

# Forty penalties on the first refinement of nside 32.
CACHE_BYTES = 32 * 2**20
_BYTES_OF_AN_ENTRY = 2**12
_LARGEST_STORED = float(np.finfo(np.float32).max)


class OwnSearch:
    """As `kernel.best.Search`, for one `definition` at each of the `penalties`."""

    def __init__(
        self, geometry: Geometry, definition: Definition, penalties: Sequence[float], noise_variance: float
    ) -> None:
        self._geometry = geometry
        self._definition = definition
        self._penalties = penalties
        self._variance = noise_variance

    def whole_grid(self, bank: DelayBank, count: int) -> Ranking:
        values = own_values(self._definition, bank, self._geometry, self._penalties, self._variance)
        return self._best(values, np.broadcast_to(np.arange(len(self._geometry)), values.shape), count)

    def among(self, bank: DelayBank, geometry: Geometry, cells: Array, count: int) -> Ranking:
        pixels = (cells[..., None] * LANES + np.arange(LANES)).reshape(len(cells), -1)
        values = np.empty(pixels.shape)
        for row, penalty in enumerate(self._penalties):
            values[row] = own_values(self._definition, bank, geometry.rows(pixels[row]), [penalty])
            if self._variance:
                values[row] -= bank.length * self._noise_means(geometry, pixels[row], penalty)
        return self._best(values, pixels, count)

    def _noise_means(self, geometry: Geometry, pixels: Array, penalty: float) -> Array:
        """A fine grid is too large to centre beforehand, so each pixel's mean is kept once it was needed."""
        means = _means_so_far(self._definition, weakref.ref(geometry), penalty, self._variance)
        if len(new := pixels[np.isnan(means[pixels])]):
            rows = geometry.rows(new)
            means[new] = noise_means(self._definition, rows, penalty, self._variance, "compiled", 1)
        return means[pixels]

    def _best(self, values: Array, pixels: Array, count: int) -> Ranking:
        places = np.argpartition(-values, count - 1)[:, :count]
        order = np.argsort(-np.take_along_axis(values, places, 1), kind="stable")
        places = np.take_along_axis(places, order, 1)
        best = np.take_along_axis(values, places, 1)
        if np.abs(best).max() > _LARGEST_STORED:
            raise InputError(f"The statistic {self._definition.name} passes 3e38, which a study cannot keep.")
        return Ranking(best, np.take_along_axis(pixels, places, 1))


@cached(LRUCache(CACHE_BYTES, getsizeof=lambda means: means.nbytes + _BYTES_OF_AN_ENTRY), lock=Lock())
def _means_so_far(
    definition: Definition, geometry: "weakref.ref[Geometry]", penalty: float, variance: float
) -> Array:
    """They outlast a batch, and keep no geometry alive. NaN marks those that are not known yet."""
    return np.full(len(geometry() or ()), np.nan, np.float32)
