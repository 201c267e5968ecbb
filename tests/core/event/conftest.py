import pytest

from pmlr_core.files import read_strain


@pytest.fixture(scope="session")
def gw150914(events_dir):
    """The raw strain of H1 and L1."""
    return read_strain(sorted((events_dir / "GW150914").iterdir()), 0, 4e9)
