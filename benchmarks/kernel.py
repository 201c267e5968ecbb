"""`sky_maps` against the fastest plain numpy, its scaling, and the processor's arithmetic limit."""

from functools import partial

import numba
import numpy as np

import pmlr_core as pmlr
from benchmarks.measuring import median_ms
from pmlr_core.kernel.simd import LANES, splat, total

NETWORK = pmlr.Network("H1,L1,G1")
NOISE = np.random.default_rng(0).standard_normal((3, 4096 + 448))
# For LANES samples of three detectors: 6 to project, 3 for a², b² and ab, 3 more products,
# and 4 for the reciprocal square root with its Newton step. Additions have pipes of their own.
MULTIPLIES = 17


def maps(nside=64, samples=256, **options):
    return partial(
        pmlr.sky_maps,
        NOISE[:, : samples + 448],
        NETWORK,
        4096,
        slice(224, 224 + samples),
        1500,
        nside,
        **options,
    )


def fastest_numpy(pixels=49152, samples=256, block=256):
    """PMLR alone, in float32, with whole-sample delays and random weights that are ready beforehand."""
    rng = np.random.default_rng(1)
    every_window = np.lib.stride_tricks.sliding_window_view(
        NOISE[:, :1024].astype(np.float32), samples, axis=1
    )
    shape = pixels // block, block
    lags = rng.integers(250, size=(*shape, 3))
    bases = rng.random((*shape, 2, 3), np.float32)
    kappas = rng.random((*shape, 1), np.float32)

    def one_map():
        for lag, basis, two_kappa in zip(lags, bases, kappas, strict=True):
            projected = basis @ every_window[np.arange(3), lag]
            a2, b2 = projected[:, 0] ** 2, projected[:, 1] ** 2
            difference, cross2 = a2 - b2, 4 * a2 * b2
            pushed = difference - two_kappa
            np.sum(a2 + b2 + (difference * pushed + cross2) / np.sqrt(pushed * pushed + cross2), axis=1)

    return one_map


@numba.njit
def multiply_add(rounds, factor):
    """Twelve independent chains keep the multiply-add pipes full."""
    x = splat(factor)
    a, b, c, d, e, f = splat(1), splat(2), splat(3), splat(4), splat(5), splat(6)
    g, h, i, j, k, m = splat(7), splat(8), splat(9), splat(10), splat(11), splat(12)
    for _ in range(rounds):
        a, b, c, d, e, f = a * x + x, b * x + x, c * x + x, d * x + x, e * x + x, f * x + x
        g, h, i, j, k, m = g * x + x, h * x + x, i * x + x, j * x + x, k * x + x, m * x + x
    return total(a + b + c + d + e + f + g + h + i + j + k + m)


def main():
    plain, default, one = median_ms(fastest_numpy(), maps(), maps(threads=1))
    print(f"nside 64, 256 samples: numpy {plain:.1f} ms")
    print(
        f"  compiled {default:.2f} ms ({plain / default:.1f} times); one thread {one:.2f} ms "
        f"({plain / one:.1f} times)"
    )

    peak, long = median_ms(lambda: multiply_add(10**6, 0.5), maps(samples=1024, threads=1))
    rate = 12 * LANES * 10**6 / peak * 1000
    limit = 1000 * MULTIPLIES * 49152 / rate
    print(f"Peak {rate / 1e9:.0f} G multiply-adds a second on one core")
    print(
        f"  limit {256 * limit:.2f} ms: {256 * limit / one:.0%} reached; at 1024 samples "
        f"{1024 * limit / long:.0%}"
    )

    print("Nanoseconds for each pixel and sample, on one thread")
    lengths = 64, 256, 1024, 4096
    print("nside", *lengths, sep="\t")
    for nside in 32, 64, 128, 256:
        times = median_ms(*(maps(nside, length, threads=1) for length in lengths), rounds=5)
        print(
            nside,
            *(f"{1e6 * t / 12 / nside**2 / n:.2f}" for t, n in zip(times, lengths, strict=True)),
            sep="\t",
        )


if __name__ == "__main__":
    main()
