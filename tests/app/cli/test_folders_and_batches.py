"""Folders in place of files, and `pmlr skymap --each`."""

import csv
import json
import operator
import os
import shutil
import signal
from functools import partial

import numpy as np
import pytest

from pmlr_app.cli.skymap import isolated
from pmlr_core.event.folder.given import each_event, files_of_event
from pmlr_core.sky import separation
from tests import practice_data
from tests.in_process import call_pmlr
from tests.support import gwosc_hdf5, run_pmlr

MODEL = practice_data.MODELS["GW170814"]
NOISE = np.random.default_rng(0).normal(0, 1e-21, 8 * 256)


def rows_in(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write_pair(folder, start=1_300_000_000):
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{name}_{start % 1000}.hdf5" for name in ("H1", "L1")]
    for path in paths:
        path.write_bytes(gwosc_hdf5(path.name[:2], start, 256, NOISE))
    return paths


def test_a_folder_stands_for_its_event_with_its_time(practice_dir):
    own = sorted((practice_dir / "GW170814").iterdir())
    files, time, notes = files_of_event([practice_dir / "GW170814"], None)
    assert (files, time.gps, notes) == (own, MODEL.gps, ())
    assert files_of_event(practice_dir, "GW170814").sources == own
    described = json.loads(call_pmlr("inspect", practice_dir / "GW170814", "--json").stdout)["files"]
    assert [one["file"] for one in described] == list(map(str, own))


def test_a_scan_takes_a_folder_and_a_choice_and_names_what_it_passed_over(tmp_path):
    for strain in practice_data.strains("GW170814"):
        content = gwosc_hdf5(strain.detector, MODEL.start + 11, 4096, strain.samples[11 * 4096 : 20 * 4096])
        (tmp_path / f"{strain.detector}.h5").write_bytes(content)
    (tmp_path / "K1.h5").write_bytes(content[:999])
    (tmp_path / "README.txt").write_text("Notes.")
    found = json.loads(call_pmlr("scan", tmp_path, "--use", "H1,L1", "--json").stdout)
    assert found["detectors"] == ["H1", "L1"] and found["candidates"][0]["event"] == "GW170814"
    assert found["warnings"] == ["The folder also holds K1.h5, which could not be used with the rest"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "GW150914, GW170814, GW190521. Choose one with --gps, or map them all with --each"),
        (["--gps", "GW170814", "--detector", "H1,L1"], "--use H1,L1"),
        (["--each", "--gps", "GW170814"], "--gps is for one event"),
        (["--each", "-o", "map.fits"], "-o is for one event"),
        (["--each", "--nside", 7], "nside"),
        (["--each", "--use", "H1"], "two detectors or more"),
        (["--workers", 2], "Give --each too"),
    ],
)
def test_what_cannot_be_meant_is_one_message(options, cause, practice_dir):
    done = call_pmlr("skymap", practice_dir, *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr and done.stderr.count("\n") == 1


def test_the_table_cannot_replace_strain_in_a_folder(tmp_path):
    (tmp_path / "strain.csv").write_text("time,H1,L1\n")
    assert "destroy data" in call_pmlr("skymap", tmp_path, "--each", "--csv", tmp_path / "strain.csv").stderr


def test_no_event_of_a_batch_is_lost(tmp_path):
    one_time = [write_pair(tmp_path / name) for name in ("a", "b")]
    side_by_side = [write_pair(tmp_path / "c", 1_300_000_000 + later) for later in (100, 200)]
    _, cut = damaged = write_pair(tmp_path / "d")
    cut.write_bytes(cut.read_bytes()[:999])
    (tmp_path / "e").mkdir()
    listed = [event.sources for event in each_event([tmp_path, tmp_path / "e", tmp_path / "absent"])]
    assert listed == [*one_time, *side_by_side, damaged, [tmp_path / "e"], [tmp_path / "absent"]]


def test_a_batch_has_a_row_for_each_event_and_a_bad_one_costs_only_its_own(practice_dir, tmp_path):
    _, cut = write_pair(tmp_path / "=1+1")
    cut.write_bytes(cut.read_bytes()[:999])
    shutil.copytree(practice_dir / "GW170814", tmp_path / "GW170814")
    table = tmp_path / "events.csv"
    done = run_pmlr("skymap", tmp_path, "--each", "--csv", table, "--nside", 8, "--workers", 1, "--json")
    assert done.returncode == 2 and "2/2" in done.stderr and "Traceback" not in done.stderr
    good, bad = rows_in(table)
    assert (bad["event"], bad["verdict"]) == ("'=1+1", "") and "truncated" in bad["error"]
    assert (good["event"], good["verdict"], good["detectors"]) == ("GW170814", "wave", "H1,L1,V1")
    assert float(good["gps"]) == pytest.approx(MODEL.gps, abs=0.03, rel=0)
    assert float(good["snr"]) == pytest.approx(MODEL.snr, rel=0.2)
    positions = np.radians([90 - float(good["dec_deg"]), float(good["ra_deg"]), 90 - MODEL.dec, MODEL.ra])
    assert np.degrees(separation(*positions)) < 10
    entry, _ = json.loads(done.stdout)["events"]
    assert float(good["area_90_deg2"]) == entry["statistics"]["adaptive"]["area_90_deg2"]
    assert len(each_event([tmp_path])) == 2  # the table is not taken for strain the next time


def test_a_worker_that_dies_takes_only_its_own_item():
    items = [
        partial(os._exit, 1),
        partial(abs, -1),
        partial(signal.raise_signal, signal.SIGKILL),
        partial(abs, -3),
    ]
    assert dict(isolated.in_own_processes(operator.call, items, 2)) == {0: None, 1: 1, 2: None, 3: 3}


def test_rows_survive_an_interrupt(practice_dir, tmp_path, monkeypatch):
    table = tmp_path / "events.csv"

    def one_death_and_then_ctrl_c(*_):
        yield 1, None
        assert len(rows_in(table)) == 1  # it would outlast a kill too
        raise KeyboardInterrupt

    monkeypatch.setattr(isolated, "in_own_processes", one_death_and_then_ctrl_c)
    done = call_pmlr("skymap", practice_dir, "--each", "--csv", table)
    assert done.returncode == 130 and "Stopped after 1 of 3 events" in done.stderr
    (row,) = rows_in(table)
    assert row["event"] == "GW170814" and "was killed" in row["error"]
