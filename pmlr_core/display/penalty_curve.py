"""Where PMLR peaks, and how high, at each of several penalties for the same data."""

from collections.abc import Sequence

from ..alignment import DelayBank
from ..geometry import grid_geometry
from ..network_data import NetworkData
from ..sky import pixel_angles
from ..skymap import Peak


def peaks_by_penalty(
    data: NetworkData, penalties: Sequence[float], nside: int, centred: bool, measure: str
) -> dict[float, Peak]:
    """Each is the peak of the whole map that `maps_of` gives at that penalty."""
    from ..kernel.best import Search  # numba is slow to import

    bank = DelayBank.of(data)
    wanted = [("pmlr", penalty) for penalty in penalties]
    variance = data.noise_variance if centred else 0.0
    best = Search(grid_geometry(data.network, nside, measure), wanted, bank, variance).whole_grid(bank, 1)
    thetas, phis = pixel_angles(nside, best.pixels[:, 0])
    peaks = map(Peak, best.values[:, 0].tolist(), thetas.tolist(), phis.tolist())
    return dict(zip(penalties, peaks, strict=True))
