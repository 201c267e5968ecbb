"""What a statistic may be made of: the quantities of one aligned sample X, and of its place on the sky."""

from collections.abc import Callable, Collection

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from ..kernel.table import ENERGY_MARGIN, GeometryTable
from ..likelihood import MAX_KAPPA, penalty_strength

QUANTITIES = {
    "a": "m0·X: the sample along the direction of highest SNR variability",
    "b": "m1·X: the sample along the direction of lowest SNR variability",
    "along_q0": "q0·X: the sample along the polarisation to which the network is most sensitive",
    "along_q1": "q1·X: the sample along the weaker polarisation",
    "energy": "X·X, so that the null energy is energy - a**2 - b**2",
    "nu0": "The network's sensitivity to the stronger polarisation: the larger squared singular value of F",
    "nu1": "Its sensitivity to the weaker polarisation: the smaller squared singular value of F",
    "epsilon": "nu1 / nu0, from 0 to 1",
    "mu0": "The largest SNR variability Γ², which is that of m0",
    "mu1": "The smallest SNR variability Γ², which is that of m1",
    "penalty": "The value of the penalty",
    "kappa": "penalty * (mu0 - mu1)",
}
# In the order in which the kernel gives them.
OF_SAMPLE = "a", "b", "along_q0", "along_q1", "energy"

# A line counts as a plane this thin, so that 0/nu1 and 0 × mu0 are 0 there, as they are in the limit.
_LINE_SPREAD = MAX_KAPPA
_LINE_EPSILON = 1 / MAX_KAPPA


def of_places(geometry: GeometryTable, penalty: float, names: Collection[str]) -> dict[str, Array]:
    """Those of the `names` that are the same for a whole window, each of shape (pixels, 1) or ()."""

    def spread() -> Array:
        spreads = geometry.spread.astype(float)
        spreads[spreads == np.inf] = _LINE_SPREAD
        return spreads

    def epsilon() -> Array:
        return np.where(geometry.epsilon > 0, geometry.epsilon.astype(float), _LINE_EPSILON)

    makers: dict[str, Callable[[], Array]] = {
        "nu0": lambda: geometry.nu0.astype(float),
        "nu1": lambda: geometry.nu0 * epsilon(),
        "epsilon": epsilon,
        "mu0": lambda: geometry.mu1 + spread(),
        "mu1": lambda: geometry.mu1.astype(float),
        "kappa": lambda: penalty_strength(penalty, spread()),
    }
    found = {name: make()[:, None] for name, make in makers.items() if name in names}
    return found | {"penalty": np.array(float(penalty))}


def of_samples(bank: DelayBank, geometry: GeometryTable) -> dict[str, Array]:
    """Those that change from sample to sample, each of shape (pixels, window)."""
    aligned = bank.windows(geometry.lags).astype(float) * bank.unit
    a = np.einsum("pd,pdt->pt", geometry.m0, aligned)
    b = np.einsum("pd,pdt->pt", geometry.m1, aligned)
    cos, sin = geometry.q0.T[..., None]
    energy = np.maximum(np.einsum("pdt,pdt->pt", aligned, aligned), ENERGY_MARGIN * (a * a + b * b))
    return dict(zip(OF_SAMPLE, (a, b, cos * a + sin * b, cos * b - sin * a, energy), strict=True))
