"""Small experiments, each of which shows one idea of the paper."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from . import likelihood
from .alignment import shifted
from .arrays import Array
from .detectors import SITES
from .geometry import Geometry, grid_geometry
from .network import Network, antenna_patterns
from .network_data import NetworkData
from .polar import unit_responses
from .reconstruction import fitted_response
from .simulation import Scenario, Simulation, simulate
from .sky import Directions, pixel_angles
from .sky_probability import SQUARE_DEGREES
from .skymap import maps_of
from .snr_variability import Variability, variability

# exp(−x) underflows soon after this.
_LARGEST_EXPONENT = 600
_REDRAW_NSIDE = 32


def site_patterns(site: str, theta: Array | float, phi: Array | float) -> Array:
    """F+ and F× of one detector, shape (2, ...)."""
    return antenna_patterns(SITES[site].tensor[None], Directions.at(theta, phi)).value[:, 0]


def least_wave(site: str, recorded: Array, theta: float, phi: float) -> Array:
    """The weakest h+ and h× from this direction that give one detector exactly the `recorded` series."""
    antenna = site_patterns(site, theta, phi)
    return np.outer(antenna / max(float(antenna @ antenna), 1e-12), recorded)


def lined_up(data: NetworkData, theta: float, phi: float) -> Array:
    """Each series moved back by its lag for a wave from this direction."""
    return shifted(data.samples, -data.network.lags(theta, phi) * data.sample_rate)


def plane_components(v: Variability, aligned: Array) -> tuple[Array, Array]:
    """Each aligned sample along q0, and along a normal to the response plane (zero if there is none)."""
    *_, basis = np.linalg.svd(np.stack([v.q0, v.q1]))
    normal = basis[-1] if len(aligned) > 2 else np.zeros(2)
    return v.q0 @ aligned, normal @ aligned


def penalised_surface(v: Variability, sample: Array, penalty: float, responses: Array) -> Array:
    """λ − penalty × (Γ² − μ1) for candidate `responses` (..., detectors) to one `sample`."""
    along0, along1 = responses @ v.m0, responses @ v.m1
    kappa = likelihood.penalty_strength(penalty, v.mu0 - v.mu1)
    rho, psi = np.hypot(along0, along1), np.arctan2(along1, along0)
    return np.asarray(likelihood.penalised_objective(v.m0 @ sample, v.m1 @ sample, kappa, rho, psi))


def cross_weight(misalignment: float, theta: float, phi: float, statistic: str, penalty: float = 0) -> float:
    """The weight of x1·x2 in a statistic of the ideal pair.

    That is the mean of λ·x1·x2 in unit Gaussian noise, which for a quadratic λ is the coefficient itself.
    """
    v = variability(Network.misaligned_pair(misalignment), theta, phi)
    samples, weights = _gaussian_plane()
    fitted = fitted_response(v, samples, statistic, penalty)
    log_ratio = np.sum(samples * fitted - fitted**2 / 2, axis=0)
    x1, x2 = samples
    return float(log_ratio * x1 * x2 @ weights)


@cache
def _gaussian_plane() -> tuple[Array, Array]:
    """Points (2, n) and weights that integrate an even function over the unit Gaussian."""
    half_energies, weights = np.polynomial.laguerre.laggauss(24)
    angles = 32
    directions = unit_responses((np.arange(angles) + 0.5) * np.pi / angles).T
    points = np.multiply.outer(directions, np.sqrt(2 * half_energies)).reshape(2, -1)
    return points, np.tile(weights / angles, angles)


def snr_when_moved(pair: Network, theta: float, phi: float, direction: float, steps: Array) -> Array:
    """The relative SNR of the wave with this response, as it moves in θ (row 0) or in φ (row 1)."""
    wave = variability(pair, theta, phi).polarisations(unit_responses(direction))
    moved = pair.antenna(np.clip(theta + steps, 0, np.pi), phi), pair.antenna(theta, phi + steps)
    return np.linalg.norm(np.array(moved) @ wave, axis=-1)


def solution_angles(spread: float, penalty: float, amplitude: float, data_angles: Array) -> Array:
    """ψ̂ from 0 to π, for samples of one amplitude at these angles from m0."""
    a, b = amplitude * np.cos(data_angles), amplitude * np.sin(data_angles)
    _, psi = likelihood.penalised_solution(a, b, likelihood.penalty_strength(penalty, spread))
    return psi % np.pi


def noise_mean_map(network: Network, penalty: float, nside: int, window: int) -> Array:
    """What PMLR sums to, on average, in noise alone: the part that centring subtracts."""
    return noise_means(grid_geometry(network, nside), penalty, window)


def noise_means(geometry: Geometry, penalty: float, window: int) -> Array:
    """`noise_mean_map` at the positions of any geometry."""
    kappa = likelihood.penalty_strength(penalty, geometry.spread)
    return window * likelihood.penalised_noise_mean(kappa)


def area_near_peak(sky_map: Array, drop: float) -> float:
    """The square degrees in which a map is within `drop` of its maximum."""
    return float(np.mean(sky_map >= sky_map.max() - drop) * SQUARE_DEGREES)


def direction_prior(spread: float, penalty: float, angles: Array) -> Array:
    """exp(−penalty × Γ²) at these angles from m0, relative to its maximum."""
    kappa = likelihood.penalty_strength(penalty, spread)
    return np.exp(-np.minimum(kappa * np.cos(angles) ** 2, _LARGEST_EXPONENT))


def mirror_position(network: Network, theta: float, phi: float) -> tuple[float, float] | None:
    """The reflection in the plane of three sites, which has exactly the same delays; else None."""
    places = np.unique([detector.vertex for detector in network.detectors], axis=0)
    if len(places) != 3:
        return None
    first, second, third = places
    normal = np.cross(second - first, third - first)
    towards = Directions.at(theta, phi).towards
    x, y, z = towards - 2 * normal * (normal @ towards) / (normal @ normal)
    return float(np.arccos(np.clip(z, -1, 1))), float(np.arctan2(y, x) % (2 * np.pi))


def delay_rings(network: Network, lags: Array, nside: int, width: float) -> Array:
    """A RING map of how many detectors' lags (seconds after the first) a direction fits, within `width`."""
    return delays_that_fit(network, lags, *pixel_angles(nside), width)


