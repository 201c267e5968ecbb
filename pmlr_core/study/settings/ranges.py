"""Amplitudes that span a study's curves, from bursts that are missed to those that are well localised."""

import math

import numpy as np

from ...scenario import Scenario
from ...sky import pixel_angles

COUNT = 8
# Five round numbers to a decade, so that studies of different networks share amplitudes.
_ROUND = 1, 1.6, 2.5, 4, 6.3
# The faintest, as a share of the amplitude at which about half of the bursts are detected.
_FAINTEST = 0.42
# G is in proportion to hrss, and to 1/distance, so any one of each gives the factor.
_SOME_HRSS = 1e-30
_SOME_DISTANCE = 1e9


def spanning_hrss(scenario: Scenario) -> list[float]:
    """For a whole `scenario` with noise curves, in 1/√Hz."""
    faintest = _faintest_scale(scenario) / scenario.scale_at(hrss=_SOME_HRSS) * _SOME_HRSS
    first = round(len(_ROUND) * math.log10(faintest))
    return [_round_number(first + step) for step in range(COUNT)]


def spanning_distances(scenario: Scenario) -> list[float]:
    """The same as distances in Mpc."""
    farthest = scenario.scale_at(distance=_SOME_DISTANCE) * _SOME_DISTANCE / _faintest_scale(scenario)
    first = round(len(_ROUND) * math.log10(farthest))
    return [_round_number(first - step) for step in range(COUNT)]


def _round_number(step: int) -> float:
    decade, place = divmod(step, len(_ROUND))
    return float(f"{_ROUND[place]}e{decade}")


def _faintest_scale(scenario: Scenario) -> float:
    """The energy of noise in the window scatters as χ², and a burst must stand well above that."""
    freedom = scenario.window * scenario.data(np.zeros(scenario.shape)).noise_variance
    needed = 25 + 4 * math.sqrt(2 * freedom)
    wave = scenario.wave(np.random.default_rng(0))
    antenna = scenario.network.antenna(*pixel_angles(4))
    squared_snrs = np.mean(antenna**2, axis=-1) * np.sum(wave**2, axis=(1, 2))
    typical = float(np.median(squared_snrs.sum(axis=1))) * max(scenario.window_share, 1e-4)
    return _FAINTEST * math.sqrt(needed / typical)
