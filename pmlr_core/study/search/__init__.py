"""The sky maximum of each statistic that makes a map, refined so that the grid does not limit it."""

from collections.abc import Sequence

import numpy as np

from ...alignment import DelayBank
from ...arrays import Array
from ...geometry import Geometry, grid_geometry
from ...kernel.best import Ranking, Search
from ...likelihood import STATISTICS
from ...network_data import NetworkData
from ...sky import pixel_angles, pixel_directions
from ..settings import Statistic, StudySettings
from .own import OwnSearch

# A refinement splits each of the best pixels into the 16 of one cell. The first keeps many, because on the
# coarse grid a neighbouring fringe of a high-frequency burst often outshines the true one.
_SPLIT = 4
_KEPT_FIRST = 48
_KEPT_SECOND = 6


class SkyMaxima:
    """Searches the data of one study. Each statistic's result is the same whichever others run with it."""

    def __init__(self, settings: StudySettings, sample: NetworkData) -> None:
        # For each measure, the paper's statistics share one search, and each of one's own has another.
        groups: dict[tuple[str, str], list[int]] = {}
        for place, column in enumerate(settings.columns):
            if column.name in STATISTICS or column.name in settings.own:
                own_name = "" if column.name in STATISTICS else column.name
                groups.setdefault((column.measure or "sky", own_name), []).append(place)
        self._columns = len(settings.columns)
        self._searches = [
            (places, _MeasureSearch(settings, sample, measure, [settings.columns[k] for k in places]))
            for (measure, _), places in groups.items()
        ]

    def of(self, several: Sequence[NetworkData]) -> Array:
        """Value, theta and phi, of shape (3, data, columns); NaN for the statistics that are no map."""
        found = np.full((3, len(several), self._columns), np.nan)
        banks = [DelayBank.of(data) for data in several] if self._searches else []
        for places, search in self._searches:
            found[..., places] = search.maxima(banks)
        return found


class _MeasureSearch:
    def __init__(
        self, settings: StudySettings, sample: NetworkData, measure: str, columns: Sequence[Statistic]
    ) -> None:
        self._network = sample.network
        self._measure = measure
        self._nside = settings.nside
        self._is_refined = settings.refined
        variance = settings.noise.variance if settings.noise else sample.noise_variance
        if settings.scenario.band:
            variance = min(variance, sample.noise_variance)
        variance = variance if settings.centred else 0.0
        geometry = grid_geometry(sample.network, settings.nside, measure, True)
        self._search: Search | OwnSearch
        if own := settings.own.get(columns[0].name):
            self._search = OwnSearch(geometry, own, [column.penalty or 0.0 for column in columns], variance)
        else:
            wanted = [(column.name, column.penalty) for column in columns]
            self._search = Search(geometry, wanted, DelayBank.of(sample), variance)

    def maxima(self, banks: Sequence[DelayBank]) -> tuple[Array, Array, Array]:
        if self._is_refined:
            nside = self._nside * _SPLIT**2
            values, pixels = self._refined(banks)
        else:
            nside = self._nside
            values, pixels = _firsts([self._search.whole_grid(bank, 1) for bank in banks])
        return values, *pixel_angles(nside, pixels, nest=True)

    def _refined(self, banks: Sequence[DelayBank]) -> tuple[Array, Array]:
        finer = grid_geometry(self._network, self._nside * _SPLIT, self._measure, True)
        coarse = [self._search.whole_grid(bank, _KEPT_FIRST).pixels for bank in banks]
        kept = np.array(
            [
                self._search.among(bank, finer, parents, _KEPT_SECOND).pixels
                for bank, parents in zip(banks, coarse, strict=True)
            ]
        )

        # The finest grid is too large to keep. Its rows are made as needed, once however many want them.
        parents, places = np.unique(kept, return_inverse=True)
        pixels = (parents[:, None] * _SPLIT**2 + np.arange(_SPLIT**2)).ravel()
        directions = pixel_directions(self._nside * _SPLIT**2, pixels, nest=True)
        finest = Geometry.of(self._network, directions, self._measure)
        each_cells = places.reshape(kept.shape)
        pairs = zip(banks, each_cells, strict=True)
        values, rows = _firsts([self._search.among(bank, finest, cells, 1) for bank, cells in pairs])
        return values, pixels[rows]


def _firsts(rankings: Sequence[Ranking]) -> tuple[Array, Array]:
    """The best value and its pixel, each of shape (rankings, statistics)."""
    values = np.array([ranking.values[:, 0] for ranking in rankings])
    return values, np.array([ranking.pixels[:, 0] for ranking in rankings])
