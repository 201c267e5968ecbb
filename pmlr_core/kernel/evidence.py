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
                planes[lag, vector, 0, lane] = value.real
                planes[lag, vector, 1, lane] = value.imag
    for row in range(len(out)):
        lag, phase = divmod(row, phases)
        for column in range(0, width, 2 * LANES):
            real = splat(0)
            imag = splat(0)
            for tap in range(count):
                at = (lag + tap) * width + column
                x, y = load(planes, at), load(planes, at + LANES)
                cos, sin = splat(taps[phase, tap].real), splat(taps[phase, tap].imag)
                real = real + (x * cos - y * sin)
                imag = imag + (x * sin + y * cos)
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
    at = vector * lanes.shape[1] * LANES
    lag = splat(first_lag)
    zero = splat(0)
    outside = maximum(maximum(load(lanes, at + LANES) - lag, lag - load(lanes, at + 2 * LANES)), zero)
    plus2 = zero
    cross2 = zero
    mixed = zero
    for d in range(len(antenna)):
        power = load(lanes, at + (3 + d) * LANES)
        plus = antenna[d, 0]
        cross = antenna[d, 1]
        plus2 = plus2 + power * splat(plus * plus)
        cross2 = cross2 + power * splat(cross * cross)
        mixed = mixed + power * splat(plus * cross)
    return load(lanes, at) * splat(_BITS) - outside * splat(_WALL), plus2, cross2, mixed


@inlined
def _project(outputs: Array, rows: Array, mode: int, antenna: Array) -> Any:
    """Real and imaginary parts of Fᵀz."""
    plus_re = splat(0)
    plus_im = splat(0)
    cross_re = splat(0)
    cross_im = splat(0)
    for d in range(len(rows)):
        at = (rows[d] * outputs.shape[1] + mode) * 2 * LANES
        real = load(outputs, at)
        imag = load(outputs, at + LANES)
        plus, cross = splat(antenna[d, 0]), splat(antenna[d, 1])
        plus_re = plus_re + real * plus
        plus_im = plus_im + imag * plus
        cross_re = cross_re + real * cross
        cross_im = cross_im + imag * cross
    return plus_re, plus_im, cross_re, cross_im


@inlined
def _own_evidence(outputs: Array, rows: Array, first: int, count: int, lanes: Array, vector: int) -> Any:
    """What the detectors' outputs add each by itself, in `count` modes from the `first`."""
    summed = splat(0)
    for d in range(len(rows)):
        energy = splat(0)
        for mode in range(first, first + count):
            at = (rows[d] * outputs.shape[1] + mode) * 2 * LANES
            real = load(outputs, at)
            imag = load(outputs, at + LANES)
            energy = energy + real * real + imag * imag
        summed = summed + energy * load(lanes, (vector * lanes.shape[1] + 3 + len(rows) + d) * LANES)
    return summed


@inlined
def _state(
    shared: Any, at: int, weight: Any, power: Any, adjugate: Any, trace: Any, determinant: Any
) -> None:
    """Store one polarisation state's term on each rung. `trace` and `determinant` are those of C FᵀF."""
    terms, modes, volume, (first_rung, least, step, rung_cost) = shared
    scale = maximum(first_rung / (trace + splat(1e-6)), splat(least))
    weight = weight - volume * log2(scale * splat(1 / least))
    for rung in range(terms.shape[1]):
        spread = splat(1) + scale * (trace + scale * determinant)
        gain = (power + scale * adjugate) * (scale / spread)
        store(terms, at + 3 * rung * LANES, weight + gain - modes * log2(spread))
        scale = scale * splat(step)
        weight = weight - splat(rung_cost)


