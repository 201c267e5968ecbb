"""The adaptive search's kernels in numba, vectorised across draws.

`adaptive.prior` is the version to read.
"""

import math
from typing import Any

import numpy as np

from ..arrays import Array
from .antenna import dot, patterns, wave_frame
from .jit import compiled, inlined
from .simd import LANES, exp2, largest, load, log2, maximum, splat, store, total

_BITS = 1 / math.log(2)
# Bits of evidence lost for each sample that a draw lies outside the window: a wall, without a branch.
_WALL = 1e6


@compiled
def interpolate(coarse: Array, taps: Array, out: Array) -> None:
    """Complex `coarse` (lags, columns) at every phase of `taps`, as planes of LANES in `out`."""
    phases, count = taps.shape
    width = 2 * coarse.shape[1]
    planes = np.empty((len(coarse), coarse.shape[1] // LANES, 2, LANES), np.float32)
    for lag in range(len(coarse)):
        for vector in range(planes.shape[1]):
            for lane in range(LANES):
                value = coarse[lag, vector * LANES + lane]
                planes[lag, vector, 0, lane], planes[lag, vector, 1, lane] = value.real, value.imag
    for row in range(len(out)):
        lag, phase = divmod(row, phases)
        for column in range(0, width, 2 * LANES):
            real, imag = splat(0), splat(0)
            for tap in range(count):
                at = (lag + tap) * width + column
                x, y = load(planes, at), load(planes, at + LANES)
                cos, sin = splat(taps[phase, tap].real), splat(taps[phase, tap].imag)
                real, imag = real + (x * cos - y * sin), imag + (x * sin + y * cos)
            store(out, row * width + column, real)
            store(out, row * width + column + LANES, imag)


@inlined
def _face(
    frame: Any, tensors: Array, baselines: Array, centres: Array, phases: int, antenna: Array, rows: Array
) -> float:
    """Fill in F and each detector's row of the table; return the first detector's lag."""
    for d in range(len(tensors)):
        antenna[d, 0], antenna[d, 1], _, _ = patterns(tensors[d], frame)
        rows[d] = centres[d] + int(np.rint(dot(baselines[d], frame[0]) * phases))
    return dot(baselines[0], frame[0])


@inlined
def _weight_and_gram(lanes: Array, vector: int, antenna: Array, first_lag: float) -> Any:
    """Each draw's log₂ weight, and the three entries of FᵀF."""
    at, lag, zero = vector * lanes.shape[1] * LANES, splat(first_lag), splat(0)
    outside = maximum(maximum(load(lanes, at + LANES) - lag, lag - load(lanes, at + 2 * LANES)), zero)
    plus2, cross2, mixed = zero, zero, zero
    for d in range(len(antenna)):
        power, plus, cross = load(lanes, at + (3 + d) * LANES), antenna[d, 0], antenna[d, 1]
        plus2, cross2 = plus2 + power * splat(plus * plus), cross2 + power * splat(cross * cross)
        mixed = mixed + power * splat(plus * cross)
    return load(lanes, at) * splat(_BITS) - outside * splat(_WALL), plus2, cross2, mixed


@inlined
def _project(outputs: Array, rows: Array, mode: int, antenna: Array) -> Any:
    """Real and imaginary parts of Fᵀz."""
    plus_re, plus_im, cross_re, cross_im = splat(0), splat(0), splat(0), splat(0)
    for d in range(len(rows)):
        at = (rows[d] * outputs.shape[1] + mode) * 2 * LANES
        real, imag = load(outputs, at), load(outputs, at + LANES)
        plus, cross = splat(antenna[d, 0]), splat(antenna[d, 1])
        plus_re, plus_im = plus_re + real * plus, plus_im + imag * plus
        cross_re, cross_im = cross_re + real * cross, cross_im + imag * cross
    return plus_re, plus_im, cross_re, cross_im


@inlined
def _log_sum(terms: Array) -> float:
    """The natural logarithm of Σ 2^terms."""
    highest, summed = load(terms, 0), splat(0)
    for at in range(LANES, terms.size, LANES):
        highest = maximum(highest, load(terms, at))
    peak = largest(highest)
    for at in range(0, terms.size, LANES):
        summed = summed + exp2(load(terms, at) - splat(peak))
    return (peak + largest(log2(splat(total(summed))))) / _BITS


@compiled
def unknown_waveform(
    towards: Array,
    outputs: Array,
    centres: Array,
    phases: int,
    modes: Array,
    lanes: Array,
    tensors: Array,
    baselines: Array,
    ladder: Array,
    circularity: float,
    circular_share: float,
) -> Array:
    """The log evidence at each direction of `towards` (3, pixels), for the fields of a `DelayTable`."""
    result = np.empty(towards.shape[1])
    antenna, rows = np.empty((len(tensors), 2), np.float32), np.empty(len(tensors), np.intp)
    terms = np.empty((len(modes), len(ladder), 3, LANES), np.float32)
    any_state, one_hand = splat(math.log2(1 - circular_share)), splat(math.log2(circular_share / 2))
    one, bits, impurity = splat(1), splat(_BITS), splat(1 - circularity**2)
    scales = np.outer(1 / modes, ladder[:, 0]).astype(np.float32)
    log_priors = (ladder[:, 1] * _BITS).astype(np.float32)
    for pixel in range(len(result)):
        frame = wave_frame(towards, pixel)
        first_lag, mode, at = _face(frame, tensors, baselines, centres, phases, antenna, rows), 0, 0
        for vector in range(len(modes)):
            plus2, cross2, in_phase, quadrature = splat(0), splat(0), splat(0), splat(0)
            for _ in range(modes[vector]):
                a, b, c, d = _project(outputs, rows, mode, antenna)
                plus2, cross2 = plus2 + a * a + b * b, cross2 + c * c + d * d
                in_phase, quadrature = in_phase + a * c + b * d, quadrature + a * d - b * c
                mode += 1
            weight, g_plus, g_cross, g_mixed = _weight_and_gram(lanes, vector, antenna, first_lag)
            trace, determinant = g_plus + g_cross, maximum(g_plus * g_cross - g_mixed * g_mixed, splat(0))
            power, handed = (plus2 + cross2) * bits, quadrature * splat(2 * circularity * _BITS)
            adjugate = (plus2 * g_cross + cross2 * g_plus - (in_phase + in_phase) * g_mixed) * bits
            count = splat(modes[vector])
            for rung in range(len(ladder)):
                scale, prior = splat(scales[vector, rung]), weight + splat(log_priors[rung])
                spread = one + scale * (trace + scale * determinant)
                gain = (power + scale * adjugate) * (scale / spread)
                store(terms, at, prior + any_state + gain - count * log2(spread))
                spread = one + scale * (trace + scale * impurity * determinant)
                ratio = scale / spread
                both = prior + one_hand + (power + scale * impurity * adjugate) * ratio - count * log2(spread)
                store(terms, at + LANES, both + handed * ratio)
                store(terms, at + 2 * LANES, both - handed * ratio)
                at += 3 * LANES
        result[pixel] = _log_sum(terms)
    return result


@compiled
def known_waveform(
    towards: Array,
    outputs: Array,
    centres: Array,
    phases: int,
    lanes: Array,
    tensors: Array,
    baselines: Array,
    overlaps: Array,
    variance: float,
) -> Array:
    """The same for a known wave, whose h+ and h× are the two modes of each vector.

    Amplitude and polarisation angle make two real factors, with a Gaussian prior of `variance`.
    `overlaps` (detectors, 3) holds h+·h+, h×·h× and h+·h×.
    """
    result = np.empty(towards.shape[1])
    antenna, rows = np.empty((len(tensors), 2), np.float32), np.empty(len(tensors), np.intp)
    terms = np.empty((len(lanes), LANES), np.float32)
    for pixel in range(len(result)):
        frame = wave_frame(towards, pixel)
        first_lag = _face(frame, tensors, baselines, centres, phases, antenna, rows)
        straight, turned, mixed = 1 / variance, 1 / variance, 0.0
        for d in range(len(tensors)):
            p, c, (pp, cc, pc) = (
                antenna[d, 0],
                antenna[d, 1],
                (overlaps[d, 0], overlaps[d, 1], overlaps[d, 2]),
            )
            straight += p * p * pp + c * c * cc + 2 * p * c * pc
            turned += c * c * pp + p * p * cc - 2 * p * c * pc
            mixed += p * c * (pp - cc) + (c * c - p * p) * pc
        determinant = straight * turned - mixed * mixed
        for vector in range(len(lanes)):
            plus_plus, _, cross_plus, _ = _project(outputs, rows, 2 * vector, antenna)
            plus_cross, _, cross_cross, _ = _project(outputs, rows, 2 * vector + 1, antenna)
            u, v = plus_plus + cross_cross, cross_plus - plus_cross
            form = u * u * splat(turned) + v * v * splat(straight) - u * v * splat(2 * mixed)
            weight = _weight_and_gram(lanes, vector, antenna, first_lag)[0]
            store(terms, vector * LANES, weight + form * splat(_BITS / 2 / determinant))
        result[pixel] = _log_sum(terms) - math.log(determinant * variance**2) / 2
    return result
