"""The inverse Fourier transform of LANES series at once, for compiled code.

A search makes tens of thousands of short transforms, and keeps a few outputs of each. With a series in each
lane, a transform takes a fraction of scipy's time, and what comes before and after it stays in the cache.
Complex vectors lie in flat float32 arrays: LANES real parts, then LANES imaginary parts.
"""

import math
from typing import Any

import numpy as np

from ...arrays import Array
from ..jit import allocating, helper, inlined
from ..simd import LANES, load, splat, store

_VECTOR_BYTES = 4 * LANES
# So many complex vectors fit the first-level cache. Such a block is finished before the next is begun.
_CACHED_BLOCK = 256
_SIN_120 = math.sin(2 * math.pi / 3)
_COS_72, _SIN_72 = math.cos(2 * math.pi / 5), math.sin(2 * math.pi / 5)
_COS_144, _SIN_144 = math.cos(4 * math.pi / 5), math.sin(4 * math.pi / 5)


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
def _scaled(value: Any, factor: float) -> Any:
    return value[0] * splat(factor), value[1] * splat(factor)


@inlined
def _turned(value: Any, roots: Array, index: int) -> Any:
    root = roots[np.uintp(index)]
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
    piece = len(roots)
    for radix in radices:
        piece //= radix if piece > _CACHED_BLOCK else 1
    for start in range(0, len(roots), piece):
        block = len(roots)
        for radix in radices:
            if start % block == 0:
                _split(vectors, start, start + max(block, piece), block, radix, roots, spare)
            block //= radix


@helper
def _split(vectors: Array, start: int, stop: int, block: int, radix: int, roots: Array, spare: Array) -> None:
    """Turn each `block` into `radix` shorter ones, whose transforms interleave to give its own."""
    part = block // radix
    stride = len(roots) // block
    for offset in range(part):
        turn = offset * stride
        places = range(start + offset, stop, block)
        if radix == 4:
            for at in places:
                _four(vectors, at, part, roots, turn)
        elif radix == 2:
            for at in places:
                a, b = get(vectors, at), get(vectors, at + part)
                put(vectors, at, plus(a, b))
                put(vectors, at + part, _turned(_minus(a, b), roots, turn))
        elif radix == 3:
            for at in places:
                _three(vectors, at, part, roots, turn)
        elif radix == 5:
            for at in places:
                _five(vectors, at, part, roots, turn)
        else:
            for at in places:
                _any(vectors, at, part, roots, turn, radix, spare)


@inlined
def _any(vectors: Array, at: int, part: int, roots: Array, turn: int, radix: int, spare: Array) -> None:
    """Transform `radix` vectors that lie `part` apart, and turn output k by root k × `turn`.

    Those below do the same with fewer products.
    """
    for term in range(radix):
        put(spare, term, get(vectors, at + term * part))
    for output in range(radix):
        summed = get(spare, 0)
        for term in range(1, radix):
            summed = plus(
                summed, _turned(get(spare, term), roots, output * term % radix * (len(roots) // radix))
            )
        put(vectors, at + output * part, _turned(summed, roots, output * turn))


@inlined
def _three(vectors: Array, at: int, part: int, roots: Array, turn: int) -> None:
    a, b, c = get(vectors, at), get(vectors, at + part), get(vectors, at + 2 * part)
    both = plus(b, c)
    put(vectors, at, plus(a, both))
    even, odd = plus(a, _scaled(both, -0.5)), _scaled(_minus(b, c), _SIN_120)
    _put_pair(vectors, at, part, roots, turn, 1, 2, even, odd)


@inlined
def _four(vectors: Array, at: int, part: int, roots: Array, turn: int) -> None:
    a, b = get(vectors, at), get(vectors, at + part)
    c, d = get(vectors, at + 2 * part), get(vectors, at + 3 * part)
    put(vectors, at, plus(plus(a, c), plus(b, d)))
    put(vectors, at + 2 * part, _turned(_minus(plus(a, c), plus(b, d)), roots, 2 * turn))
    _put_pair(vectors, at, part, roots, turn, 1, 3, _minus(a, c), _minus(b, d))


@inlined
def _five(vectors: Array, at: int, part: int, roots: Array, turn: int) -> None:
    a, b, c = get(vectors, at), get(vectors, at + part), get(vectors, at + 2 * part)
    d, e = get(vectors, at + 3 * part), get(vectors, at + 4 * part)
    outer, inner = plus(b, e), plus(c, d)
    across_outer, across_inner = _minus(b, e), _minus(c, d)
    put(vectors, at, plus(a, plus(outer, inner)))
    even = plus(plus(a, _scaled(outer, _COS_72)), _scaled(inner, _COS_144))
    odd = plus(_scaled(across_outer, _SIN_72), _scaled(across_inner, _SIN_144))
    _put_pair(vectors, at, part, roots, turn, 1, 4, even, odd)
    even = plus(plus(a, _scaled(outer, _COS_144)), _scaled(inner, _COS_72))
    odd = _minus(_scaled(across_outer, _SIN_144), _scaled(across_inner, _SIN_72))
    _put_pair(vectors, at, part, roots, turn, 2, 3, even, odd)


@inlined
def _put_pair(
    vectors: Array, at: int, part: int, roots: Array, turn: int, one: int, other: int, even: Any, odd: Any
) -> None:
    """Two outputs that mirror each other: `even` ± i `odd`."""
    put(vectors, at + one * part, _turned((even[0] - odd[1], even[1] + odd[0]), roots, one * turn))
    put(vectors, at + other * part, _turned((even[0] + odd[1], even[1] - odd[0]), roots, other * turn))
