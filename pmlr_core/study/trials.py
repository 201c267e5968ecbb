"""Run trials. A trial's numbers follow from the settings and its index alone, wherever it runs."""

from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from ..arrays import Array
from ..network_data import NetworkData
from .draws import Draw, draw_trial
from .records import trial_dtype
from .search import SkyMaxima
from .settings import StudySettings

_FOUND = "value", "theta", "phi", "credible_level", "searched_area"
# Trials are searched in groups of about this many samples, which share the cost of calling numpy.
_GROUP_SAMPLES = 20_000


def run_batch(settings: StudySettings, indices: range) -> Array:
    scenario = settings.scenario
    records = np.full(len(indices), np.nan, trial_dtype(settings))
    group = max(_GROUP_SAMPLES // ((1 + len(settings.scales)) * int(np.prod(scenario.shape))), 1)
    # The matrices are small, and the cores belong to the other workers.
    with _thread_pools().limit(limits=1):
        maxima = SkyMaxima(settings, scenario.data(np.zeros(scenario.shape)))
        for first in range(0, len(indices), group):
            draws = [
                draw_trial(scenario, settings.seed, index, settings.noise)
                for index in indices[first : first + group]
            ]
            _run_trials(settings, maxima, draws, records[first : first + group])
    return records


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _run_trials(settings: StudySettings, maxima: SkyMaxima, draws: list[Draw], records: Array) -> None:
    scenario = settings.scenario
    # Each trial's data: noise alone, and then the burst at each scale.
    cases: list[tuple[NetworkData, Draw, bool]] = []
    for record, draw in zip(records, draws, strict=True):
        signal = draw.signal(scenario)
        record["true_theta"], record["true_phi"] = draw.theta, draw.phi
        record["polarisation"] = draw.polarisation
        record["snr"] = np.linalg.norm(signal)
        cases.append((scenario.data(draw.noise_alone), draw, False))
        for scale in settings.scales:
            cases.append((scenario.data(draw.noise_under_signal + scale * signal), draw, True))

    found = np.full((len(_FOUND), len(cases), len(settings.columns)), np.nan)
    found[:3] = maxima.of([data for data, _, _ in cases])
    for place, column in enumerate(settings.columns):
        if column.name in ("adaptive", "matched"):
            for case, (data, draw, has_burst) in enumerate(cases):
                is_adaptive = column.name == "adaptive"
                values = _adaptive(data, draw, has_burst) if is_adaptive else _matched(data, draw, settings)
                found[: len(values), case, place] = values

    by_name = dict(
        zip(_FOUND, found.reshape(len(_FOUND), len(draws), -1, len(settings.columns)), strict=True)
    )
    records["noise_value"] = by_name["value"][:, 0]
    for name, results in by_name.items():
        records[name] = results[:, 1:]


def _adaptive(data: NetworkData, draw: Draw, has_burst: bool) -> tuple[float, ...]:
    from .. import adaptive  # only the studies that use it pay for its import

    if not has_burst:
        return (adaptive.detection_value(data),)
    result = adaptive.search(data)
    level = result.probability.credible_level(draw.theta, draw.phi)
    area = result.probability.searched_area(draw.theta, draw.phi)
    return result.value, result.theta, result.phi, float(level), float(area)


def _matched(data: NetworkData, draw: Draw, settings: StudySettings) -> tuple[float, ...]:
    from .. import adaptive

    best = adaptive.matched_search(data, draw.wave, settings.scenario.network.sensitivity)
    return best.value, best.theta, best.phi
