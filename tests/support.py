"""Helpers for tests and benchmarks."""

import os
import socket
import subprocess
import sys
import time

import pytest

PMLR = [sys.executable, "-m", "pmlr_app"]


def missing(reason):
    """Skip, except in CI, where nothing skips."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def run_pmlr(*arguments, **options):
    """Run the command in a process of its own."""
    return subprocess.run(
        [*PMLR, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value
