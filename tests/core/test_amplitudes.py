"""Noise curves and physical amplitudes, against LALSuite and numerical relativity."""

import lal
import lalsimulation
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import median_filter

from pmlr_core import InputError, Network, Scenario, adaptive, simulate, sky_maps
from pmlr_core.amplitudes import ERAS, distance_in_words, noise_curve, parse_distance, spectra_for
from pmlr_core.amplitudes.curves import CURVES
from pmlr_core.amplitudes.distances import parse_distances
from pmlr_core.detectors import KNOWN_SITES
from pmlr_core.spectrum import Spectrum
from pmlr_core.waveforms import GaussianPulse, Merger, SineGaussian, Tabulated, WhiteNoiseBurst

IN_LALSUITE = {
    "ligo-o3": "aLIGOO3LowT1800545",
    "ligo-o4": "aLIGO175MpcT1800545",
    "aplus": "aLIGOAPlusDesignSensitivityT1800042",
    "virgo-o3": "AdVO3LowT1800545",
    "virgo-o4": "AdVO4T1800545",
    "kagra-25": "KAGRA25MpcT1800545",
    "kagra-80": "KAGRA80MpcT1800545",
    "kagra-128": "KAGRA128MpcT1800545",
    "geo-hf": "GEOHF",
    "tama": "TAMA",
    "et-d": "EinsteinTelescopeP1600143",
    "ce": "CosmicExplorerP1600143",
}
STEP = 0.25
FREQUENCIES = np.arange(0, 2048, STEP)
THETA, PHI, PSI = 0.9, 4.9, 0.4
SITES = {"H1": "ligo-o4", "V1": "virgo-o4", "K1": "kagra-80", "E1": "et-d"}


def published_asd(name):
    function = getattr(lalsimulation, "SimNoisePSD" + IN_LALSUITE[name])
    if name in ("geo-hf", "tama"):
        return np.sqrt([function(max(frequency, 1)) for frequency in FREQUENCIES])
    series = lal.CreateREAL8FrequencySeries("", 0, 0, STEP, lal.DimensionlessUnit, len(FREQUENCIES) + 1)
    function(series, 5.0)
    return np.sqrt(series.data.data[:-1])


def published_snr(site, plus, cross):
    """Of 1/STEP seconds of strain at 16384 Hz."""
    response = lal.cached_detector_by_prefix[site].response
    f_plus, f_cross = lal.ComputeDetAMResponse(response, PHI, np.pi / 2 - THETA, PSI, 0)
    transform = np.fft.rfft(f_plus * plus + f_cross * cross)[: len(FREQUENCIES)] / 16384
    heard = FREQUENCIES >= 12
    return np.sqrt(4 * STEP * np.sum(np.abs(transform[heard] / published_asd(SITES[site])[heard]) ** 2))


def simulated(waveform, inclination=0.0, **loudness):
    scenario = Scenario(Network(list(SITES)), waveform, inclination).in_era("o4")
    return simulate(scenario, THETA, PHI, polarisation=PSI, **loudness)


def long_burst():
    """0.75 s of a rising tone, after a short loud bounce."""
    times = np.arange(0, 0.75, 1 / 8192)
    envelope = np.sin(np.pi * times / 0.75) ** 2 + 3 * np.exp(-(((times - 0.03) / 0.002) ** 2))
    phase = 2 * np.pi * (200 * times + 400 * times**2)
    return Tabulated(envelope * np.stack([np.cos(phase), np.sin(phase)]), 8192)


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_follows_the_published_one_between_its_lines(name):
    asd = published_asd(name)
    # On a slope the running median is the curve itself, so it differs only at a line.
    is_line = np.abs(asd / np.maximum(median_filter(asd, 9), 1e-40) - 1) > 0.01
    is_line |= asd > 1.02 * median_filter(asd, 81)
    compared = (
        (FREQUENCIES >= 20) & (FREQUENCIES <= 2000) & ~np.convolve(is_line, np.ones(5), "same").astype(bool)
    )
    assert compared.sum() > 0.98 * 1980 / STEP
    assert noise_curve(name).response(FREQUENCIES[compared]) * asd[compared] == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize(("frequency", "q", "inclination"), [(235, 9, 0), (70, 100, 1.0), (1053, 3, 0.5)])
