"""The statistics for one delay-aligned sample X, one function an equation.

`a` and `b` are X·m0 and X·m1, and `kappa` is penalty × (μ0 − μ1).
"""

from functools import cache

import numpy as np

from .arrays import Array, Numbers

STATISTICS = ("sl", "hard", "soft", "pmlr")

# The penalty has long saturated here, and its square still fits a float32.
MAX_KAPPA = 1e15


def standard(a: Numbers, b: Numbers) -> Numbers:
    """SL: half the energy in the response plane."""
    return (a * a + b * b) / 2


def hard_constraint(along_q0: Numbers) -> Numbers:
    """Only the polarisation to which the network is most sensitive (Klimenko et al. 2005)."""
    return along_q0 * along_q0 / 2


def soft_constraint(along_q0: Numbers, along_q1: Numbers, epsilon: Numbers) -> Numbers:
    """The weaker polarisation counts by its relative sensitivity (Klimenko et al. 2005)."""
    return (along_q0 * along_q0 + epsilon * along_q1 * along_q1) / 2


def penalty_strength(penalty: float, spread: Numbers) -> Array:
    """κ = penalty × (μ0 − μ1), kept finite where the spread μ0 − μ1 is not."""
    return np.minimum(penalty * np.minimum(spread, 1e30, dtype=float), MAX_KAPPA)


def penalised_objective(a: Numbers, b: Numbers, kappa: Numbers, rho: Numbers, psi: Numbers) -> Numbers:
    """λ′ = λ − penalty × Γ² for the response ρ (m0 cos ψ + m1 sin ψ), less its constant part."""
    return rho * (a * np.cos(psi) + b * np.sin(psi)) - rho**2 / 2 - kappa * np.cos(psi) ** 2


def penalised_solution(a: Numbers, b: Numbers, kappa: Numbers) -> tuple[Array, Array]:
    """The (ρ̂, ψ̂) that maximise λ′."""
    psi = np.arctan2(2 * a * b, a * a - b * b - 2 * kappa) / 2
    return a * np.cos(psi) + b * np.sin(psi), psi


def penalised(a: Numbers, b: Numbers, kappa: Numbers) -> Numbers:
    """PMLR: the unpenalised λ = ρ̂²/2 at the penalised maximum, without trigonometry."""
    a2, b2 = a * a, b * b
    cross = 2 * a * b
    difference = a2 - b2
    pushed = difference - 2 * kappa
    cross2 = cross * cross
    return (a2 + b2 + (difference * pushed + cross2) / np.sqrt(pushed * pushed + cross2 + 1e-36)) / 4


def penalised_noise_mean(kappa: Numbers) -> Array:
    """The mean of `penalised` in unit Gaussian noise: 1 at κ = 0, falling to ½."""
    compressed, means = noise_mean_table()
    return np.interp(np.sqrt(kappa / (kappa + 1)), compressed, means)


@cache
def noise_mean_table() -> tuple[Array, Array]:
    """`penalised_noise_mean` on an even grid of √(κ/(κ + 1)), by quadrature.

    Scaling the sample's energy and κ alike scales the statistic alike, so its mean over angle is
    one curve in energy/κ, which is then weighed with the χ² density of the energy.
    """
    compressed = np.linspace(0, 1, 513)
    kappa = compressed[1:-1, None] ** 2 / (1 - compressed[1:-1, None] ** 2)
    log_ratio, step = np.linspace(-18, 18, 721, retstep=True)
    ratio = np.exp(log_ratio)
    angle = (np.arange(96)[:, None] + 0.5) * np.pi / 192
    share = np.mean(penalised(np.cos(angle), np.sin(angle), 1 / ratio), axis=0)
    energy = kappa * ratio
    means = np.sum(share * energy**2 * np.exp(-energy / 2) / 2, axis=1) * step
    return compressed, np.concatenate([[1.0], means, [0.5]])
