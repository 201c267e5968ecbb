"""Run trials. A trial's numbers follow from the settings and its index alone, wherever it runs."""

from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from ..arrays import Array
from ..network_data import NetworkData
from .records import trial_dtype
from .search import sky_maxima
from .settings import StudySettings


def run_batch(settings: StudySettings, indices: range) -> Array:
    records = np.full(len(indices), np.nan, trial_dtype(settings))
    # The matrices are small, and the cores belong to the other workers.
    with _thread_pools().limit(limits=1):
        for record, index in zip(records, indices, strict=True):
            _run_trial(settings, index, record)
    return records


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _run_trial(settings: StudySettings, index: int, record: np.void) -> None:
    scenario = settings.scenario
    rng = np.random.default_rng(np.random.SeedSequence(settings.seed, spawn_key=(index,)))
    source = np.arccos(rng.uniform(-1, 1)), rng.uniform(0, 2 * np.pi)
    polarisation = rng.uniform(0, np.pi)
    noise_alone, noise_under_signal = rng.standard_normal((2, *scenario.shape))
    wave = scenario.wave(rng)
    signal = scenario.responses(wave, *source, polarisation)

    record["true_theta"], record["true_phi"] = source
    record["polarisation"], record["snr"] = polarisation, np.linalg.norm(signal)
    record["noise_value"] = _analyse(scenario.data(noise_alone), settings, wave, None)[0]
    for row, scale in enumerate(settings.scales):
        found = _analyse(scenario.data(noise_under_signal + scale * signal), settings, wave, source)
        for name, values in zip(
            ("value", "theta", "phi", "credible_level", "searched_area"), found, strict=True
        ):
            record[name][row] = values


def _analyse(
    data: NetworkData, settings: StudySettings, wave: Array, source: tuple[float, float] | None
) -> Array:
    """Rows value, theta, phi, credible level and searched area; one column a statistic."""
    found = np.full((5, len(settings.columns)), np.nan)
    maxima = sky_maxima(data, settings)
    for place, column in enumerate(settings.columns):
        if column.name == "adaptive":
            values = _adaptive(data, source)
        elif column.name == "matched":
            from .. import adaptive  # only the studies that use it pay for its import

            best = adaptive.matched_search(data, wave, settings.scenario.network.sensitivity)
            values = best.value, best.theta, best.phi
        else:
            values = maxima[column]
        found[: len(values), place] = values
    return found


def _adaptive(data: NetworkData, source: tuple[float, float] | None) -> tuple[float, ...]:
    from .. import adaptive

    if source is None:
        return (adaptive.detection_value(data),)
    result = adaptive.search(data)
    level, area = result.probability.credible_level(*source), result.probability.searched_area(*source)
    return result.value, result.theta, result.phi, float(level), float(area)
