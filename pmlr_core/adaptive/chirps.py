"""The chirp of two equal black holes with equal spins along their orbit's axis.

The spectrum is IMRPhenomB (Ajith et al. 2011, PRL 106, 241101). Unequal masses look much like equal ones of
another spin, so these two numbers describe most binaries.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from ..arrays import Array
from ..waveforms import SOLAR_MASS_SECONDS
from .segment import turns

# The phase is a sum of powers of v = (πMf)^(1/3). Each factor is a polynomial in the spin.
_PHASE = {
    -5: (0.09375, 0, 0),
    -3: (-1.24433, 5.362031, 3.164766),
    -2: (32.58546, -99.07578, -51.14297),
    -1: (-299.6388, 788.2852, 308.8945),
    1: (-2333.672, 6499.688, 1187.719),
    2: (2128.418, -6852.07, -705.0469),
    3: (-702.07, 2880.66, 117.22),  # puts the peak at time zero
}
_EXPONENTS = np.array(list(_PHASE)) / 3
# In units of πMf, the ringdown ends at this polynomial in the spin, and fades out over this share more.
_END = np.array([0.3503, 0.0365, 0.04974], np.float32)
_FADE = 0.2


def chirp_spectrum(frequencies: Array, mass: ArrayLike, spin: ArrayLike = 0.0) -> Array:
    """Of h+ at any amplitude, with the peak at time zero; shape (*masses and spins, frequencies).

    `mass` is the total, in solar masses.
    """
    frequencies = np.maximum(frequencies, 1)
    cycles = _summed(_phase_factors(mass, spin), frequencies ** _EXPONENTS[:, None])
    x = np.multiply.outer(np.pi * SOLAR_MASS_SECONDS * np.asarray(mass), frequencies).astype(np.float32)
    return _amplitude(np.cbrt(x), np.asarray(spin, np.float32)[..., None]) * turns(-cycles)


def seconds_to_peak(frequencies: Array, mass: ArrayLike, spin: ArrayLike = 0.0) -> Array:
    """How long before its peak the chirp passes each frequency."""
    slopes = _EXPONENTS[:, None] * np.maximum(frequencies, 1) ** (_EXPONENTS[:, None] - 1)
    return _summed(-_phase_factors(mass, spin), slopes)


def last_frequency(mass: Array, spin: Array) -> Array:
    """From which the spectrum is zero, in Hz."""
    return (1 + _FADE) * polyval(spin, _END) / (np.pi * SOLAR_MASS_SECONDS * mass)


def _summed(factors: Array, powers: Array) -> Array:
    """Their matrix product. `@` would wake the threads of BLAS, which spin for longer than this takes."""
    return np.einsum("...e,ef->...f", factors, powers)


def _phase_factors(mass: ArrayLike, spin: ArrayLike) -> Array:
    """The cycles that go with each of the `_EXPONENTS` of the frequency in Hz, along a last axis."""
    factors = np.stack([polyval(np.asarray(spin), factor) for factor in _PHASE.values()], axis=-1)
    return factors * (np.pi * SOLAR_MASS_SECONDS * np.asarray(mass)[..., None]) ** _EXPONENTS / (2 * np.pi)


def _amplitude(v: Array, spin: Array) -> Array:
    """Three pieces that join: the inspiral, the merger and the ringdown."""
    # In units of πMf: where the merger and the ringdown start, the ringdown's width, and the end.
    merger = (
        1
        - 4.455 * (1 - spin) ** 0.217
        + 3.521 * (1 - spin) ** 0.26
        + polyval(spin, np.array([0.04647, -0.03919, -0.06765], np.float32))
    )
    final = 1 - 0.63 * (1 - spin) ** 0.3
    ringdown = final / 2 + polyval(spin, np.array([0.0715, -0.02007, -0.006522], np.float32))
    width = final * (1 - spin) ** 0.45 / 4 + polyval(spin, np.array([-0.03298, -0.01007, 0.0252], np.float32))
    end = polyval(spin, _END)

    def inspiralling(v: Array) -> Array:
        return (1 + v * v * (-0.7708 + 2.9167 * spin * v)) / (v * v * v * np.sqrt(v))

    def merging(v: Array) -> Array:
        return (1 + v * (1.4547 * spin - 1.8897 + (1.6557 - 1.8153 * spin) * v)) / (v * v)

    x = v * v * v
    joined = inspiralling(np.cbrt(merger)) / merging(np.cbrt(merger))
    ringing = merging(np.cbrt(ringdown)) / (1 + (2 * (x - ringdown) / width) ** 2)
    amplitude = np.where(x < merger, inspiralling(v), joined * np.where(x < ringdown, merging(v), ringing))
    return amplitude * np.clip((1 + _FADE - x / end) / _FADE, 0, 1)
