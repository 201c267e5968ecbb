"""The response plane of three detectors, as a thing in space."""

from typing import NamedTuple

import numpy as np

from ... import likelihood
from ...arrays import Array
from ...snr_variability import Variability

# The grid of `fitted_angles`: the data's angle from m0, and log10 of κ over the squared length of SL's fit.
DATA_ANGLES = np.linspace(0, np.pi / 2, 91)
LOG_STRENGTHS = np.linspace(-3, 3, 121)


class PlaneAxes(NamedTuple):
    """Unit vectors in the space of the three detectors' samples, at right angles to each other."""

    m1: Array
    m0: Array
    null: Array


def plane_axes(v: Variability) -> PlaneAxes:
    """A direction has no sign of its own. These are right-handed, with the detectors mostly on top."""
    m1 = v.m1 * np.sign(v.m1[np.argmax(np.abs(v.m1))])
    null = np.cross(v.m1, v.m0)
    null *= 1 if null.sum() >= 0 else -1
    return PlaneAxes(m1, np.cross(null, m1), null)


def random_responses(antenna: Array, axes: PlaneAxes, count: int, length: float) -> Array:
    """To unpolarised waves from one place, along m1 and m0: shape (count, 2). `length` is their rms."""
    waves = np.random.default_rng(0).standard_normal((count, 2))
    responses = waves @ antenna.T * (length / np.linalg.norm(antenna))
    return np.stack([responses @ axes.m1, responses @ axes.m0], axis=1)


def fitted_angles() -> Array:
    """PMLR's ψ̂ for every sample and penalty, shape (`LOG_STRENGTHS`, `DATA_ANGLES`).

    Scaling a sample's energy and κ alike leaves ψ̂ as it is, and the other quadrants are mirror images.
    """
    kappa = 10 ** LOG_STRENGTHS[:, None]
    _, psi = likelihood.penalised_solution(np.cos(DATA_ANGLES), np.sin(DATA_ANGLES), kappa)
    return psi


def gamma_squared(v: Variability, angles: Array) -> Array:
    """Γ² of the responses at these angles from m0."""
    return np.asarray(v.mu0 * np.cos(angles) ** 2 + v.mu1 * np.sin(angles) ** 2)


def angle_between(first: Array, second: Array) -> float:
    """Radians between the lines along two vectors; 0 if one of them has no length."""
    lengths = np.linalg.norm(first) * np.linalg.norm(second)
    return float(np.arccos(np.minimum(abs(first @ second) / lengths, 1))) if lengths else 0.0
