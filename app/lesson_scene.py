"""What lesson figures draw from, beyond a plain simulation."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from pmlr_core import Network, Scenario, demonstrations, simulate, variability
from pmlr_core.arrays import Array
from pmlr_core.display.patch import CloseUps
from pmlr_core.event.catalogue import KNOWN_EVENTS
from pmlr_core.event.gps import gmst
from pmlr_core.network_data import NetworkData
from pmlr_core.reconstruction import Reconstruction, fitted_response, reconstruct
from pmlr_core.sky import separation
from pmlr_core.skymap import Peak, maps_of, peak
from pmlr_core.snr_variability import Variability
from pmlr_core.waveforms import Merger

from . import stored_events
from .scene import Scene

EVENT = KNOWN_EVENTS["GW170814"]
_RA, _DEC = EVENT.position or (0, 0)
PUBLISHED_POSITION = math.radians(90 - _DEC), math.radians(_RA)
PLACED_DEGREES = 8

# A class on one step asks for the same draws.
_redraws = lru_cache(maxsize=256)(demonstrations.redraws)


@dataclass(frozen=True, eq=False)
class Case:
    """GW170814, or its simulated stand-in, mapped at one penalty."""

    data: NetworkData
    is_real: bool
    penalty: float

    @property
    def detectors(self) -> Network:
        return self.data.network

    @cached_property
    def maps(self) -> dict[str, Array]:
        return maps_of(self.data, self.penalty, threads=1)

    @cached_property
    def peaks(self) -> dict[str, Peak]:
        return {name: peak(values) for name, values in self.maps.items()}

    @cached_property
    def close_ups(self) -> CloseUps:
        return CloseUps(self.data, self.penalty)

    def error_deg(self, statistic: str) -> float:
        best = self.peaks[statistic]
        return math.degrees(separation(best.theta, best.phi, *PUBLISHED_POSITION))


class LessonScene(Scene):
    def __init__(self, values: SimpleNamespace, data_dir: Path) -> None:
        super().__init__(values)
        self._data_dir = data_dir
        self.guess = math.radians(values.guess_theta), math.radians(values.guess_phi)
        self.sky_guess = math.radians(90 - values.guess_dec), math.radians(values.guess_ra)
        self.sample = values.x1, values.x2

    @cached_property
    def pair_variability(self) -> Variability:
        return variability(self.pair, *self.source, self.measure)

    @property
    def pair_spread(self) -> float:
        return float(self.pair_variability.mu0 - self.pair_variability.mu1)

    def pair_solution(self, statistic: str) -> Array:
        return fitted_response(self.pair_variability, np.array(self.sample), statistic, self.penalty)

    @cached_property
    def guessed_fit(self) -> Reconstruction:
        return reconstruct(self.simulation.data, *self.guess, "sl")

    @cached_property
    def redraws(self) -> demonstrations.Redraws:
        return _redraws(self.scenario, *self.source, self.scale, self.penalty, self.seed, self.draws)

    @cached_property
    def mirror(self) -> tuple[float, float] | None:
        return demonstrations.mirror_position(self.detectors, *self.source)

    def count_near(self, statistic: str, position: tuple[float, float] | None) -> int:
        if position is None:
            return 0
        angles = separation(self.redraws.theta[statistic], self.redraws.phi[statistic], *position)
        return int(np.sum(angles <= math.radians(PLACED_DEGREES)))

    @cached_property
    def case(self) -> Case:
        """GW170814 if the server has all three detectors of it, and else a simulated stand-in."""
        stored = stored_events.listed(self._data_dir).get(EVENT.name)
        if stored and len(stored.detectors) == 3:
            return Case(stored_events.loaded(stored).data(), True, self.penalty)
        return Case(_stand_in(), False, self.penalty)


@lru_cache(maxsize=1)
def _stand_in() -> NetworkData:
    network = Network("H1,L1,V1", [0.75, 1, 0.3]).rotated(gmst(EVENT.gps))
    return simulate(Scenario(network, Merger(62), window=128), *PUBLISHED_POSITION, scale=6, seed=3).data
