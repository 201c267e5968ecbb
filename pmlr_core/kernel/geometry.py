"""The geometry table in numba, because a slider can turn a detector.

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
from .table import EPSILON, FIRST_DETECTOR, Q0_ON_M0, Q0_ON_M1, SPREAD

_BLOCK = 128
_TINY = 1e-300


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
    by_theta, by_east = f[2] * plus + f[3] * cross, f[3] * plus - f[2] * cross
    by_turn = 2 * (f[1] * plus - f[0] * cross)
    by_phi = sin_theta * by_east - cos_theta * by_turn
    return by_theta, by_phi, by_east, by_turn, f[0] * plus - f[1] * cross, f[1] * plus + f[0] * cross


@inlined
def _weighted(weights: Any, one: Any, other: Any) -> float:
    sky, pole_free, polarisation, inclination = weights
    position = (sky + pole_free) * one[0] * other[0] + sky * one[1] * other[1] + pole_free * one[2] * other[2]
    return position + polarisation * one[3] * other[3] + inclination * (one[4] * other[4] + one[5] * other[5])


@inlined
def _fill_patterns(directions: Array, tensors: Array, f: Array, gram: Array) -> None:
    """`gram` gathers the three entries of FᵀF, and its determinant as a sum of squared minors."""
    count = directions.shape[1]
    for d in range(len(tensors)):
        t = tensors[d]
        tensor = (t[0, 0], t[0, 1], t[0, 2]), (t[1, 0], t[1, 1], t[1, 2]), (t[2, 0], t[2, 1], t[2, 2])
        for p in range(count):
            f[d, 0, p], f[d, 1, p], f[d, 2, p], f[d, 3, p] = patterns(tensor, wave_frame(directions, p))
        for p in range(count):
            gram[0, p] += f[d, 0, p] * f[d, 0, p]
            gram[1, p] += f[d, 1, p] * f[d, 1, p]
            gram[2, p] += f[d, 0, p] * f[d, 1, p]
        for other in range(d):
            for p in range(count):
                gram[3, p] += (f[d, 0, p] * f[other, 1, p] - f[other, 0, p] * f[d, 1, p]) ** 2


@inlined
def _fill_waves(gram: Array, waves: Array, epsilon: Array) -> None:
    """The waves whose responses are q0 and q1."""
    for p in range(_BLOCK):
        nu0, cos, sin = _leading_eigenpair(gram[0, p], gram[1, p], gram[2, p])
        nu1 = min(gram[3, p] / max(nu0, _TINY), nu0)
        strong = 1 / math.sqrt(nu0) if nu0 > 0 else 0.0
        weak = 1 / math.sqrt(nu1) if nu1 > RANK_ONE_BELOW * nu0 else 0.0
        waves[0, p], waves[1, p], waves[2, p], waves[3, p] = (
            cos * strong,
            sin * strong,
            -sin * weak,
            cos * weak,
        )
        epsilon[p] = nu1 * strong * strong if weak > 0 else 0.0


@inlined
def _fill_form(directions: Array, f: Array, waves: Array, weights: Any, form: Array) -> None:
    """Γ² in the basis (q0, q1)."""
    for d in range(len(f)):
        for p in range(directions.shape[1]):
            here, z = (f[d, 0, p], f[d, 1, p], f[d, 2, p], f[d, 3, p]), directions[2, p]
            across = math.sqrt(directions[0, p] ** 2 + directions[1, p] ** 2)
            one = _changes(here, z, across, waves[0, p], waves[1, p])
            other = _changes(here, z, across, waves[2, p], waves[3, p])
            form[0, p] += _weighted(weights, one, one)
            form[1, p] += _weighted(weights, other, other)
            form[2, p] += _weighted(weights, one, other)


@compiled
def fill(directions: Array, tensors: Array, baselines: Array, weights: Any, table: Array) -> None:
    """`weights` are 1 or 0 for each of `snr_variability.MEASURES`, in its order."""
    f, here = np.zeros((len(tensors), 4, _BLOCK)), np.zeros((3, _BLOCK))
    gram, waves, form = np.empty((4, _BLOCK)), np.empty((4, _BLOCK)), np.empty((3, _BLOCK))
    epsilon, columns = np.empty(_BLOCK), np.empty((table.shape[1], _BLOCK), np.float32)
    for at in range(0, len(table), _BLOCK):
        count = min(_BLOCK, len(table) - at)
        for axis in range(3):
            for p in range(count):
                here[axis, p] = directions[axis, at + p]
        gram[:], form[:] = 0, 0
        _fill_patterns(here, tensors, f, gram)
        _fill_waves(gram, waves, epsilon)
        _fill_form(here, f, waves, weights, form)
        for p in range(_BLOCK):
            mu0, cos, sin = _leading_eigenpair(form[0, p], form[1, p], form[2, p])
            is_plane = epsilon[p] > 0
            columns[SPREAD, p] = min(max(2 * mu0 - form[0, p] - form[1, p], 0), 1e30) if is_plane else np.inf
            columns[EPSILON, p] = epsilon[p]
            columns[Q0_ON_M0, p], columns[Q0_ON_M1, p] = cos if is_plane else 0.0, -sin if is_plane else 1.0
        for d in range(len(tensors)):
            first, baseline = FIRST_DETECTOR + 3 * d, (baselines[d, 0], baselines[d, 1], baselines[d, 2])
            for p in range(_BLOCK):
                q0 = f[d, 0, p] * waves[0, p] + f[d, 1, p] * waves[1, p]
                q1 = f[d, 0, p] * waves[2, p] + f[d, 1, p] * waves[3, p]
                on_m0, on_m1 = columns[Q0_ON_M0, p], columns[Q0_ON_M1, p]
                columns[first, p], columns[first + 1, p] = on_m0 * q0 - on_m1 * q1, on_m0 * q1 + on_m1 * q0
                columns[first + 2, p] = dot(baseline, (here[0, p], here[1, p], here[2, p]))
        for p in range(count):
            for column in range(len(columns)):
                table[at + p, column] = columns[column, p]
