"""Series against time, one row a detector."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmlr_core.arrays import Array

from ..frames import Frame
from .base import MUTED, Axis, line

# A row is never lower than this many standard deviations of noise, so a burst is seen to grow out of it.
_LEAST_SPAN = 4


class Layer(NamedTuple):
    """`series` has the shape (rows, samples)."""

    label: str
    colour: str
    width: float
    series: Array


def stacked_series(
    x: Axis, times: Array, names: Sequence[str], layers: Sequence[Layer], window: Sequence[float] = ()
) -> Frame:
    """All layers in each named row, on a common scale, with the edges of the `window` dashed."""
    span = max(_LEAST_SPAN, *(float(np.abs(layer.series).max()) for layer in layers))
    middles = 1 - (np.arange(len(names)) + 0.5) / len(names)
    gain = 0.5 / len(names) / span
    lines = [line([edge, edge], [0, 1], MUTED, 1, (3, 3), "window") for edge in window]
    for layer in layers:
        for middle, row in zip(middles, layer.series, strict=True):
            lines.append(line(times, middle + gain * row, layer.colour, layer.width, label=layer.label))
    return {
        "lines": lines,
        "x": x.changed(low=times[0], high=times[-1]),
        "y": Axis("", 0, 1).changed(ticks=list(zip(middles, names, strict=True))),
        "note": f"A row spans ±{span:.0f} σ of noise.",
    }
