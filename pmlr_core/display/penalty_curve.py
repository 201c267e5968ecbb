"""Where PMLR peaks, and how high, at each of several penalties for the same data."""

from collections.abc import Sequence

from ..alignment import DelayBank
from ..geometry import grid_geometry
from ..likelihood import STATISTICS
from ..network_data import NetworkData
from ..skymap import Peak, peak


def peaks_by_penalty(
    data: NetworkData, penalties: Sequence[float], nside: int, centred: bool, measure: str
) -> dict[float, Peak]:
    """Each is the peak of the whole map that `maps_of` gives at that penalty."""
    from ..kernel import compiled  # numba is slow to import

    geometry = grid_geometry(data.network, nside, measure)
    variance = data.noise_variance if centred else 0.0
    sums = compiled.statistics(DelayBank.of(data), geometry, penalties, variance)
    penalised = sums[STATISTICS.index("pmlr") :]
    return dict(zip(penalties, map(peak, penalised), strict=True))
