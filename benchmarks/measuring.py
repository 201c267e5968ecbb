"""Clocks and scales for the benchmarks."""

import os
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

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


def run_watched(command, output=subprocess.DEVNULL):
    """Seconds, and peak megabytes."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, family_megabytes(process))
        time.sleep(0.02)
    assert process.returncode == 0, command
    return time.perf_counter() - began, peak
