"""The sky kernel in plain numpy: the version to read, and the one the compiled kernel is held to."""

from collections.abc import Sequence

import numpy as np

from .. import likelihood
from ..alignment import DelayBank
from ..arrays import Array
from .table import GeometryTable

# Samples in a block: its temporaries stay in the processor's cache.
_BLOCK_SAMPLES = 2**15


def statistics(
    bank: DelayBank, geometry: GeometryTable, penalties: Sequence[float], noise_variance: float = 0
) -> Array:
    step = max(_BLOCK_SAMPLES // bank.length, 1)
    blocks = (GeometryTable(geometry.table[start : start + step]) for start in range(0, len(geometry), step))
    sums = np.hstack([_block_sums(bank, block, penalties) for block in blocks]).astype(float) * bank.unit**2
    if noise_variance:
        sums -= bank.length * noise_variance * _noise_means(geometry, penalties, noise_variance)
    return sums


def _block_sums(bank: DelayBank, geometry: GeometryTable, penalties: Sequence[float]) -> Array:
    aligned = bank.windows(geometry.lags)
    a = np.einsum("pd,pdt->pt", geometry.m0, aligned)
    b = np.einsum("pd,pdt->pt", geometry.m1, aligned)
    cos, sin = geometry.q0.T[..., None]
    along_q0 = cos * a + sin * b
    along_q1 = cos * b - sin * a
    values = [
        likelihood.standard(a, b),
        likelihood.hard_constraint(along_q0),
        likelihood.soft_constraint(along_q0, along_q1, geometry.epsilon[:, None]),
    ]
    for penalty in penalties:
        kappa = likelihood.penalty_strength(penalty / bank.unit**2, geometry.spread)
        values.append(likelihood.penalised(a, b, kappa.astype(np.float32)[:, None]))
    return np.array([np.sum(value, axis=1) for value in values])


def _noise_means(geometry: GeometryTable, penalties: Sequence[float], variance: float) -> Array:
    """Each statistic's mean for one sample of noise, in units of the noise variance."""
    is_plane = np.isfinite(geometry.spread)
    means = [np.where(is_plane, 1, 0.5), np.full(len(geometry), 0.5), (1 + geometry.epsilon) / 2]
    for penalty in penalties:
        kappa = likelihood.penalty_strength(penalty / variance, geometry.spread)
        means.append(np.where(is_plane, likelihood.penalised_noise_mean(kappa), 0.5))
    return np.array(means)
