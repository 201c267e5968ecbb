import pytest

from pmlr_core.files import read_strain


@pytest.fixture(scope="session")
def gw150914(data_dir):
    """The raw strain of H1 and L1."""
    return read_strain(sorted((data_dir / "GW150914").iterdir()), 0, 4e9)
