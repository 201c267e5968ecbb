"""Filling the table of `pmlr_core.geometry` in numba, because a slider can turn a detector.

`snr_variability` is the version to read.
Each step is a loop over a block of pixels, which the compiler vectorises.
"""

import math
from typing import Any

import numpy as np

from ..arrays import Array
from ..snr_variability import RANK_ONE_BELOW
from .antenna import dot, patterns, wave_frame
from .jit import compiled, inlined
from .table import EPSILON, FIRST_DETECTOR, LAG, M0, M1, MU1, NU0, PER_DETECTOR, Q0_ON_M0, Q0_ON_M1, SPREAD

_BLOCK = 128
_TINY = 1e-300
# The rows of the working arrays, whose last axis is the pixel. `f` is F+ and F×, and their derivatives by θ.
_PLUS, _CROSS, _PLUS_BY_THETA, _CROSS_BY_THETA = range(4)
# `gram` and `form` are symmetric matrices [[a, c], [c, b]].
_A, _B, _C, _DETERMINANT = range(4)
# `waves` are h+ and h× of the waves whose responses are q0 and q1.
_PLUS0, _CROSS0, _PLUS1, _CROSS1 = range(4)


@inlined
def _leading_eigenpair(a: float, b: float, c: float) -> Any:
    half_gap = (a - b) / 2
    radius = math.sqrt(half_gap * half_gap + c * c)
    large = radius + abs(half_gap) if radius > 0 else 1.0
    norm = 1 / math.sqrt(large * large + c * c)
    return (
        (a + b) / 2 + radius,
        (large if half_gap >= 0 else c) * norm,
        (c if half_gap >= 0 else large) * norm,
    )


@inlined
def _changes(f: Any, cos_theta: float, sin_theta: float, plus: float, cross: float) -> Any:
    """The response to the wave (plus, cross), differentiated in each way that a measure uses."""
    f_plus, f_cross, plus_by_theta, cross_by_theta = f
    by_theta = plus_by_theta * plus + cross_by_theta * cross
    by_east = cross_by_theta * plus - plus_by_theta * cross
    by_turn = 2 * (f_cross * plus - f_plus * cross)
    by_phi = sin_theta * by_east - cos_theta * by_turn
    by_stretch = f_plus * plus - f_cross * cross
    by_shear = f_cross * plus + f_plus * cross
    return by_theta, by_phi, by_east, by_turn, by_stretch, by_shear


@inlined
def _weighted(weights: Any, one: Any, other: Any) -> float:
    """The product of two results of `_changes`, over the measures that count."""
    sky, pole_free, polarisation, inclination = weights
    theta1, phi1, east1, turn1, stretch1, shear1 = one
    theta2, phi2, east2, turn2, stretch2, shear2 = other
    position = (sky + pole_free) * theta1 * theta2 + sky * phi1 * phi2 + pole_free * east1 * east2
    return position + polarisation * turn1 * turn2 + inclination * (stretch1 * stretch2 + shear1 * shear2)


@inlined
def _fill_patterns(directions: Array, tensors: Array, f: Array, gram: Array) -> None:
    """`gram` gathers the three entries of FᵀF, and its determinant as a sum of squared minors."""
    count = directions.shape[1]
    for d in range(len(tensors)):
        t = tensors[d]
        tensor = (t[0, 0], t[0, 1], t[0, 2]), (t[1, 0], t[1, 1], t[1, 2]), (t[2, 0], t[2, 1], t[2, 2])
        for p in range(count):
            plus, cross, plus_by_theta, cross_by_theta = patterns(tensor, wave_frame(directions, p))
            f[d, _PLUS, p] = plus
            f[d, _CROSS, p] = cross
            f[d, _PLUS_BY_THETA, p] = plus_by_theta
            f[d, _CROSS_BY_THETA, p] = cross_by_theta
        for p in range(count):
            gram[_A, p] += f[d, _PLUS, p] * f[d, _PLUS, p]
            gram[_B, p] += f[d, _CROSS, p] * f[d, _CROSS, p]
            gram[_C, p] += f[d, _PLUS, p] * f[d, _CROSS, p]
        for other in range(d):
            for p in range(count):
                minor = f[d, _PLUS, p] * f[other, _CROSS, p] - f[other, _PLUS, p] * f[d, _CROSS, p]
                gram[_DETERMINANT, p] += minor**2


