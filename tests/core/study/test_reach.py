"""Studies against hrss and distance."""

import math
from dataclasses import replace
from pathlib import Path

import lal
import lalsimulation
import numpy as np
import pytest
from scipy.special import ndtr

from pmlr_core import InputError, Network, Scenario
from pmlr_core.display import cautions
from pmlr_core.spectrum import Spectrum
from pmlr_core.study import Axis, Reach, Statistic, Study, StudySettings, Sweep, answer, read_study, run_study
from pmlr_core.study.answers import subject
from pmlr_core.study.records import trial_dtype
from pmlr_core.waveforms import Merger, SineGaussian, Tabulated

O4 = Scenario(Network("H1,L1,V1")).in_era("o4")
HARD = Statistic("hard")
QUICK = {"statistics": ["hard"], "nside": 8, "refined": False}
SAMPLE = Path(__file__).with_name("version3_distances.h5")


def made_up(settings, seed):
    """Trials whose bursts are detected and localised from G = exp(1 + z/2) on, with z a unit Gaussian."""
    rng = np.random.default_rng(seed)
    trials = np.zeros(settings.trials, trial_dtype(settings))
    excess = 2 * (np.log(settings.scales) - 1) - rng.standard_normal((settings.trials, 1))
    trials["noise_value"][:, 0] = 0.3 * rng.standard_normal(settings.trials)
    trials["value"][..., 0] = excess + 0.3 * 2.3263
    trials["theta"][..., 0] = np.where(excess > 0, 0, 1)
    return Study(settings, trials)


@pytest.mark.parametrize("goal", ["detected", "within"])
def test_the_points_of_a_known_curve_lie_in_their_intervals(goal):
    settings = StudySettings(O4, distances="auto", trials=500, **QUICK)
    for level, deviations in (50, 0), (90, 1.28155):
        assert ndtr(deviations) == pytest.approx(level / 100, abs=1e-5)
        true = math.exp(1 + deviations / 2)
        found = [Reach(made_up(settings, seed), HARD).crossing(goal, level) for seed in range(100)]
        assert np.median([one.value for one in found]) == pytest.approx(true, rel=0.02)
        assert np.mean([one.low < true < one.high for one in found]) > 0.9
        assert np.median([one.high / one.low for one in found]) < 1.25


def test_a_point_outside_the_amplitudes_is_not_made_up():
    faint, loud = (
        Reach(made_up(StudySettings(O4, distances=distances, trials=300, **QUICK), 0), HARD)
        for distances in ([4000, 8000], [10, 20])
    )
    assert faint.summary()["distance_50_mpc"] is None and loud.summary()["hrss_90"] is None
    assert "fewer than half of the bursts even at 4 Gpc" in faint.sentence("Hard")
    assert "half of the bursts out to beyond 20 Mpc" in loud.sentence("Hard")
    assert faint.gain_over(loud) is None and not faint.comparison(loud)


def test_the_automatic_range_spans_the_curve_and_half_the_noise_sees_twice_as_far():
    quieter = replace(O4, spectra=tuple(Spectrum(one.frequencies, one.asd / 2) for one in O4.spectra))
    ours, theirs = (
        Reach(run_study(StudySettings(scenario, distances="auto", trials=200, **QUICK)), HARD)
        for scenario in (quieter, O4)
    )
    efficiency = theirs.curve("detected").value
    assert efficiency[0] < 0.3 and efficiency[-1] > 0.99
    gain = ours.gain_over(theirs)
    assert gain.low < 2 < gain.high and gain.value == pytest.approx(2, rel=0.06)
    assert "Against the pinned network, it detects 2" in ours.comparison(theirs).replace("1.9", "2")

    row = theirs.summary()
    assert row["distance_90_mpc"] < row["distance_50_mpc_low"] < row["distance_50_mpc"]
    rows = theirs.study.summary()
    assert [one["distance_mpc"] for one in rows] == list(theirs.study.settings.distances)
    products = [one["hrss"] * one["distance_mpc"] / (row["hrss_50"] * row["distance_50_mpc"]) for one in rows]
    assert products == pytest.approx([1] * 8)


