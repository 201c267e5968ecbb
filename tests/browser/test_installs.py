"""Installs into empty environments, from the package index, and the main job in each."""

import json
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest
import requests
from astropy.io import fits
from packaging.requirements import Requirement
from packaging.version import Version
from uv import find_uv_bin

from pmlr_core.event.practice import GPS, practice
from tests.browser.examples import check_explorer, check_notebooks
from tests.support import Server, free_port, gwosc_hdf5, wait_until

pytestmark = pytest.mark.installs

ROOT = Path(__file__).resolve().parents[2]
# pip asks a module of this name which wheels the system can run (PEP 600).
OLD_GLIBC = "def manylinux_compatible(major, minor, arch):\n    return (major, minor) <= (2, 28)\n"


def output_of(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_sources(folder):
    for name in "pmlr_core", "app", "assets":
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.pyc"))
    for name in "pyproject.toml", "README.md", "LICENSE", "Makefile", ".gitignore":
        shutil.copy(ROOT / name, folder)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The files of the checkout, committed to a repository of their own."""
    copy = tmp_path_factory.mktemp("source")
    copy_sources(copy)
    for command in "init -q", "add -A", "-c user.name=test -c user.email=test@class.test commit -qm copy":
        output_of("git", *command.split(), cwd=copy)
    return copy


@pytest.fixture
def folder(tmp_path):
    """With an empty environment, in .venv. That is large, so it is not kept."""
    output_of(sys.executable, "-m", "venv", "--without-pip", tmp_path / ".venv")
    yield tmp_path
    shutil.rmtree(tmp_path / ".venv")


def uv_pip(folder, *arguments):
    return output_of(find_uv_bin(), "pip", *arguments, "--python", folder / ".venv", cwd=folder)


def lend_compiled_code(libraries, core):
    """Python and numba take these only if they are of the same source. The wheel's test makes its own."""
    ours = Path(sysconfig.get_path("purelib"))
    pairs = [(cache, libraries / cache.relative_to(ours)) for cache in ours.rglob("__pycache__")]
    pairs.append((ROOT / "pmlr_core/kernel/__pycache__", core / "kernel/__pycache__"))
    for cache, theirs in pairs:
        if cache.is_dir() and theirs.parent.is_dir():
            # Other tests are writing there, through temporary files that vanish.
            with suppress(shutil.Error):
                shutil.copytree(cache, theirs, dirs_exist_ok=True)


def check_the_main_job(folder, new_tab):
    pmlr = folder / ".venv/bin/pmlr"
    with Server(command=[pmlr], cwd=folder) as server:
        tab = new_tab(server.url)
        before = tab.pictures()
        tab.slide("scale")
        assert "pmlr" in tab.changed_since(before)
        tab.page.close()
        tab = new_tab(server.url + "learn?lesson=4")
        assert tab.pictures()
        tab.page.close()
        assert requests.get(server.url + "assets/katex/fonts/KaTeX_Main-Regular.woff2").ok
        assert "Traceback" not in server.log

    files = []
    for strain in practice("merger").strains:
        files.append(folder / f"{strain.detector}.hdf5")
        files[-1].write_bytes(gwosc_hdf5(strain.detector, int(strain.start), 4096, strain.samples))
    outputs = "--json", "-o", "map.fits", "--report", "report.pdf"
    summary = json.loads(output_of(pmlr, "skymap", *files, "--gps", f"{GPS:.3f}", *outputs, cwd=folder))
    assert summary["verdict"] == "wave"
    assert fits.getdata(folder / "map.fits")["PROB"].sum() == pytest.approx(1, abs=1e-3)

    assert "PMLR" in output_of(pmlr, "study", "--trials", 20, cwd=folder)
    assert "--allow-user" in output_of(pmlr, "serve", "--help", cwd=folder)


def test_a_wheel_works_on_the_lowest_versions_that_are_allowed(repository, folder, new_tab):
    output_of(find_uv_bin(), "build", "--wheel", "--out-dir", folder, repository)
    lowest = "--resolution", "lowest-direct", "-r", repository / "pyproject.toml", "--extra", "all"
    uv_pip(folder, "install", *lowest, *folder.glob("pmlr-*.whl"))

    installed = {
        package["name"]: Version(package["version"])
        for package in json.loads(uv_pip(folder, "list", "--format", "json"))
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [
        text for name in ("fetch", "frames", "cluster") for text in project["optional-dependencies"][name]
    ]
    for wanted in map(Requirement, project["dependencies"] + extras):
        (floor,) = (Version(bound.version) for bound in wanted.specifier if bound.operator == ">=")
        # A newer Python has no wheels of the oldest releases.
        if sys.version_info[:2] == (3, 11):
            assert installed[wanted.name].release[:2] == (*floor.release, 0)[:2], (
                f"{wanted} is not the lowest"
            )
    check_the_main_job(folder, new_tab)

    check_explorer(folder, new_tab)
    uv_pip(folder, "install", "ipykernel", "nbclient")
    check_notebooks(folder)


def test_a_git_address_works_on_the_newest_versions(repository, folder, new_tab):
    uv_pip(folder, "install", f"git+file://{repository}")
    (libraries,) = folder.glob(".venv/lib/*/site-packages")
    lend_compiled_code(libraries, libraries / "pmlr_core")
    check_the_main_job(folder, new_tab)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc's wheels come in ages")
def test_make_run_works_where_the_frame_reader_has_no_wheel(tmp_path):
    checkout = tmp_path / "checkout"
    copy_sources(checkout)
    (tmp_path / "_manylinux.py").write_text(OLD_GLIBC)
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "PIP_COMPILE": "0"}
    # uv finds the libraries' wheels for such a system, which would take pip a minute.
    output_of("make", ".venv/bin/python", f"PYTHON={sys.executable}", cwd=checkout)
    old_system = "--python-platform", f"{platform.machine()}-manylinux_2_28"
    uv_pip(checkout, "install", *old_system, "-r", "pyproject.toml", "--extra", "fetch")
    lend_compiled_code(*checkout.glob(".venv/lib/*/site-packages"), checkout / "pmlr_core")

    port = free_port()
    with (tmp_path / "log").open("w") as log:
        command = "make", "run", f"ARGS=--port {port}"
        make = subprocess.Popen(command, cwd=checkout, env=environment, stdout=log, stderr=log)
    try:
        wait_until(lambda: make.poll() is not None or "Serving at" in Path(log.name).read_text(), 600)
        assert "All but GWF files will work" in Path(log.name).read_text()
        assert "Misalignment" in requests.get(f"http://127.0.0.1:{port}/").text
    finally:
        make.terminate()  # make passes it on
        make.wait(30)

    (checkout / "H1.gwf").write_bytes(b"IGWD\0" + bytes(200))
    skymap = checkout / ".venv/bin/pmlr", "skymap", "H1.gwf", "--gps", "1000000000"
    done = subprocess.run(skymap, cwd=checkout, capture_output=True, text=True)
    assert done.returncode == 2 and "gwframe is not installed" in done.stderr
    shutil.rmtree(checkout)
