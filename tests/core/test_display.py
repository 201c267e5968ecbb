"""Close-ups, landmarks, the penalty's curve and sound."""

import io

import healpy
import lal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import wavfile

import pmlr_core as pmlr
from pmlr_core.display import landmarks, sound
from pmlr_core.display.patch import POINTS, CloseUps, Patch
from pmlr_core.display.penalty_curve import peaks_by_penalty
from pmlr_core.display.regions import contours_in, region_points
from pmlr_core.reconstruction import reconstruct
from pmlr_core.sky import separation
from pmlr_core.sky_probability import SkyProbability
from pmlr_core.skymap import maps_of, peak
from pmlr_core.waveforms import SineGaussian
from tests.support import SOURCE

BURST = pmlr.simulate(pmlr.Scenario(), *SOURCE, scale=5)


def test_a_close_up_holds_the_likelihood_of_a_fit_at_each_point():
    """The fit shifts each series exactly, and the map to a sixteenth of a sample."""
    patch = Patch(0.7, 1.0, -1.6, -1.2)
    maps = CloseUps(BURST.data, penalty=0.3, centred=False).maps(patch)
    theta, phi = (angle.ravel() for angle in np.broadcast_arrays(*patch.angles))
    for point in np.random.default_rng(0).integers(len(theta), size=12):
        for statistic in "sl", "hard", "pmlr":
            fit = reconstruct(BURST.data, theta[point], phi[point], statistic, 0.3)
            likelihood = np.sum(fit.aligned * fit.fitted - fit.fitted**2 / 2)
            assert maps[statistic][point] == pytest.approx(likelihood, abs=2)
    assert np.ptp(maps["pmlr"]) > 40


@given(top=st.floats(0, 3), height=st.floats(1e-3, 3), west=st.floats(-6, 6), width=st.floats(1e-3, 6.28))
def test_a_patch_of_any_shape_costs_the_same(top, height, west, width):
    patch = Patch(top, min(top + height, np.pi), west, west + width)
    assert 0.9 * POINTS < np.prod(patch.shape) <= POINTS and min(patch.shape) >= 2


@pytest.mark.parametrize("box", [(1, 0.5, 0, 1), (0, 4, 0, 1), (0, 1, 0, 7), (0, 1, 1, 1), (0, 1, np.nan, 1)])
def test_a_patch_that_is_no_box_is_refused(box):
    with pytest.raises(pmlr.InputError, match="patch"):
        Patch(*box)


def test_close_contours_of_a_gaussian_are_its_circles_even_across_phi_zero():
    centre, sigma, nside = (1.2, 0.01), np.radians(3), 128
    away = separation(*healpy.pix2ang(nside, np.arange(12 * nside**2), nest=True), *centre)
    probability = SkyProbability.of(7, np.arange(len(away)), np.exp(-np.minimum((away / sigma) ** 2 / 2, 99)))
    lines = contours_in(probability, Patch(1.0, 1.4, -0.3, 0.3))
    for level, (line,) in zip((0.5, 0.9), lines, strict=True):
        longitude, latitude = line
        radii = separation(np.pi / 2 - latitude, longitude, *centre)
        assert radii.mean() == pytest.approx(sigma * np.sqrt(-2 * np.log(1 - level)), rel=0.02)
        assert np.ptp(radii) < 0.1 * healpy.nside2resol(nside)  # no pixel's corner shows
    assert separation(*region_points(probability), *centre).max() == pytest.approx(radii.mean(), rel=0.03)


@pytest.mark.parametrize(("names", "count"), [("H1,H2", 0), ("H1,H2,L1", 1), ("H1,L1,V1", 3)])
def test_a_ring_keeps_the_delay_between_two_sites(names, count):
    network = pmlr.Network(names)
    rings = landmarks.delay_rings(network, *SOURCE)
    assert len(rings) == count
    grid = healpy.pix2ang(64, np.arange(49152))
    change = network.delays(*grid) - network.delays(*SOURCE)
    for ring in rings:
        assert separation(*ring.centre, *SOURCE) == pytest.approx(ring.radius)
        on_ring = change[np.abs(separation(*ring.centre, *grid) - ring.radius) < 1e-3]
        between_sites = np.abs(on_ring[:, -1:] - on_ring[:, :-1]).max(axis=0)
        assert min(*between_sites, np.abs(on_ring[:, 1] - on_ring[:, 0]).max() or 1) < 3e-5


def test_arms_point_as_lalsuite_has_them():
    for site in landmarks.sites(pmlr.Network("H1,L1,V1,G1")):
        survey = lal.cached_detector_by_prefix[site.name].frDetector
        for (theta, phi), wanted in zip(
            site.arms, (survey.xArmAzimuthRadians, survey.yArmAzimuthRadians), strict=True
        ):
            north = site.zenith[0] - theta
            east = (phi - site.zenith[1]) * np.sin(theta)
            assert np.arctan2(east, north) % (2 * np.pi) == pytest.approx(wanted, abs=0.005)
    assert landmarks.sites(pmlr.Network.misaligned_pair(0.1)) == []


def test_the_curve_holds_the_peak_of_each_penalty_s_map():
    peaks = peaks_by_penalty(BURST.data, [0, 0.1, 1500], 32, True, "sky")
    assert peaks == {penalty: peak(maps_of(BURST.data, penalty, 32)["pmlr"]) for penalty in peaks}
    assert len({best.value for best in peaks.values()}) == 3


def heard(scale, track, raised=False):
    burst = pmlr.simulate(pmlr.Scenario(waveform=SineGaussian(235), window=256), *SOURCE, scale)
    recording = sound.recording_of_simulation(burst, reconstruct(burst.data, *SOURCE), seed=0)
    rate, samples = wavfile.read(io.BytesIO(recording.wav(track, raised)))
    return rate, samples / 32768


@pytest.mark.parametrize(("raised", "pitch"), [(False, 235), (True, 635)])
def test_a_tone_sounds_at_its_pitch_or_400_hz_higher_for_as_long(raised, pitch):
    rate, samples = heard(5, "burst", raised)
    strongest = np.fft.rfftfreq(len(samples), 1 / rate)[np.abs(np.fft.rfft(samples)).argmax()]
    assert strongest == pytest.approx(pitch, abs=3)
    assert len(samples) / rate == pytest.approx(1.77, abs=0.01)
    assert np.abs(samples).argmax() / len(samples) == pytest.approx(0.5, abs=0.02)


def test_a_faint_burst_sounds_faint_and_nothing_clips():
    (_, faint), (_, loud), (_, silent) = (heard(scale, "burst") for scale in (1, 1000, 0))
    assert not silent.any() and 0 < np.abs(faint).max() < 0.2 and 0.8 < np.abs(loud).max() < 0.91
    assert heard(0, "data")[1].std() > 0.1