def test_scale_holds_the_g_that_gives_the_same_trials():
    physical = run_study(StudySettings(O4, hrss=[1e-22, 3e-22], trials=5, **QUICK))
    in_g = run_study(StudySettings(O4, scales=physical.settings.scales, trials=5, **QUICK))
    assert physical.trials.tobytes() == in_g.trials.tobytes()
    assert [row["hrss"] for row in physical.summary()] == [1e-22, 3e-22]
    assert "G scaled to the best noise curve, H1's" in subject(in_g.settings)
    assert "G scaled" not in subject(physical.settings)
    assert "geometry alone" in subject(StudySettings(Scenario(O4.network)))


def sample_settings(strain_unit=2e-23, trials=4):
    times = np.arange(-200, 200) / 4096
    waveform = Tabulated(SineGaussian().polarisations(times, None), 4096, "tone", None, strain_unit)
    scenario = Scenario(Network("H1,L1,V1"), waveform).in_era("o5")
    return StudySettings(scenario, distances=[0.005, 0.01], trials=trials, **QUICK)


def test_the_kept_sample_opens_and_resumes_only_with_the_same_amplitude(tmp_path):
    stored = read_study(SAMPLE)
    assert len(stored.trials) == 2 and stored.settings.distances == (0.01, 0.005)
    assert "Virgo O4, having none for O5" in subject(stored.settings)
    copy = tmp_path / "copy.h5"
    copy.write_bytes(SAMPLE.read_bytes())
    resumed = run_study(stored.settings, copy)
    assert resumed.trials["value"] == pytest.approx(run_study(sample_settings()).trials["value"], rel=1e-3)

    run_study(sample_settings(), tmp_path / "new.h5")
    assert run_study(sample_settings(), tmp_path / "new.h5").is_complete
    with pytest.raises(InputError, match="the loudest hrss"):
        run_study(sample_settings(3e-23), tmp_path / "new.h5")


def test_two_kinds_of_loudness_are_refused():
    for given in {"hrss": [1e-22], "scales": [1]}, {"hrss": [1e-22], "distances": [1]}:
        with pytest.raises(InputError, match="one of scales, hrss and distances"):
            StudySettings(O4, **given)
    with pytest.raises(InputError, match="G is no axis"):
        Sweep(StudySettings(O4, hrss=[1e-22]), [Axis("scale")])


def test_a_window_that_misses_the_burst_is_blamed_and_a_better_one_offered():
    scenario = Scenario(waveform=SineGaussian(100, 100))
    width = 100 / (2 * np.pi * 100)
    assert scenario.window_share == pytest.approx(math.erf(32 / 4096 * math.sqrt(2) / width), rel=0.02)
    offered = Scenario(waveform=scenario.waveform, window="auto")
    assert f"of {offered.window} samples" in cautions.window_warning(scenario)
    assert not cautions.window_warning(offered) and not cautions.window_warning(Scenario())
    assert "The burst lies from" in cautions.window_warning(replace(offered, band=(300, 400)))
    study = run_study(StudySettings(scenario, [0], statistics=["pmlr"], trials=20, nside=4, refined=False))
    assert "automatic" in answer(study, 0, degrees=0.1).sentence


@pytest.mark.parametrize("mass", [25, 80])
def test_the_mergers_share_of_its_full_snr_is_that_of_lalsuites_binary(mass):
    scenario = Scenario(Network("H1,L1"), Merger(mass)).in_era("o4")
    half = mass / 2 * lal.MSUN_SI
    arguments = *[0] * 6, 1e6 * lal.PC_SI, *[0] * 5, 0.25, 12, 2048, 20, None, lalsimulation.IMRPhenomXAS
    plus = lalsimulation.SimInspiralChooseFDWaveform(half, half, *arguments)[0].data.data
    full = np.sqrt(4 * 0.25) * np.linalg.norm(
        plus * scenario.spectra[0].response(0.25 * np.arange(len(plus)))
    )
    short = np.linalg.norm(scenario.wave(None)[0, 0]) * scenario.scale_at(distance=1)
    assert cautions.share_of_full_merger(scenario) == pytest.approx(short / full, rel=0.08)
