"""Array types, and one helper, that the whole core shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Numbers: TypeAlias = float | Array


def true_runs(flags: Array, shortest: float = 1) -> Array:
    """The start and stop of each run of true values that is long enough, shape (runs, 2)."""
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    starts, stops = runs.T
    return runs[stops - starts >= shortest]
