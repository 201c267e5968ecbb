"""The last release, unpacked from the git history, to be measured beside today's code in one run."""

import io
import subprocess
import sys
import zipfile
from pathlib import Path

RELEASE = "a475e06"
ROOT = Path(__file__).resolve().parents[1]
# Kept between runs, and with it the release's compiled kernels.
FOLDER = ROOT / "build" / f"release-{RELEASE}"
_INSTALLED_AS = {"app": "pmlr_app", "assets": "pmlr_assets"}


def released_python():
    """The start of a command line in which `pmlr_core` and `pmlr_app` are those of the release."""
    if not FOLDER.exists():
        command = ["git", "archive", "--format=zip", RELEASE, "pmlr_core", *_INSTALLED_AS]
        with zipfile.ZipFile(io.BytesIO(subprocess.check_output(command, cwd=ROOT))) as files:
            files.extractall(FOLDER)
        for folder, package in _INSTALLED_AS.items():
            (FOLDER / folder).rename(FOLDER / package)
    # -P keeps the working folder, which may be the checkout, off the path.
    return ["env", f"PYTHONPATH={FOLDER}", sys.executable, "-P"]


def released_pmlr():
    """The release's `pmlr` command."""
    return [*released_python(), "-m", "pmlr_app"]
