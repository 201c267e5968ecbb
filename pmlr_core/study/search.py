"""The sky maximum of each of the paper's statistics, refined so that the grid does not limit it."""

from collections.abc import Sequence

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from ..geometry import Geometry, grid_geometry
from ..kernel import compiled
from ..likelihood import STATISTICS
from ..network_data import NetworkData
from ..sky import pixel_angles, pixel_directions
from .settings import Statistic, StudySettings

# A refinement splits each of the best pixels into 16. The first keeps many, because on the coarse grid
# a neighbouring fringe of a high-frequency burst often outshines the true one.
_SPLIT = 4
_KEPT_FIRST, _KEPT_SECOND = 48, 6


def sky_maxima(data: NetworkData, settings: StudySettings) -> dict[Statistic, tuple[float, float, float]]:
    """(value, theta, phi) for each of the study's columns that is one of the paper's statistics."""
    groups: dict[str, list[Statistic]] = {}
    for column in settings.columns:
        if column.name in STATISTICS:
            groups.setdefault(column.measure or "sky", []).append(column)
    bank = DelayBank.of(data)
    return {
        column: found
        for measure, columns in groups.items()
        for column, found in zip(columns, _search(data, bank, settings, measure, columns), strict=True)
    }


def _search(
    data: NetworkData, bank: DelayBank, settings: StudySettings, measure: str, columns: Sequence[Statistic]
) -> list[tuple[float, float, float]]:
    variance, nside = data.noise_variance if settings.centred else 0.0, settings.nside

    def evaluate(geometry: Geometry, wanted: Sequence[Statistic]) -> Array:
        penalties = [column.penalty for column in wanted if column.penalty is not None]
        sums = compiled.statistics(bank, geometry, penalties, variance)
        return sums[
            [
                STATISTICS.index(c.name) if c.penalty is None else 3 + penalties.index(c.penalty)
                for c in wanted
            ]
        ]

    def evaluate_each(tables: Array) -> Array:
        """Each column at its own pixels, so that its result does not depend on which others run."""
        return np.vstack([evaluate(Geometry(t), [c]) for t, c in zip(tables, columns, strict=True)])

    values = evaluate(grid_geometry(data.network, nside, measure, True), columns)
    pixels = np.broadcast_to(np.arange(values.shape[1]), values.shape)
    if settings.refined:
        nside, pixels = nside * _SPLIT, _children_of_best(values, pixels, _KEPT_FIRST)
        values = evaluate_each(grid_geometry(data.network, nside, measure, True).table.take(pixels, axis=0))

        nside, pixels = nside * _SPLIT, _children_of_best(values, pixels, _KEPT_SECOND)
        table = Geometry.of(data.network, pixel_directions(nside, pixels.ravel(), nest=True), measure).table
        values = evaluate_each(table.reshape(*pixels.shape, -1))

    rows, best = np.arange(len(columns)), values.argmax(axis=1)
    return list(zip(values[rows, best], *pixel_angles(nside, pixels[rows, best], nest=True), strict=True))


def _children_of_best(values: Array, pixels: Array, count: int) -> Array:
    # Chosen by a threshold, not by argpartition, whose order among ties differs between processors.
    # The maxima of groups give one that is a little low, at a fraction of the cost.
    group = 16 if values.shape[1] >= 16 * count else 1
    cuts = np.partition(values.reshape(len(values), group, -1).max(axis=1), -count, axis=1)[:, -count]
    best = np.empty((len(values), count), np.intp)
    for row, cut in enumerate(cuts):
        reaching = np.flatnonzero(values[row] >= cut)
        best[row] = pixels[row, reaching[np.argsort(-values[row, reaching], kind="stable")[:count]]]
    return (best[..., None] * _SPLIT**2 + np.arange(_SPLIT**2)).reshape(len(values), -1)
