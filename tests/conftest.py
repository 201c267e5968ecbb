import os
import tempfile
from pathlib import Path

# Before numpy loads: with two test processes, spinning threads only slow each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from tests import practice_data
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


_PUBLIC_DATA = Path(os.environ.get("PMLR_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
_SLOWEST_FIRST = {"browser": 0, "app": 1, "tests": 2, "release": 3}


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    """The servers of the tests keep their classes out of the user's own state folder."""
    folder = tempfile.TemporaryDirectory()
    config.add_cleanup(folder.cleanup)
    os.environ["XDG_STATE_HOME"] = folder.name


def _place(item):
    kind, *below = item.path.relative_to(Path(__file__).parent).parts
    return _SLOWEST_FIRST.get(kind if below else "tests", len(_SLOWEST_FIRST))


def pytest_collection_modifyitems(items):
    """The slowest kinds of tests first, so that no core is left alone with one of them at the end."""
    items.sort(key=_place)


@pytest.fixture(scope="session")
def data_dir():
    """The public data, for checks of published values and of the quirks of real files."""
    if not _PUBLIC_DATA.is_dir():
        missing("no public test data: see tests/public-data.md")
    return _PUBLIC_DATA


@pytest.fixture(scope="session")
def practice_dir(tmp_path_factory):
    """Practice events under the names of real ones, for tests that only need an event."""
    folder = tmp_path_factory.mktemp("practice")
    practice_data.write_events(folder)
    return folder


@pytest.fixture(scope="session")
def events_dir(request):
    """For checks that must hold in any noise: the real events if they are here, else the practice ones."""
    return _PUBLIC_DATA if _PUBLIC_DATA.is_dir() else request.getfixturevalue("practice_dir")
