"""A statistic's sum over the window at any positions: a whole grid, a zoomed patch or a study's few cells."""

import weakref
from collections.abc import Sequence
from threading import Condition

import numpy as np
from cachetools import LRUCache, cached

from ..alignment import DelayBank
from ..arrays import Array
from ..errors import InputError
from ..geometry import Geometry
from ..kernel.table import GeometryTable
from .centring import noise_geometry, noise_samples
from .definition import Definition
from .quantities import OF_SAMPLE, QUANTITIES, of_places, of_samples
from .sums import window_sums

# Forty maps of the noise mean at nside 64.
CACHE_BYTES = 16 * 2**20
_BYTES_OF_AN_ENTRY = 2**12


class NotFiniteError(InputError):
    """A statistic is NaN or infinite somewhere. The `cause` says where, and for which quantities."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)


def own_values(
    definition: Definition,
    bank: DelayBank,
    geometry: GeometryTable,
    penalties: Sequence[float],
    noise_variance: float = 0,
    kernel: str = "compiled",
    threads: int | None = 1,
) -> Array:
    """The sums of one `definition`, of shape (`penalties`, positions), for the data in a `bank`.

    `geometry` is any `Geometry`, or some of its `rows`. A `noise_variance` above zero centres the sums; that
    is done once for a geometry that is used again. `kernel` and `threads` are as for `sky_maps`.
    """
    values = np.empty((len(penalties), len(geometry)))
    for row, given in enumerate(penalties):
        if row and not definition.uses_penalty:
            values[row] = values[0]
            continue
        penalty = given if definition.uses_penalty else 0.0
        values[row] = window_sums(definition, bank, np.ones(bank.length), geometry, penalty, kernel, threads)
        _check_finite(values[row], definition, bank, geometry, penalty)
        if noise_variance:
            values[row] -= bank.length * noise_means(
                definition, geometry, penalty, noise_variance, kernel, threads
            )
    return values


@cached(
    LRUCache(CACHE_BYTES, getsizeof=lambda means: means.nbytes + _BYTES_OF_AN_ENTRY),
    # A weak reference, so that the cache keeps no geometry alive.
    key=lambda definition, geometry, *others: (definition, weakref.ref(geometry), *others[:-1]),
    condition=Condition(),
)
def noise_means(
    definition: Definition,
    geometry: GeometryTable,
    penalty: float,
    variance: float,
    kernel: str,
    threads: int | None,
) -> Array:
    """The mean of one sample in Gaussian noise, at each position."""
    bank, weights = noise_samples(definition, geometry.lags.shape[1], variance)
    seen = Geometry(noise_geometry(definition, geometry).table, getattr(geometry, "directions", None))
    means = window_sums(definition, bank, weights, seen, penalty, kernel, threads)
    _check_finite(means, definition, bank, seen, penalty, "cannot be centred: in noise it is")
    return means


def _check_finite(
    sums: Array,
    definition: Definition,
    bank: DelayBank,
    geometry: GeometryTable,
    penalty: float,
    verb: str = "is",
) -> None:
    if np.isfinite(sums).all():
        return
    bad = np.flatnonzero(~np.isfinite(sums))
    here = GeometryTable(geometry.table[bad[:1]])
    quantities = of_samples(bank, here) | of_places(here, penalty, QUANTITIES)
    values = np.broadcast_to(definition.value(**quantities), (1, bank.length))
    # The first NaN or infinity; or else the largest value, which overflowed in the kernel.
    sample = np.argmax(np.where(np.isfinite(values), np.abs(values), np.inf))
    worst = values[0, sample]
    kind = "NaN (not a number)" if np.isnan(worst) else "infinite" if np.isinf(worst) else "out of range"
    used = {name: quantities[name].flat[sample * (name in OF_SAMPLE)] for name in QUANTITIES}
    listed = ", ".join(
        f"{name} = {value:.3g}" for name, value in used.items() if name in definition.quantities
    )
    message = f"The statistic {definition.name} {verb} {kind} at {len(bad):,} of {len(sums):,} sky positions"
    if isinstance(geometry, Geometry) and geometry.directions is not None:
        x, y, z = geometry.directions[:, bad[0]]
        theta, phi = np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)])
        message += f", such as θ = {theta:.1f}°, φ = {phi:.1f}°"
    message += f", where {listed}." if listed else "."
    if np.isinf(here.spread[0]):
        message += " The response plane is a line there, so a and along_q1 are 0."
    if np.isfinite(worst):
        message += " Each step of it must stay between about 1e-38 and 1e38 in size."
    raise NotFiniteError(message)