@inlined
def _fill_waves(gram: Array, waves: Array, epsilon: Array, nu0s: Array) -> None:
    """The waves whose responses are q0 and q1."""
    for p in range(_BLOCK):
        nu0, cos, sin = _leading_eigenpair(gram[_A, p], gram[_B, p], gram[_C, p])
        nu1 = min(gram[_DETERMINANT, p] / max(nu0, _TINY), nu0)
        strong = 1 / math.sqrt(nu0) if nu0 > 0 else 0.0
        weak = 1 / math.sqrt(nu1) if nu1 > RANK_ONE_BELOW * nu0 else 0.0
        waves[_PLUS0, p] = cos * strong
        waves[_CROSS0, p] = sin * strong
        waves[_PLUS1, p] = -sin * weak
        waves[_CROSS1, p] = cos * weak
        epsilon[p] = nu1 * strong * strong if weak > 0 else 0.0
        nu0s[p] = nu0


@inlined
def _fill_form(directions: Array, f: Array, waves: Array, weights: Any, form: Array) -> None:
    """Γ² in the basis (q0, q1)."""
    for d in range(len(f)):
        for p in range(directions.shape[1]):
            here = (f[d, _PLUS, p], f[d, _CROSS, p], f[d, _PLUS_BY_THETA, p], f[d, _CROSS_BY_THETA, p])
            x, y, z = directions[0, p], directions[1, p], directions[2, p]
            across = math.sqrt(x**2 + y**2)
            one = _changes(here, z, across, waves[_PLUS0, p], waves[_CROSS0, p])
            other = _changes(here, z, across, waves[_PLUS1, p], waves[_CROSS1, p])
            form[_A, p] += _weighted(weights, one, one)
            form[_B, p] += _weighted(weights, other, other)
            form[_C, p] += _weighted(weights, one, other)


@compiled
def fill(
    directions: Array, tensors: Array, baselines: Array, weights: Any, table: Array, start: int, stop: int
) -> None:
    """The rows from `start` to `stop`. `weights` are 1 or 0 for each of `snr_variability.MEASURES`."""
    f = np.zeros((len(tensors), 4, _BLOCK))
    here = np.zeros((3, _BLOCK))
    gram = np.empty((4, _BLOCK))
    waves = np.empty((4, _BLOCK))
    form = np.empty((3, _BLOCK))
    epsilon = np.empty(_BLOCK)
    columns = np.empty((table.shape[1], _BLOCK), np.float32)
    for at in range(start, stop, _BLOCK):
        count = min(_BLOCK, stop - at)
        for axis in range(3):
            for p in range(count):
                here[axis, p] = directions[axis, at + p]
        gram[:] = 0
        form[:] = 0
        _fill_patterns(here, tensors, f, gram)
        _fill_waves(gram, waves, epsilon, columns[NU0])
        _fill_form(here, f, waves, weights, form)
        for p in range(_BLOCK):
            mu0, cos, sin = _leading_eigenpair(form[_A, p], form[_B, p], form[_C, p])
            is_plane = epsilon[p] > 0
            spread = 2 * mu0 - form[_A, p] - form[_B, p]  # μ0 + μ1 is the trace
            columns[SPREAD, p] = min(max(spread, 0), 1e30) if is_plane else np.inf
            columns[EPSILON, p] = epsilon[p]
            determinant = form[_A, p] * form[_B, p] - form[_C, p] * form[_C, p]
            columns[MU1, p] = max(determinant, 0) / max(mu0, _TINY) if is_plane else form[_A, p]
            columns[Q0_ON_M0, p] = cos if is_plane else 0.0
            columns[Q0_ON_M1, p] = -sin if is_plane else 1.0
        for d in range(len(tensors)):
            first = FIRST_DETECTOR + PER_DETECTOR * d
            baseline = (baselines[d, 0], baselines[d, 1], baselines[d, 2])
            for p in range(_BLOCK):
                q0 = f[d, _PLUS, p] * waves[_PLUS0, p] + f[d, _CROSS, p] * waves[_CROSS0, p]
                q1 = f[d, _PLUS, p] * waves[_PLUS1, p] + f[d, _CROSS, p] * waves[_CROSS1, p]
                on_m0, on_m1 = columns[Q0_ON_M0, p], columns[Q0_ON_M1, p]
                columns[first + M0, p] = on_m0 * q0 - on_m1 * q1
                columns[first + M1, p] = on_m0 * q1 + on_m1 * q0
                columns[first + LAG, p] = dot(baseline, (here[0, p], here[1, p], here[2, p]))
        for p in range(count):
            for column in range(len(columns)):
                table[at + p, column] = columns[column, p]
