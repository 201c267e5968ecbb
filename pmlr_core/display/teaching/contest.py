"""A small contest: which of the same bursts, from all over the sky, each statistic localises."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...alignment import DelayBank
from ...arrays import Array
from ...geometry import grid_geometry
from ...network_data import NetworkData
from ...simulation import Scenario
from ...sky import pixel_angles, separation
from ...skymap import maps_of
from ...statistics import BUILT_IN, Definition, own_values

BURSTS = 200
_NSIDE = 32


class Contest(NamedTuple):
    """Bursts of a `scenario` at one `scale`. Those of one `seed` share their positions and their noise."""

    scenario: Scenario
    scale: float
    seed: int
    centred: bool
    measure: str

    def errors_of_paper(self, penalty: float) -> dict[str, Array]:
        """For each of the paper's statistics, the radians from its peak to the source of each burst."""
        errors = np.empty((BURSTS, len(BUILT_IN)))
        for row, (source, data) in zip(errors, self._bursts(), strict=True):
            maps = maps_of(data, penalty, _NSIDE, self.centred, self.measure, threads=1)
            row[:] = _errors(np.array(list(maps.values())), source)
        return dict(zip(BUILT_IN, errors.T, strict=True))

    def errors_of(self, statistic: Definition, penalty: float) -> Array:
        """The same for a `statistic` of one's own."""
        geometry = grid_geometry(self.scenario.weighted_network, _NSIDE, self.measure)
        errors = []
        for source, data in self._bursts():
            variance = data.noise_variance if self.centred else 0.0
            maps = own_values(statistic, DelayBank.of(data), geometry, [penalty], variance)
            errors.append(_errors(maps, source))
        return np.concatenate(errors)

    def _bursts(self) -> Iterator[tuple[tuple[float, float], NetworkData]]:
        scenario = self.scenario
        rng = np.random.default_rng(self.seed)
        wave = scenario.wave(rng)
        for _ in range(BURSTS):
            source = math.acos(rng.uniform(-1, 1)), rng.uniform(0, 2 * np.pi)
            signal = self.scale * scenario.responses(wave, *source, rng.uniform(0, np.pi))
            yield source, scenario.data(signal + rng.standard_normal(scenario.shape))


def _errors(maps: Array, source: tuple[float, float]) -> Array:
    return np.asarray(separation(*pixel_angles(_NSIDE, maps.argmax(axis=1)), *source))


class Duel(NamedTuple):
    """The `wins` are the bursts that only one statistic localises, and its `losses` those of the other."""

    wins: int
    losses: int

    @classmethod
    def of(cls, one: Array, other: Array) -> "Duel":
        """From whether each localises each burst."""
        return cls(int(np.sum(one & ~other)), int(np.sum(other & ~one)))

    @property
    def is_clear(self) -> bool:
        """McNemar's test: between equals each such burst is a toss of a coin, and this lead is over 2σ."""
        return abs(self.wins - self.losses) > 2 * math.sqrt(self.wins + self.losses)
