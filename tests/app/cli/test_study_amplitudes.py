"""`pmlr study` with noise curves, hrss and distance."""

import csv
import json

import numpy as np
import pytest

from pmlr_core.amplitudes import noise_curve
from tests.in_process import call_pmlr

QUICK = "study", "--network", "V1,H1,L1", "--trials", 30, "--nside", 4, "--no-refined", "--workers", 1


def as_json(*arguments):
    done = call_pmlr(*QUICK, *arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def tone(tmp_path):
    """Half a second, in centimetres."""
    times = np.arange(0, 0.5, 1 / 4096)
    wave = 3 * np.sin(2 * np.pi * times) ** 2 * np.sin(2 * np.pi * 400 * times)
    np.savetxt(tmp_path / "tone.txt", np.column_stack([times, wave]), header="time[s] hplus")
    return tmp_path / "tone.txt"


def test_one_command_says_how_far_an_era_sees_a_file(tone):
    asked = call_pmlr(*QUICK, "--waveform", tone, "--distance", "auto", "--era", "o5")
    assert asked.returncode == 2 and "--amplitude-unit" in asked.stderr
    done = call_pmlr(
        *QUICK, "--waveform", tone, "--distance", "auto", "--era", "o5", "--amplitude-unit", "cm"
    )
    assert "detects half of the bursts out to" in done.stdout and " kpc (" in done.stdout
    assert "in one window" in done.stdout and "V1: Virgo O4, having none for O5" in done.stdout
    assert "Warning" not in done.stderr and "Adaptive" not in done.stdout


def test_a_window_that_is_given_stays_and_is_warned_of(tone):
    given = as_json("--waveform", tone, "--hrss", "1e-22", "--window", 64, "--band", "100,900")
    assert (given["settings"]["window"], given["settings"]["band"]) == (64, [100, 900])
    assert given["window_share"] < 0.15 and "automatic window" in given["warnings"][0]
    automatic = as_json("--waveform", tone, "--scale", 3, "--statistics", "hard", "--window", "auto")
    assert automatic["window_share"] > 0.9 and not automatic["warnings"] and not automatic["reach"]


def test_a_named_detector_gets_its_own_curve_and_rows_their_amplitudes(tmp_path):
    curve = noise_curve("aplus")
    np.savetxt(tmp_path / "asd.txt", np.column_stack([curve.frequencies, curve.asd]))
    common = "--distance", "0.3Gpc,900", "--statistics", "hard", "--era", "o3"
    named = as_json(*common, "--spectrum", "v1=aplus", "--csv", tmp_path / "rows.csv")
    from_file = as_json(*common, "--spectrum", f"V1={tmp_path / 'asd.txt'}")
    assert [row["distance_mpc"] for row in named["results"]] == [900, 300]
    assert from_file["results"][0]["scale"] == pytest.approx(named["results"][0]["scale"], rel=0.01)
    assert as_json(*common)["results"][0]["scale"] < named["results"][0]["scale"] / 2
    assert {"statistic", "penalty", "hrss_50", "distance_50_mpc"} <= named["reach"][0].keys()
    assert "of the full signal's SNR" in named["warnings"][0]
    with (tmp_path / "rows.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["distance_mpc"]) for row in csv.DictReader(file)] == [900, 300]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--hrss 1e-22 --scale 3,5,10", "one of --scale, --hrss and --distance"),
        ("--era o6", "Unknown era"),
        ("--era o4 --spectrum aplus", "whose noise"),
        ("--era o4 --spectrum K1=aplus", "not in the network"),
        ("--era o4 --spectrum V1=bplus", "Unknown noise curve"),
        ("--spectrum V1=aplus", "H1 has no noise curve. Give it one, or choose --era"),
        ("--era o4 --network H1,X1 --site X1:1,2,3", "--spectrum X1=aplus"),
        ("--distance 3ly", "A distance is"),
        ("--window wide", "or auto"),
        ("--band 300", "lowest and its highest"),
    ],
)
def test_mistakes_name_their_cause(arguments, words):
    done = call_pmlr(*QUICK, *arguments.split())
    assert done.returncode == 2 and words in " ".join(done.stderr.split())