@inlined
def _log_sum(terms: Array) -> float:
    """The natural logarithm of Σ 2^terms."""
    highest = load(terms, 0)
    summed = splat(0)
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
    has_gain_error: bool,
    ladders: Array,
    priors: Array,
    volume: float,
    terms: Array,
) -> Array:
    """The log evidence at each direction of `towards` (3, pixels), for a `DelayTable` and a `Prior`.

    `terms` (vectors, rungs, 3, LANES) is left holding the last direction's parts, as logarithms to base 2.
    """
    result = np.empty(towards.shape[1])
    antenna = np.empty((len(tensors), 2), np.float32)
    rows = np.empty(len(tensors), np.intp)
    bits = splat(_BITS)
    zero = splat(0)
    one = splat(1)
    rung_costs = (volume * np.log2(ladders[:, 1])).astype(np.float32)
    for pixel in range(len(result)):
        frame = wave_frame(towards, pixel)
        first_lag = _face(frame, tensors, baselines, centres, phases, antenna, rows)
        mode = 0
        at = 0
        for vector in range(len(modes)):
            weight, g_plus, g_cross, g_mixed = _weight_and_gram(lanes, vector, antenna, first_lag)
            if has_gain_error:
                weight = weight + _own_evidence(outputs, rows, mode, modes[vector], lanes, vector) * bits
            plus2 = splat(0)
            cross2 = splat(0)
            in_phase = splat(0)
            quadrature = splat(0)
            for _ in range(modes[vector]):
                a, b, c, d = _project(outputs, rows, mode, antenna)
                plus2 = plus2 + a * a + b * b
                cross2 = cross2 + c * c + d * d
                in_phase = in_phase + a * c + b * d
                quadrature = quadrature + a * d - b * c
                mode += 1
            trace = g_plus + g_cross
            determinant = maximum(g_plus * g_cross - g_mixed * g_mixed, zero)
            power = (plus2 + cross2) * bits
            adjugate = (plus2 * g_cross + cross2 * g_plus - (in_phase + in_phase) * g_mixed) * bits

            row = vector * priors.shape[1] * LANES
            q = load(priors, row)
            u = load(priors, row + LANES)
            v = load(priors, row + 2 * LANES)
            more_trace = q * (g_plus - g_cross) + (u + u) * g_mixed
            more_power = (q * (plus2 - cross2) + (u + u) * in_phase + (v + v) * quadrature) * bits
            impurity = one - q * q - u * u - v * v
            of_any = load(priors, row + 3 * LANES) * bits
            of_each = load(priors, row + 4 * LANES) * bits
            ladder = load(priors, row + 5 * LANES), ladders[vector, 0], ladders[vector, 1], rung_costs[vector]
            shared = terms, splat(modes[vector]), splat(volume), ladder
            _state(shared, at, weight + of_any, power, adjugate, trace, determinant)
            weight = weight + of_each
            adjugate = adjugate * impurity
            determinant = determinant * impurity
            _state(shared, at + LANES, weight, power + more_power, adjugate, trace + more_trace, determinant)
            _state(
                shared, at + 2 * LANES, weight, power - more_power, adjugate, trace - more_trace, determinant
            )
            at += terms.shape[1] * 3 * LANES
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
    antenna = np.empty((len(tensors), 2), np.float32)
    rows = np.empty(len(tensors), np.intp)
    terms = np.empty((len(lanes), LANES), np.float32)
    for pixel in range(len(result)):
        frame = wave_frame(towards, pixel)
        first_lag = _face(frame, tensors, baselines, centres, phases, antenna, rows)
        straight = 1 / variance
        turned = 1 / variance
        mixed = 0.0
        for d in range(len(tensors)):
            p = antenna[d, 0]
            c = antenna[d, 1]
            pp, cc, pc = (overlaps[d, 0], overlaps[d, 1], overlaps[d, 2])
            straight += p * p * pp + c * c * cc + 2 * p * c * pc
            turned += c * c * pp + p * p * cc - 2 * p * c * pc
            mixed += p * c * (pp - cc) + (c * c - p * p) * pc
        determinant = straight * turned - mixed * mixed
        for vector in range(len(lanes)):
            plus_plus, _, cross_plus, _ = _project(outputs, rows, 2 * vector, antenna)
            plus_cross, _, cross_cross, _ = _project(outputs, rows, 2 * vector + 1, antenna)
            u = plus_plus + cross_cross
            v = cross_plus - plus_cross
            form = u * u * splat(turned) + v * v * splat(straight) - u * v * splat(2 * mixed)
            weight = _weight_and_gram(lanes, vector, antenna, first_lag)[0]
            store(terms, vector * LANES, weight + form * splat(_BITS / 2 / determinant))
        result[pixel] = _log_sum(terms) - math.log(determinant * variance**2) / 2
    return result
