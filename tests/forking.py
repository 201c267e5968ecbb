"""Starts `pmlr` by forking a process that has loaded it already, which saves seconds each time."""

import multiprocessing
import os
import re
import runpy
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing import forkserver
from pathlib import Path
from unittest.mock import patch

_FIRST_ENVIRONMENT = dict(os.environ)
# Variables that Python or a library reads as it loads, so that a fork would miss a change to them.
_READ_AT_LOADING = re.compile(r"(PYTHON|NUMBA|BOKEH|PANEL|MPL|XDG_(?!STATE)|LC|LD).*|.*_THREADS|HOME|LANG|TZ")


def can_fork(environment):
    """Whether a fork would do as a fresh process does. Benchmarks, which run outside pytest, never fork."""
    changed = {name for name, _ in environment.items() ^ _FIRST_ENVIRONMENT.items()}
    return "PYTEST_VERSION" in os.environ and not any(map(_READ_AT_LOADING.fullmatch, changed))


class Fork:
    """The command, with those methods of `subprocess.Popen` that tests use. It appends to two files."""

    def __init__(self, arguments, stdout, stderr, environment, cwd=None):
        self.args = ["pmlr", *map(str, arguments)]
        setting = self.args, stdout, stderr, dict(environment), cwd or Path.cwd()
        self._process = _loaded_context().Process(target=_run, args=setting, daemon=True)
        self._process.start()
        self.pid = self._process.pid

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def run(arguments, environment, cwd, timeout):
    """As `subprocess.run` with the output captured as text."""
    with tempfile.NamedTemporaryFile("r") as stdout, tempfile.NamedTemporaryFile("r") as stderr:
        process = Fork(arguments, stdout.name, stderr.name, environment, cwd)
        try:
            process.wait(timeout)
        finally:
            process.kill()
        return subprocess.CompletedProcess(process.args, process.returncode, stdout.read(), stderr.read())


def _loaded_context():
    """The process that forks must get nothing from the test that happens to start it."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.preloaded"])
    folders = _FIRST_ENVIRONMENT.get("PYTHONPATH"), str(Path(__file__).parents[1])
    environment = _FIRST_ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(filter(None, folders))}
    with patch.dict(os.environ, environment, clear=True):
        forkserver.ensure_running()
    return context


def _run(command, stdout, stderr, environment, cwd):
    for stream, path in (sys.stdout, stdout), (sys.stderr, stderr):
        with Path(path).open("a") as file:
            os.dup2(file.fileno(), stream.fileno())
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    tempfile.tempdir = None  # so that TMPDIR is read again
    # A daemon ends with the tests, but may start no workers of its own.
    multiprocessing.current_process().daemon = False
    sys.argv = command
    runpy.run_module("pmlr_app", run_name="__main__", alter_sys=True)
