"""Clocks and scales for the benchmarks."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.released import released_pmlr

DATA = Path(os.environ.get("PMLR_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
MEGABYTE = 2**20


def median_ms(*works, rounds=15):
    """For each work, after one run to warm it.

    They take turns, so that a drifting clock speed is fair to all.
    """
    times = []
    for _ in range(rounds + 1):
        for work in works:
            began = time.perf_counter()
            work()
            times.append(time.perf_counter() - began)
    return 1000 * np.median(np.reshape(times, (-1, len(works)))[1:], axis=0)


def family_megabytes(process):
    """The resident memory of a process and its descendants; shared pages count once for each."""
    total = 0
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            total += member.memory_info().rss
    return total / MEGABYTE


def beside_the_release(arguments, rounds):
    """`pmlr` with `--json`, today and in the last release by turns.

    For each: the median of its seconds, processor seconds and peak megabytes, and what it printed.
    """
    commands = [sys.executable, "-m", "pmlr_app"], released_pmlr()
    figures, printed = [], [None, None]
    for _ in range(rounds):
        for number, command in enumerate(commands):
            with tempfile.TemporaryFile() as output:
                before = os.times()
                seconds, megabytes = run_watched([*command, *arguments, "--json"], output)
                after = os.times()
                output.seek(0)
                printed[number] = json.load(output)
            worked = (
                after.children_user + after.children_system - before.children_user - before.children_system
            )
            figures.append([seconds, worked, megabytes])
    return np.median(np.reshape(figures, (rounds, 2, 3)), axis=0), printed


def compared(figures):
    """Those figures in words."""
    (seconds, worked, megabytes), (old_seconds, old_worked, old_megabytes) = figures
    return (
        f"{seconds:.2f} s, {seconds / old_seconds:.0%} of the release's {old_seconds:.2f} s; "
        f"{worked:.2f} s of processor time, {worked / old_worked:.0%} of its {old_worked:.2f} s; "
        f"{megabytes:.0f} MB against {old_megabytes:.0f} MB"
    )


def run_watched(command, output=subprocess.DEVNULL):
    """Seconds, and peak megabytes."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, family_megabytes(process))
        time.sleep(0.02)
    assert process.returncode == 0, command
    return time.perf_counter() - began, peak
