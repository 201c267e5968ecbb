"""Waves close together, waves amid scattered light, and bursts that only one detector can hear."""

import io
from dataclasses import replace

import numpy as np
import pytest
from astropy.io import fits

from benchmarks.accuracy import injections
from pmlr_core.adaptive.coherence import is_plain_noise
from pmlr_core.event import analyse, export, load_event, scan
from pmlr_core.event.additions import Glitch, ScatteredLight, Wave, overlaid, strain_of, with_added
from pmlr_core.event.practice import GPS, practice
from pmlr_core.event.scanning import _gathered, scan_event
from pmlr_core.event.scanning.findings import Findings, findings_of
from pmlr_core.event.scanning.leeway import located
from pmlr_core.event.verdict import CONVINCING
from pmlr_core.event.warnings import compared_map_warnings
from pmlr_core.event.whitening import RATE
from pmlr_core.files.sky_map import read_map_label
from pmlr_core.network import Network


@pytest.fixture(scope="module")
def noise():
    return practice("noise", 5).event(use="H1,L1")


@pytest.fixture(scope="module")
def with_virgo():
    """L1, and a V1 that is half as sensitive."""
    return practice("noise", 5).event(use="L1,V1")


@pytest.fixture(scope="module")
def o3(data_dir):
    if not (folder := data_dir.parent / "O3").is_dir():
        pytest.skip("no strain of O3: see tests/public-data.md")
    return folder


def wave_times(verdicts, gps):
    return sorted(verdict.gps - gps for verdict in verdicts if verdict.kind == "wave")


def scanned_waves(found, gps):
    return wave_times([candidate.verdict for candidate in found.candidates], gps)


def with_binary(event, make, snr, seed):
    """One of LALSuite's, which merges at the event's time."""
    gains = np.array([spectrum.response(injections.FREQUENCIES) for spectrum in event.spectra])
    spectra, *_ = injections.projected(np.random.default_rng(seed), make, event.detectors, event.gps, gains)
    series = snr * np.fft.fftshift(np.fft.irfft(spectra), axes=1)
    return replace(event, whitened=overlaid(event.whitened, series, event.origin))


@pytest.mark.parametrize(("apart", "snrs"), [(0.5, (15, 30)), (1.5, (15, 30)), (0.6, (30, 15))])
def test_both_waves_of_a_pair_are_listed(noise, apart, snrs):
    rng = np.random.default_rng(1)
    # The first is the heavier, so that by its time and pitch it could be the second's inspiral.
    first = replace(Wave.drawn(rng, noise.network(), snrs[0], -apart), mass=100)
    second = replace(Wave.drawn(rng, noise.network(), snrs[1]), mass=35)
    found = findings_of(with_added(noise, first, second).without_gates(), GPS - 2, GPS + 1)
    assert wave_times(found.verdicts, GPS) == pytest.approx([-apart, 0], abs=0.05)


@pytest.mark.parametrize(("make", "snr"), [(injections.light_binary, 60), (injections.unequal_binary, 25)])
def test_a_light_binary_is_listed_once_at_its_merger(noise, make, snr):
    event = located(with_binary(noise, make, snr, seed=2))
    assert [burst.gps - GPS for burst in event.nearby] == pytest.approx([0], abs=0.05)
    assert event.verdict.kind == "wave" and analyse(event, nside=8).warnings == list(noise.notes)


def test_a_wave_added_after_gw170814_leaves_it_listed(data_dir):
    event = load_event(data_dir / "GW170814", "GW170814")
    added = Wave.drawn(np.random.default_rng([0, *b"added"]), event.network(), 20, offset=1)
    found = scan_event(with_added(event, added))
    assert scanned_waves(found, event.gps) == pytest.approx([0, 1], abs=0.05)


def test_gw190814_is_one_wave_at_its_merger(o3):
    files, merger = sorted(o3.glob("GW190814*")), 1249852257.01
    options = {"start": 1249852253, "rate": 4096}
    assert scanned_waves(scan(files, **options), merger) == pytest.approx([0], abs=0.05)
    event = load_event(files, merger, **options)
    assert event.verdict.kind == "wave" and analyse(event, nside=8).warnings == []


