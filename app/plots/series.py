"""Series against time, one row a detector."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pmlr_core.arrays import Array

from ..frames import EXACT, Frame
from .base import MUTED, ChartAxis, Shape, band, line

# A row is never lower than this many standard deviations of noise, so a burst is seen to grow out of it.
_LEAST_SPAN = 4
# A shading that hugs its line needs more colour than a broad one.
_SPREAD_OPACITY = 0.45
_MOST_POINTS = 1200
IN_SIGMAS = "Whitened strain (σ)"


class Layer(NamedTuple):
    """`series` has the shape (rows, samples), and so have the low and the high edge of a `spread`."""

    label: str
    colour: str
    width: float
    series: Array
    spread: tuple[Array, Array] | None = None


def row_middles(count: int) -> Array:
    """From the top down, on an axis from 0 to 1."""
    return 1 - (np.arange(count) + 0.5) / count


def stacked_series(
    x: ChartAxis,
    times: Array,
    names: Sequence[str],
    layers: Sequence[Layer],
    window: Sequence[float] = (),
    least_span: float = _LEAST_SPAN,
    unit: str = IN_SIGMAS,
) -> Frame:
    """All layers in each named row, on a common scale, with the edges of the `window` dashed."""
    span = max(least_span, *(float(np.abs(layer.spread or layer.series).max()) for layer in layers))
    across = x.changed(low=times[0], high=times[-1])
    upwards = ChartAxis(unit, -1.05 * span, 1.05 * span).changed()
    edges = [line([edge, edge], [-span, span], MUTED, 1, (3, 3), "window") for edge in window]
    lines = [edge | {"y": [0, 1]} for edge in edges]
    bands = []
    rows = {}
    middles = row_middles(len(names))
    gain = 0.5 / len(names) / span
    for number, (name, middle) in enumerate(zip(names, middles, strict=True)):
        curves, spreads = _shapes_of_row(times, layers, number)
        rows[name] = {"x": across, "y": upwards, "lines": edges + curves, "bands": spreads}
        lines += [curve | {"y": middle + gain * curve["y"]} for curve in curves]
        bands += [spread | {"y": middle + gain * spread["y"]} for spread in spreads]
    return {
        "lines": lines,
        "bands": bands,
        "x": across,
        "y": ChartAxis("", 0, 1).changed(ticks=list(zip(middles, names, strict=True))),
        "note": f"A row spans ±{span:.0f} σ of noise.",
        EXACT: rows,
    }


def _shapes_of_row(times: Array, layers: Sequence[Layer], row: int) -> tuple[list[Shape], list[Shape]]:
    lines = []
    bands = []
    for label, colour, width, series, spread in layers:
        lines.append(line(times, series[row], colour, width, label=label))
        if spread:
            low, high = spread
            there_and_back = np.append(times, times[::-1]), np.append(low[row], high[row, ::-1])
            bands.append(band(*there_and_back, colour, _SPREAD_OPACITY, label))
    return lines, bands


def thinned(x: Array, y: Array, spacing: Callable[..., Array] = np.linspace) -> tuple[Array, Array]:
    """The lowest and the highest value of each short stretch, so that no peak is lost."""
    if len(x) <= _MOST_POINTS:
        return x, y
    starts = np.unique(np.searchsorted(x, spacing(x[0], x[-1], _MOST_POINTS // 2, endpoint=False)))
    extremes = np.stack([np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)], axis=1)
    return np.repeat(x[starts], 2), extremes.ravel()
