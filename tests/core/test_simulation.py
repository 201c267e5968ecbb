import numpy as np
import pytest

import pmlr_core as pmlr
from pmlr_core.files import read_spectrum
from pmlr_core.waveforms import SOLAR_MASS_SECONDS, WAVEFORMS, Merger, SineGaussian, parse_waveform
from tests.support import SOURCE, match


def test_the_merger_has_the_stated_pitch_and_length():
    times = np.arange(-2048, 2048) / 32768
    plus, cross = Merger().polarisations(times, None)
    power, energy = np.abs(np.fft.fft(plus + 1j * cross)) ** 2, np.cumsum(plus**2 + cross**2)
    assert power @ np.fft.fftfreq(len(times), 1 / 32768) / power.sum() == pytest.approx(490, abs=10)
    assert np.ptp(np.interp([0.01, 0.99], energy / energy[-1], times)) == pytest.approx(0.0056, abs=3e-4)


def test_the_merger_matches_numerical_relativity(data_dir):
    t, amplitude, phase = np.loadtxt(data_dir / "waveforms/rhOverM_EqualMassNonspinning_L2_M2.dat").T
    t, wanted = t - t[amplitude.argmax()], np.arange(-100, 120, 0.25)
    numerical = (
        np.interp(wanted, t, amplitude, right=0)
        * Merger.onset(wanted)
        * np.exp(-1j * np.interp(wanted, t, phase))
    )
    plus, cross = Merger().polarisations(wanted * 25 * SOLAR_MASS_SECONDS, None)
    assert match(plus + 1j * cross, numerical) > 0.999


@pytest.mark.parametrize("inclination", [0, 1.2])
@pytest.mark.parametrize("name", WAVEFORMS)
def test_the_mean_snr_is_2_3_times_the_scale(name, inclination):
    scenario, rng = (
        pmlr.Scenario(waveform=WAVEFORMS[name](), inclination=inclination),
        np.random.default_rng(1),
    )
    sources = zip(
        np.arccos(np.linspace(-1, 1, 600)),
        rng.uniform(0, 2 * np.pi, 600),
        rng.uniform(0, np.pi, 600),
        strict=True,
    )
    snrs = [
        pmlr.simulate(scenario, theta, phi, 3, psi, seed=k).snr for k, (theta, phi, psi) in enumerate(sources)
    ]
    assert np.mean(snrs) == pytest.approx(6.9, rel=0.045)


def test_the_burst_peaks_mid_window_in_the_first_detector_and_is_delayed_in_the_others():
    from scipy.signal import hilbert

    scenario = pmlr.Scenario(waveform=SineGaussian(500))
    burst = pmlr.simulate(scenario, 2.0, 1.0)
    power = np.abs(hilbert(burst.signal)) ** 2
    np.testing.assert_allclose(
        power @ burst.data.times / power.sum(axis=1), scenario.network.lags(2.0, 1.0), atol=1e-6
    )


def test_noise_follows_the_seed_and_stays_while_all_else_changes():
    def noise(network="H1,L1,G1", **settings):
        burst = pmlr.simulate(pmlr.Scenario(pmlr.Network(network)), *SOURCE, **settings)
        return (burst.data.samples - burst.signal)[:2]

    np.testing.assert_allclose(
        noise(seed=4), noise("H1,L1,V1,K1", seed=4, scale=9, polarisation=1), atol=1e-12
    )
    assert abs(np.corrcoef(noise(seed=4).ravel(), noise(seed=5).ravel())[0, 1]) < 0.15
    assert noise().std() == pytest.approx(1, abs=0.08)


def test_edge_on_is_linear_and_a_quarter_turn_flips_the_sign():
    wave = pmlr.Scenario(inclination=np.pi / 2).wave(None)[0]
    assert np.abs(wave[1]).max() < 1e-12 * np.abs(wave[0]).max()
    straight, turned = (
        pmlr.simulate(pmlr.Scenario(), *SOURCE, polarisation=psi).signal for psi in (0, np.pi / 2)
    )
    np.testing.assert_allclose(straight, -turned, atol=1e-12)


def test_spectra_colour_the_simulation(data_dir):
    spectra = tuple(read_spectrum(data_dir / f"noise/GW170814_{name}_ASD.txt") for name in ("H1", "L1", "V1"))
    network, tone = pmlr.Network("H1,L1,V1"), SineGaussian(150, 12)
    white, coloured = (pmlr.simulate(pmlr.Scenario(network, tone, spectra=s), 1, 1) for s in ((), spectra))
    gains = np.linalg.norm(coloured.signal, axis=1) / np.linalg.norm(white.signal, axis=1)
    snr = np.array([np.linalg.norm(np.exp(-((6 * (s.frequencies / 150 - 1)) ** 2)) / s.asd) for s in spectra])
    np.testing.assert_allclose(gains / gains[1], snr / snr[1], rtol=0.03)
    assert coloured.data.network.sensitivity[2] < 0.5


def test_waveform_text_round_trips_and_faults_are_named():
    assert parse_waveform(str(SineGaussian(512.5, 3))) == SineGaussian(512.5, 3)
    for text, cause in (
        ("chirp", "Unknown waveform"),
        ("merger:spin=1", "write it like"),
        ("merger:mass=1", "mass"),
    ):
        with pytest.raises(pmlr.InputError, match=cause):
            parse_waveform(text)
