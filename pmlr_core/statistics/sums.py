"""The weighted sum of a statistic over a window."""

import numpy as np

from ..alignment import DelayBank
from ..arrays import Array
from ..kernel.table import GeometryTable
from .definition import Definition
from .quantities import of_places, of_samples

# Samples in a block of numpy's: its temporaries stay in the processor's cache.
_BLOCK_SAMPLES = 2**14


def window_sums(
    definition: Definition,
    bank: DelayBank,
    weights: Array,
    geometry: GeometryTable,
    penalty: float,
    kernel: str,
    threads: int | None,
) -> Array:
    """One for each position. `weights` has one for each sample of the window."""
    sums = np.empty(len(geometry))
    step = max(_BLOCK_SAMPLES // bank.length, 1)
    for first in range(0, len(geometry), step):
        block = GeometryTable(geometry.table[first : first + step])
        quantities = of_samples(bank, block) | of_places(block, penalty, definition.quantities)
        values = np.broadcast_to(definition.value(**quantities), (len(block), bank.length))
        with np.errstate(all="ignore"):
            sums[first : first + step] = np.einsum("pt,t->p", values, weights)
    return sums
