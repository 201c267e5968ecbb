"""Light binaries, which no short shape holds. `benchmarks.accuracy` has the stated figures."""

from dataclasses import replace

import lal
import lalsimulation
import numpy as np
import pytest

from benchmarks.accuracy import injections
from benchmarks.accuracy.verdict import Noise, added
from pmlr_core.adaptive.chirps import chirp_spectrum, seconds_to_peak
from pmlr_core.event import analyse
from pmlr_core.event.catalogue import WHOLE_SECOND
from pmlr_core.event.reconstructed import estimate_at, track_of
from pmlr_core.event.scanning import scan_event
from pmlr_core.event.scanning.leeway import located
from pmlr_core.event.significance.background import coherence_of
from pmlr_core.event.verdict import CONVINCING
from pmlr_core.event.whitening import RATE, ramp


@pytest.mark.parametrize(("mass", "spin"), [(14, 0.1), (40, -0.5), (120, 0.7)])
def test_the_chirp_is_lal_s_and_peaks_at_time_zero(mass, spin):
    half, frequencies = mass / 2 * lal.MSUN_SI, injections.FREQUENCIES
    theirs = lalsimulation.SimInspiralChooseFDWaveform(
        *(half, half, 0, 0, spin, 0, 0, spin, 1e25, 0, 0, 0, 0, 0),
        *(frequencies[1], 10, RATE / 2, 20, None, lalsimulation.IMRPhenomB),
    )[0].data.data[: len(frequencies)]
    fade = ramp(frequencies, 25, 30)
    ours, theirs = chirp_spectrum(frequencies, mass, spin) * fade, theirs * fade
    overlaps = np.fft.ifft(ours * theirs.conj(), 8 * len(injections.TIMES), norm="forward")
    assert np.abs(overlaps).max() > 0.999 * np.linalg.norm(ours) * np.linalg.norm(theirs)
    assert abs(injections.TIMES[np.abs(np.fft.ifft(ours, len(injections.TIMES))).argmax()]) < 5e-5 * mass
    at_40_hz = np.angle(ours[321] / ours[320]) / (2 * np.pi * frequencies[1])
    assert seconds_to_peak(frequencies[320:322], mass, spin).mean() == pytest.approx(at_40_hz, rel=1e-3)


@pytest.fixture(scope="module")
def noise(data_dir):
    return Noise("GW150914", "HL")


@pytest.fixture(scope="module")
def light(noise):
    """An event with a binary of 16 solar masses and SNR 13, its response, and its (theta, phi)."""
    rng = np.random.default_rng(5)
    event = noise.moment(rng)
    spectra, ra, dec = noise.wave(rng, lambda rng, angle: injections.binary(rng, angle, (16, 16)), event)
    with_wave = added(event, 13 * spectra)
    return with_wave, with_wave.whitened - event.whitened, (np.pi / 2 - dec, ra)


def test_chirps_find_and_place_what_the_other_shapes_miss(light):
    event, _, position = light
    found, blind = event.adaptive, event.searched(chirps=False)
    assert found.value > 30 and blind.value < found.value / 3
    assert found.probability.area(0.9) < blind.probability.area(0.9) / 2
    assert found.probability.credible_level(*position) < 0.99
    analysis = analyse(located(event))
    assert analysis.is_position and analysis.band == (30, 350) and coherence_of(analysis.event) > 1


def test_the_estimate_follows_the_whole_chirp(light):
    event, response, _ = light
    times = (np.arange(response.shape[1]) - event.origin) / RATE
    assert np.linalg.norm(estimate_at(event, times).responses.mean - response) < 0.45 * 13
    track = track_of(event)
    early, late = np.interp([-0.5, -0.05], track.times[0], track.frequencies[0])
    assert track.times[0, 0] < -0.6 and 45 < early < 75 and 110 < late < 180


def test_a_whole_second_and_a_scan_find_its_merger(light):
    event = light[0]
    second = float(np.floor(event.gps))
    found = located(replace(event, gps=second, origin=event.sample_at(second), leeway=WHOLE_SECOND))
    # The noise's own event may lie farther off.
    (candidate,) = (one for one in scan_event(event).candidates if abs(one.gps - event.gps) < 2.5)
    assert found.verdict.kind == candidate.verdict.kind == "wave"
    assert [found.gps_found - event.gps, candidate.gps - event.gps] == pytest.approx([0, 0], abs=0.02)


@pytest.mark.parametrize("lead", [0.45, 0.9])
def test_an_earlier_burst_on_a_chirp_s_track_is_not_a_chirp(noise, lead):
    rng = np.random.default_rng(6)
    event = noise.moment(rng)
    spectra = noise.wave(rng, injections.heavy_binary, event)[0]
    assert added(event, 60 * spectra * injections.delay(-lead)).adaptive.value < CONVINCING
