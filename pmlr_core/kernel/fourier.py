"""The inverse Fourier transform of LANES series at once, for compiled code.

A search makes tens of thousands of short transforms, and keeps a few outputs of each. With a series in each
lane, a transform takes a fraction of scipy's time, and what comes before and after it stays in the cache.
Complex vectors lie in flat float32 arrays: LANES real parts, then LANES imaginary parts.
"""

import math
from typing import Any

import numpy as np

from ..arrays import Array
from .jit import allocating, helper, inlined
from .simd import LANES, load, splat, store

_VECTOR_BYTES = 4 * LANES


@inlined
def get(vectors: Array, index: int) -> Any:
    return load(vectors, 2 * LANES * index), load(vectors, 2 * LANES * index + LANES)


@inlined
def put(vectors: Array, index: int, value: Any) -> None:
    store(vectors, 2 * LANES * index, value[0])
    store(vectors, 2 * LANES * index + LANES, value[1])


@inlined
def plus(a: Any, b: Any) -> Any:
    return a[0] + b[0], a[1] + b[1]


@inlined
def times(a: Any, b: Any) -> Any:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@inlined
def _minus(a: Any, b: Any) -> Any:
    return a[0] - b[0], a[1] - b[1]


@inlined
def _turned(value: Any, root: complex) -> Any:
    return times(value, (splat(root.real), splat(root.imag)))


@allocating
def complex_vectors(count: int) -> Array:
    """Zeros. No vector lies across two lines of the cache, which would halve the speed."""
    room = np.zeros((2 * count + 1) * LANES, np.float32)
    start = -np.intp(room.ctypes.data) % _VECTOR_BYTES // 4
    return room[start : start + 2 * count * LANES]


@allocating
def planned(size: int, wanted: Array) -> Any:
    """The plan for `inverse_transform`, and where it leaves the `wanted` outputs, which wrap round.

    A `size` with a large prime factor is slow.
    """
    radices = np.ones(64, np.intp)
    stages = 0
    left = size
    while left > 1:
        radix = 4 if left % 4 == 0 else 2
        while left % radix:
            radix += 1
        radices[stages] = radix
        stages += 1
        left //= radix
    roots = np.empty(size, np.complex64)
    root, step = 1 + 0j, complex(math.cos(2 * math.pi / size), math.sin(2 * math.pi / size))
    for index in range(size):
        roots[index] = root
        root *= step
    # An output lies at its number with the digits reversed.
    places = np.zeros(len(wanted), np.intp)
    for index in range(len(wanted)):
        number = wanted[index] % size
        for radix in radices[:stages]:
            places[index] = places[index] * radix + number % radix
            number //= radix
    return (radices[:stages], roots, complex_vectors(radices[max(stages - 1, 0)])), places


@helper
def inverse_transform(vectors: Array, plan: Any) -> None:
    """In place and unnormalised, by decimation in frequency."""
    radices, roots, spare = plan
    block = len(roots)
    for radix in radices:
        if radix == 4:
            _split_in_four(vectors, block, roots)
        else:
            _split(vectors, block, roots, radix, spare)
        block //= radix


@inlined
def _split(vectors: Array, block: int, roots: Array, radix: int, spare: Array) -> None:
    """Turn each `block` into `radix` shorter ones, whose transforms interleave to give its own."""
    size = len(roots)
    part = block // radix
    stride = size // block
    for start in range(0, size, block):
        for offset in range(part):
            for term in range(radix):
                put(spare, term, get(vectors, start + offset + term * part))
            for output in range(radix):
                summed = get(spare, 0)
                turn = 0
                for term in range(1, radix):
                    turn += output * part * stride
                    turn -= size if turn >= size else 0
                    summed = plus(summed, _turned(get(spare, term), roots[turn]))
                put(vectors, start + offset + output * part, _turned(summed, roots[output * offset * stride]))


@inlined
def _split_in_four(vectors: Array, block: int, roots: Array) -> None:
    """`_split`, where the sums need no products."""
    part = block // 4
    stride = len(roots) // block
    for start in range(0, len(roots), block):
        for offset in range(part):
            at = start + offset
            a, b = get(vectors, at), get(vectors, at + part)
            c, d = get(vectors, at + 2 * part), get(vectors, at + 3 * part)
            even, odd = plus(a, c), plus(b, d)
            straight = _minus(a, c)
            across = d[1] - b[1], b[0] - d[0]  # i (b − d)
            turn = offset * stride
            put(vectors, at, plus(even, odd))
            put(vectors, at + part, _turned(plus(straight, across), roots[turn]))
            put(vectors, at + 2 * part, _turned(_minus(even, odd), roots[2 * turn]))
            put(vectors, at + 3 * part, _turned(_minus(straight, across), roots[3 * turn]))
