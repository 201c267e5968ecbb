"""Strain that was gated, has no noise, has a detector too many, or holds two events."""

import io

import h5py
import numpy as np
import pytest
from astropy.io import fits

from pmlr_core import InputError
from pmlr_core.event import analyse, export, load_event, scan
from pmlr_core.event.warnings import flag_warnings
from pmlr_core.files import read_strain
from tests import practice_data
from tests.support import gwosc_hdf5

GPS = practice_data.MODELS["GW170814"].gps
RATE = 4096
SECONDS = np.arange(10 * RATE) / RATE


def files_of(name, **changes):
    """10 s of each detector, with the event after 5 and a bit. `changes` act on a detector's samples."""
    start = int(practice_data.MODELS[name].gps) - 5
    files = []
    for strain in practice_data.strains(name):
        samples = strain.samples[(start - strain.start) * RATE :][: len(SECONDS)]
        changed = changes.get(strain.detector, np.copy)(samples)
        files.append((f"{name}-{strain.detector}.hdf5", gwosc_hdf5(strain.detector, start, RATE, changed)))
    return files


def gated(seconds, offset=0.0, floor=0.0):
    """Zero for so many `seconds` around the event, with a taper of 0.25 s on each side."""
    beyond = np.abs(SECONDS - (5 + GPS % 1 + offset)) - seconds / 2
    return lambda samples: samples * (floor + np.sin(np.pi / 2 * np.clip(beyond / 0.25, 0, 1)) ** 2)


@pytest.mark.parametrize(
    ("gate", "time"),
    [(gated(0.06), GPS), (gated(1.0), GPS), (gated(0.25, floor=1e-7), int(GPS)), (gated(0.25), None)],
)
def test_a_detector_that_is_gated_over_the_event_is_left_out(gate, time):
    event = load_event(files_of("GW170814", V1=gate), time)
    assert (event.detectors, event.verdict.kind) == (("H1", "L1"), "wave")
    assert event.gps_found == pytest.approx(GPS, abs=0.03, rel=0)
    (note,) = event.notes
    assert note.startswith("V1 is zero") and note.endswith("left out")


def test_a_brief_gate_elsewhere_leaves_its_detector_in():
    event = load_event(files_of("GW170814", V1=gated(0.25, offset=-1.1)), GPS)
    assert (event.detectors, event.notes) == (("H1", "L1", "V1"), ())


def test_with_one_detector_left_the_gate_is_named_and_no_glitch():
    files = files_of("GW170814", L1=gated(0.25))[:2]
    with pytest.raises(InputError, match="L1 is zero at or near the event") as raised:
        load_event(files, GPS)
    assert "glitch" not in str(raised.value)
    found = scan(files)
    assert not found.candidates and "L1 is zero at the event" in found.warnings[0]
    with pytest.raises(InputError, match="L1 is zero"):
        load_event(files)


BURST = 1e-21 * np.exp(-(((SECONDS - 5.53) / 0.01) ** 2)) * np.cos(2 * np.pi * 130 * SECONDS)
SHIFTED = np.fft.irfft(np.fft.rfft(BURST) * np.exp(-0.01j * np.arange(5 * RATE + 1)))
INSPIRAL = 1e-22 * np.cos(1500 * np.abs(5.6 - SECONDS) ** 0.625) * (SECONDS < 5.53)


@pytest.mark.parametrize("time", [GPS, None])
@pytest.mark.parametrize("wave", [BURST, SHIFTED, BURST + 1e-20, INSPIRAL.astype("f4")], ids=range(4))
def test_an_injection_with_no_noise_is_called_that(wave, time):
    files = files_of("GW170814", H1=lambda _: wave, L1=lambda _: -wave)[:2]
    with pytest.raises(InputError, match="no noise to whiten by"):
        load_event(files, time)


def test_the_quality_bits_of_other_searches_give_no_warning():
    names = [
        "DATA",
        "CBC_CAT1",
        "CBC_CAT2",
        "CBC_CAT3",
        "BURST_CAT1",
        "BURST_CAT2",
        "BURST_CAT3",
        "STOCH_CAT1",
        "CW_CAT1",
    ]
    with h5py.File(content := io.BytesIO(files_of("GW170814")[0][1]), "r+") as file:
        file["quality/simple/DQShortnames"] = np.array(names, "S")
        file["quality/simple/DQmask"][...] = 0b000111111
    (strain,) = read_strain(("H1.hdf5", content.getvalue()), 0, 0)
    assert flag_warnings(strain.flags, GPS) == ["H1 fails BURST_CAT3 at the event"]


def test_choosing_detectors_is_as_giving_only_their_files_and_the_header_has_both_bayes_factors():
    files = files_of("GW170814")
    chosen = load_event([*files, ("K1.hdf5", b"damaged")], GPS, use="l1, h1")
    assert chosen.detectors == ("H1", "L1")
    assert np.array_equal(chosen.whitened, load_event(files[:2], GPS).whitened)
    header = fits.getheader(io.BytesIO(export.sky_map_fits(analyse(chosen, nside=8), multi_order=True)), 1)
    assert header["LOGBSN"] == pytest.approx(chosen.adaptive.value)
    assert header["LOGBVERD"] == pytest.approx(chosen.verdict.summary()["wave_vs_noise"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"use": "H1"}, "two detectors or more"),
        ({"use": ["H1", "K1"]}, "no strain of K1, only of H1, L1 and V1"),
        ({"detectors": "H1,L1"}, "does not leave out V1"),
    ],
)
def test_a_choice_of_detectors_that_cannot_be_met_points_to_the_argument(options, cause):
    with pytest.raises(InputError, match=cause) as raised:
        scan(files_of("GW170814"), **options)
    assert raised.value.setting == "use"


def test_of_two_events_with_no_time_both_are_named():
    event = load_event(files_of("GW150914") + files_of("GW170814")[:2])
    (note,) = event.notes
    assert event.name == "GW150914"  # the louder
    assert "GW150914 at GPS 1126259462.4" in note and "not GW170814 at GPS 1186741861.5" in note
