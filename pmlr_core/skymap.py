"""The paper's statistics at every pixel: log likelihood ratios, where `sky_probability` is a probability."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .alignment import DelayBank
from .arrays import Array
from .errors import InputError, check_number
from .geometry import Geometry, grid_geometry
from .network import Network
from .network_data import NetworkData, delay_margin
from .sky import check_nside, pixel_angles
from .snr_variability import check_measure
from .statistics import BUILT_IN, Definition, check_statistics, own_values

DEFAULT_PENALTY = 1500.0
MAX_PENALTY = 1e15


@dataclass(frozen=True)
class Peak:
    """The maximum of a sky map and its Earth-fixed position in radians."""

    value: float
    theta: float
    phi: float


class SkyMaps(dict[str, Array]):
    """Maps by the name of their statistic. The KeyError for any other name says where to look."""

    def __missing__(self, name: str) -> Array:
        if name == "adaptive":
            raise KeyError(
                "The adaptive search gives a sky probability, not a likelihood map. It is in "
                "analysis.adaptive.probability, or else in adaptive.search(burst.data).probability."
            )
        raise KeyError(f"There is no map {name!r}; choose from {', '.join(self)}.")


def sky_maps(
    data: NetworkData | ArrayLike,
    network: Network | None = None,
    sample_rate: float = 4096,
    window: slice | None = None,
    penalty: float = DEFAULT_PENALTY,
    nside: int = 64,
    *,
    centred: bool = False,
    noise_variance: float = 1.0,
    measure: str = "sky",
    kernel: str = "compiled",
    threads: int | None = None,
    statistics: Iterable[Definition] | None = (),
) -> dict[str, Array]:
    """Maps of "sl", "hard", "soft" and "pmlr" at the HEALPix resolution `nside`: RING, Earth-fixed.

    Parameters
    ----------
    data
        Whitened series on one clock at `sample_rate` Hz, shape (detectors, samples), in `network`'s order.
        Or the `data` of a simulation or an analysis, which bring their network, sample rate, window and
        noise variance.
    window
        The samples to sum, in the first detector's time. Default: all that the delays allow.
    centred
        Subtract each pixel's mean in noise of variance `noise_variance`.
    penalty, measure
        PMLR's weight on Γ², of which 0 gives SL; and the variability that Γ measures, as in `variability`.
    kernel
        "compiled", or "numpy" for the readable version.
    threads
        For the compiled kernel. Default: as many cores as the size of the job repays.
    statistics
        Those of your own, from `define_statistic`. Their maps follow the four, each under its name.
    """
    if isinstance(data, NetworkData):
        _check_agreement(data, network, sample_rate, noise_variance)
        windowed = data if window is None else replace(data, window=window)
        return maps_of(windowed, penalty, nside, centred, measure, kernel, threads, statistics)
    if not isinstance(network, Network):
        raise InputError(
            'Give whitened series with their network, as in sky_maps(series, Network("H1,L1")), '
            "or the data of a simulation or an analysis, as in sky_maps(burst.data)."
        )
    if window is None:
        margin = delay_margin(network, check_number("The sample rate in Hz", sample_rate, 1))
        window = slice(margin, -margin or None)
    network_data = NetworkData(data, network, sample_rate, window, noise_variance)  # type: ignore[arg-type]
    return maps_of(network_data, penalty, nside, centred, measure, kernel, threads, statistics)


def _check_agreement(
    data: NetworkData, network: Network | None, sample_rate: float, noise_variance: float
) -> None:
    """Each argument must have its default or repeat what the data bring, so that none is ignored."""
    arguments = {
        "network": (network, None, data.network),
        "sample_rate": (sample_rate, 4096, data.sample_rate),
        "noise_variance": (noise_variance, 1.0, data.noise_variance),
    }
    for name, (given, default, own) in arguments.items():
        if given not in (default, own):
            raise InputError(
                f"These data bring their own {name}, {own!r}, which is not the {given!r} that was given. "
                "Leave it out, as in sky_maps(data, penalty=1), or give the bare series in data.samples."
            )


def maps_of(
    data: NetworkData,
    penalty: float = DEFAULT_PENALTY,
    nside: int = 64,
    centred: bool = True,
    measure: str = "sky",
    kernel: str = "compiled",
    threads: int | None = None,
    statistics: Iterable[Definition] | None = (),
) -> dict[str, Array]:
    """`sky_maps` for simulated or real `data`, which are `centred` unless told otherwise.

    `penalty`, `nside`, `measure`, `kernel`, `threads` and `statistics` are as there.
    """
    penalty = check_penalty(penalty)
    own = check_statistics(statistics)
    if kernel not in ("compiled", "numpy"):
        raise InputError(f'kernel must be "compiled" or "numpy", not {kernel!r}.')
    if threads is not None:
        threads = int(check_number("threads", threads, 1, 1024))
    geometry = grid_geometry(data.network, check_nside(nside), check_measure(measure))
    return maps_at(data, geometry, penalty, centred, own, kernel, threads)


def maps_at(
    data: NetworkData,
    geometry: Geometry,
    penalty: float,
    centred: bool,
    own: Iterable[Definition] = (),
    kernel: str = "compiled",
    threads: int | None = 1,
) -> dict[str, Array]:
    """The built-in four, in one pass, and then each of one's `own`, at the positions of any `geometry`."""
    penalties = [penalty]
    bank = DelayBank.of(data)
    variance = data.noise_variance if centred else 0.0
    if kernel == "numpy":
        from .kernel import reference

        sums = reference.statistics(bank, geometry, penalties, variance)
    else:
        from .kernel import compiled  # numba is slow to import

        sums = compiled.statistics(bank, geometry, penalties, variance, threads=threads)
    maps = SkyMaps(zip(BUILT_IN, sums, strict=True))
    for definition in own:
        (maps[definition.name],) = own_values(
            definition, bank, geometry, penalties, variance, kernel, threads
        )
    return maps


def check_penalty(penalty: object) -> float:
    return check_number("The penalty", penalty, 0, MAX_PENALTY)


def peak(sky_map: Array) -> Peak:
    """The maximum of a `sky_map` in RING order."""
    pixel = int(np.argmax(sky_map))
    nside = round((len(sky_map) / 12) ** 0.5)
    theta, phi = pixel_angles(nside, pixel)
    return Peak(float(sky_map[pixel]), float(theta), float(phi))