def test_the_scattered_light_before_gw190514_is_no_wave(o3):
    found = scan(o3 / "GW190514_065416.hdf5")
    assert scanned_waves(found, 1241852074.8) == pytest.approx([0], abs=0.1)


def test_glitches_nearby_raise_the_odds_in_their_own_detector_and_band(noise):
    arches = ScatteredLight(60, "L1", offset=0.6, frequency=45, period=1.2)
    rng = np.random.default_rng(3)
    wave = Wave.drawn(rng, noise.network(), 18)
    low, high = (with_added(noise, arches, replace(wave, mass=mass)).verdict for mass in (200, 30))
    assert low.evidence.glitch_odds[0] == 1 and low.evidence.glitch_odds[1] > 10
    assert "L1" in low.circumstances[0]
    in_quiet_data = replace(low.evidence, glitch_odds=())
    assert in_quiet_data.coherent - low.evidence.coherent == pytest.approx(
        np.log(low.evidence.glitch_odds[1]), abs=0.01
    )
    assert high.kind == "wave" and high.evidence.glitch_odds == (1, 1) and not high.circumstances


def test_scattered_light_has_its_arches(noise):
    arches = ScatteredLight(30, "H1", frequency=50, period=2)
    strain, other = strain_of(arches, Network(noise.detectors), noise.spectra)
    for top in -2, 0, 2:
        middle = len(strain) // 2 + top * RATE
        spectrum = np.abs(np.fft.rfft(strain[middle - RATE // 8 : middle + RATE // 8], RATE))
        assert spectrum.argmax() == pytest.approx(50, abs=1)
    assert not other.any()


def test_the_practice_event_of_scattered_light_is_a_glitch():
    made = practice("scattered-light", 2)
    event = made.event()
    assert event.verdict.label == made.right_call == "glitch"
    assert not wave_times(event.nearby, GPS)


def test_a_wave_that_the_second_detector_cannot_hear_is_undecided(with_virgo):
    rng = np.random.default_rng(0)
    waves = (Wave.drawn(rng, with_virgo.network(), 13) for _ in range(50))
    network = with_virgo.network()
    wave = min(waves, key=lambda one: np.divide(*np.abs(one.responses(network))[::-1]))
    analysis = analyse(with_added(with_virgo, wave), nside=8)
    summary = analysis.summary()
    assert (summary["verdict"], summary["undecided"], analysis.is_position) == ("glitch", True, False)
    assert summary["verdict_text"].startswith("Cannot tell: only L1 shows a burst, and V1 is not sensitive")
    assert summary["gps_found"] == pytest.approx(GPS, abs=0.02)
    assert repr(analysis).endswith("only if it is a wave>")

    written = export.sky_map_fits(analysis, multi_order=True)
    header = fits.getheader(io.BytesIO(written), 1)
    assert (header["VERDICT"], header["POSITION"], header["UNDECID"]) == ("glitch", False, True)
    (warning,) = compared_map_warnings(analysis.event, read_map_label(("map.fits", written)))
    assert warning.endswith("only if it is a wave")


def test_a_glitch_that_a_second_detector_would_have_heard_stays_one(noise, with_virgo):
    for event, glitch in [
        (noise, Glitch(10, "L1")),
        (with_virgo, Glitch(12, "V1")),
        (with_virgo, Glitch(100, "L1")),
    ]:
        assert with_added(event, glitch).verdict.label == "glitch", glitch


def test_gw200112_is_undecided(o3):
    event = load_event(o3 / "GW200112_155838.hdf5", 1262879936)
    assert event.verdict.undecided and event.gps_found == pytest.approx(1262879936.09, abs=0.05)


def test_a_faint_wave_at_an_unknown_time_is_a_warning_of_a_scan(noise):
    wave = Wave.drawn(np.random.default_rng(0), noise.network(), 15)
    clear = with_added(noise, wave).verdict

    def scan_with(together, odds=(1, 1)):
        """The same wave, with less evidence, and none in either detector alone."""
        evidence = replace(clear.evidence, together=together, alone=(0.0, 0.0), glitch_odds=odds)
        return _gathered([Findings(GPS - 1, GPS + 1, [replace(clear, evidence=evidence)], True)], [], (0, 1))

    faint, listed = scan_with(9), scan_with(12)
    assert faint.best.verdict.kind == "wave" and not faint.candidates and "by chance" in faint.warnings[0]
    assert len(listed.candidates) == 1 and not listed.warnings
    amid_glitches = scan_with(12, odds=(11, 1))
    assert amid_glitches.best.verdict.kind == "wave" and not amid_glitches.candidates


def test_a_loud_burst_that_a_second_detector_barely_confirms_is_a_warning_of_a_scan(noise):
    clear = with_added(noise, Wave.drawn(np.random.default_rng(0), noise.network(), 15)).verdict

    def with_coherence(coherent):
        """A burst of ln B 60 in H1 alone. Quiet L1 adds ln 1/2 to the glitch's side, and so does H1."""
        evidence = replace(clear.evidence, together=60 + coherent - np.log(4), alone=(60.0, -50.0))
        loudest = tuple(
            wavelet._replace(snr=snr) for wavelet, snr in zip(evidence.loudest, (12, 4), strict=True)
        )
        return replace(clear, evidence=replace(evidence, loudest=loudest))

    barely, well = with_coherence(2.5), with_coherence(3.5)
    assert barely.kind == well.kind == "wave" and barely.is_marginal and not well.is_marginal


def test_a_faint_wave_needs_more_in_a_scan_where_a_glitch_was_gated_just_before(noise):
    wave = Wave.drawn(np.random.default_rng(0), noise.network(), 15)

    def faint_after_a_glitch(seconds):
        event = with_added(noise, wave, Glitch(40, "H1", offset=-seconds)).without_gates()
        (verdict,) = (one for one in findings_of(event, GPS - 3, GPS + 1).verdicts if one.kind == "wave")
        return replace(verdict, evidence=replace(verdict.evidence, together=12, alone=(0.0, 0.0)))

    assert faint_after_a_glitch(0.5).is_marginal and not faint_after_a_glitch(2).is_marginal


def test_waves_that_a_scan_has_found_do_not_count_as_glitches_around_the_next(noise):
    wave = Wave.drawn(np.random.default_rng(0), noise.network(), 16)
    louder = [replace(wave, snr=24 + offset, offset=offset) for offset in (-2, -1, 1, 2)]
    event = with_added(noise, wave, *louder).without_gates()
    unexplained = replace(event, nearby=()).verdict
    assert max(unexplained.evidence.glitch_odds) > 1
    verdicts = findings_of(event, GPS - 3, GPS + 3).verdicts
    assert wave_times(verdicts, GPS) == pytest.approx([-2, -1, 0, 1, 2], abs=0.05)
    assert min(verdicts, key=lambda verdict: abs(verdict.gps - GPS)).evidence.glitch_odds == (1, 1)


def test_a_glitching_third_detector_adds_nothing_to_a_scans_margin():
    noise = practice("noise", 5).event()
    clear = with_added(noise, Wave.drawn(np.random.default_rng(0), noise.network(), 15)).verdict

    def faint_with(odds):
        evidence = replace(clear.evidence, together=12, alone=(0, 0, -5), snr=(7, 6, 2), glitch_odds=odds)
        return replace(clear, evidence=evidence)

    assert not faint_with((1, 1, 11)).is_marginal and faint_with((1, 11, 1)).is_marginal


def test_the_first_look_passes_over_noise_and_no_burst(noise):
    def is_passed_over(*bursts):
        return is_plain_noise(with_added(noise, *bursts).without_gates().data_to_judge(), CONVINCING)

    assert is_passed_over()
    assert not is_passed_over(Glitch(9, "H1"))
    for seed in range(5):
        assert not is_passed_over(Wave.drawn(np.random.default_rng(seed), noise.network(), 10))
