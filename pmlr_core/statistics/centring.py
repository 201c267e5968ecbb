"""Unit Gaussian noise as a few weighted samples, so that a sum over them is any statistic's mean.

The samples pose as the window of three detectors: two that span the response plane, and one that holds
all the null energy. The kernel that makes a map then makes its noise mean too.
"""

from functools import lru_cache
from itertools import product

import numpy as np

from ..alignment import OVERHANG, PHASES, DelayBank
from ..arrays import Array
from ..kernel.table import FIRST_DETECTOR, M0, M1, PER_DETECTOR, GeometryTable
from .definition import Definition
from .program import Program

# The number of samples, the steps of their lattice in angle and in null energy, and the degree up to
# which the mean of a polynomial is exact. Of all steps, these give the least error for PMLR and for
# kinks and jumps at any angle.
_FOR_QUADRATICS = 16, 7, 5, 2
_FOR_ANY = 256, 45, 19, 4
# The samples have this variance, and weights that make up for it, so that enough lie in the tails.
_WIDENED = 2


def noise_samples(definition: Definition, detectors: int, variance: float) -> tuple[DelayBank, Array]:
    """Their bank and their weights, for noise of this `variance` in so many `detectors`."""
    is_quadratic = isinstance(definition.rule, Program) and definition.rule.degrees[-1] <= 2
    phases, weights = _lattice(*(_FOR_QUADRATICS if is_quadratic else _FOR_ANY), detectors)
    return DelayBank(phases, reach=0, length=len(weights), ticks_per_second=1.0, unit=variance**0.5), weights


def noise_geometry(definition: Definition, geometry: GeometryTable) -> GeometryTable:
    """The same positions, as the three detectors of `noise_samples` see them."""
    table = np.zeros((len(geometry), FIRST_DETECTOR + 3 * PER_DETECTOR), np.float32)
    table[:, :FIRST_DETECTOR] = geometry.table[:, :FIRST_DETECTOR]
    first, second = table[:, FIRST_DETECTOR:], table[:, FIRST_DETECTOR + PER_DETECTOR :]
    # The samples lie along the axes that the statistic uses, so that their error is alike all over the sky.
    cos, sin = geometry.q0.T if definition.quantities.isdisjoint({"a", "b"}) else (0, 1)
    is_plane = np.isfinite(geometry.spread)
    first[:, M0], first[:, M1] = cos, sin
    second[:, M0], second[:, M1] = -sin * is_plane, cos
    table.flags.writeable = False
    return GeometryTable(table)


@lru_cache(maxsize=16)
def _lattice(count: int, angle_step: int, null_step: int, degree: int, detectors: int) -> tuple[Array, Array]:
    from scipy.special import gammaincinv

    in_radius, in_angle, in_null = (
        np.outer([1, angle_step, null_step], np.arange(count)) % count + 0.5
    ) / count
    in_plane = -2 * _WIDENED * np.log(in_radius)
    x, y = np.sqrt(in_plane) * [np.cos(2 * np.pi * in_angle), np.sin(2 * np.pi * in_angle)]
    freedom = max(detectors - 2, 0)
    null = 2 * gammaincinv(freedom / 2, in_null) if freedom else np.zeros(count)
    weights = _made_exact(_WIDENED * in_radius ** (_WIDENED - 1) / count, x, y, null, freedom, degree)
    phases = np.zeros((3, PHASES, count + OVERHANG), np.float32)
    phases[:, 0, :count] = x, y * (detectors > 1), np.sqrt(null)
    return phases, weights


def _made_exact(weights: Array, x: Array, y: Array, null: Array, freedom: int, degree: int) -> Array:
    """The nearest weights that give every polynomial up to `degree` its true mean."""
    of_normal = 1, 0, 1, 0, 3
    of_null = 1, freedom, freedom * (freedom + 2)
    powers = [(i, j, k) for i, j, k in product(range(5), range(5), range(3)) if i + j + 2 * k <= degree]
    terms = np.array([x**i * y**j * null**k for i, j, k in powers])
    means = np.array([of_normal[i] * of_normal[j] * of_null[k] for i, j, k in powers])
    scale = np.sqrt(weights)
    return weights + scale * np.linalg.lstsq(terms * scale, means - terms @ weights)[0]
