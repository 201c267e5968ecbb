import os
from pathlib import Path

# Before numpy loads: with two test processes, spinning threads only slow each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from tests.support import missing

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of public strain, sky maps, waveforms and spectra."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("PMLR_TEST_DATA", default))
    if not folder.is_dir():
        missing("no public test data: set PMLR_TEST_DATA")
    return folder
