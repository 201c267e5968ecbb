"""Scans, and the practice events."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.accuracy import injections
from pmlr_core import InputError
from pmlr_core.adaptive.chirps import chirp_spectrum
from pmlr_core.event import gps, load_event, practice, scan
from pmlr_core.event.additions import SECONDS, Glitch, Wave, strain_of
from pmlr_core.event.catalogue import KNOWN_EVENTS
from pmlr_core.event.scanning import strain_blocks
from pmlr_core.event.whitening import RATE, ramp
from pmlr_core.event.whitening.triggers import Tiles
from pmlr_core.network import Network
from tests.support import gwosc_hdf5

START = 1_300_000_000


@pytest.mark.parametrize("name", ["GW150914", "GW170814", "GW190521"])
def test_a_scan_finds_each_real_event_and_no_other_wave(data_dir, name):
    first, *others = scan((data_dir / name).iterdir()).summary()["candidates"]
    assert (first["verdict"], first["event"]) == ("wave", name)
    assert first["gps"] == pytest.approx(KNOWN_EVENTS[name].gps, abs=0.05, rel=0)
    assert {other["verdict"] for other in others} <= {"glitch"}
    if name == "GW170814":
        assert any(
            other["heard_in"] == ["L1"] and abs(other["gps"] - 1186741855.75) < 0.05 for other in others
        )


@pytest.fixture(scope="module")
def long_files():
    """150 s: a gap in V1, one in H1's files, a wave in each of them and one between, and a glitch."""
    rng, spectra = np.random.default_rng(7), [practice.noise_spectrum(4e-24, 60)] * 3
    samples = np.array([practice.coloured_noise(rng, spectrum, 150) for spectrum in spectra])
    for time, snr in (30, 30), (75, 22), (100, 0), (125, 18):
        network = Network(practice.DETECTORS).rotated(gps.gmst(START + time))
        addition = Wave.drawn(rng, network, snr) if snr else Glitch(500, "L1")
        first = (time - SECONDS // 2) * 4096
        samples[:, first : first + SECONDS * 4096] += strain_of(addition, network, spectra)
    samples[2, 20 * 4096 : 50 * 4096] = np.nan
    samples[1:, 60 * 4096 : 62 * 4096] = 0
    h1, l1, v1 = samples
    return [
        ("h-a", gwosc_hdf5("H1", START, 4096, h1[: 110 * 4096])),
        ("h-b", gwosc_hdf5("H1", START + 135, 4096, h1[135 * 4096 :])),
        ("l", gwosc_hdf5("L1", START, 4096, l1)),
        ("v", gwosc_hdf5("V1", START, 4096, v1)),
    ]


def test_a_scan_steps_over_gaps_and_reads_in_parts(long_files, monkeypatch):
    monkeypatch.setattr(
        strain_blocks, "_SAMPLES_PER_READ", 3 * 4096 * 80
    )  # so that a wave lies across two reads
    reports = []
    found = scan(long_files, progress=lambda *report: reports.append(report))
    assert [(round(one.gps - START, 1), one.verdict.kind, one.detectors) for one in found.candidates] == [
        (30, "wave", ("H1", "L1")),
        (75, "wave", ("H1", "L1", "V1")),
        (125, "wave", ("L1", "V1")),
        (100, "glitch", ("H1", "L1", "V1")),
    ]
    np.testing.assert_allclose(np.array(found.searched) - START, [[2.5, 57.5], [64.5, 147.5]], atol=0.02)
    assert reports == sorted(reports) and reports[-1] == (150, 150) and len(reports) > 5


def test_with_no_time_the_best_wave_is_mapped(long_files):
    event = load_event(long_files)
    assert event.gps == event.gps_found == pytest.approx(START + 30, abs=0.03, rel=0)
    assert (event.verdict.kind, event.detectors) == ("wave", ("H1", "L1"))
    left_out, others = event.notes
    assert left_out == "V1 had no usable data at this time" and "more than one event" in others


def files_of(strains, seconds):
    kept = slice((16 - seconds // 2) * 4096, (16 + seconds // 2) * 4096)
    start = practice.GPS - seconds // 2
    return [(one.detector, gwosc_hdf5(one.detector, start, 4096, one.samples[kept])) for one in strains[:2]]


def test_eight_seconds_are_enough_and_noise_has_no_candidate():
    assert scan(files_of(practice.practice("merger").strains, 8)).tally == "1 wave and no glitch"
    noise = files_of(practice.practice("noise").strains, 8)
    assert scan(noise).summary()["candidates"] == []
    assert load_event(noise).verdict.kind == "nothing"


def test_a_scan_names_what_it_cannot_search():
    strains = practice.practice("noise").strains
    with pytest.raises(InputError, match="too short"):
        scan(files_of(strains, 6))
    with pytest.raises(InputError, match="only one detector"):
        scan(files_of(strains, 8)[:1])
    with pytest.raises(InputError, match="nothing to search"):
        scan(
            [
                files_of(strains, 8)[0],
                ("l", gwosc_hdf5("L1", practice.GPS - 4, 4096, np.full(8 * 4096, np.nan))),
            ]
        )


@pytest.mark.parametrize(
    ("kind", "verdict", "gates"),
    [
        ("merger", "wave", 0),
        ("faint", "wave", 0),
        ("glitch", "glitch", 0),
        ("glitch-and-wave", "wave", 1),
        ("noise", "nothing", 0),
    ],
)
def test_each_practice_event_is_what_it_says(kind, verdict, gates):
    event = practice.practice(kind).event()
    assert (event.verdict.kind, len(event.gates), event.notes) == (verdict, gates, (practice.SIMULATED,))


def test_a_seed_makes_the_same_mystery_and_seeds_make_every_kind():
    one, again = (practice.practice("mystery", 3) for _ in range(2))
    assert one.truth == again.truth and np.array_equal(one.strains[0].samples, again.strains[0].samples)
    kinds = {tuple(map(type, practice.practice("mystery", seed).truth)) for seed in range(25)}
    assert kinds == {(), (Wave,), (Glitch,), (Wave, Glitch)}


def test_the_practice_chirp_matches_lal_at_its_time():
    class EqualMasses:
        """Draws the upper end of the mass and of the ratio, and no spin."""

        def uniform(self, low, high):
            return 0 if low <= 0 else high

    frequencies = injections.FREQUENCIES
    weight = practice.noise_spectrum(1, 60).response(frequencies) * ramp(frequencies, 20, 25)
    theirs = injections.binary(EqualMasses(), 0, (65, 65))[0] * weight
    # The two models tell a mass some percent apart.
    ours = np.array([chirp_spectrum(frequencies, mass) for mass in range(60, 71)]) * weight
    ours /= np.linalg.norm(ours, axis=1, keepdims=True) * np.linalg.norm(theirs)
    match = np.abs(np.fft.ifft(ours * theirs.conj(), len(injections.TIMES), norm="forward")).max(axis=0)
    assert match.max() > 0.97 and abs(injections.TIMES[match.argmax()]) < 0.005


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.integers(1, 3), st.integers(0, 120), st.integers(1100, 9000))
def test_the_compiled_tiles_equal_those_of_a_spectrogram(seed, detectors, reach, count):
    from scipy.ndimage import maximum_filter1d

    samples = np.random.default_rng(seed).standard_normal((detectors, count))
    tiles = Tiles.of(samples, 0, count, reach)
    for length in 2 ** np.arange(4, 11):
        hop = length // 4
        window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
        frames = np.lib.stride_tricks.sliding_window_view(samples, length, axis=1)[:, ::hop]
        spectrogram = np.abs(np.fft.rfft(frames * window / np.linalg.norm(window), 2 * length)) ** 2
        # From 24 Hz or one cycle, to below 24 cycles or the highest frequency.
        energy = spectrogram[..., max(round(48 * length / RATE), 2) : min(48, length - 1)]
        nearby = maximum_filter1d(energy, 2 * round(reach / hop) + 1, axis=1)
        with_the_others = energy + nearby.sum(axis=0) - nearby
        expected = with_the_others.max(axis=(0, 2))
        np.testing.assert_allclose(tiles.energy[tiles.length == length], expected, atol=1e-3)
