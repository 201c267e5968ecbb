"""A study's noise curves, with its burst at the loudness on show."""

from pmlr_core import Scenario

from ...plots.noise_curves import NoiseCurves
from ..result import StudyResult


class StudyNoise(NoiseCurves):
    def shown(self, result: StudyResult) -> tuple[Scenario, float]:
        return result.study.settings.scenario, result.scale

    def caption_of(self, result: StudyResult) -> str:
        scenario = result.study.settings.scenario
        burst = f", and the burst at {result.loudness}" if scenario.hrss_at(result.scale) else ""
        return f"The noise of {scenario.network}{burst}."
