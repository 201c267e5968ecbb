"""The reconstructed waveform of a simulated burst, beside the true one."""

import numpy as np

from pmlr_core.arrays import Array

from ...frames import Frame
from ...plots.base import INK, MUTED, ChartAxis
from ...plots.reconstructed import (
    FROM_THE_PRIOR,
    POLARISATIONS,
    Polarisations,
    Responses,
    about_polarisations,
    about_shape,
    layer_of,
)
from ...plots.series import Layer, stacked_series
from ...scene import Scene

# Seconds of a simulation that are shown beyond the longest delay.
_MARGIN = 0.004
_NO_BURST = "There is no burst, so this is no wave."


def _snr(series: Array) -> float:
    return float(np.linalg.norm(series))


class SimulatedResponses(Responses):
    x = ChartAxis("Time (ms)", -30, 30)

    def update(self, scene: Scene) -> Frame | None:
        if not scene.adaptive:
            return None
        data = scene.data.broadband
        signal = scene.simulation.signal
        estimate = scene.found.estimate
        shown = _around_window(scene, data.network.longest_lags.max())
        layers = [
            Layer("data", MUTED, 0.8, data.samples[:, shown]),
            layer_of(estimate.cut(shown.start, shown.stop - shown.start).responses),
            Layer("true signal", INK, 1, signal[:, shown]),
        ]
        frame = stacked_series(self.x, 1000 * data.times[shown], data.network.names, layers)
        if not scene.has_burst:
            return frame | {"caption": _NO_BURST}
        ours, papers = (
            np.sum(signal * fit) / max(_snr(signal) * _snr(fit), 1e-300)
            for fit in (estimate.responses.mean, scene.fit.responses)
        )
        caption = f"Its match with the true signal is {ours:.2f} out of 1, and PMLR's is {papers:.2f}."
        return frame | {"caption": caption, "note": about_shape(scene.found)}

    def key(self, scene: Scene) -> object:
        # The caption quotes PMLR's estimate too.
        return scene.adaptive and (scene.burst, scene.nside, scene.centred, scene.penalty, scene.measure)


class SimulatedPolarisations(Polarisations):
    x = SimulatedResponses.x
    depends = "burst", "adaptive"

    def update(self, scene: Scene) -> Frame | None:
        if not scene.adaptive:
            return None
        shown = _around_window(scene, 0)
        estimate = scene.found.estimate.cut(shown.start, shown.stop - shown.start).polarisations
        frame = stacked_series(self.x, 1000 * scene.data.times[shown], POLARISATIONS, [layer_of(estimate)])
        caption = about_polarisations(estimate) if scene.has_burst else _NO_BURST
        return frame | {"caption": caption, "note": FROM_THE_PRIOR}


def _around_window(scene: Scene, seconds: float) -> slice:
    data = scene.data
    margin = round((seconds + _MARGIN) * data.sample_rate)
    return slice(max(data.window.start - margin, 0), min(data.window.stop + margin, len(data.times)))
