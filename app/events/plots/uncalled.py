"""A mystery before its call: the strain, with nothing that pmlr has made of it."""

import numpy as np

from ...frames import Frame
from ...plots.base import INK, Chart, ChartAxis
from ...plots.series import Layer, stacked_series
from ..result import EventResult

# In standard deviations of the noise. A louder glitch is cut off, or it would flatten a wave beside it.
ROW_SPAN = 8


class PlainSeries(Chart):
    x = ChartAxis("Time from the event (s)", -0.25, 0.25)
    depends = "strain", "band"

    def update(self, result: EventResult) -> Frame:
        event = result.event
        middle = event.found or 0
        window = -self.x.low - middle, self.x.high + middle
        data = event.data(result.band, window)
        samples = data.samples[:, data.window] / np.sqrt(data.noise_variance)
        layer = Layer("data", INK, 1, np.clip(samples, -ROW_SPAN, ROW_SPAN))
        times = event.times(data, window)[data.window]
        frame = stacked_series(self.x, times, event.detectors, [layer], least_span=ROW_SPAN)
        return frame | {"caption": "The half second around the loudest moment. Noise has one too."}
