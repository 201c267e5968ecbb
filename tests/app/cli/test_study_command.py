import csv
import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from distributed import Client
from matplotlib.image import imread

from pmlr_core import InputError, Network
from pmlr_core.study import read_study
from tests.app.cli import test_study_own_statistics as own_statistics
from tests.in_process import call_pmlr
from tests.support import PMLR, free_port, run_pmlr, wait_until

STUDY = ["study", "--statistics", "sl,hard,soft,pmlr", "--trials", "400", "--seed", "5", "--json"]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "one.h5"
    done = run_pmlr(*STUDY, "--workers", 1, "-o", path)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), read_study(path).trials.tobytes()


@contextmanager
def running(*command):
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
    )
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def saved(path):
    try:
        return len(read_study(path).trials)
    except InputError:
        assert not path.exists() or read_study(path)  # a file that exists is whole
        return 0


def test_json_has_the_public_keys(expected):
    rows = expected[0]["results"]
    assert [(row["statistic"], row["penalty"]) for row in rows[::3]] == [
        ("sl", None),
        ("hard", None),
        ("soft", None),
        ("pmlr", 150),
        ("pmlr", 1500),
    ]
    assert [row["scale"] for row in rows[:3]] == [3, 5, 10]
    assert all(0 < row["within_8deg"] < row["detected_at_1pct"] <= 1 for row in rows)


def test_two_workers_give_identical_numbers(expected, tmp_path):
    done = run_pmlr(*STUDY, "--workers", 2, "-o", tmp_path / "s.h5")
    assert (json.loads(done.stdout), read_study(tmp_path / "s.h5").trials.tobytes()) == expected


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_study_resumes_to_identical_numbers(expected, tmp_path, stop):
    path = tmp_path / "s.h5"
    with running(*PMLR, *STUDY, "--workers", 2, "-o", path) as process:
        wait_until(lambda: saved(path))
        os.killpg(process.pid, stop)
        assert process.wait(30) == (130 if stop == signal.SIGINT else -stop)
    assert 0 < saved(path) < 400
    refused = run_pmlr(*STUDY, "--scale", 4, "-o", path)
    assert refused.returncode == 2 and "other settings" in refused.stderr
    done = run_pmlr(*STUDY, "-o", path)
    assert (json.loads(done.stdout), read_study(path).trials.tobytes()) == expected


def test_dask_gives_identical_numbers_though_a_worker_is_killed(expected, tmp_path):
    port, path, dask = free_port(), tmp_path / "s.h5", [sys.executable, "-m", "dask"]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    with ExitStack() as stack:
        stack.enter_context(running(*dask, "scheduler", "--port", port, *local))
        worker = [
            *dask,
            "worker",
            address,
            "--nthreads",
            1,
            "--no-nanny",
            "--local-directory",
            tmp_path,
            *local,
        ]
        doomed, _ = (stack.enter_context(running(*worker)) for _ in range(2))
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        study = stack.enter_context(running(*PMLR, *STUDY, "--scheduler", address, "-o", path))
        assert wait_until(lambda: saved(path)) < 400
        os.killpg(doomed.pid, signal.SIGKILL)
        output = study.communicate(timeout=200)[0]

        # The worker that is left never sees the file of a plug-in.
        (plugin := tmp_path / "mine.py").write_text(own_statistics.PLUGIN)
        own = [*own_statistics.SMALL, "--statistics", "hard", "--plugin", plugin, "--trials", 3, "--json"]
        there = run_pmlr(*own, "--scheduler", address)
        assert json.loads(there.stdout) == json.loads(call_pmlr(*own).stdout)
    assert (json.loads(output), read_study(path).trials.tobytes()) == expected


def test_a_site_of_ones_own_is_kept_in_the_file(tmp_path):
    command = ["study", "--network", "X1,E1,E2,E3", "--trials", 3, "-o", tmp_path / "s.h5"]
    assert run_pmlr(*command, "--site", "X1:-31.4,115.7,10,60").returncode == 0
    assert read_study(tmp_path / "s.h5").settings.scenario.network == Network("E1,E2,E3,X1:-31.4,115.7,10,60")
    assert "stands elsewhere" in run_pmlr(*command, "--site", "X1:-30,115.7,10,60").stderr


def test_a_sweep_in_an_events_noise(practice_dir, tmp_path):
    noise = ["--noise", practice_dir / "GW150914", "--gps", "GW150914", "--statistics", "sl,pmlr"]
    sweep = ["--sweep", "penalty=0,1", "--sweep", "window=32,64", "--scale", 5, "--trials", 10]
    done = run_pmlr("study", *noise, *sweep, "--plot", tmp_path / "p.png", "--csv", tmp_path / "t.csv")
    assert "independent stretches" in done.stdout and "Across: Window" in done.stdout, done.stderr
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [row["window"] for row in rows] == ["32.0"] * 3 + ["64.0"] * 3
    assert imread(tmp_path / "p.png").shape[1] > 1000


def test_own_files_and_the_table(data_dir, tmp_path):
    waveform, spectrum = data_dir / "waveforms/GW150914_4_template.hdf5", data_dir / "noise/AdV_psd.txt"
    options = [
        "--waveform",
        waveform,
        "--spectrum",
        spectrum,
        "--window",
        256,
        "--measure",
        "sky,inclination",
    ]
    done = run_pmlr(
        "study", "--network", "V1,H1", "--scale", 20, "--trials", 10, *options, "--csv", tmp_path / "t.csv"
    )
    assert (
        "Adaptive" in done.stdout
        and "PMLR 1500 (inclination)" in done.stdout
        and "good, within the error" in done.stdout
    )
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert len(rows) == 8 and all(float(row["detected_at_1pct"]) >= 0.9 for row in rows)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--network", "H1,X1"], "X1"),
        (["--site", "X1:10,20,30"], "not in the network"),
        (["--noise", Path(__file__).parent], "There is no strain in"),
        (["--scale", "3,loud"], "--scale"),
        (["--penalty", "-1"], "penalty"),
        (["--trials", 10**9], "trials"),
        (["--workers", 2, "--scheduler", "tcp://127.0.0.1:1"], "not both"),
        (["-o", "/no/such/folder/s.h5"], "does not exist"),
    ],
)
def test_bad_options_exit_with_2(options, cause):
    done = call_pmlr("study", *options)
    assert done.returncode == 2 and cause in done.stderr and "Traceback" not in done.stderr


def test_figures(tmp_path):
    done = run_pmlr("figures", tmp_path / "new", "--trials", 25, "--format", "png", "--workers", 1)
    assert done.returncode == 0, done.stderr
    for number in range(1, 7):
        picture = imread(tmp_path / "new" / f"fig{number}.png")[..., :3]
        assert picture.shape[1] >= 1200 and (picture.max(axis=2) - picture.min(axis=2) > 0.2).mean() > 0.002


def test_resuming_a_study_of_the_first_release_says_that_adaptive_has_changed(tmp_path):
    path = tmp_path / "old.h5"
    path.write_bytes((Path(__file__).parents[2] / "core/study/version1.h5").read_bytes())
    done = run_pmlr("study", "--trials", 4, "--seed", 1, "--scale", 5, "--workers", 1, "-o", path)
    assert done.returncode == 0 and "Notice: The adaptive statistic has changed" in done.stderr
    assert "Adaptive, version 1" in done.stdout and len(read_study(path).earlier.trials) == 4