def delays_that_fit(network: Network, lags: Array, theta: Array, phi: Array, width: float) -> Array:
    """`delay_rings` at any positions."""
    misfit = (network.lags(theta, phi) - lags)[..., 1:] / width
    return np.sum(np.exp(-np.minimum(misfit**2, _LARGEST_EXPONENT) / 2), axis=-1)


def with_glitch(simulation: Simulation, scenario: Scenario, snr: float) -> Simulation:
    """`simulation` with one more burst of its `scenario`, of SNR `snr`, in the first detector alone."""
    shape, _ = scenario.wave(np.random.default_rng(0))[0]  # h+, as the first detector sees it
    samples = simulation.data.broadband.samples.copy()
    samples[0] += snr * shape / np.linalg.norm(shape)
    data = scenario.data(samples) if scenario.band else replace(simulation.data, samples=samples)
    return replace(simulation, data=data)


class Redraws(NamedTuple):
    """Where each statistic peaked in each draw of the noise."""

    theta: dict[str, Array]
    phi: dict[str, Array]


def redraws(
    scenario: Scenario, theta: float, phi: float, scale: float, penalty: float, seed: int, count: int
) -> Redraws:
    """One source in `count` draws of the noise, mapped on a coarse grid."""
    signal = simulate(scenario, theta, phi, scale).signal
    rng = np.random.default_rng(seed)

    def peaks(data: NetworkData) -> list[int]:
        maps = maps_of(data, penalty, _REDRAW_NSIDE, threads=1)
        return [int(values.argmax()) for values in maps.values()]

    pixels = [peaks(scenario.data(signal + rng.standard_normal(signal.shape))) for _ in range(count)]
    angles = pixel_angles(_REDRAW_NSIDE, np.transpose(pixels))
    return Redraws(*(dict(zip(likelihood.STATISTICS, angle, strict=True)) for angle in angles))
