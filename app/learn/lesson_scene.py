"""What lesson figures draw from, beyond a plain simulation."""

import math
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from pmlr_core import Network, demonstrations, variability
from pmlr_core.arrays import Array
from pmlr_core.display.sound import Recording, loudest_detector
from pmlr_core.display.teaching import detection
from pmlr_core.display.teaching.contest import Contest
from pmlr_core.event.additions import Wave
from pmlr_core.event.practice import MYSTERY
from pmlr_core.reconstruction import Reconstruction, fitted_response, reconstruct
from pmlr_core.sky import separation
from pmlr_core.snr_variability import Variability
from pmlr_core.statistics import Definition

from ..host import bounds
from ..scene import Scene
from . import example_events
from .example_events import Case, Exercise, Whitening

LOCALISED_DEGREES = 8
# How far under its maximum a map still counts as a rival position.
RIVAL = 5
# The globe and the plane in three dimensions always show these.
TRIO = Network("H1,L1,G1")
# The seeds of the mysteries, in the order of the menu. The first is a wave, which the last step locates.
MYSTERY_SEEDS = 8, 1, 4, 3, 2

# A class on one step asks for the same draws.
_redraws = bounds.redraws(demonstrations.redraws)
_peak_heights = bounds.peak_heights(detection.peak_heights)
_errors_of_paper = bounds.contests_of_paper(Contest.errors_of_paper)
_errors_of_own = bounds.contests_of_own(Contest.errors_of)


class LessonScene(Scene):
    def __init__(self, values: SimpleNamespace, data_dir: Path) -> None:
        super().__init__(values)
        self._data_dir = data_dir
        self.guess = math.radians(values.guess_theta), math.radians(values.guess_phi)
        self.sky_guess = math.radians(90 - values.guess_dec), math.radians(values.guess_ra)
        self.sample = values.x1, values.x2

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.values, self._data_dir)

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

    @property
    def former_mirror(self) -> tuple[float, float] | None:
        """That of H1, L1 and G1, in a network that has these and more."""
        has_trio = set(TRIO.names) <= set(self.detectors.names)
        return demonstrations.mirror_position(TRIO, *self.source) if has_trio else None

    def count_near(self, statistic: str, position: tuple[float, float] | None) -> int:
        if position is None:
            return 0
        angles = separation(self.redraws.theta[statistic], self.redraws.phi[statistic], *position)
        return int(np.sum(angles <= math.radians(LOCALISED_DEGREES)))

    @property
    def loudest_row(self) -> int:
        """The detector that hears the simulated burst best, which is the one whose sound is played."""
        return loudest_detector(self.simulation.signal)

    @cached_property
    def trio_variability(self) -> Variability:
        return variability(TRIO, *self.source, self.measure)

    @property
    def trio_sample(self) -> Array:
        return np.array([self.x1, self.x2, self.x3]) * float(self.loudness)

    def trio_solution(self, statistic: str) -> Array:
        return fitted_response(self.trio_variability, self.trio_sample, statistic, self.penalty)

    def peak_heights(self, statistic: str) -> tuple[Array, Array]:
        """In noise alone, and with bursts."""
        return _peak_heights(0)[statistic], _peak_heights(self.strength)[statistic]

    @property
    def contest(self) -> Contest:
        return Contest(self.scenario, self.scale, self.seed, self.centred, self.measure)

    def localised(self, statistic: Definition) -> Array:
        """Whether it localises each burst of the contest."""
        if statistic.is_built_in:
            errors = _errors_of_paper(self.contest, self.penalty)[statistic.name]
        else:
            errors = _errors_of_own(self.contest, statistic, self.penalty if statistic.uses_penalty else 0)
        return errors <= math.radians(LOCALISED_DEGREES)

    @cached_property
    def case(self) -> Case:
        return example_events.case_at(self._data_dir, self.penalty)

    @cached_property
    def whitening(self) -> Whitening:
        return example_events.whitening(self._data_dir)

    def recording_with(self, track: str) -> Recording:
        """Raw and whitened strain differ by twenty orders of magnitude, so each has a gain of its own."""
        if track == "raw":
            return self.whitening.raw.recording(track)
        return self.whitening.whitened.recording(track) if track == "whitened" else self.recording()

    @property
    def practice_event(self) -> Exercise:
        return example_events.exercise(self.practice, 0)

    @property
    def glitch_beside_wave(self) -> Exercise:
        return example_events.exercise("glitch-and-wave", 0)

    @property
    def mystery_event(self) -> Exercise:
        return example_events.exercise(MYSTERY, MYSTERY_SEEDS[self.mystery - 1])

    @property
    def hidden_wave(self) -> Exercise:
        return example_events.exercise(MYSTERY, MYSTERY_SEEDS[0])

    @property
    def hidden_position(self) -> tuple[float, float]:
        (wave,) = (addition for addition in self.hidden_wave.truth if isinstance(addition, Wave))
        return math.pi / 2 - wave.dec, wave.ra