def test_a_sine_gaussian_has_the_snr_of_its_hrss(frequency, q, inclination):
    phase = 2 * np.pi * frequency * np.arange(-2, 2, 1 / 16384)
    factors = [[(1 + np.cos(inclination) ** 2) / 2], [np.cos(inclination)]]
    strain = factors * np.exp(-((phase / q) ** 2)) * np.stack([np.cos(phase), np.sin(phase)])
    strain *= 1e-22 / np.sqrt(np.sum(strain**2) / 16384)
    burst = simulated(SineGaussian(frequency, q), inclination, hrss=1e-22)
    assert burst.snrs == pytest.approx({site: published_snr(site, *strain) for site in SITES}, rel=0.02)
    assert burst.injection.hrss == pytest.approx(1e-22, rel=1e-9, abs=0) and burst.injection.distance is None


@pytest.mark.parametrize(("mass", "inclination"), [(25, 0), (70, 0.8)])
def test_the_merger_at_a_distance_has_the_snr_of_numerical_relativity(data_dir, mass, inclination):
    (file,) = data_dir.glob("waveforms/rhOverM_*")
    times, amplitude, phase = np.loadtxt(file).T
    times -= times[np.argmax(amplitude)]
    wanted = np.arange(-2, 2, 1 / 16384) / (mass * lal.MTSUN_SI)
    envelope = np.interp(wanted, times, amplitude, right=0) * Merger.onset(wanted)
    angle = np.interp(wanted, times, phase)
    angle *= np.sign(angle[32769] - angle[32768])
    size = np.sqrt(5 / (4 * np.pi)) * mass * lal.MRSUN_SI / (400e6 * lal.PC_SI)
    plus = size * envelope * np.cos(angle) * (1 + np.cos(inclination) ** 2) / 2
    cross = size * envelope * np.sin(angle) * np.cos(inclination)
    burst = simulated(Merger(mass), inclination, distance=400)
    assert burst.snrs == pytest.approx({site: published_snr(site, plus, cross) for site in SITES}, rel=0.03)


WAVEFORMS = st.sampled_from([Merger(), SineGaussian(100, 20), GaussianPulse(), WhiteNoiseBurst()])


@settings(max_examples=20)
@given(WAVEFORMS, st.sampled_from(list(ERAS)), st.integers(0, 2), st.floats(0.02, 1), st.floats(0, 3))
def test_a_quieter_detector_gains_snr_and_takes_none_from_the_others(waveform, era, which, factor, theta):
    network = Network("H1,V1,K1")
    spectra = list(spectra_for(network, era))
    before = simulate(Scenario(network, waveform, spectra=tuple(spectra)), theta, PHI, hrss=1e-22)
    spectra[which] = Spectrum(spectra[which].frequencies, factor * spectra[which].asd)
    after = simulate(Scenario(network, waveform, spectra=tuple(spectra)), theta, PHI, hrss=1e-22)
    expected = [snr / factor if k == which else snr for k, snr in enumerate(before.snrs.values())]
    assert list(after.snrs.values()) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("waveform", [Merger(), WhiteNoiseBurst()])
def test_scaling_the_curves_and_the_amplitude_alike_changes_nothing(waveform):
    network = Network("H1,L1,V1")
    maps = []
    for factor in 1, 7:
        spectra = tuple(Spectrum(one.frequencies, factor * one.asd) for one in spectra_for(network, "o4"))
        burst = simulate(Scenario(network, waveform, spectra=spectra), THETA, PHI, hrss=factor * 2e-22)
        maps.append(sky_maps(burst.data, nside=8, centred=True)["pmlr"])
    assert maps[0] == pytest.approx(maps[1], rel=1e-4, abs=1e-3)


def test_the_window_and_the_band_follow_a_long_burst_unless_they_are_given():
    around_peak = Scenario(Network("H1,L1"), long_burst())
    assert around_peak.window == 64 and around_peak.window_share < 0.15

    whole = around_peak.in_era("o4")
    burst = simulate(whole, THETA, PHI, hrss=1e-21)
    assert 0.4 < whole.window / 4096 < 0.7 and 100 < whole.band[0] < 300 and 600 < whole.band[1] < 800
    in_window = np.sum(burst.signal[0, burst.data.window] ** 2) / burst.snrs["H1"] ** 2
    assert 0.94 < whole.window_share <= in_window < 0.99

    narrow = Scenario(whole.network, whole.waveform, window=64, band=(20, 2000)).in_era("o4")
    assert (narrow.window, narrow.band) == (64, (20, 2000)) and narrow.window_share < 0.15
    assert simulate(narrow, THETA, PHI, hrss=1e-21).snr == pytest.approx(burst.snr, rel=1e-3)
    assert Scenario(waveform=long_burst(), window="auto").window_share > 0.94


def test_band_passed_noise_is_centred():
    scenario = Scenario(waveform=SineGaussian(300, 30), window=2000).in_era("o4")
    data = [simulate(scenario, 1, 1, hrss=0, seed=seed).data for seed in range(30)]
    assert data[0].noise_variance < 0.1 and np.var(data[0].broadband.samples) == pytest.approx(1, abs=0.05)
    raw, centred = (np.mean([sky_maps(one, nside=2, centred=c)["sl"] for one in data]) for c in (False, True))
    assert raw == pytest.approx(2000 * data[0].noise_variance, rel=0.05)
    assert centred == pytest.approx(raw - 2000 * data[0].noise_variance, abs=0.01)


def test_the_adaptive_search_is_not_told_the_band():
    bursts = [
        simulate(Scenario(waveform=SineGaussian(), window=128, band=band).in_era("o4"), 1, 1, hrss=1e-22)
        for band in (None, (0, 2048))
    ]
    narrow, wide = (adaptive.detection_value(burst.data) for burst in bursts)
    assert bursts[0].data.noise_variance < 0.2 and narrow == pytest.approx(wide, rel=0.02) and wide > 20


def test_every_site_has_a_curve_in_every_era_and_one_of_another_era_says_so():
    for era in ERAS:
        assert len(spectra_for(Network(list(KNOWN_SITES)), era)) == len(KNOWN_SITES)
    labels = [one.label for one in spectra_for(Network("H1,V1,G1"), "o5", {"g1": "ce"})]
    assert labels == ["LIGO A+", "Virgo O4, having none for O5", "Cosmic Explorer 40 km"]
    with pytest.raises(InputError, match="No noise curve is published for X1"):
        spectra_for(Network("H1,X1:10,20,30"), "o4")


@pytest.mark.parametrize(
    ("scenario", "loudness", "words"),
    [
        (Scenario(), {"hrss": 1e-22}, "need noise curves"),
        (Scenario().in_era("o4"), {"hrss": 1e-22, "distance": 1}, "one of scale, hrss and distance"),
        (Scenario().in_era("o4"), {"hrss": 1e-22, "scale": 5}, "one of scale, hrss and distance"),
        (Scenario().in_era("o4"), {"hrss": 0.1}, "fainter"),
        (Scenario(waveform=SineGaussian()).in_era("o4"), {"distance": 1}, "Give its hrss"),
        (Scenario(waveform=long_burst()).in_era("o4"), {"distance": 1}, "amplitude_unit"),
    ],
)
def test_a_loudness_that_cannot_be_had_is_refused(scenario, loudness, words):
    with pytest.raises(InputError, match=words):
        simulate(scenario, THETA, PHI, **loudness)


def test_distances_are_read_and_written_with_their_units():
    assert parse_distances("5kpc, 10 KPC 300,1.5Gpc") == [0.005, 0.01, 300, 1500]
    assert [distance_in_words(one) for one in (0.0125, 999.9, 2e-4)] == ["12.5 kpc", "1 Gpc", "200 pc"]
    for text in "10 ly", "-3", "", "kpc", "nan":
        with pytest.raises(InputError, match="A distance is"):
            parse_distance(text)
